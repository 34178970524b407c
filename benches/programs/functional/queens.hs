-- The list of all ways to place queens on boards of growing size, built row by row.

safe :: Int -> Int -> [Int] -> Bool
safe _ _ [] = True
safe q distance (c : cs) = q /= c && abs (q - c) /= distance && safe q (distance + 1) cs

placements :: Int -> [Int] -> [[Int]]
placements 0 _ = [[]]
placements rows columns = [q : qs | qs <- placements (rows - 1) columns, q <- columns, safe q 1 qs]

solutions :: Int -> Int
solutions size = length (placements size [1 .. size])

main :: IO ()
main = print (sum (map solutions [1 .. 11]))
