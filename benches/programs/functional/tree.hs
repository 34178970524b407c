-- Pseudo-random keys go into a binary search tree, whose depths are then summed. The fields are strict, as is usual.

import Data.List (foldl')

data Tree = Leaf | Node !Tree !Int !Tree

keys :: Int -> Int -> [Int]
keys count key = take count (iterate (\k -> (75 * k + 74) `rem` 65537) key)

insert :: Tree -> Int -> Tree
insert Leaf key = Node Leaf key Leaf
insert (Node l k r) key = if key < k then Node (insert l key) k r else Node l k (insert r key)

depthSum :: Tree -> Int -> Int
depthSum Leaf _ = 0
depthSum (Node l _ r) depth = depth + depthSum l (depth + 1) + depthSum r (depth + 1)

grow :: Int -> Int
grow round = depthSum (foldl' insert Leaf (keys 10000 round)) 1

main :: IO ()
main = print (sum (map grow [1 .. 30]))
