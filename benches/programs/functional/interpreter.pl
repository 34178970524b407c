% An interpreter for a small functional language, with environments and closures, and four programs in that language.
% Names are atoms, as is usual, where TOY and Haskell compare strings.

% The interpreter

lookup([Key-Found|Rest], Name, Value) :-
    (   Name == Key
    ->  Value = Found
    ;   lookup(Rest, Name, Value)
    ).

eval(num(N), _, number(N)).
eval(var(Name), Env, Value) :- lookup(Env, Name, Value).
eval(binary(Op, Left, Right), Env, Value) :-
    eval(Left, Env, number(X)), eval(Right, Env, number(Y)), operate(Op, X, Y, Value).
eval(cond(Test, Then, Else), Env, Value) :-
    eval(Test, Env, boolean(B)),
    (   B == true
    ->  eval(Then, Env, Value)
    ;   eval(Else, Env, Value)
    ).
eval(lambda(Param, Body), Env, closure(Param, Body, Env)).
eval(apply(Function, Argument), Env, Value) :- eval(Function, Env, F), eval(Argument, Env, A), enter(F, A, Value).
eval(let(Name, Bound, Body), Env, Value) :- eval(Bound, Env, B), eval(Body, [Name-B|Env], Value).
eval(letrec(Name, Param, Def, Body), Env, Value) :- eval(Body, [Name-recursive(Name, Param, Def, Env)|Env], Value).
eval(nil, _, empty).
eval(cons(Head, Tail), Env, pair(H, T)) :- eval(Head, Env, H), eval(Tail, Env, T).
eval(match(List, IfNil, X, Xs, IfAny), Env, Value) :- eval(List, Env, L), branch(L, IfNil, X, Xs, IfAny, Env, Value).

operate(plus, X, Y, number(Z)) :- Z is X + Y.
operate(minus, X, Y, number(Z)) :- Z is X - Y.
operate(times, X, Y, number(Z)) :- Z is X * Y.
operate(modulo, X, Y, number(Z)) :- Z is X mod Y.
operate(less, X, Y, boolean(B)) :- ( X < Y -> B = true ; B = false ).
operate(equal, X, Y, boolean(B)) :- ( X =:= Y -> B = true ; B = false ).

enter(closure(Param, Body, Env), Argument, Value) :- eval(Body, [Param-Argument|Env], Value).
enter(recursive(Name, Param, Body, Env), Argument, Value) :-
    eval(Body, [Param-Argument, Name-recursive(Name, Param, Body, Env)|Env], Value).

branch(empty, IfNil, _, _, _, Env, Value) :- eval(IfNil, Env, Value).
branch(pair(Head, Tail), _, X, Xs, IfAny, Env, Value) :- eval(IfAny, [X-Head, Xs-Tail|Env], Value).

% The programs, which find their input in `input`

program(fibonacci,
    letrec(fib, n,
        cond(binary(less, var(n), num(2)),
            var(n),
            binary(plus, apply(var(fib), binary(minus, var(n), num(1))),
                         apply(var(fib), binary(minus, var(n), num(2))))),
        apply(var(fib), binary(plus, num(12), binary(modulo, var(input), num(4)))))).
program(divisors,
    letrec(gcd, a,
        lambda(b,
            cond(binary(equal, var(b), num(0)),
                var(a),
                apply(apply(var(gcd), var(b)), binary(modulo, var(a), var(b))))),
        letrec(sum, n,
            cond(binary(equal, var(n), num(0)),
                num(0),
                binary(plus, apply(apply(var(gcd), var(n)), binary(plus, var(input), num(360))),
                             apply(var(sum), binary(minus, var(n), num(1))))),
            apply(var(sum), num(200))))).
program(church,
    let(twice, lambda(f, lambda(x, apply(var(f), apply(var(f), var(x))))),
        let(thrice, lambda(f, lambda(x, apply(var(f), apply(var(f), apply(var(f), var(x)))))),
            let(step, lambda(n, binary(modulo, binary(plus, binary(times, var(n), num(7)), num(3)), num(1009))),
                apply(apply(apply(var(thrice), var(twice)),
                            apply(apply(var(twice), var(thrice)), apply(apply(var(twice), var(thrice)), var(step)))),
                      var(input)))))).
program(sorting,
    letrec(randoms, n,
        cond(binary(equal, var(n), num(0)),
            nil,
            cons(binary(modulo, binary(times, binary(times, var(n), var(n)), var(input)), num(101)),
                 apply(var(randoms), binary(minus, var(n), num(1))))),
        letrec(fold, f,
            lambda(z, lambda(list,
                match(var(list), var(z), x, xs,
                    apply(apply(var(f), var(x)), apply(apply(apply(var(fold), var(f)), var(z)), var(xs)))))),
            letrec(insert, x,
                lambda(list,
                    match(var(list), cons(var(x), nil), y, ys,
                        cond(binary(less, var(y), var(x)),
                            cons(var(y), apply(apply(var(insert), var(x)), var(ys))),
                            cons(var(x), var(list))))),
                let(mix,
                    lambda(x, lambda(h,
                        binary(modulo, binary(plus, var(x), binary(times, var(h), num(31))), num(65537)))),
                    apply(apply(apply(var(fold), var(mix)), num(0)),
                          apply(apply(apply(var(fold), var(insert)), nil), apply(var(randoms), num(60))))))))).

run(Round, N) :- program(_, Program), eval(Program, [input-number(Round)], number(N)).

main :-
    findall(Result, (between(1, 100, Round), run(Round, Result)), Results),
    sum_list(Results, Sum), write(Sum), nl.

:- initialization(main).
