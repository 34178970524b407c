% Predicates that take goals: over all their solutions, and over lists.

findall(Template, Goal, List) :- findall(Template, Goal, List).
findall(Template, Goal, List, Tail) :- findall(Template, Goal, Found), append(Found, Tail, List).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

bagof(Template, Quantified, Bag) :-
    unquantified_(Quantified, Template, Bound, Goal),
    term_variables(Bound, Taken),
    term_variables(Taken-Goal, All),
    append(Taken, Free, All),
    findall(Free-Template, Goal, Pairs),
    align_(Pairs, _),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    member(Free-Bag, Groups).

unquantified_(Quantified, Bound, AllBound, Goal) :-
    (   nonvar(Quantified), Quantified = More^Inner
    ->  unquantified_(Inner, Bound-More, AllBound, Goal)
    ;   AllBound = Bound, Goal = Quantified
    ).

% Gives all keys the same variables in the same order, so that those which differ only in their names become equal.
align_([], _).
align_([Key-_|Pairs], Shared) :- term_variables(Key, Own), append(Own, _, Shared), align_(Pairs, Shared).

aggregate_all(What, Goal, Result) :-
    (   var(What) -> error_('`aggregate_all/3` has no aggregate ~', What)
    ;   What = count -> findall(0, Goal, All), length(All, Result)
    ;   What = count(_) -> aggregate_all(count, Goal, Result)
    ;   What = sum(X) -> findall(X, Goal, All), sum_list(All, Result)
    ;   What = max(X) -> findall(Y, (Goal, Y is X), All), max_list(All, Result)
    ;   What = min(X) -> findall(Y, (Goal, Y is X), All), min_list(All, Result)
    ;   What = max(X, Witness) -> findall(max(Y, Witness), (Goal, Y is X), All), sort(1, @>=, All, [Result|_])
    ;   What = min(X, Witness) -> findall(min(Y, Witness), (Goal, Y is X), All), sort(1, @=<, All, [Result|_])
    ;   What = bag(X) -> findall(X, Goal, Result)
    ;   What = set(X) -> findall(X, Goal, All), sort(All, Result)
    ;   error_('`aggregate_all/3` has no aggregate ~', What)
    ).

% The list comes first in the helpers, where it is indexed.

maplist(G, As) :- map_(As, G).
maplist(G, As, Bs) :- map_(As, Bs, G).
maplist(G, As, Bs, Cs) :- map_(As, Bs, Cs, G).
maplist(G, As, Bs, Cs, Ds) :- map_(As, Bs, Cs, Ds, G).

map_([], _).
map_([A|As], G) :- call(G, A), map_(As, G).

map_([], [], _).
map_([A|As], [B|Bs], G) :- call(G, A, B), map_(As, Bs, G).

map_([], [], [], _).
map_([A|As], [B|Bs], [C|Cs], G) :- call(G, A, B, C), map_(As, Bs, Cs, G).

map_([], [], [], [], _).
map_([A|As], [B|Bs], [C|Cs], [D|Ds], G) :- call(G, A, B, C, D), map_(As, Bs, Cs, Ds, G).

foldl(G, As, V0, V) :- fold_(As, G, V0, V).
foldl(G, As, Bs, V0, V) :- fold_(As, Bs, G, V0, V).
foldl(G, As, Bs, Cs, V0, V) :- fold_(As, Bs, Cs, G, V0, V).
scanlist(G, As, V0, V) :- fold_(As, G, V0, V).

fold_([], _, V, V).
fold_([A|As], G, V0, V) :- call(G, A, V0, V1), fold_(As, G, V1, V).

fold_([], [], _, V, V).
fold_([A|As], [B|Bs], G, V0, V) :- call(G, A, B, V0, V1), fold_(As, Bs, G, V1, V).

fold_([], [], [], _, V, V).
fold_([A|As], [B|Bs], [C|Cs], G, V0, V) :- call(G, A, B, C, V0, V1), fold_(As, Bs, Cs, G, V1, V).

include(G, Xs, Kept) :- partition_(Xs, G, Kept, _).
exclude(G, Xs, Kept) :- partition_(Xs, G, _, Kept).
partition(G, Xs, Passed, Failed) :- partition_(Xs, G, Passed, Failed).

partition_([], _, [], []).
partition_([X|Xs], G, Passed, Failed) :-
    (   call(G, X)
    ->  Passed = [X|Rest], partition_(Xs, G, Rest, Failed)
    ;   Failed = [X|Rest], partition_(Xs, G, Passed, Rest)
    ).
