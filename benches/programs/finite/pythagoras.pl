% All the right triangles with whole sides of at most 1000.

:- include('common.pl').

triangle(Longest, [A, B, C]) :- fd_domain([A, B, C], 1, Longest), A #< B, B #< C, A ** 2 + B ** 2 #= C ** 2.

round(_, Result) :- triangle(1000, Xs), solution_count(standard, Xs, Result).

:- initialization(sum_of_rounds(4, round)).
