% The list of all ways to place queens on boards of growing size, built row by row without backtracking.

up_to(From, To, Numbers) :-
    (   From > To
    ->  Numbers = []
    ;   Numbers = [From|Rest], Next is From + 1, up_to(Next, To, Rest)
    ).

safe([], _, _).
safe([C|Cs], Q, Distance) :- Q =\= C, abs(Q - C) =\= Distance, Next is Distance + 1, safe(Cs, Q, Next).

extend([], _, Boards, Boards).
extend([Q|Columns], Qs, Boards, Tail) :-
    (   safe(Qs, Q, 1)
    ->  Boards = [[Q|Qs]|Rest], extend(Columns, Qs, Rest, Tail)
    ;   extend(Columns, Qs, Boards, Tail)
    ).

extend_all([], _, []).
extend_all([Qs|Others], Columns, Boards) :- extend(Columns, Qs, Boards, Tail), extend_all(Others, Columns, Tail).

placements(Rows, Columns, Boards) :-
    (   Rows =:= 0
    ->  Boards = [[]]
    ;   Fewer is Rows - 1, placements(Fewer, Columns, Smaller), extend_all(Smaller, Columns, Boards)
    ).

solutions(Size, Count) :- up_to(1, Size, Columns), placements(Size, Columns, Boards), length(Boards, Count).

main :-
    findall(Result, (between(1, 11, Round), solutions(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
