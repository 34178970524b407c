% Unlike the solver, MiniZinc does not let a single node be its own successor.
predicate fzn_circuit(array[int] of var int: x) =
  if length(x) = 1 then false else toy_circuit(toy_from_one(x, index_set(x))) endif;
