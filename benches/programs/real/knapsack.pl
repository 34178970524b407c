:- include(linear).

at_most_three(X) :- {X =< 3}.
limit(Xs, I) :- row(50, I, 46, Row), dot(Row, Xs, Sum), datum(100, I, 0, Extra), {Sum =< 900 + Extra}.

main :-
    unknowns(46, Xs), length(Items, 40), append(Items, _, Xs), maplist(at_most_three, Items),
    numlist(1, 10, Rows), maplist(limit(Xs), Rows),
    row(50, 0, 46, Gains), dot(Gains, Xs, Gain), bb_inf(Items, -Gain, Least),
    Result is round(-1000 * Least), writeln(Result).
