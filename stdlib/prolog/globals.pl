% `library(clpfd)`: constraints over lists. Options that only choose how much to prune are accepted, without effect.

all_different(Xs) :- unknowns_(Xs), machine(primAllDifferent, Xs).
all_distinct(Xs) :- unknowns_(Xs), machine(primDistinct, 2, Xs).
all_different(Xs, Options) :- hints_(Options), all_different(Xs).
all_distinct(Xs, Options) :- hints_(Options), all_distinct(Xs).

hints_(Options) :-
    list_(Options, 'a constraint needs a list of options, but is given ~'),
    forall(member(Option, Options), ( nonvar(Option), hint_(Option) -> true ; unknown_option_(Option) )).

hint_(consistency(_)).
hint_(on(_)).
hint_(complete(_)).
hint_(global(_)).
hint_(edge_finder(_)).
hint_(bounds_only(_)).
hint_(path_consistency(_)).
hint_(static_sets(_)).
hint_(decomposition(_)).

unknown_option_(Option) :- error_('the option ~ is not supported', Option).

% Sums and counts

sum(Xs, Relation, Value) :-
    list_(Xs, '`sum/3` needs a list, but is given ~'),
    Sum := add_all_(Xs, 0),
    relate_sum_(Relation, Sum, Value).

scalar_product(Weights, Xs, Relation, Value) :-
    (   is_list(Weights), is_list(Xs), same_length(Weights, Xs)
    ->  Sum := add_products_(Weights, Xs, 0), relate_sum_(Relation, Sum, Value)
    ;   error_('`scalar_product/4` needs lists of equal length, but is given ~', Weights-Xs)
    ).

scalar_product(Weights, Xs, Relation, Value, Options) :- hints_(Options), scalar_product(Weights, Xs, Relation, Value).

add_all_([], Sum) :- return(Sum).
add_all_([E|Es], Total) :- X := value_(E), More := machine(#+, Total, X), Sum := add_all_(Es, More), return(Sum).

add_products_([], [], Sum) :- return(Sum).
add_products_([Weight|Weights], [E|Es], Total) :-
    W := value_(Weight), X := value_(E),
    More := machine(primAddProduct, Total, W, X),
    Sum := add_products_(Weights, Es, More),
    return(Sum).

% As a bare variable, the sum might be unified with a known value.
relate_sum_(Relation, Sum, Value) :- relate_(Relation, +Sum, Value).

count(Wanted, Xs, Relation, Value) :-
    unknowns_([Wanted|Xs]),
    (   integer(Wanted)
    ->  Count := machine(primCount, Wanted, Xs), relate_(Relation, Count, Value)
    ;   equalities_(Xs, Wanted, Truths), sum(Truths, Relation, Value)
    ).

equalities_([], _, []).
equalities_([X|Xs], Y, [X #= Y|Truths]) :- equalities_(Xs, Y, Truths).

nvalue(Count, Xs) :- unknowns_(Xs), novelties_(Xs, Truths), sum(Truths, #=, Count).

novelties_([], []).
novelties_([X|Xs], [Repeats #= 0|Truths]) :- count(X, Xs, #=, Repeats), novelties_(Xs, Truths).

% Unlike TOY's own, it allows no value but the keys.
global_cardinality(Xs, Pairs) :-
    cardinalities_(Xs, Pairs, Keys, Counts),
    all_among_(Xs, Keys),
    machine(primCardinality, Xs, Keys, Counts).

global_cardinality(Xs, Pairs, Options) :- hints_(Options), global_cardinality(Xs, Pairs).

cardinalities_(Xs, Pairs, Keys, Counts) :-
    list_(Pairs, '`global_cardinality/2` needs a list of `Key-Count`, but is given ~'),
    ( pairs_keys_values(Pairs, Keys, Counts) -> true ; error_('~ is not a list of `Key-Count`', Pairs) ),
    unknowns_(Xs), unknowns_(Keys), unknowns_(Counts).

all_among_([], _).
all_among_([X|Xs], Values) :- machine(primBelongs, X, Values), all_among_(Xs, Values).

minimum(Min, Xs) :- unknowns_([Min|Xs]), Xs \== [], Min := machine(primMinimum, Xs).
maximum(Max, Xs) :- unknowns_([Max|Xs]), Xs \== [], Max := machine(primMaximum, Xs).

% Tables and graphs

element(I, Xs, X) :- unknowns_([I, X|Xs]), machine(primElement, I, Xs, X).

tuples_in(Tuples, Rows) :- table_(Tuples, Rows), all_in_table_(Tuples, Rows).

table_(Tuples, Rows) :-
    list_(Tuples, 'a table needs a list of tuples, but is given ~'),
    list_(Rows, 'a table needs a list of rows, but is given ~'),
    forall(member(Row, Rows), unknowns_(Row)).

table(Tuples, Rows) :- tuples_in(Tuples, Rows).
table(Tuples, Rows, Options) :- hints_(Options), tuples_in(Tuples, Rows).

all_in_table_([], _).
all_in_table_([Tuple|Tuples], Rows) :- unknowns_(Tuple), machine(primTable, Tuple, Rows), all_in_table_(Tuples, Rows).

assignment(Xs, Ys) :- matching_(Xs, Ys), machine(primAssignment, Xs, Ys).
assignment(Xs, Ys, Options) :- hints_(Options), assignment(Xs, Ys).

% Either list may be made from the other.
matching_(Xs, Ys) :-
    ( ( is_list(Xs) ; is_list(Ys) ) -> once(same_length(Xs, Ys)) ; true ),
    unknowns_(Xs), unknowns_(Ys).

circuit(Successors) :- unknowns_(Successors), machine(primCircuit, Successors).
circuit(Successors, Predecessors) :- assignment(Successors, Predecessors), circuit(Successors).

subcircuit(Successors) :- impose_(subcircuit(Successors)).
regular(Xs, Start, Transitions, Accepting) :- impose_(regular(Xs, Start, Transitions, Accepting)).
diffn(Xs, Ys, Widths, Heights) :- impose_(diffn(Xs, Ys, Widths, Heights)).
bin_packing(Bins, Sizes, Loads) :- impose_(bin_packing(Bins, Sizes, Loads)).

impose_(Constraint) :- operands_(Constraint, Name, Operands), machine(primGlobal, Name, Operands).

operands_(subcircuit(Successors), subcircuit, [Successors]) :- unknowns_(Successors).
operands_(regular(Xs, Start, Transitions, Accepting), regular, [Xs, [Start], Transitions, Accepting]) :-
    table_([], Transitions), unknowns_(Xs), unknowns_([Start|Accepting]).
operands_(diffn(Xs, Ys, Widths, Heights), diffn, [Xs, Ys, Widths, Heights]) :-
    unknowns_(Xs), unknowns_(Ys), unknowns_(Widths), unknowns_(Heights).
operands_(bin_packing(Bins, Sizes, Loads), bin_packing, [Bins, Sizes, Loads]) :-
    unknowns_(Bins), unknowns_(Sizes), unknowns_(Loads).

% Orders

chain(Xs, Relation) :- unknowns_(Xs), ( Xs = [X|Rest] -> chain_(Rest, X, Relation) ; true ).

chain_([], _, _).
chain_([Y|Ys], X, Relation) :- relate_(Relation, X, Y), chain_(Ys, Y, Relation).

lex_chain(Lists) :- lex_chain(Lists, []).

lex_chain(Lists, Options) :-
    lex_order_(Lists, Options, Strict),
    ( Lists = [First|Rest] -> unknowns_(First), ascending_(Rest, First, Strict) ; true ).

lex_order_(Lists, Options, Strict) :-
    list_(Lists, '`lex_chain` needs a list of lists, but is given ~'),
    (   selectchk(op(#<), Options, Hints) -> Strict = '$true'
    ;   delete(Options, op(#=<), Hints), Strict = '$false'
    ),
    hints_(Hints).

ascending_([], _, _).
ascending_([Ys|Lists], Xs, Strict) :-
    unknowns_(Ys), machine(primLexicographic, Strict, Xs, Ys), ascending_(Lists, Ys, Strict).

% Scheduling. Parts of these are made as formulas, so that their negations can use them too.

all_hold_([]).
all_hold_([Formula|Formulas]) :-
    ( Formula = (P #\/ Q) -> P #\/ Q ; Formula =.. [Relation, A, B], relate_(Relation, A, B) ),
    all_hold_(Formulas).

serialized(Starts, Durations) :-
    unknowns_(Starts), unknowns_(Durations), machine(primSerialized, '$true', Starts, Durations).

serialized(Starts, Durations, Options) :-
    serialized(Starts, Durations), precedences_(Options, Starts, Formulas), all_hold_(Formulas).

cumulative(Starts, Durations, Uses, Limit) :-
    unknowns_(Starts), unknowns_(Durations), unknowns_([Limit|Uses]),
    machine(primCumulative, '$false', Starts, Durations, Uses, Limit).

cumulative(Starts, Durations, Uses, Limit, Options) :-
    cumulative(Starts, Durations, Uses, Limit),
    precedences_(Options, Starts, Formulas), all_hold_(Formulas).

serialized_optional(Starts, Durations, Presences) :- if_present_(Presences, Durations, Taken), serialized(Starts, Taken).

cumulative_optional(Starts, Durations, Uses, Limit, Presences) :-
    if_present_(Presences, Uses, Taken), cumulative(Starts, Durations, Taken, Limit).

if_present_(Presences, Amounts, Taken) :-
    unknowns_(Presences), unknowns_(Amounts),
    ( same_length(Presences, Amounts) -> true ; error_('optional tasks need a presence each, but have ~', Presences) ),
    Presences ins 0..1,
    products_(Presences, Amounts, Taken).

products_([], [], []).
products_([X|Xs], [Y|Ys], [Product|Products]) :- Product #= X * Y, products_(Xs, Ys, Products).

precedences_(Options, Starts, Formulas) :-
    list_(Options, 'a constraint needs a list of options, but is given ~'),
    (   selectchk(precedences(All), Options, Hints) -> hints_(Hints), precede_(All, Starts, Formulas)
    ;   hints_(Options), Formulas = []
    ).

% Either the second task starts that long after the first, or it starts no later than the first.
precede_([], _, []).
precede_([Precedence|Others], Starts, [Formula|Formulas]) :-
    (   ground(Precedence), Precedence = d(I, J, Gap), nth1(I, Starts, First), nth1(J, Starts, Second)
    ->  ( Gap == sup -> Formula = (Second #=< First) ; Formula = (First + Gap #=< Second #\/ Second #=< First) )
    ;   unknown_option_(precedences([Precedence]))
    ),
    precede_(Others, Starts, Formulas).

cumulative(Tasks) :- cumulative(Tasks, []).

cumulative(Tasks, Options) :-
    limit_(Tasks, Options, Limit),
    tasks_(Tasks, Starts, Durations, Uses, Ends),
    all_hold_(Ends),
    cumulative(Starts, Durations, Uses, Limit).

limit_(Tasks, Options, Limit) :-
    list_(Tasks, '`cumulative` needs a list of tasks, but is given ~'),
    list_(Options, 'a constraint needs a list of options, but is given ~'),
    ( selectchk(limit(Limit), Options, Hints) -> hints_(Hints) ; Limit = 1, hints_(Options) ).

tasks_([], [], [], [], []).
tasks_([Task|Tasks], [Start|Starts], [Duration|Durations], [Use|Uses], [End #= Start + Duration|Ends]) :-
    ( nonvar(Task), Task = task(Start, Duration, End, Use, _) -> true ; error_('~ is not a `task/5`', Task) ),
    tasks_(Tasks, Starts, Durations, Uses, Ends).

disjoint2(Rectangles) :- apart_(Rectangles, Formulas), all_hold_(Formulas).

apart_(Rectangles, Formulas) :-
    list_(Rectangles, '`disjoint2/1` needs a list, but is given ~'),
    all_apart_(Rectangles, Formulas).

all_apart_([], []).
all_apart_([Rectangle|Others], Formulas) :- apart_from_(Others, Rectangle, Formulas, Later), all_apart_(Others, Later).

apart_from_([], _, Later, Later).
apart_from_([B|Others], A, [Formula|Formulas], Later) :-
    sides_(A, [X1, W1, Y1, H1]),
    sides_(B, [X2, W2, Y2, H2]),
    Formula = (X1 + W1 #=< X2 #\/ X2 + W2 #=< X1 #\/ Y1 + H1 #=< Y2 #\/ Y2 + H2 #=< Y1),
    apart_from_(Others, A, Formulas, Later).

sides_(Rectangle, Sides) :- ( Rectangle =.. [_|Sides] -> true ; error_('~ is not a rectangle', Rectangle) ).
