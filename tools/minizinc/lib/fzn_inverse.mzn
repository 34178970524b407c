predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) = length(invf) then toy_assignment(toy_from_one(f, index_set(invf)), toy_from_one(invf, index_set(f)))
  else false endif;
