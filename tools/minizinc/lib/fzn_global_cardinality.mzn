% The solver takes each value once, so a value that is repeated shares its count. As in MiniZinc's own definition,
% that count then adds to the total each time.
predicate fzn_global_cardinality(array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts) =
  let {
    array[int] of int: first = array1d(index_set(cover), [min(j in index_set(cover) where cover[j] = value)(j) | value in cover]);
    set of int: firsts = {i | i in first};
  } in
  toy_global_cardinality(x, [cover[i] | i in firsts], [counts[i] | i in firsts]) /\
  forall(i in index_set(cover))(counts[i] = counts[first[i]]) /\
  (card(firsts) < length(cover) -> sum(counts) <= length(x));
