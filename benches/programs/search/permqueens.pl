% Queens by generate and test.

pick([X|Xs], X, Xs).
pick([X|Xs], Y, [X|Ys]) :- pick(Xs, Y, Ys).

permute([], []).
permute([X|Xs], [Y|Ys]) :- pick([X|Xs], Y, Rest), permute(Rest, Ys).

misses_all([], _, _).
misses_all([C|Cs], Q, Distance) :- abs(Q - C) =\= Distance, Next is Distance + 1, misses_all(Cs, Q, Next).

safe([]).
safe([Q|Qs]) :- misses_all(Qs, Q, 1), safe(Qs).

solutions(Size, Count) :-
    findall(Column, between(1, Size, Column), Columns),
    findall(Qs, (permute(Columns, Qs), safe(Qs)), All),
    length(All, Count).

main :-
    findall(Result, (between(1, 9, Round), solutions(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
