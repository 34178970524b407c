:- include(linear).

supply(I, Sent) :- total(Sent, Sum), datum(40, I, 0, Extra), {Sum =< 60 + Extra}.
demand(Loads, J) :- maplist(nth1(J), Loads, Received), total(Received, Sum), datum(40, 0, J, Extra), {Sum >= 20 + Extra}.

main :-
    length(Loads, 20), maplist(unknowns(30), Loads),
    numlist(1, 20, Depots), maplist(supply, Depots, Loads),
    numlist(1, 30, Shops), maplist(demand(Loads), Shops),
    findall(Price, (member(I, Depots), member(J, Shops), datum(90, I, J, Price)), Prices),
    append(Loads, All), dot(Prices, All, Cost), minimize(Cost), {Best = Cost},
    Result is round(Best), writeln(Result).
