% All the placings of 12 queens.

:- include('queens.pl').

round(_, Result) :- queens(12, Xs), solution_count(ff, Xs, Result).

:- initialization(sum_of_rounds(1, round)).
