predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin, array[int] of int: w) =
  toy_bin_packing(toy_from_one(bin, index_set(load)), w, load);
