-- Queens by generate and test.

picks :: [a] -> [(a, [a])]
picks [] = []
picks (x : xs) = (x, xs) : [(y, x : ys) | (y, ys) <- picks xs]

permutations :: [a] -> [[a]]
permutations [] = [[]]
permutations xs = [y : ys | (y, rest) <- picks xs, ys <- permutations rest]

missesAll :: Int -> Int -> [Int] -> Bool
missesAll _ _ [] = True
missesAll q distance (c : cs) = abs (q - c) /= distance && missesAll q (distance + 1) cs

safe :: [Int] -> Bool
safe [] = True
safe (q : qs) = missesAll q 1 qs && safe qs

solutions :: Int -> Int
solutions size = length (filter safe (permutations [1 .. size]))

main :: IO ()
main = print (sum (map solutions [1 .. 9]))
