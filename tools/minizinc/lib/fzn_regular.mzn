predicate fzn_regular(array[int] of var int: x, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F) =
  toy_regular(
    x, [q0], 3,
    [[state, letter, d[state, letter]][part] | state in 1..Q, letter in 1..S where d[state, letter] != 0, part in 1..3],
    [state | state in F]);
