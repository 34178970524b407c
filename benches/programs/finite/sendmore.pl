% SEND + MORE = MONEY. Nearly all the time goes on stating the problem.

:- include('common.pl').

letters(Letters) :-
    Letters = [S, E, N, D, M, O, R, Y], fd_domain(Letters, 0, 9), fd_all_different(Letters), S #> 0, M #> 0,
    1000 * S + 100 * E + 10 * N + D + 1000 * M + 100 * O + 10 * R + E #= 10000 * M + 1000 * O + 100 * N + 10 * E + Y.

round(_, Result) :- letters(Xs), first_solution(standard, Xs, Result).

:- initialization(sum_of_rounds(40000, round)).
