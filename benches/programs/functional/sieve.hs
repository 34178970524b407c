{-# OPTIONS_GHC -fno-full-laziness #-}

-- Primes from an endless list. Without the option above, all rounds would share one list of primes.

withoutMultiples :: Int -> [Int] -> [Int]
withoutMultiples p (x : xs) = if x `rem` p == 0 then withoutMultiples p xs else x : withoutMultiples p xs

sieve :: [Int] -> [Int]
sieve (p : xs) = p : sieve (withoutMultiples p xs)

primeSum :: Int -> Int
primeSum round = sum (takeWhile (<= 8000 + round) (sieve [2 ..]))

main :: IO ()
main = print (sum (map primeSum [1 .. 15]))
