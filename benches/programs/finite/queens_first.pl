% The first placing of 26 queens, row by row.

:- include('queens.pl').

round(_, Result) :- queens(26, Xs), first_solution(standard, Xs, Result).

:- initialization(sum_of_rounds(3, round)).
