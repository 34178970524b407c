use toy_tests::{answers, evaluates};

const NAT: &str = "include \"misc.toy\"\ndata nat = z | s nat\nplus z Y = Y\nplus (s X) Y = s (plus X Y)\n";

#[test]
fn narrowing_runs_a_function_backwards() {
    answers(NAT, "plus X Y == s z", &["{ X -> z, Y -> s z }", "{ X -> s z, Y -> z }"]);
}

#[test]
fn many_cases_are_narrowed_in_their_written_order() {
    let keys = [7, -3, 12, 0, 99, 5, 41, -80, 2, 13, 6];
    let program: String = keys.iter().enumerate().map(|(place, key)| format!("place ({key}) = {place}\n")).collect();
    evaluates(
        &program,
        "(collect (place _), place 41, fails (place 8))",
        "([ 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 ], 6, true)",
    );
}

#[test]
fn exclusive_guards_keep_the_order_of_a_choice_in_their_argument() {
    let program = "include \"misc.toy\"\nsign N = \"minus\" <== N < 0\nsign N = \"plus\" <== N >= 0";
    evaluates(program, "collect (sign (1 // -1 // 2))", r#"[ "minus", "plus", "plus" ]"#);
}

#[test]
fn exclusive_guards_both_apply_to_a_variable_made_inside_their_argument() {
    let program = "any = _\nkind X = 0 <== X == 'a'\nkind X = 1 <== X /= 'a'";
    evaluates(program, "collect (kind any)", "[ 0, 1 ]");
}

#[test]
fn suspended_arithmetic_counts_as_its_result() {
    answers("include \"misc.toy\"\ng N :- (0 // 1, N + 1) /= (2, 5)", "g 1", &["yes"]);
}

#[test]
fn disequalities_follow_their_variables() {
    answers(NAT, "X /= Y, Y /= s Z, X == W, W == z", &["{ X -> z, W -> z } { Y /= s Z, Y /= z }"]);
    answers(NAT, "X /= Y, X == A, Y == B, A == B", &["no"]);
    answers(NAT, "X /= Y, X == true", &["{ X -> true, Y -> false }"]);
    answers(NAT, "X /= Y, X == s Y", &["{ X -> s Y }"]);
}

#[test]
fn a_variable_differs_from_an_unevaluated_term_by_its_constructor_first() {
    answers(NAT, "X /= s (plus z z)", &["{ X -> z }", "{ X -> s _A } { _A /= z }"]);
    answers(NAT, "F /= plus (plus z z)", &["{ F /= plus z }"]);
}

#[test]
fn an_inner_search_keeps_outer_variables_and_copies_its_own() {
    let program = "include \"misc.toy\"\nnotOne = X <== X /= 1\npair = (X, X)";
    answers(
        program,
        "collect (X // 2.5 // 10^20) == L, X == 1",
        &["{ X -> 1, L -> [ 1, 2.5, 100000000000000000000 ] }"],
    );
    answers(program, "collect (notOne // notOne) == L", &["{ L -> [ _A, _B ] } { _A /= 1, _B /= 1 }"]);
    answers(program, "once pair == P", &["{ P -> (_A, _A) }"]);
}

#[test]
fn inner_searches_nest_and_stop_early() {
    let program = "include \"misc.toy\"\nfrom N = N // from (N + 1)";
    evaluates(program, "collectN 3 (collectN (from 0) (from 5))", "[ [], [ 5 ], [ 5, 6 ] ]");
    evaluates(program, "(fails [undefined], fails (collectN (-1) 1), once (from 2))", "(false, true, 2)");
}

#[test]
fn answers_name_their_variables() {
    answers("", "X == Y, Z == [Y, _, _Hidden | W], U == ()", &["{ Y -> X, Z -> [ X, _A, _B | W ], U -> () }"]);
}
