% The letters stand for the numbers from 1 to 26, and the sum of the letters of each of these birds is known.

:- include('common.pl').

letters(Letters) :-
    Letters = [A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P, Q, R, S, T, U, V, W, X, Y, Z],
    fd_domain(Letters, 1, 26), fd_all_different(Letters),
    A + L + B + A + T + R + O + S + S #= 162,
    B + U + Z + Z + A + R + D #= 157,
    C + H + A + F + F + I + N + C + H #= 98,
    C + R + O + W #= 35,
    D + O + V + E #= 41,
    D + U + C + K #= 69,
    E + A + G + L + E #= 69,
    E + M + U #= 41,
    F + A + L + C + O + N #= 70,
    G + R + O + U + S + E #= 103,
    H + A + W + K #= 43,
    I + B + I + S #= 87,
    J + A + Y #= 50,
    K + E + S + T + R + E + L #= 103,
    L + A + R + K #= 67,
    M + A + G + P + I + E #= 83,
    O + S + P + R + E + Y #= 91,
    P + H + O + E + N + I + X #= 78,
    Q + U + A + I + L #= 87,
    R + A + V + E + N #= 79,
    S + W + I + F + T #= 61,
    T + O + U + C + A + N #= 86,
    W + R + E + N #= 54.

round(_, Result) :- letters(Xs), first_solution(standard, Xs, Result).

:- initialization(sum_of_rounds(1, round)).
