% Golomb rulers: no two pairs of marks are the same distance apart.
:- use_module(library(clpfd)).

% The shortest ruler with N marks.
shortest([N], Marks) :-
    ruler([N], Marks),
    last(Marks, Length),
    labeling([minimize(Length)], Marks).

% Any ruler with N marks. They are constrained, and not labeled.
ruler([N], [0|Marks]) :-
    length([0|Marks], N),
    Longest is N * N,
    Marks ins 1..Longest,
    chain(Marks, #<),
    distances([0|Marks], Distances),
    all_different(Distances).

distances([], []).
distances([Mark|Later], All) :-
    maplist(distance(Mark), Later, Own),
    distances(Later, Others),
    append(Own, Others, All).

distance(From, To, Distance) :- Distance #= To - From.
