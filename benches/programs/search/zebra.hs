{-# OPTIONS_GHC -fno-full-laziness #-}

-- The zebra puzzle. Haskell has no logic variables, so a clue takes a partly known street to all its refinements; the
-- search tree is the same. Without the option above, all rounds would share one search.

import Control.Monad ((>=>))

data Fact
  = Any
  | Red | Green | Ivory | Yellow | Blue
  | English | Spanish | Ukrainian | Norwegian | Japanese
  | Dog | Snails | Fox | Horse | Zebra
  | Coffee | Tea | Milk | Juice | Water
  | OldGold | Kools | Chesterfield | LuckyStrike | Parliament
  deriving (Eq)

data House = House !Fact !Fact !Fact !Fact !Fact

type Clue = [House] -> [[House]]

unify :: House -> House -> Maybe House
unify (House a b c d e) (House v w x y z) = House <$> both a v <*> both b w <*> both c x <*> both d y <*> both e z
  where
    both Any known = Just known
    both known other = if other == Any || other == known then Just known else Nothing

at :: Int -> House -> Clue
at index x houses = [before ++ h' : after | (before, h : after) <- [splitAt index houses], Just h' <- [unify x h]]

among :: House -> Clue
among _ [] = []
among x (h : hs) = [h' : hs | Just h' <- [unify x h]] ++ map (h :) (among x hs)

leftOf, nextTo :: House -> House -> Clue
leftOf x y (h : rest@(i : hs)) =
  [h' : i' : hs | Just h' <- [unify x h], Just i' <- [unify y i]] ++ map (h :) (leftOf x y rest)
leftOf _ _ _ = []
nextTo x y hs = leftOf x y hs ++ leftOf y x hs

clues :: Clue
clues =
  among (House Red English Any Any Any)
    >=> among (House Any Spanish Dog Any Any)
    >=> among (House Green Any Any Coffee Any)
    >=> among (House Any Ukrainian Any Tea Any)
    >=> leftOf (House Ivory Any Any Any Any) (House Green Any Any Any Any)
    >=> among (House Any Any Snails Any OldGold)
    >=> among (House Yellow Any Any Any Kools)
    >=> at 2 (House Any Any Any Milk Any)
    >=> at 0 (House Any Norwegian Any Any Any)
    >=> nextTo (House Any Any Any Any Chesterfield) (House Any Any Fox Any Any)
    >=> nextTo (House Any Any Any Any Kools) (House Any Any Horse Any Any)
    >=> among (House Any Any Any Juice LuckyStrike)
    >=> among (House Any Japanese Any Any Parliament)
    >=> nextTo (House Any Norwegian Any Any Any) (House Blue Any Any Any Any)
    >=> among (House Any Any Zebra Any Any)
    >=> among (House Any Any Any Water Any)

solutions :: Int -> Int
solutions _ = length (clues (replicate 5 (House Any Any Any Any Any)))

main :: IO ()
main = print (sum (map solutions [1 .. 250]))
