% A planner for the blocks world, in the manner of STRIPS. It deepens until there are plans, and collects all the
% shortest, so each level's whole tree is searched. A plan never returns to a state that it has been in.

% The domain

needs(pick_up(X), [hand_empty, clear(X), on_table(X)]).
needs(put_down(X), [holding(X)]).
needs(stack(X, Y), [holding(X), clear(Y)]).
needs(unstack(X, Y), [hand_empty, clear(X), on(X, Y)]).

adds(pick_up(X), [holding(X)]).
adds(put_down(X), [hand_empty, clear(X), on_table(X)]).
adds(stack(X, Y), [hand_empty, clear(X), on(X, Y)]).
adds(unstack(X, Y), [holding(X), clear(Y)]).

deletes(Action, Facts) :- needs(Action, Facts).

% The planner

all_hold([], _).
all_hold([Fact|Facts], State) :- member(Fact, State), all_hold(Facts, State).

possible(State, Action) :- needs(Action, Facts), all_hold(Facts, State).

remove([First|Facts], Fact, Rest) :-
    (   First == Fact
    ->  Rest = Facts
    ;   Rest = [First|Others], remove(Facts, Fact, Others)
    ).

remove_all([], State, State).
remove_all([Fact|Facts], State0, State) :- remove(State0, Fact, State1), remove_all(Facts, State1, State).

perform(Action, State, Next) :-
    deletes(Action, Old), remove_all(Old, State, Kept), adds(Action, New), append(New, Kept, Next).

within([], _).
within([Fact|Facts], State) :- memberchk(Fact, State), within(Facts, State).

% A state says where every block is, so one that is within another is the same.
is_new([], _).
is_new([Earlier|Visited], State) :- \+ within(State, Earlier), is_new(Visited, State).

plan(0, Goal, State, _, []) :- !, within(Goal, State).
plan(Steps, Goal, State, Visited, [Action|Plan]) :-
    Fewer is Steps - 1,
    possible(State, Action), perform(Action, State, Next), is_new(Visited, Next),
    plan(Fewer, Goal, Next, [State|Visited], Plan).

shortest_plans(Steps, Goal, State, Plans) :-
    findall(Plan, plan(Steps, Goal, State, [], Plan), Found),
    (   Found == []
    ->  More is Steps + 1, shortest_plans(More, Goal, State, Plans)
    ;   Plans = Found
    ).

% The problems. A tower is listed from its top.

tower([], X) --> [on_table(X)].
tower([Y|Blocks], X) --> [on(X, Y)], tower(Blocks, Y).

towers([]) --> [].
towers([[Top|Blocks]|Towers]) --> tower(Blocks, Top), towers(Towers).

world([]) --> [].
world([[Top|Blocks]|Towers]) --> [clear(Top)], tower(Blocks, Top), world(Towers).

problem(1, [[c, a], [b]], [[a, b, c]]).
problem(2, [[a, b, c, d]], [[b, d, a, c]]).
problem(3, [[a, b], [c, d, e]], [[e, a, c], [d, b]]).
problem(4, [[a, b, c, d, e]], [[c, a, e], [b, d]]).
problem(5, [[a, b, c], [d, e, f]], [[c, f], [b, e, a, d]]).
problem(6, [[a, b, c], [d, e], [f]], [[b, e, a], [c, d, f]]).

% The checksum

position(a, 1).
position(b, 2).
position(c, 3).
position(d, 4).
position(e, 5).
position(f, 6).

code(pick_up(X), Code) :- position(X, Code).
code(put_down(X), Code) :- position(X, P), Code is 10 + P.
code(stack(X, Y), Code) :- position(X, P), position(Y, Q), Code is 100 + 10 * P + Q.
code(unstack(X, Y), Code) :- position(X, P), position(Y, Q), Code is 200 + 10 * P + Q.

checksum([], Sum, Sum).
checksum([Action|Plan], Sum0, Sum) :-
    code(Action, Code), Sum1 is (31 * Sum0 + Code) mod 1000003, checksum(Plan, Sum1, Sum).

solve(Number, Sum) :-
    problem(Number, Start, End), phrase(world(Start), Facts), phrase(towers(End), Goal),
    shortest_plans(0, Goal, [hand_empty|Facts], Plans),
    member(Plan, Plans), checksum(Plan, 0, Sum).

main :-
    findall(Result, (between(1, 6, Round), solve(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
