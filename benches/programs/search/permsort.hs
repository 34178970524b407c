-- Permutation sort. Each element is tested as it is picked, which gives the search tree that laziness gives TOY.

picks :: [a] -> [(a, [a])]
picks [] = []
picks (x : xs) = (x, xs) : [(y, x : ys) | (y, ys) <- picks xs]

ascending :: Int -> [Int] -> [[Int]]
ascending _ [] = [[]]
ascending least xs = [y : ys | (y, rest) <- picks xs, least <= y, ys <- ascending y rest]

main :: IO ()
main = print (length (ascending 0 [9, 4, 13, 1, 7, 11, 4, 14, 2, 8, 15, 12, 6, 9, 3, 10, 5, 12]))
