% The solver lets a task without duration lie within another, so such pairs are kept apart here.
predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
  toy_serialized(true, s, d) /\
  forall(i, j in index_set(s) where i < j /\ min(lb(d[i]), lb(d[j])) <= 0)(s[i] + d[i] <= s[j] \/ s[j] + d[j] <= s[i]);
