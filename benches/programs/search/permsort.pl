% Permutation sort. Each element is tested as it is picked, which gives the search tree that laziness gives TOY.

pick([X|Xs], X, Xs).
pick([X|Xs], Y, [X|Ys]) :- pick(Xs, Y, Ys).

ascending([], _, []).
ascending([X|Xs], Least, [Y|Ys]) :- pick([X|Xs], Y, Rest), Least =< Y, ascending(Rest, Y, Ys).

main :-
    findall(Sorted, ascending([9, 4, 13, 1, 7, 11, 4, 14, 2, 8, 15, 12, 6, 9, 3, 10, 5, 12], 0, Sorted), All),
    length(All, Count), write(Count), nl.

:- initialization(main).
