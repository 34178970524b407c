% Addition run backwards: all ways to write a number as the sum of six.

peano(N, Numeral) :-
    (   N =:= 0
    ->  Numeral = z
    ;   Numeral = s(Smaller), M is N - 1, peano(M, Smaller)
    ).

add(z, Y, Y).
add(s(X), Y, s(Z)) :- add(X, Y, Z).

is_sum(N) :- add(_, N1, N), add(_, N2, N1), add(_, N3, N2), add(_, N4, N3), add(_, _, N4).

solutions(N, Count) :- peano(N, Numeral), findall(true, is_sum(Numeral), All), length(All, Count).

main :-
    findall(Result, (between(1, 30, Round), solutions(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
