use toy_tests::{Folder, answers, evaluates};

#[test]
fn indentation_and_braces_say_the_same() {
    let by_layout = "area W H = Inner + Edge\n  where Inner = W *\n            H\n        Edge = 2\n";
    let tabs = "area W H = Inner + Edge where\n\tInner = W * H\n        Edge = 2";
    let braces = "{ area W H =\nInner + Edge where { Inner = W * H; Edge = 2; } ; other = 1 }";
    for program in [by_layout, tabs, braces, &by_layout.replace('\n', "\r\n")] {
        evaluates(program, "area 3 4", "14");
    }
}

#[test]
fn a_closing_bracket_or_a_comma_may_start_a_line() {
    evaluates("digits = [ 1\n, 2\n]\nmore = [0 | digits]", "more", "[ 0, 1, 2 ]");
}

#[test]
fn comments_nest_and_stay_out_of_strings() {
    evaluates("a = 1 +/* x /* y */ z */2 % \"\nb = \"/* % */\"", "(a, b, '%')", "(3, \"/* % */\", '%')");
}

#[test]
fn escapes_print_as_they_are_written() {
    let text = r#"("a\"b\\c\n\t\e'", '\'', '"', "ñ→")"#;
    evaluates("", text, text);
}

#[test]
fn a_fixity_holds_before_its_declaration() {
    evaluates("r = 8 ~~ 4 ~~ 2\nX ~~ Y = X - Y\ninfixr 10 ~~", "(r, 8 ~~ 4 ~~ 2)", "(6, 6)");
}

#[test]
fn an_undeclared_operator_of_the_program_keeps_its_fixity_in_a_goal() {
    evaluates("X ++ Y = X - Y", "8 ++ 4 ++ 2", "2");
}

#[test]
fn minus_is_a_sign_a_negation_or_a_subtraction() {
    evaluates(
        "n = 5",
        "[n -1, - n + 1, 2 * -n * 3, -n ^ 2, 2*-3, (subtract 1) n, (1 -) n]",
        "[ 4, -4, -30, -25, -6, 4, -4 ]",
    );
    answers("", "X==-1", &["{ X -> -1 }"]);
}

#[test]
fn sections_take_either_operand() {
    evaluates("", "[(`div` 2) 9, (9 `div`) 2, (+ 2 * 3) 1, (2 * 3 +) 1]", "[ 4, 4, 7, 7 ]");
}

#[test]
fn patterns_of_every_kind() {
    let program =
        "twin All@[X, X] = All\nbefore (N+3) = N\nhalf 0.5 = 'h'\nhalf 2.0 = 't'\nhuge 99999999999999999999 = 1";
    answers(program, "twin [1, Y] == Z", &["{ Y -> 1, Z -> [ 1, 1 ] }"]);
    evaluates(
        program,
        "(before 3, fails (before 2), half (1/2), half 2, half (4/2), huge (10^20 - 1))",
        "(0, true, 'h', 't', 't', 1)",
    );
    answers(program, "half X == C", &["{ X -> 0.5, C -> 'h' }", "{ X -> 2, C -> 't' }"]);
}

#[test]
fn local_definitions_are_lazy_shared_and_in_any_order() {
    let program = "include \"misc.toy\"\nf = (A, A) where { A = B + 1; (B, _) = (0 // 10, undefined); [Unused] = [] }";
    answers(program, "f == P", &["{ P -> (1, 1) }", "{ P -> (11, 11) }"]);
}

#[test]
fn comprehensions_bind_patterns_and_hide_outer_names() {
    evaluates("f X = (X, [X + Y || (X, Y) <- [(1, 2), (3, 4)], X < X + Y])", "f 0", "(0, [ 3, 7 ])");
}

#[test]
fn an_unknown_is_new_for_each_element_of_its_own_generator() {
    answers("", "[[Z || _ <- \"ab\"] ++ [Z] || _ <- \"ab\"] == L", &["{ L -> [ [ _A, _A, _A ], [ _B, _B, _B ] ] }"]);
}

#[test]
fn includes_are_found_beside_the_file_and_then_in_folders() {
    let folder = Folder::with(&[
        ("app/main.toy", "include \"a.toy\"\ninclude \"b.toy\"\ninclude \"main.toy\"\nmain = (a, b)"),
        ("app/a.toy", "a = 1"),
        ("lib/a.toy", "a = 2"),
        ("lib/b.toy", "include \"../app/a.toy\"\nb = collect a"),
    ]);
    folder.run(&["toy", "run", "app/main.toy", "-L", "lib"]).prints(&["(1, [ 1 ])"]);
}
