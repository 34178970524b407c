% Lists, as `library(lists)` and `library(pairs)` have them in SICStus and SWI-Prolog.

length(List, N) :-
    (   var(N) -> measure_(List, 0, N)
    ;   integer(N) -> N >= 0, of_length_(N, List)
    ;   error_('`length/2` needs an integer, but is given ~', N)
    ).

measure_(List, Counted, N) :-
    (   var(List) -> lengthen_(List, Counted, N)
    ;   List == [] -> N = Counted
    ;   List = [_|Rest] -> More is Counted + 1, measure_(Rest, More, N)
    ;   error_('`length/2` needs a list, but is given one that ends in ~', List)
    ).

lengthen_([], N, N).
lengthen_([_|Rest], Counted, N) :- More is Counted + 1, lengthen_(Rest, More, N).

of_length_(N, List) :- ( N =:= 0 -> List = [] ; List = [_|Rest], M is N - 1, of_length_(M, Rest) ).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

% Looking one element ahead leaves no choice point after the last.
member(X, [Y|Ys]) :- member_(Ys, X, Y).

member_(Ys, X, Y) :- ( Ys == [] -> X = Y ; ( X = Y ; Ys = [Z|Zs], member_(Zs, X, Z) ) ).

memberchk(X, Xs) :- once(member(X, Xs)).
nonmember(X, Xs) :- \+ member(X, Xs).

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

append([], []).
append([Xs|Lists], All) :- append(Xs, Rest, All), append(Lists, Rest).

prefix(Part, Whole) :- append(Part, _, Whole).

nth0(N, List, X) :- nth_(N, 0, List, X, _).
nth1(N, List, X) :- nth_(N, 1, List, X, _).
nth(N, List, X) :- nth_(N, 1, List, X, _).
nth0(N, List, X, Rest) :- nth_(N, 0, List, X, Rest).
nth1(N, List, X, Rest) :- nth_(N, 1, List, X, Rest).

nth_(N, First, List, X, Rest) :-
    (   var(N)
    ->  position_(List, First, N, X, Rest)
    ;   integer_(N, 'a position in a list must be an integer, but is ~'),
        Skipped is N - First, Skipped >= 0, after_(Skipped, List, X, Rest)
    ).

position_([Y|Ys], Here, N, X, Rest) :-
    (   X = Y, N = Here, Rest = Ys
    ;   Next is Here + 1, Rest = [Y|Others], position_(Ys, Next, N, X, Others)
    ).

after_(N, [Y|Ys], X, Rest) :- ( N =:= 0 -> X = Y, Rest = Ys ; M is N - 1, Rest = [Y|Others], after_(M, Ys, X, Others) ).

last([X|Xs], Last) :- last_(Xs, X, Last).

last_([], Last, Last).
last_([X|Xs], _, Last) :- last_(Xs, X, Last).

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

% The third argument makes it end when only the result is known.
reverse(Xs, Ys) :- reverse_(Xs, [], Ys, Ys).

reverse_([], Ys, [], Ys).
reverse_([X|Xs], Done, [_|Room], Ys) :- reverse_(Xs, [X|Done], Room, Ys).

select(X, [X|Xs], Xs).
select(X, [Y|Ys], [Y|Zs]) :- select(X, Ys, Zs).

select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

selectchk(X, Xs, Rest) :- once(select(X, Xs, Rest)).

permutation(Xs, Ys) :- same_length(Xs, Ys), permute_(Xs, Ys).

permute_([], []).
permute_([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), permute_(Rest, Ys).

delete([], _, []).
delete([X|Xs], Y, Kept) :- ( X \= Y -> Kept = [X|Rest] ; Kept = Rest ), delete(Xs, Y, Rest).

subtract([], _, []).
subtract([X|Xs], Ys, Kept) :- ( memberchk(X, Ys) -> Kept = Rest ; Kept = [X|Rest] ), subtract(Xs, Ys, Rest).

intersection([], _, []).
intersection([X|Xs], Ys, Both) :- ( memberchk(X, Ys) -> Both = [X|Rest] ; Both = Rest ), intersection(Xs, Ys, Rest).

union(Xs, Ys, Either) :- subtract(Xs, Ys, New), append(New, Ys, Either).

subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

flatten(Nested, Flat) :- flatten_(Nested, [], All), Flat = All.

flatten_(X, Later, All) :-
    (   var(X) -> All = [X|Later]
    ;   X == [] -> All = Later
    ;   X = [Head|Tail] -> flatten_(Head, Middle, All), flatten_(Tail, Later, Middle)
    ;   All = [X|Later]
    ).

transpose([], []).
transpose([Row|Rows], Columns) :- transpose_(Row, [Row|Rows], Columns).

transpose_([], Rows, []) :- all_empty_(Rows).
transpose_([_|Width], Rows, [Column|Columns]) :- first_column_(Rows, Column, Rests), transpose_(Width, Rests, Columns).

first_column_([], [], []).
first_column_([[X|Xs]|Rows], [X|Column], [Xs|Rests]) :- first_column_(Rows, Column, Rests).

all_empty_([]).
all_empty_([[]|Rows]) :- all_empty_(Rows).

% Numbers

numlist(High, Ns) :- numlist(1, High, Ns).

numlist(Low, High, Ns) :-
    integer_(Low, '`numlist/3` needs integers, but is given ~'),
    integer_(High, '`numlist/3` needs integers, but is given ~'),
    Low =< High,
    count_down_(High, Low, [], Ns).

count_down_(N, Low, Later, Ns) :- ( N < Low -> Ns = Later ; M is N - 1, count_down_(M, Low, [N|Later], Ns) ).

sum_list(Xs, Sum) :- add_up_(Xs, 0, Sum).
sumlist(Xs, Sum) :- add_up_(Xs, 0, Sum).

add_up_([], Sum, Sum).
add_up_([X|Xs], Total, Sum) :- More is Total + X, add_up_(Xs, More, Sum).

max_list([X|Xs], Max) :- greatest_(Xs, X, Max).
min_list([X|Xs], Min) :- least_(Xs, X, Min).

greatest_([], Max, Max).
greatest_([X|Xs], Best, Max) :- Better is max(Best, X), greatest_(Xs, Better, Max).

least_([], Min, Min).
least_([X|Xs], Best, Min) :- Better is min(Best, X), least_(Xs, Better, Min).

% Sorting

msort(Xs, Sorted) :- sort_(Xs, '$false', Sorted).
sort(Xs, Sorted) :- sort_(Xs, '$true', Sorted).
list_to_ord_set(Xs, Sorted) :- sort(Xs, Sorted).

sort_(Xs, Unique, Sorted) :-
    list_(Xs, 'only a list can be sorted, but ~ is given'),
    keyed_(Xs, 0, Pairs),
    Ordered := machine(primSort, Pairs, Unique),
    pairs_keys(Ordered, Sorted).

keysort(Pairs, Sorted) :-
    (   is_list(Pairs), \+ ( member(Pair, Pairs), \+ ( nonvar(Pair), Pair = _-_ ) )
    ->  Sorted := machine(primSort, Pairs, '$false')
    ;   error_('`keysort/2` needs a list of `Key-Value`, but is given ~', Pairs)
    ).

sort(Key, Order, Xs, Sorted) :-
    list_(Xs, 'only a list can be sorted, but ~ is given'),
    ( atom(Order), sort_order_(Order, Unique, Way) -> true ; error_('`sort/4` has no order ~', Order) ),
    keyed_(Xs, Key, Pairs),
    Ordered := machine(primSort, Pairs, Unique),
    (   Way == up
    ->  pairs_values(Ordered, Sorted)
    ;   group_pairs_by_key(Ordered, Groups), pairs_values(Groups, Runs), reverse(Runs, Down), append(Down, Sorted)
    ).

sort_order_(@<, '$true', up).
sort_order_(@=<, '$false', up).
sort_order_(@>, '$true', down).
sort_order_(@>=, '$false', down).

keyed_([], _, []).
keyed_([X|Xs], Key, [Part-X|Pairs]) :-
    ( Key == 0 -> Part = X ; arg(Key, X, Part) -> true ; error_('`sort/4` finds no key in ~', X) ),
    keyed_(Xs, Key, Pairs).

predsort(Compare, Xs, Sorted) :-
    length(Xs, N),
    (   N < 2
    ->  Sorted = Xs
    ;   Half is N // 2, length(Front, Half), append(Front, Back, Xs),
        predsort(Compare, Front, As), predsort(Compare, Back, Bs), merge_(As, Bs, Compare, Sorted)
    ).

merge_(As, Bs, Compare, Merged) :-
    (   As == [] -> Merged = Bs
    ;   Bs == [] -> Merged = As
    ;   As = [A|OtherAs], Bs = [B|OtherBs], once(call(Compare, Order, A, B)),
        (   Order == (<) -> Merged = [A|Rest], merge_(OtherAs, Bs, Compare, Rest)
        ;   Order == (>) -> Merged = [B|Rest], merge_(As, OtherBs, Compare, Rest)
        ;   Order == (=), merge_(As, OtherBs, Compare, Merged)
        )
    ).

max_member(Max, Xs) :- sort(Xs, Sorted), last(Sorted, Max).
min_member(Min, Xs) :- sort(Xs, [Min|_]).

list_to_set(Xs, Set) :-
    list_(Xs, '`list_to_set/2` needs a list, but is given ~'),
    numbered_(Xs, 0, Pairs),
    Firsts := machine(primSort, Pairs, '$true'),
    transpose_pairs(Firsts, InOrder),
    pairs_values(InOrder, Set).

numbered_([], _, []).
numbered_([X|Xs], N, [X-N|Pairs]) :- M is N + 1, numbered_(Xs, M, Pairs).

is_set(Xs) :- is_list(Xs), sort(Xs, Set), same_length(Xs, Set).

% Pairs

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).

keys_and_values(Pairs, Keys, Values) :- pairs_keys_values(Pairs, Keys, Values).
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

transpose_pairs(Pairs, Sorted) :-
    pairs_keys_values(Pairs, Keys, Values),
    once(pairs_keys_values(Swapped, Values, Keys)),
    keysort(Swapped, Sorted).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    same_key_(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).

same_key_(Pairs, Key, Values, Rest) :-
    (   Pairs = [Other-Value|Later], Other == Key
    ->  Values = [Value|More], same_key_(Later, Key, More, Rest)
    ;   Values = [], Rest = Pairs
    ).
