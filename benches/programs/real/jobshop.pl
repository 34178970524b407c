:- include(linear).

job(Deadline, _, 5, Ready, []) :- !, {Ready =< Deadline}.
job(Deadline, I, J, Ready, [task(Machine, Start, Time)|Tasks]) :-
    Machine is (I + J) mod 4, datum(9, I, J, Time), {Start >= Ready}, Next is J + 1, job(Deadline, I, Next, Start + Time, Tasks).

job(Deadline, I, Tasks) :- job(Deadline, I, 1, 0, Tasks).

order_all([]).
order_all([Task|Tasks]) :- maplist(order(Task), Tasks), order_all(Tasks).

order(task(M, A, TimeA), task(N, B, TimeB)) :- ( M =:= N -> ( {A + TimeA =< B} ; {B + TimeB =< A} ) ; true ).

schedule(Deadline) :- numlist(1, 5, Jobs), maplist(job(Deadline), Jobs, Steps), append(Steps, Tasks), order_all(Tasks).

main :- between(1, inf, Deadline), schedule(Deadline), !, writeln(Deadline).
