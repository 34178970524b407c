% Naive reverse.

up_to(From, To, Numbers) :-
    (   From > To
    ->  Numbers = []
    ;   Numbers = [From|Rest], Next is From + 1, up_to(Next, To, Rest)
    ).

app([], Ys, Ys).
app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).

nrev([], []).
nrev([X|Xs], Reversed) :- nrev(Xs, Ys), app(Ys, [X], Reversed).

checksum([], _, Sum, Sum).
checksum([X|Xs], Weight, Sum0, Sum) :- Sum1 is Sum0 + Weight * X, Next is Weight + 1, checksum(Xs, Next, Sum1, Sum).

reversal(Round, Sum) :- Last is Round + 399, up_to(Round, Last, Xs), nrev(Xs, Ys), checksum(Ys, 1, 0, Sum).

main :-
    findall(Result, (between(1, 150, Round), reversal(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
