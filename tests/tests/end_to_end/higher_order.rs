use toy_tests::{answers, evaluates};

const SHAPES: &str = "data nat = z | s nat\nsize [] = z\nsize [_ | Xs] = s (size Xs)\nempty _ = []\n\
                      twice N = s (s N)\nconstant :: nat -> nat -> nat\nconstant K _ = K\napplyTo X F = F X\n";

#[test]
fn application_takes_too_few_or_too_many_arguments() {
    let program = "include \"misc.toy\"\nfour F = F 1 2 3 4\nadd A B C D = A + B + C + D\nlate A = add A\ndata t = t int int int int";
    evaluates(
        program,
        "(map four [add, late, id late], four t, map (add 1 2) [3])",
        "([ 10, 10, 10 ], t 1 2 3 4, [ add 1 2 3 ])",
    );
}

#[test]
fn partial_applications_print_as_they_are_written() {
    let shown = "((1 +), (+), not . not, flip (-) (-1), (1 :), (.) not)";
    evaluates("", shown, &shown.replace("(.) not", "(not .)"));
}

#[test]
fn guesses_fit_the_type_of_the_variable() {
    answers(SHAPES, "F z == s (s z)", &["{ F -> twice }", "{ F -> constant (s (s z)) }", "..."]);
}

#[test]
fn the_type_reaches_a_variable_through_data_and_polymorphic_code() {
    let program = "first _ = []\nsecond _ = 'x'\nthird _ = 7\ndata box = box (bool -> int)\nopen (box F) = F true";
    answers(program, "open B == N", &["{ B -> box third, N -> 7 }", "..."]);
    answers(program, "map (flip id true) Fs == \"x\"", &["{ Fs -> [ second ] }", "..."]);
}

#[test]
fn the_library_is_guessed_after_the_program() {
    answers("", "F true == false, F false == true", &["{ F -> not }", "..."]);
}

#[test]
fn a_guess_respects_disequalities() {
    answers(SHAPES, "F /= twice, F z == s (s z)", &["{ F -> constant (s (s z)) }", "..."]);
}
