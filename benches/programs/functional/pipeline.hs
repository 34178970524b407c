-- The library's map, filter and strict fold. GHC fuses them into one loop that builds no list.

import Data.List (foldl')

scale :: Int -> Int -> Int
scale offset x = 3 * x + offset

isKept :: Int -> Bool
isKept x = x `rem` 4 > 0

square :: Int -> Int
square x = x * x

pipeline :: Int -> Int
pipeline round = foldl' (+) 0 (map square (filter isKept (map (scale round) [1 .. 10000])))

main :: IO ()
main = print (sum (map pipeline [1 .. 150]))
