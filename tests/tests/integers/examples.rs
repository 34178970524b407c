//! What the random goals do not show: the text of answers, errors, and how much is pruned.

use toy_tests::{Folder, answers, evaluates, fails_with};

const OUT_OF_RANGE: &str = "no value left in the range";

fn prolog(goal: &str, lines: &[&str]) {
    Folder::with(&[]).run(&["toy", "run", "--timeout=120", "--prolog", goal]).prints(lines);
}

#[test]
fn a_part_of_an_expression_has_any_value() {
    answers("", "domain [X] 3 4, X #* 10^17 #* X == Y, X /= 3", &["{ X -> 4, Y -> 1600000000000000000 }"]);
    answers("", "X #* X #= 10^30, X #> 0", &["{ X -> 1000000000000000 }"]);
    answers("", "3^200 #* X #= 3^202", &["{ X -> 9 }"]);
    answers("", "domain [X] 1 (10^15), X ^ 5 == 10^60", &["{ X -> 1000000000000 }"]);
    answers("", "domain [X] (2^40) (2^40 + 1), X * X * X `mod` 2 == 1, labeling [] [X]", &["{ X -> 1099511627777 }"]);
    answers(
        "",
        "domain [X] (2^31) (2^32), X #* X #> 0",
        &["{ X #* X #= _A, _A #>= 4611686018427387904, _A #<= 18446744073709551616, X in 2147483648..4294967296 }"],
    );
}

#[test]
fn a_variable_that_has_to_leave_the_range_is_an_error() {
    for goal in [
        "X #> sup",
        "domain [Y] (sup - 9) (sup - 1), X #= Y #+ Y",
        "domain [Y] (2^31) (2^32), X #= Y #* Y",
        "X #> 0, X == 2^70",
        "X #* X #= 10^40",
        "domain [Y] 0 1, X #= Y #+ sup, labeling [] [Y]",
        "domain [Y] 1 (2^32), X #= Y #* Y, labeling [toMaximize X] [Y]",
    ] {
        fails_with("", goal, 3, OUT_OF_RANGE);
    }
}

#[test]
fn a_bounded_variable_or_a_contradiction_just_fails() {
    for goal in
        ["domain [X] 0 9, X == 2^70", "X #< Y, Y #< X", "X #* X #< X", "X #> 0, 2 #* X #= Y, Y #< X", "2^200 #* X #= 1"]
    {
        answers("", goal, &["no"]);
    }
}

#[test]
fn a_large_cost_has_its_optimum_however_wide_the_domain() {
    answers("", "domain [X] 0 (10^12), labeling [toMaximize (X #* X #* X)] [X]", &["{ X -> 1000000000000 }"]);
    answers("", "domain [Y] 3 (2^32), X #= Y #* Y, labeling [down, toMinimize X] [Y]", &["{ Y -> 3, X -> 9 }"]);
    // The cost has a bound on one side only, until `B` has a value.
    let priced = "domain [B] 0 1, _C #> 0, truth (_C #= 5) #= B, truth (_C #= 3) #= 1 #- B";
    answers("", &format!("{priced}, labeling [toMaximize (_C #+ 10^40)] [B]"), &["{ B -> 1 }"]);
    answers("", &format!("{priced}, labeling [toMinimize (0 #- _C #- 10^40)] [B]"), &["{ B -> 1 }"]);
}

#[test]
fn a_relation_on_an_undefined_quotient_is_false() {
    let program = "include \"cflpfd.toy\"\nhalves X D = X #/ D #+ X #& D\nboth Q = truth (Q #= 1) #+ truth (Q #\\= 1)";
    answers(
        program,
        "domain [D] 0 1, both (halves 1 D) == N, labeling [] [D]",
        &["{ D -> 0, N -> 0 }", "{ D -> 1, N -> 1 }"],
    );
    answers("", "(1 #/ 0 #= 1) == B", &["{ B -> false }"]);
    answers("", "domain [D] 0 1, truth (4 `div` D + 1 #> 0) #= 0, labeling [] [D]", &["{ D -> 0 }"]);
    evaluates("", "(fails (1 #/ 0), fails (1 #+ 1 #& 0), fails (1 #/ 1))", "(true, true, false)");
}

#[test]
fn any_other_use_of_a_quotient_excludes_zero() {
    answers("", "domain [X, D] 0 9, X #/ D #= Q", &["{ X #/ D #= Q, X in 0..9, D in 1..9, Q in 0..9 }"]);
    answers("", "domain [D] 0 1, (4 #/ D, 0) == P", &["{ D -> 1, P -> (4, 0) }"]);
}

#[test]
fn a_global_constraint_as_a_value_is_true_and_then_false() {
    answers(
        "",
        "domain [X, Y] 1 2, all_different [X, Y] == B",
        &[
            "{ B -> true } { all_different [ X, Y ], X in 1..2, Y in 1..2 }",
            "{ B -> false } { not (all_different [ X, Y ]), X in 1..2, Y in 1..2 }",
        ],
    );
    answers("", "not (all_different [X, Y]), X == 7", &["{ X -> 7, Y -> 7 }"]);
    answers("", "domain [X] 1 2, domain [Y] 3 4, not (all_different [X, Y])", &["no"]);
}

#[test]
fn the_truth_of_a_global_constraint_leaves_no_choice_and_propagates() {
    answers("", "truth (lex_less [X] [Y]) == T", &["{ truth (lex_less [ X ] [ Y ]) #= T, T in 0..1 }"]);
    answers("", "truth (circuit [X, Y]) == T, T == 1", &["{ X -> 2, Y -> 1, T -> 1 }"]);
    answers("", "truth (circuit [X, Y]) == T, X == 1", &["{ X -> 1, T -> 0 }"]);
}

#[test]
fn precedences_are_negated_with_their_constraint() {
    let program = "include \"cflpfd.toy\"\ninclude \"misc.toy\"\n\
                   pair F = [A, B] <== domain [A, B] 0 2, F A B, labeling [] [A, B]\n\
                   late = [precedences [d (1, 2, lift 2)]]\n\
                   denied A B = not (serialized' [A, B] [1, 1] late)\n\
                   untrue A B = truth (serialized' [A, B] [1, 1] late) #= 0";
    evaluates(program, "[length (collect (pair F)) || F <- [denied, untrue]]", "[ 8, 8 ]");
}

#[test]
fn a_prolog_constraint_and_its_negation_divide_the_solutions() {
    for constraint in [
        "sum([A, B, C], #<, 3)",
        "scalar_product([2, -1], [A, B], #=, C)",
        "count(A, [B, C, 1], #>=, 2)",
        "nvalue(A, [B, C])",
        "minimum(A, [B, C])",
        "maximum(A, [B, C])",
        "global_cardinality([A, B], [0-C, 2-1])",
        "circuit([A, B], [C, 1])",
        "chain([A, B, C], #=<)",
        "lex_chain([[A], [B], [C]], [op(#<)])",
        "table([[A, B], [B, C]], [[0, 1], [1, 2]])",
        "serialized([A, B, C], [1, 1, 1], [precedences([d(1, 2, 2), d(2, 3, sup)])])",
        "cumulative([task(A, 1, B, 1, _), task(C, 1, 2, 1, _)])",
        "disjoint2([r(A, 1, B, 2), r(C, 1, 0, 1)])",
    ] {
        let count =
            |goal: &str, name| format!("aggregate_all(count, ([A, B, C] ins 0..3, {goal}, label([A, B, C])), {name})");
        let counts = [
            count(constraint, "_P"),
            count(&format!("1 #<==> {constraint}"), "_P"),
            count(&format!("#\\ {constraint}"), "_N"),
        ];
        prolog(&format!("{}, _P > 0, _P + _N =:= 64", counts.join(", ")), &["yes"]);
    }
}

#[test]
fn a_list_of_global_constraints_holds_once() {
    let goal = "domain [X, Y] 1 2, andL (map all_different [[X, Y], [X, 3]]), labeling [] [X, Y]";
    answers("", goal, &["{ X -> 1, Y -> 2 }", "{ X -> 2, Y -> 1 }"]);
}

#[test]
fn optimising_sees_constraints_that_wait() {
    answers(
        "",
        "domain [X, Y] 0 1, P /= [1, 1], P == [X, Y], labeling [toMaximize (X #+ Y)] [X, Y]",
        &["{ X -> 0, Y -> 1, P -> [ 0, 1 ] }", "{ X -> 1, Y -> 0, P -> [ 1, 0 ] }"],
    );
    prolog("[X, Y] ins 0..2, dif(f(X, Y), f(2, 2)), labeling([maximize(X + Y)], [X, Y])", &["{ X -> 1, Y -> 2 }"]);
}

#[test]
fn a_distance_makes_holes() {
    let start = "domain [X, Y] 1 9";
    answers(
        "",
        &format!("{start}, fd_abs (X #- Y) #\\= D, D == 3, Y == 5"),
        &["{ Y -> 5, D -> 3 } { X in 1 \\/ 3..7 \\/ 9 }"],
    );
    answers("", &format!("{start}, fd_abs (X #- Y) #= D, Y == 5, D == 3"), &["{ Y -> 5, D -> 3 } { X in 2 \\/ 8 }"]);
    answers("", &format!("{start}, abs (X - Y) == 3, Y == 5"), &["{ Y -> 5 } { X in 2 \\/ 8 }"]);
    prolog("X in 0..9, abs(X - 3) #\\= 2", &["{ X in 0 \\/ 2..4 \\/ 6..9 }"]);
}

#[test]
fn the_textbook_queens_are_placed_on_a_large_board() {
    let model = "queens([N], Qs) :- length(Qs, N), Qs ins 1..N, safe(Qs), labeling([ff], Qs).\n\
                 safe([]).\nsafe([Q|Qs]) :- misses(Qs, Q, 1), safe(Qs).\n\
                 misses([], _, _).\n\
                 misses([R|Rs], Q, D) :- Q #\\= R, abs(Q - R) #\\= D, E #= D + 1, misses(Rs, Q, E).";
    let program = "include \"cflpfd.toy\"\ninclude \"misc.toy\"\nincludeclpfd \"queens.pl\"\n\
                   lines Qs = [length (nub (zipWith F Qs (iterate (+ 1) 0))) || F <- [const, (+), (-)]]";
    let folder = Folder::with(&[("main.toy", program), ("queens.pl", model)]);
    let run = folder.run(&["toy", "run", "main.toy", "--timeout=120", "--eval", "lines (evalfd \"queens\" [100])"]);
    run.prints(&["[ 100, 100, 100 ]"]);
}

#[test]
fn both_operands_of_a_power_may_be_unknown() {
    prolog("X ^ Y #= 81, X #> 0, Y #> 1, label([X, Y])", &["{ X -> 3, Y -> 4 }", "{ X -> 9, Y -> 2 }"]);
    prolog("N in 0..200, 2 ^ N #= 4 ^ 50", &["{ N -> 100 }"]);
}
