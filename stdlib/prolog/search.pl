% `library(clpfd)`: labeling and optimisation.

indomain(X) :- labeling([], [X]).
label(Xs) :- labeling([], Xs).

labeling(Options, Xs) :-
    list_(Options, '`labeling/2` needs a list of options, but is given ~'),
    unknowns_(Xs),
    settings_(Options, [], Settings, Objectives),
    setting_(order(Order), Settings, 0),
    setting_(split(Split), Settings, 0),
    setting_(down(Down), Settings, '$false'),
    setting_(cost(Sign-Cost), Settings, 0-0),
    setting_(choices(Choices), Settings, _),
    (   Sign =\= 0, ( memberchk(all, Settings) ; Objectives \== [] )
    ->  error_('`labeling/2` cannot give both the best solution alone and all solutions: ~', Options)
    ;   memberchk(learning(_), Settings)
    ->  learn_(Settings, Split-Down, Sign-Cost, Objectives, Choices, Xs)
    ;   Objectives == []
    ->  Choices := search_(how(Order, Split, Down), Sign, Cost, Xs)
    ;   in_order_of_(Objectives, how(Order, Split, Down), Xs)
    ).

% The latest setting comes first. Objectives stay in their order.
settings_([], Settings, Settings, []).
settings_([Option|Options], Earlier, Settings, Objectives) :-
    (   nonvar(Option), objective_(Option, Sign, E)
    ->  Cost := posted_(E), Objectives = [Sign-Cost|Others], settings_(Options, Earlier, Settings, Others)
    ;   nonvar(Option), option_(Option, Setting)
    ->  settings_(Options, [Setting|Earlier], Settings, Objectives)
    ;   error_('`labeling/2` has no option ~', Option)
    ).

setting_(Setting, Settings, Default) :- ( memberchk(Setting, Settings) -> true ; arg(1, Setting, Default) ).

objective_(min(E), 1, E).
objective_(max(E), -1, E).

option_(leftmost, order(0)).
option_(input_order, order(0)).
option_(ff, order(1)).
option_(first_fail, order(1)).
option_(ffc, order(2)).
option_(most_constrained, order(2)).
option_(min, order(3)).
option_(smallest, order(3)).
option_(max, order(4)).
option_(largest, order(4)).
option_(dom_w_deg, order(5)).
option_(step, split(0)).
option_(enum, split(1)).
option_(bisect, split(2)).
option_(up, down('$false')).
option_(down, down('$true')).
option_(all, all).
option_(satisfy, cost(0-0)).
option_(best, nothing).
option_(bab, nothing).
option_(restart, nothing).
option_(minimize(E), cost(1-E)).
option_(maximize(E), cost(-1-E)).
option_(assumptions(K), choices(K)).
option_(free, learning(free)).
option_(time_limit(Seconds), learning(seconds([Seconds]))).
option_(bound(B), learning(bound(B))).
option_(improving, learning(improving)).

% The search that learns. Without an order of variables it has none to follow, as with dom_w_deg.
learn_(Settings, Split-Down, Goal, Objectives, Choices, Xs) :-
    ( Down == '$true' -> setting_(order(Order), Settings, 0) ; setting_(order(Order), Settings, 5) ),
    ( memberchk(learning(free), Settings) -> IsFree = '$true' ; IsFree = '$false' ),
    ( memberchk(learning(seconds(Limits)), Settings) -> true ; Limits = [] ),
    ( memberchk(learning(improving), Settings) -> Improving = '$true' ; Improving = '$false' ),
    How = freely(Order, Split, Down, '$tuple'(IsFree, Limits, Improving)),
    (   forall(member(learning(Option), Settings), Option == free), Objectives \== []
    ->  in_order_of_(Objectives, How, Xs)
    ;   ( Objectives == [] -> Sign-Cost = Goal ; Objectives = [Sign-Cost] )
    ->  ( memberchk(learning(bound(Bound)), Settings), Sign =:= 0 -> error_('~ needs a cost', bound(Bound)) ; true ),
        search_freely_(How, Sign, Cost, Xs, Proven, Choices),
        ( memberchk(learning(bound(Bound)), Settings) -> Bound = Proven ; true )
    ;   error_('`time_limit`, `bound` and `improving` take one cost, but `labeling/2` is given ~', Objectives)
    ).

search_freely_(freely(Order, Split, Down, Extras), Sign, E, Xs, Bound, Choices) :-
    Cost := posted_(E),
    Result := machine(labelFreely, '$tuple'(Order, Split, Down, Sign, Cost), Extras, Xs),
    Result = '$tuple'(Bound, Choices).

% Gives the number of choices.
search_(How, Sign, E, Xs) :- How = freely(_, _, _, _), !, search_freely_(How, Sign, E, Xs, _, Choices), return(Choices).
search_(how(Order, Split, Down), Sign, E, Xs) :-
    Cost := posted_(E),
    How = '$tuple'(Order, Split, Down, Sign, Cost),
    (   machine(primCanLabel, How)
    ->  Choices := machine(primLabel, How, Xs), return(Choices)
    ;   Choices := machine(labelWithCare, How, Xs), return(Choices)
    ).

% SWI-Prolog's `min` and `max` give every solution, the best first.
in_order_of_([], How, Xs) :- _ := search_(How, 0, 0, Xs).
in_order_of_([Sign-Cost|Objectives], How, Xs) :-
    (   integer(Cost)
    ->  in_order_of_(Objectives, How, Xs)
    ;   How = freely(_, _, _, _), Objectives == []
    ->  findall(Cost-Xs, _ := search_(How, Sign, Cost, Xs), [Best-First]),
        % The optimum that has been found may be hard to find again.
        (   Cost = Best, ( Xs = First ; _ := search_(How, 0, 0, Xs), Xs \== First )
        ;   Sign * Cost #> Sign * Best, in_order_of_([Sign-Cost], How, Xs)
        )
    ;   findall(Cost, _ := search_(How, Sign, Cost, Xs), [Best]),
        (   Cost = Best, in_order_of_(Objectives, How, Xs)
        ;   Sign * Cost #> Sign * Best, in_order_of_([Sign-Cost|Objectives], How, Xs)
        )
    ).

minimize(Goal, E) :- Cost := posted_(E), optimise_(Goal, 1, Cost).
maximize(Goal, E) :- Cost := posted_(E), optimise_(Goal, -1, Cost).

% Solves the goal again and again for a better cost, and at last for the best.
optimise_(Goal, Sign, Cost) :- cost_of_(Goal, Cost, [First]), improve_(Goal, Sign, Cost, First, 0).

% After 64 rounds, the gain that is asked for doubles with each success and halves with each failure.
improve_(Goal, Sign, Cost, Best, Rounds) :-
    Gain is 1 << max(0, Rounds - 64),
    findall(Next, ( Sign * Cost #=< Sign * Best - Gain, cost_of_(Goal, Cost, [Next]) ), Found),
    (   Found = [Better]
    ->  More is Rounds + 1, improve_(Goal, Sign, Cost, Better, More)
    ;   Gain > 1
    ->  Fewer is Rounds - 1, improve_(Goal, Sign, Cost, Best, Fewer)
    ;   once(( Sign * Cost #=< Sign * Best, Goal, Cost = Best ))
    ).

cost_of_(Goal, Cost, Found) :-
    findall(Cost, ( once(Goal), integer_(Cost, 'the goal of an optimisation leaves its cost ~ unknown') ), Found).
