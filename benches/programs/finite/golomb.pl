% The shortest ruler of 9 marks whose distances all differ, by branch and bound.

:- include('common.pl').

ruler(Size, Marks) :-
    Longest is Size * Size, unknowns(Size, 0, Longest, Marks), Marks = [0|_], ascending(Marks),
    distances(Marks, Distances), fd_all_different(Distances),
    Distances = [First|_], last(Distances, Last), First #< Last.

ascending([_]).
ascending([A, B|Ms]) :- A #< B, ascending([B|Ms]).

distances([], []).
distances([M|Ms], Ds) :- distances_from(Ms, M, Ds, Rest), distances(Ms, Rest).

distances_from([], _, Ds, Ds).
distances_from([To|Ms], From, [D|Ds], Rest) :- D #> 0, D + From #= To, distances_from(Ms, From, Ds, Rest).

% `fd_minimize` starts again after each solution. This goes on with the new bound, as the other systems do.
improve([], _).
improve([M|Ms], Length) :- step(M, Length), improve(Ms, Length).

step(M, _) :- integer(M), !.
step(M, Length) :-
    fd_min(M, Least),
    (   M = Least
    ;   g_inc(backtracks), g_read(bound, Bound), Length #< Bound, M #> Least, step(M, Length)
    ).

round(_, Result) :-
    ruler(9, Marks), last(Marks, Length), fd_max_integer(Unbounded), g_assign(bound, Unbounded),
    findall(Marks, (improve(Marks, Length), g_assign(bound, Length)), Rulers),
    last(Rulers, Shortest), fingerprint(Shortest, 0, Result).

:- initialization(sum_of_rounds(3, round)).
