predicate fzn_lex_lesseq_int(array[int] of var int: x, array[int] of var int: y) =
  let { int: common = min(length(x), length(y)) } in
  toy_lex_less(length(x) > length(y), [array1d(x)[i] | i in 1..common], [array1d(y)[i] | i in 1..common]);
