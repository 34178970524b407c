% Pseudo-random keys go into a binary search tree, whose depths are then summed.

keys(Count, Key, Keys) :-
    (   Count =:= 0
    ->  Keys = []
    ;   Keys = [Key|Rest], Fewer is Count - 1, Next is (75 * Key + 74) mod 65537, keys(Fewer, Next, Rest)
    ).

insert(leaf, Key, node(leaf, Key, leaf)).
insert(node(L, K, R), Key, Tree) :-
    (   Key < K
    ->  Tree = node(L1, K, R), insert(L, Key, L1)
    ;   Tree = node(L, K, R1), insert(R, Key, R1)
    ).

insert_all([], Tree, Tree).
insert_all([Key|Keys], Tree0, Tree) :- insert(Tree0, Key, Tree1), insert_all(Keys, Tree1, Tree).

depth_sum(leaf, _, 0).
depth_sum(node(L, _, R), Depth, Sum) :-
    Below is Depth + 1, depth_sum(L, Below, Left), depth_sum(R, Below, Right), Sum is Depth + Left + Right.

grow(Round, Sum) :- keys(10000, Round, Keys), insert_all(Keys, leaf, Tree), depth_sum(Tree, 1, Sum).

main :-
    findall(Result, (between(1, 30, Round), grow(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
