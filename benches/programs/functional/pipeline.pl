% Map, filter and fold through call/N. They are defined here because GNU Prolog has no include/3 or foldl/4.

up_to(From, To, Numbers) :-
    (   From > To
    ->  Numbers = []
    ;   Numbers = [From|Rest], Next is From + 1, up_to(Next, To, Rest)
    ).

map([], _, []).
map([X|Xs], F, [Y|Ys]) :- call(F, X, Y), map(Xs, F, Ys).

filter([], _, []).
filter([X|Xs], P, Kept) :-
    (   call(P, X)
    ->  Kept = [X|Rest], filter(Xs, P, Rest)
    ;   filter(Xs, P, Kept)
    ).

fold([], _, Result, Result).
fold([X|Xs], F, Acc0, Result) :- call(F, Acc0, X, Acc), fold(Xs, F, Acc, Result).

scale(Offset, X, Y) :- Y is 3 * X + Offset.

is_kept(X) :- X mod 4 > 0.

square(X, Y) :- Y is X * X.

add(X, Y, Z) :- Z is X + Y.

pipeline(Round, Sum) :-
    up_to(1, 10000, Numbers),
    map(Numbers, scale(Round), Scaled),
    filter(Scaled, is_kept, Kept),
    map(Kept, square, Squares),
    fold(Squares, add, 0, Sum).

main :-
    findall(Result, (between(1, 150, Round), pipeline(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
