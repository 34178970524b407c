-- Pseudo-random text in a small imperative language is split into tokens and parsed by recursive descent. The checksum
-- visits the whole of each tree.

import Data.Char (chr, isAsciiLower, isDigit, ord)
import Data.List (foldl')

data Token = TNumber Int | TName String | TSymbol Char | TIf | TElse | TWhile deriving (Eq)

data Expr = Literal Int | Variable String | Call String [Expr] | Negation Expr | Binary Char Expr Expr

data Statement = Assign String Expr | Branch Expr [Statement] [Statement] | Loop Expr [Statement]

-- The text. Each generator puts its part before the rest.

random :: Int -> Int -> Int
random salt seed = (75 * seed + 74 * salt) `rem` 65537

oneOf :: [a] -> Int -> a
oneOf items seed = items !! (seed `rem` length items)

nameText :: Int -> ShowS
nameText seed rest = oneOf ["x", "count", "total", "i", "width", "elsewhere", "next"] seed ++ rest

numberText :: Int -> ShowS
numberText n rest = if n < 10 then text else numberText (n `quot` 10) text
  where
    text = chr (ord '0' + n `rem` 10) : rest

exprText :: Int -> Int -> ShowS
exprText depth seed rest = case seed `rem` (if depth == 0 then 2 else 9) of
  0 -> numberText (a `rem` 1000) rest
  1 -> nameText a rest
  2 -> "-" ++ exprText less a rest
  3 -> "(" ++ exprText less a (")" ++ rest)
  4 -> nameText seed ("(" ++ exprText less a (", " ++ exprText less b (")" ++ rest)))
  _ -> exprText less a (' ' : oneOf "+-*/" b : ' ' : exprText less b rest)
  where
    less = depth - 1
    a = random 1 seed
    b = random 2 seed

statementText :: Int -> Int -> ShowS
statementText depth seed rest
  | kind < 3 = nameText b (" = " ++ exprText 4 a (";\n" ++ rest))
  | kind == 3 = "while " ++ exprText 2 a (blockText (depth - 1) b rest)
  | otherwise = "if " ++ exprText 2 a (blockText (depth - 1) b ("else" ++ blockText (depth - 1) a rest))
  where
    kind = seed `rem` (if depth == 0 then 3 else 5)
    a = random 3 seed
    b = random 4 seed

blockText :: Int -> Int -> ShowS
blockText depth seed rest = " {\n" ++ statementsText (1 + seed `rem` 3) depth seed ("}\n" ++ rest)

statementsText :: Int -> Int -> Int -> ShowS
statementsText 0 _ _ rest = rest
statementsText count depth seed rest = statementText depth seed (statementsText (count - 1) depth (random 5 seed) rest)

-- The tokenizer

tokens :: String -> [Token]
tokens [] = []
tokens text@(c : cs)
  | c == ' ' || c == '\n' = tokens cs
  | isDigit c, (digits, rest) <- span isDigit text = TNumber (foldl' addDigit 0 digits) : tokens rest
  | isAsciiLower c, (letters, rest) <- span isAsciiLower text = word letters : tokens rest
  | otherwise = TSymbol c : tokens cs

addDigit :: Int -> Char -> Int
addDigit n c = 10 * n + ord c - ord '0'

word :: String -> Token
word "if" = TIf
word "else" = TElse
word "while" = TWhile
word name = TName name

-- The parser. Each function gives what it has read, and the tokens that are left.

type Parser a = [Token] -> (a, [Token])

expect :: Token -> [Token] -> [Token]
expect wanted (t : ts) | t == wanted = ts

expression, term, factor :: Parser Expr
expression = uncurry moreTerms . term
term = uncurry moreFactors . factor
factor (TNumber n : ts) = (Literal n, ts)
factor (TName name : TSymbol '(' : ts) | (args, rest) <- arguments ts = (Call name args, rest)
factor (TName name : ts) = (Variable name, ts)
factor (TSymbol '-' : ts) | (e, rest) <- factor ts = (Negation e, rest)
factor (TSymbol '(' : ts) | (e, rest) <- expression ts = (e, expect (TSymbol ')') rest)

moreTerms, moreFactors :: Expr -> Parser Expr
moreTerms left (TSymbol op : ts)
  | op == '+' || op == '-', (right, rest) <- term ts = moreTerms (Binary op left right) rest
moreTerms left ts = (left, ts)
moreFactors left (TSymbol op : ts)
  | op == '*' || op == '/', (right, rest) <- factor ts = moreFactors (Binary op left right) rest
moreFactors left ts = (left, ts)

arguments :: Parser [Expr]
arguments ts = case expression ts of
  (e, TSymbol ',' : after) | (es, rest) <- arguments after -> (e : es, rest)
  (e, TSymbol ')' : rest) -> ([e], rest)

statement :: Parser Statement
statement (TName name : TSymbol '=' : ts) | (e, rest) <- expression ts = (Assign name e, expect (TSymbol ';') rest)
statement (TWhile : ts)
  | (test, after) <- expression ts,
    (body, rest) <- block after =
      (Loop test body, rest)
statement (TIf : ts)
  | (test, afterTest) <- expression ts,
    (yes, afterYes) <- block afterTest,
    (no, rest) <- block (expect TElse afterYes) =
      (Branch test yes no, rest)

block, statements :: Parser [Statement]
block (TSymbol '{' : ts) = statements ts
statements (TSymbol '}' : ts) = ([], ts)
statements ts | (s, after) <- statement ts, (ss, rest) <- statements after = (s : ss, rest)

parse :: String -> [Statement]
parse text | (program, []) <- block (tokens text) = program

-- The checksum

mix :: Int -> Int -> Int
mix acc n = (31 * acc + n) `rem` 1000003

sumName :: Int -> String -> Int
sumName acc name = foldl' mix acc (map ord name)

sumExpr :: Int -> Expr -> Int
sumExpr acc (Literal n) = mix acc n
sumExpr acc (Variable name) = sumName acc name
sumExpr acc (Call name args) = foldl' sumExpr (sumName acc name) args
sumExpr acc (Negation e) = sumExpr (mix acc 1) e
sumExpr acc (Binary op left right) = sumExpr (sumExpr (mix acc (ord op)) left) right

sumStatement :: Int -> Statement -> Int
sumStatement acc (Assign name e) = sumExpr (sumName acc name) e
sumStatement acc (Loop test body) = sumBlock (sumExpr (mix acc 2) test) body
sumStatement acc (Branch test yes no) = sumBlock (sumBlock (sumExpr (mix acc 3) test) yes) no

sumBlock :: Int -> [Statement] -> Int
sumBlock acc body = mix (foldl' sumStatement acc body) 4

checksum :: Int -> Int
checksum round = sumBlock 0 (parse ("{" ++ statementsText 40 3 round "}"))

main :: IO ()
main = print (sum (map checksum [1 .. 100]))
