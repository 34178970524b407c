% Testing, comparing, taking apart and building terms, and arithmetic.

% These are compiled in line; the clauses are for `call/N`.
X = Y :- X = Y.
X == Y :- X == Y.
X \== Y :- X \== Y.
X @< Y :- X @< Y.
X @=< Y :- X @=< Y.
X @> Y :- X @> Y.
X @>= Y :- X @>= Y.
X is Y :- X is Y.
X =:= Y :- X =:= Y.
X =\= Y :- X =\= Y.
X < Y :- X < Y.
X =< Y :- X =< Y.
X > Y :- X > Y.
X >= Y :- X >= Y.
var(X) :- var(X).
nonvar(X) :- nonvar(X).
integer(X) :- integer(X).
float(X) :- float(X).
number(X) :- number(X).
atom(X) :- atom(X).
atomic(X) :- atomic(X).
compound(X) :- compound(X).
callable(X) :- callable(X).

X \= Y :- \+ X = Y.
unify_with_occurs_check(X, X).

is_list(Xs) :- ( var(Xs) -> fail ; Xs == [] -> true ; Xs = [_|Rest], is_list(Rest) ).
ground(X) :- [] := machine(primVariables, X).
term_variables(X, Variables) :- Variables := machine(primVariables, X).
copy_term(X, Copy) :- Copy := machine(primRename, X, '$false').

compare(Order, X, Y) :- Sign := machine(primOrder, X, Y), order_(Sign, Order).

order_(-1, <).
order_(0, =).
order_(1, >).

X =@= Y :- copy_term(X, A), copy_term(Y, B), term_variables(A, Shared), term_variables(B, Shared), A == B.
X \=@= Y :- \+ X =@= Y.

functor(Term, Name, Arity) :-
    (   nonvar(Term)
    ->  '$tuple'(Name, Arity) := machine(primFunctor, Term)
    ;   integer(Arity), Arity >= 0
    ->  length(Arguments, Arity), Term =.. [Name|Arguments]
    ;   error_('`functor/3` needs a term or an arity, but is given ~', Arity)
    ).

arg(N, Term, Argument) :-
    ( compound(Term) -> true ; error_('`arg/3` needs a compound term, but is given ~', Term) ),
    (   var(N)
    ->  functor(Term, _, Arity), between(1, Arity, N)
    ;   integer_(N, '`arg/3` needs an integer, but is given ~')
    ),
    Argument := machine(primArgument, N, Term).

Term =.. List :-
    (   nonvar(Term)
    ->  functor(Term, Name, Arity), arguments_(Arity, Term, [], Arguments), List = [Name|Arguments]
    ;   is_list(List), List = [Name|Arguments], atomic(Name)
    ->  ( Arguments == [] -> Term = Name ; Term := machine(primExtend, Name, Arguments) )
    ;   error_('`=../2` needs a term, or a list of a name and arguments, but is given ~', List)
    ).

arguments_(N, Term, Later, Arguments) :-
    (   N =:= 0
    ->  Arguments = Later
    ;   Argument := machine(primArgument, N, Term), M is N - 1, arguments_(M, Term, [Argument|Later], Arguments)
    ).

dif(X, Y) :- machine(primDiffer, X, Y).

% Arithmetic

succ(X, Y) :-
    (   var(X), integer(Y), Y >= 0 -> Y > 0, X is Y - 1
    ;   integer(X), X >= 0 -> Y is X + 1
    ;   error_('`succ/2` needs an integer that is not negative: ~', succ(X, Y))
    ).

plus(X, Y, Z) :- ( var(X) -> X is Z - Y ; var(Y) -> Y is Z - X ; Z is X + Y ).

between(Low, High, X) :-
    integer_(Low, '`between/3` needs integers, but is given ~'),
    (   ( High == inf ; High == infinite )
    ->  ( integer(X) -> X >= Low ; count_up_(Low, X) )
    ;   integer_(High, '`between/3` needs integers, but is given ~'),
        (   var(X) -> Low =< High, count_up_(Low, High, X)
        ;   integer_(X, '`between/3` needs integers, but is given ~'), Low =< X, X =< High
        )
    ).

count_up_(N, X) :- ( X = N ; M is N + 1, count_up_(M, X) ).

count_up_(N, High, X) :- ( N =:= High -> X = N ; ( X = N ; M is N + 1, count_up_(M, High, X) ) ).
