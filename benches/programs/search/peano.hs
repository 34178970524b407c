-- All ways to write a number as the sum of six. Haskell cannot run addition backwards, so its inverse is written out.

data Nat = Z | S Nat

peano :: Int -> Nat
peano 0 = Z
peano n = S (peano (n - 1))

summands :: Nat -> [(Nat, Nat)]
summands n = (Z, n) : [(S x, y) | S m <- [n], (x, y) <- summands m]

sums :: Nat -> [[Nat]]
sums n = do
  (a, n1) <- summands n
  (b, n2) <- summands n1
  (c, n3) <- summands n2
  (d, n4) <- summands n3
  (e, f) <- summands n4
  return [a, b, c, d, e, f]

main :: IO ()
main = print (sum (map (length . sums . peano) [1 .. 30]))
