-- A planner for the blocks world, in the manner of STRIPS. It deepens until there are plans, and collects all the
-- shortest. Haskell has no logic variables, so patterns find the possible actions; the search tree is the same.

import Data.List (foldl', (\\))

data Block = A | B | C | D | E | F deriving (Eq, Enum)

data Fact = On Block Block | OnTable Block | Clear Block | Holding Block | HandEmpty deriving (Eq)

data Action = PickUp Block | PutDown Block | Stack Block Block | Unstack Block Block

type State = [Fact]

-- The domain

possible :: State -> [Action]
possible state =
  [PickUp x | HandEmpty <- state, Clear x <- state, OnTable x' <- state, x == x']
    ++ [PutDown x | Holding x <- state]
    ++ [Stack x y | Holding x <- state, Clear y <- state]
    ++ [Unstack x y | HandEmpty <- state, Clear x <- state, On x' y <- state, x == x']

adds, deletes :: Action -> [Fact]
adds (PickUp x) = [Holding x]
adds (PutDown x) = [HandEmpty, Clear x, OnTable x]
adds (Stack x y) = [HandEmpty, Clear x, On x y]
adds (Unstack x y) = [Holding x, Clear y]
deletes (PickUp x) = [HandEmpty, Clear x, OnTable x]
deletes (PutDown x) = [Holding x]
deletes (Stack x y) = [Holding x, Clear y]
deletes (Unstack x y) = [HandEmpty, Clear x, On x y]

-- The planner

perform :: Action -> State -> State
perform action state = adds action ++ (state \\ deletes action)

within :: [Fact] -> State -> Bool
within facts state = all (`elem` state) facts

-- A state says where every block is, so one that is within another is the same.
isNew :: State -> [State] -> Bool
isNew state visited = not (any (within state) visited)

plans :: Int -> [Fact] -> State -> [State] -> [[Action]]
plans 0 goal state _ = [[] | within goal state]
plans steps goal state visited =
  [ action : plan
    | action <- possible state,
      let next = perform action state,
      isNew next visited,
      plan <- plans (steps - 1) goal next (state : visited)
  ]

shortestPlans :: Int -> [Fact] -> State -> [[Action]]
shortestPlans steps goal state = case plans steps goal state [] of
  [] -> shortestPlans (steps + 1) goal state
  found -> found

-- The problems. A tower is listed from its top.

tower :: [Block] -> [Fact]
tower [x] = [OnTable x]
tower (x : y : blocks) = On x y : tower (y : blocks)

world :: [[Block]] -> State
world towers = HandEmpty : concat [Clear top : tower blocks | blocks@(top : _) <- towers]

problems :: [([[Block]], [[Block]])]
problems =
  [ ([[C, A], [B]], [[A, B, C]]),
    ([[A, B, C, D]], [[B, D, A, C]]),
    ([[A, B], [C, D, E]], [[E, A, C], [D, B]]),
    ([[A, B, C, D, E]], [[C, A, E], [B, D]]),
    ([[A, B, C], [D, E, F]], [[C, F], [B, E, A, D]]),
    ([[A, B, C], [D, E], [F]], [[B, E, A], [C, D, F]])
  ]

-- The checksum

position :: Block -> Int
position block = fromEnum block + 1

code :: Action -> Int
code (PickUp x) = position x
code (PutDown x) = 10 + position x
code (Stack x y) = 100 + 10 * position x + position y
code (Unstack x y) = 200 + 10 * position x + position y

mix :: Int -> Action -> Int
mix acc action = (31 * acc + code action) `rem` 1000003

solve :: ([[Block]], [[Block]]) -> Int
solve (start, goal) = sum (map (foldl' mix 0) (shortestPlans 0 (concatMap tower goal) (world start)))

main :: IO ()
main = print (sum (map solve problems))
