% `library(clpfd)`: expressions, relations, domains and reification.
%
% A sum stays one constraint only while nothing is unified with it. So values are returned, and passed as arguments.

value_(E) :-
    (   var(E) -> return(E)
    ;   integer(E) -> return(E)
    ;   V := operation_(E), return(V)
    ).

operation_(A + B) :- !, X := value_(A), Y := value_(B), V := machine(#+, X, Y), return(V).
operation_(A - B) :- !, X := value_(A), Y := value_(B), V := machine(#-, X, Y), return(V).
operation_(A * B) :- !, X := value_(A), Y := value_(B), V := machine(#*, X, Y), return(V).
operation_(A // B) :- !, X := value_(A), Y := value_(B), V := machine(#/, X, Y), return(V).
operation_(A / B) :- !, V := operation_(A // B), return(V).
operation_(A rem B) :- !, X := value_(A), Y := value_(B), V := machine(#&, X, Y), return(V).
operation_(A mod B) :- !, X := posted_(A), Y := posted_(B), V := modulo_(X, Y), return(V).
operation_(A div B) :- !, X := posted_(A), Y := posted_(B), V := floored_(X, Y), return(V).
operation_(A ^ B) :- !, X := posted_(A), Y := posted_(B), V := power_(X, Y), return(V).
operation_(min(A, B)) :- !, X := posted_(A), Y := posted_(B), V := machine(primMinimum, [X, Y]), return(V).
operation_(max(A, B)) :- !, X := posted_(A), Y := posted_(B), V := machine(primMaximum, [X, Y]), return(V).
operation_(abs(A)) :- !, X := value_(A), V := absolute_(X), return(V).
operation_(-A) :- !, V := operation_(0 - A), return(V).
operation_(+A) :- !, V := value_(A), return(V).
operation_(#(A)) :- !, V := value_(A), return(V).
operation_(?(A)) :- !, V := value_(A), return(V).
operation_(Formula) :-
    (   V := connective_(Formula) -> return(V)
    ;   error_('~ is not a finite-domain expression', Formula)
    ).

% An integer, or a variable with a domain.
posted_(E) :- V := value_(E), machine(primUnify, V, V), return(V).

absolute_(X) :- ( integer(X) -> V is abs(X), return(V) ; V := machine(fd_abs, X), return(V) ).

modulo_(X, Y) :-
    (   integer(X), integer(Y) -> Y =\= 0, V is X mod Y, return(V)
    ;   is_natural_(X), is_natural_(Y) -> V := machine(#&, X, Y), return(V)
    ;   V := value_((X rem Y + Y) rem Y), return(V)
    ).

floored_(X, Y) :-
    (   is_natural_(X), is_natural_(Y) -> V := machine(#/, X, Y), return(V)
    ;   V := value_((X - X mod Y) // Y), return(V)
    ).

is_natural_(X) :- ( integer(X) -> X >= 0 ; Least := machine(fd_min, X), Least >= 0 ).

power_(X, N) :-
    (   var(N) -> V := machine(primPower, X, N), return(V)
    ;   N < 0 -> X in -1 \/ 1, M is -N, V := power_(X, M), return(V)
    ;   integer(X) -> V is X ^ N, return(V)
    ;   N =:= 0 -> return(1)
    ;   N =:= 1 -> return(X)
    ;   N > 2, \+ has_small_power_(X, N) -> V := machine(primPower, X, N), return(V)
    ;   Half is N // 2, Root := power_(X, Half),
        ( N mod 2 =:= 0 -> V := posted_(Root * Root) ; V := posted_(Root * Root * X) ),
        return(V)
    ).

% Products are quicker than a power for as long as they stay within the range.
has_small_power_(X, N) :-
    Least := machine(fd_min, X), Greatest := machine(fd_max, X),
    N * (msb(max(-Least, Greatest)) + 1) =< 60.

% Relations

A #= B :-
    X := value_(A), Y := value_(B),
    % A known value may be beyond the solver's range.
    (   var(A), integer(Y) -> A = Y
    ;   var(B), integer(X) -> B = X
    ;   machine(#=, X, Y)
    ).
A #\= B :- X := value_(A), Y := value_(B), machine(#\=, X, Y).
A #< B :- X := value_(A), Y := value_(B), machine(#<, X, Y).
A #=< B :- X := value_(A), Y := value_(B), machine(#<=, X, Y).
A #> B :- X := value_(A), Y := value_(B), machine(#>, X, Y).
A #>= B :- X := value_(A), Y := value_(B), machine(#>=, X, Y).

relate_(Relation, A, B) :-
    (   Relation == (#=) -> A #= B
    ;   Relation == (#\=) -> A #\= B
    ;   Relation == (#<) -> A #< B
    ;   Relation == (#=<) -> A #=< B
    ;   Relation == (#>) -> A #> B
    ;   Relation == (#>=) -> A #>= B
    ;   error_('~ is not a finite-domain relation', Relation)
    ).

% Domains

X in Domain :- [X] ins Domain.

Xs ins Domain :- unknowns_(Xs), Ranges := ranges_(Domain), all_within_(Xs, Ranges).

domain(Xs, Low, High) :- Xs ins Low..High.

all_within_([], _).
all_within_([X|Xs], Ranges) :-
    ( Ranges = ['$tuple'(Low, High)] -> machine(primDomain, [X], Low, High) ; machine(primMember, X, Ranges) ),
    all_within_(Xs, Ranges).

unknowns_(Xs) :-
    (   var(Xs) -> error_('a constraint needs a list of known length, but is given one that ends in ~', Xs)
    ;   Xs == [] -> true
    ;   Xs = [X|Rest]
    ->  ( is_unknown_(X) -> unknowns_(Rest) ; error_('a constraint needs an integer or a variable, but is given ~', X) )
    ;   error_('a constraint needs a list, but is given ~', Xs)
    ).

% Gives ascending pairs of bounds.
ranges_(Domain) :- add_ranges_(Domain, [], All), Ranges := machine(primMerge, All), return(Ranges).

add_ranges_(Domain, Others, All) :-
    (   var(Domain) -> error_('a domain must be known, but is ~', Domain)
    ;   integer(Domain) -> All = ['$tuple'(Domain, Domain)|Others]
    ;   Domain = From..To -> bound_(From, Low), bound_(To, High), add_range_(Low, High, Others, All)
    ;   Domain = A \/ B -> add_ranges_(B, Others, More), add_ranges_(A, More, All)
    ;   Domain = A /\ B -> add_ranges_(\ (\ A \/ \ B), Others, All)
    ;   Domain = \ A -> Ranges := ranges_(A), bound_(inf, Least), add_gaps_(Ranges, Least, Others, All)
    ;   Domain = {A} -> add_ranges_(A, Others, All)
    ;   Domain = (A, B) -> add_ranges_(A \/ B, Others, All)
    ;   error_('~ is not a domain', Domain)
    ).

add_range_(Low, High, Others, All) :- ( Low =< High -> All = ['$tuple'(Low, High)|Others] ; All = Others ).

add_gaps_([], From, Others, All) :- bound_(sup, Most), add_range_(From, Most, Others, All).
add_gaps_(['$tuple'(Low, High)|Ranges], From, Others, All) :-
    Below is Low - 1, Above is High + 1,
    add_range_(From, Below, Others, More),
    add_gaps_(Ranges, Above, More, All).

bound_(Written, N) :-
    (   Written == inf -> N = -1152921504606846975
    ;   Written == sup -> N = 1152921504606846975
    ;   ground(Written), Value is Written, integer(Value) -> N = Value
    ;   error_('a bound of a domain must be an integer, but is ~', Written)
    ).

% Reification

P #<=> Q :- X := truth_(P), Y := truth_(Q), X #= Y.
P #<==> Q :- P #<=> Q.
P #=> Q :- X := truth_(P), Y := truth_(Q), X #=< Y.
P #==> Q :- P #=> Q.
P #<= Q :- Q #=> P.
P #<== Q :- Q #=> P.
P #\/ Q :- X := truth_(P), Y := truth_(Q), X + Y #>= 1.
P #/\ Q :- 1 := truth_(P), 1 := truth_(Q).
P #\ Q :- X := truth_(P), Y := truth_(Q), X + Y #= 1.
#\ P :- 0 := truth_(P).

% Gives 1 if a formula holds and 0 if not, or a variable for that.
truth_(Formula) :-
    (   is_unknown_(Formula) -> machine(primDomain, [Formula], 0, 1), return(Formula)
    ;   B := connective_(Formula) -> return(B)
    ;   error_('the constraint ~ cannot be reified', Formula)
    ).

% Fails only for what is no formula, since a truth can be defined whatever is known.
connective_(A #= B) :- V := reified_(0, A, B), return(V).
connective_(A #\= B) :- V := reified_(1, A, B), return(V).
connective_(A #< B) :- V := reified_(2, A, B), return(V).
connective_(A #=< B) :- V := reified_(3, A, B), return(V).
connective_(A #> B) :- V := reified_(4, A, B), return(V).
connective_(A #>= B) :- V := reified_(5, A, B), return(V).
connective_(X in Domain) :-
    unknowns_([X]), Ranges := ranges_(Domain), V := machine(primReifyMember, X, Ranges), return(V).
connective_(#\ P) :- X := truth_(P), V := posted_(1 - X), return(V).
connective_(P #/\ Q) :- X := truth_(P), Y := truth_(Q), V := reified_(5, X + Y, 2), return(V).
connective_(P #\/ Q) :- X := truth_(P), Y := truth_(Q), V := reified_(5, X + Y, 1), return(V).
connective_(P #\ Q) :- X := truth_(P), Y := truth_(Q), V := reified_(1, X, Y), return(V).
connective_(P #<=> Q) :- X := truth_(P), Y := truth_(Q), V := reified_(0, X, Y), return(V).
connective_(P #=> Q) :- X := truth_(P), Y := truth_(Q), V := reified_(3, X, Y), return(V).
connective_(P #<==> Q) :- V := connective_(P #<=> Q), return(V).
connective_(P #==> Q) :- V := connective_(P #=> Q), return(V).
connective_(P #<= Q) :- V := connective_(Q #=> P), return(V).
connective_(P #<== Q) :- V := connective_(Q #=> P), return(V).
connective_(#(B)) :- V := truth_(B), return(V).
connective_(true) :- return(1).
connective_(false) :- return(0).
connective_(Global) :- V := truth_of_global_(Global), return(V).

% It is defined in `formulas.pl`, which is read only for a unit that may need it.
:- dynamic(truth_of_global_/1).

% A relation is false where one of its sides has no value.
reified_(Relation, A, B) :-
    total_(A - B, Left - Right, 0, Faults),
    X := value_(Left), Y := value_(Right),
    Holds := machine(primReify, Relation, X, Y),
    ( Faults == 0 -> return(Holds) ; V := reified_(4, Holds, Faults), return(V) ).

% Rewrites an expression so that it always has a value, and adds a 1 to the faults wherever the original has none.
total_(E, Total, Faults0, Faults) :-
    (   compound(E), E =.. [Name|Operands], memberchk(Name, [+, -, *, /, //, mod, rem, div, ^, min, max, abs])
    ->  all_total_(Operands, Totals, Faults0, Faults1),
        repaired_(Name, Totals, Repaired, Faults1, Faults),
        Total =.. [Name|Repaired]
    ;   Total = E, Faults = Faults0
    ).

all_total_([], [], Faults, Faults).
all_total_([E|Es], [Total|Totals], Faults0, Faults) :-
    total_(E, Total, Faults0, Faults1),
    all_total_(Es, Totals, Faults1, Faults).

repaired_(Name, Operands, Repaired, Faults0, Faults) :-
    (   Operands = [A, B], memberchk(Name, [/, //, mod, rem, div])
    ->  Divisor := posted_(B),
        IsZero := machine(primReify, 0, Divisor, 0),
        (   IsZero == 0
        ->  Repaired = [A, Divisor], Faults = Faults0
        ;   StandIn := posted_(Divisor + IsZero), machine(#\=, StandIn, 0),
            Repaired = [A, StandIn], Faults = Faults0 + IsZero
        )
    ;   Name == (^), Operands = [A, B]
    ->  Base := posted_(A), Exponent := posted_(B),
        (   is_natural_(Exponent)
        ->  Repaired = [Base, Exponent], Faults = Faults0
        ;   IsFraction := truth_(Exponent #< 0 #/\ #\ Base in -1 \/ 1),
            Repaired = [Base, Exponent * (1 - IsFraction)], Faults = Faults0 + IsFraction
        )
    ;   Repaired = Operands, Faults = Faults0
    ).

% Reflection

fd_var(X) :- machine(fd_var, X).
fd_min(X, Min) :- unknowns_([X]), N := machine(fd_min, X), written_(N, Min).
fd_max(X, Max) :- unknowns_([X]), N := machine(fd_max, X), written_(N, Max).
fd_inf(X, Min) :- fd_min(X, Min).
fd_sup(X, Max) :- fd_max(X, Max).
fd_degree(X, Degree) :- Degree := machine(fd_degree, X).

fd_size(X, Size) :- ( ( fd_min(X, inf) ; fd_max(X, sup) ) -> Size = sup ; Size := machine(fd_size, X) ).

fd_dom(X, Domain) :-
    unknowns_([X]),
    ['$tuple'(Low, High)|Ranges] := machine(primRanges, X),
    ( Ranges == [] -> interval_(Low, High, Domain) ; piece_(Low, High, First), union_(Ranges, First, Domain) ).

union_([], Domain, Domain).
union_(['$tuple'(Low, High)|Ranges], Earlier, Domain) :-
    piece_(Low, High, Piece),
    union_(Ranges, Earlier \/ Piece, Domain).

piece_(Low, High, Piece) :- ( Low =:= High -> Piece = Low ; interval_(Low, High, Piece) ).

interval_(Low, High, From..To) :- written_(Low, From), written_(High, To).

written_(N, Written) :- ( bound_(inf, N) -> Written = inf ; bound_(sup, N) -> Written = sup ; Written = N ).
