% The way in from TOY, errors, and goals that are built as the program runs.
%
% Models do not see the names that end in an underscore. The library alone has these forms:
%
%   machine(Name, Operands...)   runs a primitive, or a private function of TOY's library
%   return(X)                    ends a clause with a result other than `true`
%   X := Call                    takes the result of either
%   '$true', '$false', '$tuple'  TOY's constructors

:- op(700, xfx, :=).

evalfd_(Name, Inputs) :-
    Found := machine(primFindAtom, Name),
    (   Found = [Predicate]
    ->  call(Predicate, Inputs, Outputs),
        Solution := machine(primExtend, Predicate, [Inputs, Outputs]),
        integers_(Inputs, Solution),
        integers_(Outputs, Solution),
        return(Outputs)
    ;   error_('there is no Prolog predicate ~ of arity 2', Name)
    ).

% TOY relies on its types, so nothing else may reach it.
integers_(Xs, Solution) :-
    (   var(Xs) -> true
    ;   Xs == [] -> true
    ;   Xs = [X|Rest], is_unknown_(X) -> machine(integral, X), integers_(Rest, Solution)
    ;   error_('`evalfd` needs lists of integers, but the model gives ~', Solution)
    ).

is_unknown_(X) :- ( var(X) -> true ; integer(X) ).

% Errors

error_(Message, Culprit) :- machine(primComplain, Message, Culprit).

undefined_(Goal) :-
    (   callable(Goal)
    ->  functor(Goal, Name, Arity),
        error_('the Prolog predicate `~` is not defined', Name/Arity)
    ;   error_('a goal must be an atom or a compound term, but is ~', Goal)
    ).

integer_(X, Message) :- ( integer(X) -> true ; error_(Message, X) ).

list_(Xs, Message) :- ( is_list(Xs) -> true ; error_(Message, Xs) ).

throw(Ball) :- error_('the Prolog model throws ~', Ball).

% Control constructs. In a clause they are compiled in line, so these bodies are not loops.

true.
otherwise.
fail :- fail.
false :- fail.
!.
\+ Goal :- \+ Goal.
not(Goal) :- \+ Goal.
once(Goal) :- once(Goal).
ignore(Goal) :- ignore(Goal).
forall(Condition, Action) :- forall(Condition, Action).
':'(_, Goal) :- Goal.
_ ^ Goal :- Goal.

call(G) :- call(G).
call(G, A) :- call(G, A).
call(G, A, B) :- call(G, A, B).
call(G, A, B, C) :- call(G, A, B, C).
call(G, A, B, C, D) :- call(G, A, B, C, D).
call(G, A, B, C, D, E) :- call(G, A, B, C, D, E).
call(G, A, B, C, D, E, F) :- call(G, A, B, C, D, E, F).
call(G, A, B, C, D, E, F, H) :- call(G, A, B, C, D, E, F, H).

repeat.
repeat :- repeat.

fails_(Goal) :- \+ Goal.

(A, B) :- construct_((A, B)).
(A ; B) :- construct_((A ; B)).
(A -> B) :- construct_((A -> B)).
(A *-> B) :- construct_((A *-> B)).

construct_(Goal) :-
    (   cuts_(Goal)
    ->  Fence := machine(primFence), with_fence_(Goal, Fence, Fenced), solve_(Fenced)
    ;   solve_(Goal)
    ).

cuts_(Goal) :- nonvar(Goal), ( Goal == ! -> true ; transparent_(Goal, Parts, _, _), member(Part, Parts), cuts_(Part) ).

% The parts of a construct that a cut reaches out of, and the same construct with others.
transparent_((A, B), [A, B], (C, D), [C, D]).
transparent_((A ; B), [A, B], (C ; D), [C, D]).
transparent_((If -> A), [A], (If -> C), [C]).
transparent_((If *-> A), [A], (If *-> C), [C]).

% This is done before anything runs, since a variable that becomes `!` later does not cut.
with_fence_(Goal, Fence, Fenced) :-
    (   var(Goal) -> Fenced = call(Goal)
    ;   Goal == ! -> Fenced = cut_to_(Fence)
    ;   transparent_(Goal, Parts, Fenced, Others) -> all_with_fence_(Parts, Fence, Others)
    ;   Fenced = Goal
    ).

all_with_fence_([], _, []).
all_with_fence_([Goal|Goals], Fence, [Fenced|Others]) :-
    with_fence_(Goal, Fence, Fenced),
    all_with_fence_(Goals, Fence, Others).

solve_(Goal) :-
    (   var(Goal) -> undefined_(Goal)
    ;   Goal = (A, B) -> solve_(A), solve_(B)
    ;   Goal = cut_to_(Fence) -> machine(primCut, Fence, '$true')
    ;   Goal = (If -> Then) -> ( If -> solve_(Then) )
    ;   Goal = (If *-> Then) -> If, solve_(Then)
    ;   Goal = (A ; B) -> solve_either_(A, B)
    ;   Goal
    ).

solve_either_(A, B) :-
    (   nonvar(A), A = (If -> Then) -> ( If -> solve_(Then) ; solve_(B) )
    ;   nonvar(A), A = (If *-> Then) -> ( If *-> solve_(Then) ; solve_(B) )
    ;   ( solve_(A) ; solve_(B) )
    ).

% Grammars

phrase(Body, List) :- phrase(Body, List, []).

phrase(Body, Before, After) :-
    ( var(Body) -> undefined_(Body) ; grammar_goal_(Body, Before, Rest, Goal) ),
    Goal,
    Rest = After.

grammar_goal_(Body, S0, S, Goal) :-
    (   var(Body) -> Goal = phrase(Body, S0, S)
    ;   is_list(Body) -> append(Body, S, List), Goal = (S0 = List)
    ;   Body = (A, B) -> Goal = (GA, GB), grammar_goal_(A, S0, S1, GA), grammar_goal_(B, S1, S, GB)
    ;   Body = (A -> B) -> Goal = (GA -> GB), grammar_goal_(A, S0, S1, GA), grammar_goal_(B, S1, S, GB)
    ;   Body = (A ; B) -> Goal = (GA ; GB), grammar_goal_(A, S0, S, GA), grammar_goal_(B, S0, S, GB)
    ;   Body = (\+ A) -> Goal = (\+ GA, S0 = S), grammar_goal_(A, S0, _, GA)
    ;   Body = {A} -> Goal = (A, S0 = S)
    ;   Body == ! -> Goal = (!, S0 = S)
    ;   Goal = call(Body, S0, S)
    ).
