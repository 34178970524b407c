% All the ways to arrange three copies of each number from 1 to 10 so that K others stand between one K and the next.
% The unknowns are the positions of the copies.

:- include('common.pl').

langford(Size, Places) :-
    Length is 3 * Size, unknowns(Length, 1, Length, Places), spaced(Places, 2), fd_all_different(Places).

spaced([], _).
spaced([A, B, C|Places], Step) :- B #= A + Step, C #= B + Step, Next is Step + 1, spaced(Places, Next).

round(_, Result) :- langford(10, Xs), solution_count(ff, Xs, Result).

:- initialization(sum_of_rounds(20, round)).
