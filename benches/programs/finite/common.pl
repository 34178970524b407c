% What the finite-domain benchmarks share. `common.toy` describes the search.

unknowns(Count, Low, High, Xs) :- length(Xs, Count), fd_domain(Xs, Low, High).

fingerprint([], Hash, Hash).
fingerprint([X|Xs], Hash, Result) :- Next is (31 * Hash + X) mod 1000003, fingerprint(Xs, Next, Result).

add(Counter, Amount) :- g_read(Counter, Old), New is Old + Amount, g_assign(Counter, New).

% Reordering the variables would change which of two equally small ones is chosen.
first_solution(Order, Xs, Fingerprint) :-
    fd_labeling(Xs, [variable_method(Order), reorder(false), backtracks(Backtracks)]), !,
    add(backtracks, Backtracks),
    fingerprint(Xs, 0, Fingerprint).

% Backtracks are only reported with a solution, so those after the last one go uncounted.
solution_count(Order, Xs, Count) :-
    findall(Backtracks, fd_labeling(Xs, [variable_method(Order), reorder(false), backtracks(Backtracks)]), All),
    last([0|All], Latest), add(backtracks, Latest),
    length(All, Count).

% Prints the sum of the results of `call(Round, Number, Result)`.
sum_of_rounds(Count, Round) :-
    findall(Result, (between(1, Count, Number), call(Round, Number, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl,
    g_read(backtracks, Backtracks), format(user_error, "search backtracks: ~d~n", [Backtracks]).
