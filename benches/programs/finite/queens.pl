% The model of the queens benchmarks: a column for each row, and no two queens on a line.

:- include('common.pl').

queens(Size, Qs) :- fd_set_vector_max(Size), unknowns(Size, 1, Size, Qs), safe(Qs).

safe([]).
safe([Q|Qs]) :- misses_all(Qs, Q, 1), safe(Qs).

misses_all([], _, _).
misses_all([C|Cs], Q, Distance) :-
    Q #\= C, Q #\= C + Distance, Q + Distance #\= C,
    Next is Distance + 1, misses_all(Cs, Q, Next).
