% `library(clpfd)`: each constraint over lists as formulas that all hold just if it does, which give it a truth.
%
% `global_(Name, Operands)` is the formula for one of the machine's global constraints.

truth_of_global_(global_(Name, Operands)) :- V := machine(primReifyGlobal, Name, Operands), return(V).
truth_of_global_(Global) :- formulas_(Global, Formulas), V := truth_of_all_(Formulas), return(V).

truth_of_all_(Formulas) :-
    (   Formulas = [Only] -> V := truth_(Only), return(V)
    ;   length(Formulas, Count), Sum := add_truths_(Formulas, 0), V := machine(primReify, 0, Sum, Count), return(V)
    ).

add_truths_([], Sum) :- return(Sum).
add_truths_([P|Ps], Total) :- X := truth_(P), More := machine(#+, Total, X), Sum := add_truths_(Ps, More), return(Sum).

formulas_(Xs ins Domain, Formulas) :- unknowns_(Xs), each_in_(Xs, Domain, Formulas).
formulas_(domain(Xs, Low, High), [Xs ins Low..High]).

formulas_(all_different(Xs), [global_(all_different, [Xs])]) :- unknowns_(Xs).
formulas_(all_distinct(Xs), [global_('all_different''', [2, Xs])]) :- unknowns_(Xs).
formulas_(all_different(Xs, Options), [all_different(Xs)]) :- hints_(Options).
formulas_(all_distinct(Xs, Options), [all_distinct(Xs)]) :- hints_(Options).

formulas_(sum(Xs, Relation, Value), [Formula]) :-
    list_(Xs, '`sum/3` needs a list, but is given ~'),
    written_sum_(Xs, 0, Sum), related_(Relation, Sum, Value, Formula).
formulas_(scalar_product(Weights, Xs, Relation, Value), [sum(Products, Relation, Value)]) :-
    is_list(Weights), is_list(Xs), written_products_(Weights, Xs, Products).
formulas_(scalar_product(Weights, Xs, Relation, Value, Options), [scalar_product(Weights, Xs, Relation, Value)]) :-
    hints_(Options).
formulas_(count(Wanted, Xs, Relation, Value), [sum(Truths, Relation, Value)]) :-
    unknowns_([Wanted|Xs]), equalities_(Xs, Wanted, Truths).
formulas_(nvalue(Count, Xs), [Count #= Actual]) :- nvalue(Actual, Xs).
formulas_(minimum(Min, Xs), [Min #= Actual]) :- minimum(Actual, Xs).
formulas_(maximum(Max, Xs), [Max #= Actual]) :- maximum(Actual, Xs).
formulas_(global_cardinality(Xs, Pairs), [global_(global_cardinality, [Xs, Keys, Counts]), sum(Counts, #=, Length)]) :-
    cardinalities_(Xs, Pairs, Keys, Counts), length(Xs, Length).
formulas_(global_cardinality(Xs, Pairs, Options), [global_cardinality(Xs, Pairs)]) :- hints_(Options).

formulas_(element(I, Xs, X), [global_(element, [I, Xs, X])]) :- unknowns_([I, X|Xs]).
formulas_(tuples_in(Tuples, Rows), Formulas) :- table_(Tuples, Rows), each_in_table_(Tuples, Rows, Formulas).
formulas_(table(Tuples, Rows), [tuples_in(Tuples, Rows)]).
formulas_(table(Tuples, Rows, Options), [tuples_in(Tuples, Rows)]) :- hints_(Options).
formulas_(assignment(Xs, Ys, Options), [assignment(Xs, Ys)]) :- hints_(Options).
formulas_(assignment(Xs, Ys), [global_(assignment, [Xs, Ys])]) :- unknowns_(Xs), unknowns_(Ys).
formulas_(circuit(Successors), [global_(circuit, [Successors])]) :- unknowns_(Successors).
formulas_(circuit(Successors, Predecessors), [circuit(Successors), assignment(Successors, Predecessors)]).

formulas_(Constraint, [global_(Name, Operands)]) :- operands_(Constraint, Name, Operands).

formulas_(chain(Xs, Relation), Formulas) :- unknowns_(Xs), each_related_(Xs, Relation, Formulas).
formulas_(lex_chain(Lists), [lex_chain(Lists, [])]).
formulas_(lex_chain(Lists, Options), Formulas) :-
    lex_order_(Lists, Options, Strict), each_before_(Lists, Strict, Formulas).

formulas_(serialized(Starts, Durations), [global_(serialized, ['$true', Starts, Durations])]) :-
    unknowns_(Starts), unknowns_(Durations).
formulas_(cumulative(Starts, Durations, Uses, Limit), [global_(cumulative, Operands)]) :-
    unknowns_(Starts), unknowns_(Durations), unknowns_([Limit|Uses]),
    Operands = ['$false', Starts, Durations, Uses, Limit].
formulas_(serialized_optional(Starts, Durations, Presences), [serialized(Starts, Taken)]) :-
    if_present_(Presences, Durations, Taken).
formulas_(cumulative_optional(Starts, Durations, Uses, Limit, Presences), [cumulative(Starts, Durations, Taken, Limit)]) :-
    if_present_(Presences, Uses, Taken).
formulas_(serialized(Starts, Durations, Options), [serialized(Starts, Durations)|Formulas]) :-
    precedences_(Options, Starts, Formulas).
formulas_(cumulative(Starts, Durations, Uses, Limit, Options), [cumulative(Starts, Durations, Uses, Limit)|Formulas]) :-
    precedences_(Options, Starts, Formulas).
formulas_(cumulative(Tasks), [cumulative(Tasks, [])]).
formulas_(cumulative(Tasks, Options), [cumulative(Starts, Durations, Uses, Limit)|Ends]) :-
    limit_(Tasks, Options, Limit), tasks_(Tasks, Starts, Durations, Uses, Ends).
formulas_(disjoint2(Rectangles), Formulas) :- apart_(Rectangles, Formulas).

each_in_([], _, []).
each_in_([X|Xs], Domain, [X in Domain|Formulas]) :- each_in_(Xs, Domain, Formulas).

written_sum_([], Sum, Sum).
written_sum_([X|Xs], Total, Sum) :- written_sum_(Xs, Total + X, Sum).

written_products_([], [], []).
written_products_([Weight|Weights], [X|Xs], [Weight * X|Products]) :- written_products_(Weights, Xs, Products).

related_(Relation, A, B, Formula) :-
    (   atom(Relation), memberchk(Relation, [#=, #\=, #<, #=<, #>, #>=]) -> Formula =.. [Relation, A, B]
    ;   error_('~ is not a finite-domain relation', Relation)
    ).

each_in_table_([], _, []).
each_in_table_([Tuple|Tuples], Rows, [global_(table, [Tuple, Rows])|Formulas]) :-
    unknowns_(Tuple), each_in_table_(Tuples, Rows, Formulas).

each_related_(Xs, Relation, Formulas) :-
    (   Xs = [X, Y|Rest]
    ->  related_(Relation, X, Y, Formula), Formulas = [Formula|Others], each_related_([Y|Rest], Relation, Others)
    ;   Formulas = []
    ).

each_before_(Lists, Strict, Formulas) :-
    (   Lists = [Xs, Ys|Rest]
    ->  unknowns_(Xs), unknowns_(Ys),
        Formulas = [global_(lex_less, [Strict, Xs, Ys])|Others], each_before_([Ys|Rest], Strict, Others)
    ;   Formulas = []
    ).
