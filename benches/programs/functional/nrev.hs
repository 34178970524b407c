-- Naive reverse.

append :: [a] -> [a] -> [a]
append [] ys = ys
append (x : xs) ys = x : append xs ys

nrev :: [a] -> [a]
nrev [] = []
nrev (x : xs) = append (nrev xs) [x]

reversal :: Int -> Int
reversal round = sum (zipWith (*) [1 ..] (nrev [round .. round + 399]))

main :: IO ()
main = print (sum (map reversal [1 .. 150]))
