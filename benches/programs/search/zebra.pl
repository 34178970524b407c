% The zebra puzzle, by unification in a street of five unknown houses. Each round searches the whole tree.

among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).

left_of(X, Y, [X, Y|_]).
left_of(X, Y, [_|Xs]) :- left_of(X, Y, Xs).

next_to(X, Y, Xs) :- left_of(X, Y, Xs).
next_to(X, Y, Xs) :- left_of(Y, X, Xs).

street(Hs) :-
    Hs = [_, _, _, _, _],
    among(house(red, english, _, _, _), Hs),
    among(house(_, spanish, dog, _, _), Hs),
    among(house(green, _, _, coffee, _), Hs),
    among(house(_, ukrainian, _, tea, _), Hs),
    left_of(house(ivory, _, _, _, _), house(green, _, _, _, _), Hs),
    among(house(_, _, snails, _, old_gold), Hs),
    among(house(yellow, _, _, _, kools), Hs),
    Hs = [_, _, house(_, _, _, milk, _), _, _],
    Hs = [house(_, norwegian, _, _, _)|_],
    next_to(house(_, _, _, _, chesterfield), house(_, _, fox, _, _), Hs),
    next_to(house(_, _, _, _, kools), house(_, _, horse, _, _), Hs),
    among(house(_, _, _, juice, lucky_strike), Hs),
    among(house(_, japanese, _, _, parliament), Hs),
    next_to(house(_, norwegian, _, _, _), house(blue, _, _, _, _), Hs),
    among(house(_, _, zebra, _, _), Hs),
    among(house(_, _, _, water, _), Hs).

solutions(_, Count) :- findall(Hs, street(Hs), All), length(All, Count).

main :-
    findall(Result, (between(1, 250, Round), solutions(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
