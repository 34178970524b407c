use toy_tests::{answers, evaluates, fails_with};

const QUEENS: &str = r#"
include "cflpfd.toy"
include "miscfd.toy"
include "misc.toy"
queens N Options = Qs <== hasLength Qs N, domain Qs 1 N, safe Qs, labeling Options Qs
safe [] :- true
safe [Q | Qs] :- andL (zipWith (apart Q) (iterate (+ 1) 1) Qs), safe Qs
apart Q D R :- Q #\= R, Q #+ D #\= R, Q #- D #\= R
"#;

#[test]
fn queens_are_counted_in_either_order() {
    evaluates(
        QUEENS,
        "[length (collect (queens N Options)) || Options <- [[], [ff]], N <- [3, 5, 6]]",
        "[ 0, 10, 4, 0, 10, 4 ]",
    );
}

#[test]
fn a_sum_built_by_a_fold_is_one_constraint() {
    for fold in ["foldl", "foldr", "foldl'"] {
        answers(
            "",
            &format!("domain [X, Y] 0 9, {fold} (#+) 1 [X, 2 #* Y, X] #<= Y #+ 6"),
            &["{ 2 #* X #+ Y #<= 5, X in 0..2, Y in 0..5 }"],
        );
    }
}

#[test]
fn a_shared_sum_is_read_once() {
    answers("include \"cflpfd.toy\"\ndouble X = X #+ X", "iterate double X !! 50 #= 2^51", &["{ X -> 2 }"]);
}

#[test]
fn a_sum_is_a_number_once_its_operands_are() {
    answers(
        "include \"cflpfd.toy\"\nlater X S = S + 1 <== S #> 0, X == 4",
        "later X (X #+ 1) == N",
        &["{ X -> 4, N -> 6 }"],
    );
    answers("", "domain [X] 1 2, P == (X #* 3, 0)", &["{ P -> (_A, 0) } { 3 #* X #= _A, X in 1..2, _A in 3..6 }"]);
    answers("", "X == X #+ 1", &["no"]);
}

#[test]
fn patterns_and_equality_respect_domains() {
    let program = "name 1 = \"one\"\nname 2 = \"two\"\nname 3 = \"three\"";
    answers(program, "domain [X] 1 9, name (X #+ 1) == N", &["{ X -> 1, N -> \"two\" }", "{ X -> 2, N -> \"three\" }"]);
    answers("", "domain [X] 1 3, X == 2.5", &["no"]);
    answers("", "domain [X, Y] 1 3, X #\\= Y, X == Y", &["no"]);
    answers("", "domain [X] 1 3, X #= Y", &["{ Y -> X } { X in 1..3 }"]);
}

#[test]
fn disequalities_move_into_the_solver() {
    answers("", "X /= 2, X /= Y, domain [X] 1 3, Y == 3", &["{ X -> 1, Y -> 3 }"]);
    answers("", "(X, 0) /= (Y, 0), domain [X, Y] 1 2, labeling [] [X]", &["{ X -> 1, Y -> 2 }", "{ X -> 2, Y -> 1 }"]);
    answers("", "P /= [1, 1], P == [X, Y], domain [X] 1 1, domain [Y] 1 2", &["{ P -> [ 1, 2 ], X -> 1, Y -> 2 }"]);
}

#[test]
fn a_constraint_as_a_value_is_true_and_then_false() {
    answers("", "domain [X] 0 5, (X #< 2) == B", &["{ B -> true } { X in 0..1 }", "{ B -> false } { X in 2..5 }"]);
    evaluates(
        "include \"cflpfd.toy\"\nout = (X, Y) <== domain [X, Y] 0 3, domain [X, Y] 1 2 == false, labeling [] [X, Y]",
        "length (collect out)",
        "12",
    );
}

#[test]
fn an_unknown_relation_is_enumerated() {
    answers("", "sum [1, 1] R 3", &["{ R -> (#\\=) }", "{ R -> (#<) }", "{ R -> (#<=) }"]);
}

#[test]
fn constraints_leave_an_inner_search_with_its_values() {
    let program = "include \"cflpfd.toy\"\nrising = [X, Y] <== domain [X, Y] 1 4, X #< Y, Y #\\= 3";
    answers(program, "once rising == [A, B], A == 2", &["{ A -> 2, B -> 4 }"]);
    answers(
        "",
        "domain [X] 1 5, fails (if X #> 9 then 1), collect (X #> 3) == L",
        &["{ L -> [ true, false ] } { X in 1..5 }"],
    );
}

#[test]
fn mistakes_name_the_constraint_and_the_line() {
    let program = "include \"cflpfd.toy\"\nsolve Xs :- true,\n  labeling [] Xs";
    fails_with(program, "solve [X]", 3, "`labeling` needs bounded variables");
    fails_with(program, "solve [1 | Xs]", 3, "in `solve`, at main.toy:3");
    fails_with("", "domain [X] 1 High", 3, "`domain`: the upper bound must be known");
    fails_with("", "domain [X] 0 (2^70)", 3, "is not an integer from");
    fails_with("", "scalar_product [1] [X, Y] (#=) 0", 3, "different lengths");
    fails_with("", "2^200 #* X #= 1", 3, "too large");
}
