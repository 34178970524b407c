:- include(linear).

limit(Xs, I) :- row(50, I, 60, Row), dot(Row, Xs, Sum), datum(500, I, 0, Extra), {Sum =< 1000 + Extra}.

main :-
    unknowns(60, Xs), numlist(1, 60, Rows), maplist(limit(Xs), Rows),
    row(50, 0, 60, Gains), dot(Gains, Xs, Gain), maximize(Gain), {Best = Gain},
    Result is round(1000 * Best), writeln(Result).
