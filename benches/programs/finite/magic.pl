% A series in which element I is the number of times that I occurs, with the two usual redundant sums.

:- include('common.pl').

magic(Size, Xs) :-
    Last is Size - 1, fd_set_vector_max(Last), unknowns(Size, 0, Last, Xs),
    counted(Xs, 0, Xs, Sum, Weighted), Sum #= Size, Weighted #= Size.

counted([], _, _, 0, 0).
counted([Times|Others], Value, Xs, Times + Sum, Value * Times + Weighted) :-
    occurrences(Xs, Value, Times),
    Next is Value + 1, counted(Others, Next, Xs, Sum, Weighted).

% `fd_exactly` needs a known count.
occurrences([], _, 0).
occurrences([X|Xs], Value, Times) :- Here #<=> X #= Value, Times #= Here + Later, occurrences(Xs, Value, Later).

round(_, Result) :- magic(125, Xs), first_solution(standard, Xs, Result).

:- initialization(sum_of_rounds(25, round)).
