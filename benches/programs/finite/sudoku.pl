% Three grids in turn, each with one solution and no clue to spare.

:- include('common.pl').

grid(0, [[_, 9, 7, _, _, _, 5, 2, _],
         [_, _, _, _, _, _, 3, _, _],
         [_, _, _, 7, _, _, _, _, _],
         [_, _, 2, _, _, _, _, 7, _],
         [8, _, _, _, 5, 4, _, _, _],
         [6, _, _, 1, _, 3, _, _, 4],
         [_, _, _, 8, _, 1, _, _, _],
         [_, _, _, _, 4, 5, 8, _, _],
         [_, _, 4, _, _, _, _, _, 6]]).
grid(1, [[4, _, _, _, _, _, _, _, _],
         [_, _, _, _, _, 9, _, 3, _],
         [6, 1, _, _, _, 3, 9, _, _],
         [_, _, _, 9, _, _, _, 6, 7],
         [_, _, _, 2, _, 8, _, _, _],
         [1, _, 4, _, _, _, _, _, 8],
         [_, _, 5, _, _, 6, _, _, 4],
         [_, _, _, _, _, _, _, 9, _],
         [2, 6, _, _, _, 1, _, 7, 3]]).
grid(2, [[_, 5, _, 1, 3, _, _, _, _],
         [9, _, _, _, _, _, _, _, _],
         [_, _, 1, _, _, _, _, _, _],
         [_, _, 6, _, 8, _, 3, 1, _],
         [8, _, _, _, _, 6, _, _, _],
         [_, _, 5, 2, _, _, _, 7, _],
         [_, _, _, _, _, _, _, 3, _],
         [_, _, 7, 4, 5, _, 8, _, _],
         [_, 1, _, 8, 6, _, _, _, 9]]).

sudoku(Rows, Cells) :-
    flatten(Rows, Cells), fd_domain(Cells, 1, 9), maplist(fd_all_different, Rows), columns(Rows), bands(Rows).

columns([[]|_]) :- !.
columns(Rows) :- heads(Rows, Column, Tails), fd_all_different(Column), columns(Tails).

heads([], [], []).
heads([[X|Xs]|Rows], [X|Column], [Xs|Tails]) :- heads(Rows, Column, Tails).

bands([]).
bands([Top, Middle, Bottom|Rows]) :- boxes(Top, Middle, Bottom), bands(Rows).

boxes([], [], []).
boxes([A, B, C|Top], [D, E, F|Middle], [G, H, I|Bottom]) :-
    fd_all_different([A, B, C, D, E, F, G, H, I]), boxes(Top, Middle, Bottom).

round(Round, Result) :- Which is Round mod 3, grid(Which, Rows), sudoku(Rows, Cells), first_solution(ff, Cells, Result).

:- initialization(sum_of_rounds(600, round)).
