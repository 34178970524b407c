% All the orders in which 10 cars of 6 classes can be built. Each option can be fitted to at most so many cars of any
% window, so those before the last few windows must take their share of its total.

:- include('common.pl').

line(Cars) :-
    unknowns(10, 1, 6, Cars), limited([1, 2, 4, 1, 1, 1], 1, Cars),
    option(Cars, 1, 2, 5, [0, 1, 0, 1, 1, 1]),
    option(Cars, 2, 3, 7, [0, 1, 1, 0, 1, 0]),
    option(Cars, 1, 3, 3, [1, 0, 0, 1, 0, 1]),
    option(Cars, 2, 5, 4, [1, 1, 0, 1, 0, 0]),
    option(Cars, 1, 5, 2, [1, 0, 0, 1, 0, 0]).

limited([], _, _).
limited([Demand|Demands], Class, Cars) :-
    fd_atmost(Demand, Cars, Class), Next is Class + 1, limited(Demands, Next, Cars).

option(Cars, Most, Window, Total, ByClass) :-
    fitted(Cars, ByClass, Fitted), windows(Fitted, Most, Window), shares(Fitted, 10, Total, Most, Window).

fitted([], _, []).
fitted([Car|Cars], ByClass, [Has|Fitted]) :- fd_element(Car, ByClass, Has), fitted(Cars, ByClass, Fitted).

windows(Fitted, Most, Window) :-
    sum_of_first(Window, Fitted, Sum), !, Sum #=< Most, Fitted = [_|Later], windows(Later, Most, Window).
windows(_, _, _).

shares(_, _, Share, _, _) :- Share =< 0, !.
shares(Fitted, Length, Share, Most, Window) :-
    sum_of_first(Length, Fitted, Sum), Sum #>= Share,
    Shorter is Length - Window, Less is Share - Most, shares(Fitted, Shorter, Less, Most, Window).

sum_of_first(1, [X|_], X) :- !.
sum_of_first(Count, [X|Xs], Sum + X) :- Fewer is Count - 1, sum_of_first(Fewer, Xs, Sum).

round(_, Result) :- line(Xs), solution_count(standard, Xs, Result).

:- initialization(sum_of_rounds(2000, round)).
