-- An interpreter for a small functional language, with environments and closures, and four programs in that language.

data Operator = Plus | Minus | Times | Modulo | Less | Equal

data Expr
  = Num Int
  | Var String
  | Binary Operator Expr Expr
  | Cond Expr Expr Expr
  | Lambda String Expr
  | Apply Expr Expr
  | Let String Expr Expr
  | Letrec String String Expr Expr
  | Nil
  | Cons Expr Expr
  | Match Expr Expr String String Expr

data Value
  = Number !Int
  | Boolean !Bool
  | Empty
  | Pair Value Value
  | Closure String Expr Environment
  | Recursive String String Expr Environment

type Environment = [(String, Value)]

-- The interpreter

find :: String -> Environment -> Value
find name ((key, value) : rest) = if name == key then value else find name rest

eval :: Expr -> Environment -> Value
eval (Num n) _ = Number n
eval (Var name) env = find name env
eval (Binary op left right) env = operate op (eval left env) (eval right env)
eval (Cond test yes no) env = case eval test env of Boolean b -> eval (if b then yes else no) env
eval (Lambda param body) env = Closure param body env
eval (Apply function argument) env = enter (eval function env) (eval argument env)
eval (Let name bound body) env = eval body ((name, eval bound env) : env)
eval (Letrec name param def body) env = eval body ((name, Recursive name param def env) : env)
eval Nil _ = Empty
eval (Cons first rest) env = Pair (eval first env) (eval rest env)
eval (Match list ifNil x xs ifAny) env = case eval list env of
  Empty -> eval ifNil env
  Pair first rest -> eval ifAny ((x, first) : (xs, rest) : env)

operate :: Operator -> Value -> Value -> Value
operate op (Number x) (Number y) = case op of
  Plus -> Number (x + y)
  Minus -> Number (x - y)
  Times -> Number (x * y)
  Modulo -> Number (x `rem` y)
  Less -> Boolean (x < y)
  Equal -> Boolean (x == y)

enter :: Value -> Value -> Value
enter (Closure param body env) argument = eval body ((param, argument) : env)
enter self@(Recursive name param body env) argument = eval body ((param, argument) : (name, self) : env)

-- The programs, which find their input in "input"

call :: String -> [Expr] -> Expr
call name = foldl Apply (Var name)

fibonacci :: Expr
fibonacci =
  Letrec "fib" "n"
    (Cond (Binary Less (Var "n") (Num 2))
      (Var "n")
      (Binary Plus (call "fib" [Binary Minus (Var "n") (Num 1)]) (call "fib" [Binary Minus (Var "n") (Num 2)])))
    (call "fib" [Binary Plus (Num 12) (Binary Modulo (Var "input") (Num 4))])

divisors :: Expr
divisors =
  Letrec "gcd" "a"
    (Lambda "b"
      (Cond (Binary Equal (Var "b") (Num 0)) (Var "a") (call "gcd" [Var "b", Binary Modulo (Var "a") (Var "b")])))
    (Letrec "sum" "n"
      (Cond (Binary Equal (Var "n") (Num 0))
        (Num 0)
        (Binary Plus (call "gcd" [Var "n", Binary Plus (Var "input") (Num 360)])
                     (call "sum" [Binary Minus (Var "n") (Num 1)])))
      (call "sum" [Num 200]))

church :: Expr
church =
  Let "twice" (Lambda "f" (Lambda "x" (call "f" [call "f" [Var "x"]])))
    (Let "thrice" (Lambda "f" (Lambda "x" (call "f" [call "f" [call "f" [Var "x"]]])))
      (Let "step" (Lambda "n" (Binary Modulo (Binary Plus (Binary Times (Var "n") (Num 7)) (Num 3)) (Num 1009)))
        (call "thrice"
          [Var "twice", call "twice" [Var "thrice", call "twice" [Var "thrice", Var "step"]], Var "input"])))

sorting :: Expr
sorting =
  Letrec "randoms" "n"
    (Cond (Binary Equal (Var "n") (Num 0))
      Nil
      (Cons (Binary Modulo (Binary Times (Binary Times (Var "n") (Var "n")) (Var "input")) (Num 101))
            (call "randoms" [Binary Minus (Var "n") (Num 1)])))
    (Letrec "fold" "f"
      (Lambda "z" (Lambda "list"
        (Match (Var "list") (Var "z") "x" "xs" (call "f" [Var "x", call "fold" [Var "f", Var "z", Var "xs"]]))))
      (Letrec "insert" "x"
        (Lambda "list"
          (Match (Var "list") (Cons (Var "x") Nil) "y" "ys"
            (Cond (Binary Less (Var "y") (Var "x"))
              (Cons (Var "y") (call "insert" [Var "x", Var "ys"]))
              (Cons (Var "x") (Var "list")))))
        (Let "mix"
          (Lambda "x" (Lambda "h"
            (Binary Modulo (Binary Plus (Var "x") (Binary Times (Var "h") (Num 31))) (Num 65537))))
          (call "fold" [Var "mix", Num 0, call "fold" [Var "insert", Nil, call "randoms" [Num 60]]]))))

runAll :: Int -> Int
runAll round = sum [n | program <- programs, Number n <- [eval program [("input", Number round)]]]
  where
    programs = [fibonacci, divisors, church, sorting]

main :: IO ()
main = print (sum (map runAll [1 .. 100]))
