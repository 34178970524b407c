predicate fzn_subcircuit(array[int] of var int: x) = toy_subcircuit(toy_from_one(x, index_set(x)));
