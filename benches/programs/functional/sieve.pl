% Primes by repeated filtering. Prolog is not lazy, so it sieves the finite list that the lazy programs consume. The
% divisions are the same, except that those programs go on to the first prime beyond the limit.

up_to(From, To, Numbers) :-
    (   From > To
    ->  Numbers = []
    ;   Numbers = [From|Rest], Next is From + 1, up_to(Next, To, Rest)
    ).

without_multiples([], _, []).
without_multiples([X|Xs], P, Kept) :-
    (   X mod P =:= 0
    ->  without_multiples(Xs, P, Kept)
    ;   Kept = [X|Rest], without_multiples(Xs, P, Rest)
    ).

sieve([], []).
sieve([P|Xs], [P|Primes]) :- without_multiples(Xs, P, Kept), sieve(Kept, Primes).

prime_sum(Round, Sum) :- Limit is 8000 + Round, up_to(2, Limit, Xs), sieve(Xs, Primes), sum_list(Primes, Sum).

main :-
    findall(Result, (between(1, 15, Round), prime_sum(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
