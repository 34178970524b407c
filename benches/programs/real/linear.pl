% What the linear programs share. The argument names the solver: clpq or clpr.

:- current_prolog_flag(argv, Arguments), last(Arguments, Solver), use_module(library(Solver)).
:- initialization(main).

datum(Most, I, J, D) :- D is 1 + (((I * 131 + J * 71 + 7) ^ 2 + I * J * 17) mod 1009) mod Most.

row(Most, I, N, Row) :- findall(D, (between(1, N, J), datum(Most, I, J, D)), Row).

unknowns(0, []) :- !.
unknowns(N, [X|Xs]) :- {X >= 0}, M is N - 1, unknowns(M, Xs).

dot(Weights, Xs, Sum) :- foldl(add_term, Weights, Xs, 0, Sum).

add_term(Weight, X, Sum, Sum + Weight * X).

total(Xs, Sum) :- foldl(add_term(1), Xs, 0, Sum).
