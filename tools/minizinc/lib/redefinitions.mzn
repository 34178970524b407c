% Set variables become Booleans.
include "nosets.mzn";

% The solver's global constraints. Positions count from 1. Rows are given as their length and all their values.
predicate toy_all_different(array[int] of var int: xs);
predicate toy_assignment(array[int] of var int: forward, array[int] of var int: backward);
predicate toy_bin_packing(array[int] of var int: bins, array[int] of int: sizes, array[int] of var int: loads);
predicate toy_circuit(array[int] of var int: successors);
predicate toy_cumulative(
  bool: finds_edges, array[int] of var int: starts, array[int] of var int: durations,
  array[int] of var int: heights, var int: limit);
predicate toy_diffn(
  array[int] of var int: xs, array[int] of var int: ys, array[int] of var int: widths, array[int] of var int: heights);
predicate toy_global_cardinality(array[int] of var int: xs, array[int] of int: values, array[int] of var int: counts);
predicate toy_lex_less(bool: is_strict, array[int] of var int: left, array[int] of var int: right);
predicate toy_nvalue(var int: count, array[int] of var int: xs);
predicate toy_regular(
  array[int] of var int: xs, array[int] of int: start, int: row_length, array[int] of int: transitions,
  array[int] of int: accepting);
predicate toy_serialized(bool: finds_edges, array[int] of var int: starts, array[int] of var int: durations);
predicate toy_subcircuit(array[int] of var int: successors);
predicate toy_table(array[int] of var int: xs, int: row_length, array[int] of int: rows);

% Values that are members of `positions`, renumbered so that those count from 1.
function array[int] of var int: toy_from_one(array[int] of var int: xs, set of int: positions) =
  [x - min(positions) + 1 | x in xs];
