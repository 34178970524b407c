% The first placing of 86 queens, by first fail. The domains are wider than a machine word.

:- include('queens.pl').

round(_, Result) :- queens(86, Xs), first_solution(ff, Xs, Result).

:- initialization(sum_of_rounds(1, round)).
