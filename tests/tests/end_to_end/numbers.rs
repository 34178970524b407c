use toy_tests::{answers, evaluates, fails_with};

#[test]
fn arithmetic_is_exact_around_the_word_size() {
    let edges: [i128; 10] = [0, 1, -1, 7, (1 << 30) + 1, (1 << 60) - 1, 1 << 60, -(1 << 60), -(1 << 60) - 1, 1 << 63];
    let list = |items: Vec<String>| format!("[ {} ]", items.join(", "));
    let all = |a: i128, b: i128| {
        let (quotient, remainder) = (a.checked_div(b).unwrap_or(0), a.checked_rem(b).unwrap_or(0));
        list(
            [a + b, a - b, a * b, quotient, remainder, a.abs(), -a, a.min(b), (a < b).into(), (a == b).into()]
                .map(|n| n.to_string())
                .into(),
        )
    };
    let program = format!(
        "edges = {}\nbit B = if B then 1 else 0\nall A B = [A + B, A - B, A * B, if B == 0 then 0 else div A B,\n \
         if B == 0 then 0 else mod A B, abs A, -A, min A B, bit (A < B), bit (A == B)]",
        list(edges.map(|n| n.to_string()).into())
    );
    let expected = list(edges.iter().flat_map(|&a| edges.map(|b| all(a, b))).collect());
    evaluates(&program, "[all A B || A <- edges, B <- edges]", &expected);
}

#[test]
fn big_integers() {
    evaluates(
        "",
        "(2^100, gcd (6^40) (4^30), div (10^30) (-7), 10^400 / 10^399, (-1)^(10^30), round 1e20)",
        "(1267650600228229401496703205376, 1099511627776, -142857142857142857142857142857, 10, 1, 100000000000000000000)",
    );
}

#[test]
fn integers_and_reals_compare_exactly() {
    evaluates(
        "",
        "(2^53 + 1 > 2.0^53, 2^70 == 2.0^70, 2^70 + 1 == 2.0^70, 10^400 > 1e308, [2] == [2.0])",
        "(true, true, false, true, true)",
    );
    answers("", "X /= 2, X == 2.0", &["no"]);
}

#[test]
fn short_decimals_and_fractions_are_exact() {
    let sums = "(0.1 + 0.7 == 0.8, 1.1 ^ 2 == 1.21, 1 / 49 * 49 == 1, 3e-30 - 1e-30 == 2e-30, 1e25 + 0.5 > 1e25)";
    evaluates("", sums, "(true, true, true, true, true)");
    evaluates(
        "",
        "(foldl (+) 0 (copy 1000 0.1), 4.35 * 100, 10 ** (-3) * 9, toReal 3 * 0.1)",
        "(100, 435, 0.009, 0.3)",
    );
}

#[test]
fn a_real_that_outgrows_its_words_goes_on_as_a_double() {
    let program = "include \"misc.toy\"\nstep X = (X + 2 / X) / 2";
    evaluates(program, "abs (iterate step 1 !! 200 - sqrt 2) < 1e-15", "true");
    evaluates("", "(2.0 ^ 200, 2.0 ^ 200 == 2 ^ 200, 1e200 * 1e100)", "(1.6069380442589903e60, true, 1e300)");
}

#[test]
fn a_literal_is_one_number_wherever_it_is_read() {
    let program = "kind 1e23 = \"real\"\nkind 100000000000000000000000 = \"integer\"";
    answers(program, "kind (10 ^ 23) == K", &["{ K -> \"real\" }", "{ K -> \"integer\" }"]);
    evaluates("", "(round 1e23 == 10 ^ 23, 1e290 == 10 ^ 290, sqrt 2 == 1.4142135623730951)", "(true, true, true)");
    for real in ["7.3e25", "1e300", "2.5e-300", "0.1234567890123456", "exp 100"] {
        answers("", &format!("2 * _X == 2 * _Y, _Y + 0 == {real}, _X == {real}"), &["yes"]);
    }
}

#[test]
fn rounding() {
    evaluates("", "map round [0.49999999999999994, 0.5, -0.5, -1.5]", "[ 0, 1, 0, -1 ]");
    evaluates(
        "",
        "(floor (4.35 * 100), floor (1 - 1e-20), ceiling (1 + 1e-20), round (0.5 - 1e-20))",
        "(435, 0, 2, 0)",
    );
}

#[test]
fn reals_print_so_that_they_read_back() {
    let reals = "[ 0.1, 100, 1.5e300, 1e-9, -2.25 ]";
    evaluates("", &reals.replace("100", "100.0"), reals);
}

#[test]
fn what_has_no_number_is_an_error() {
    for (expression, words) in [
        ("1 / 0", "division by zero"),
        ("mod 1 0", "division by zero"),
        ("0 ^ (-1)", "division by zero"),
        ("sqrt (-1)", "not defined"),
        ("1e308 * 10", "too large"),
        ("toReal (10^400)", "too large"),
        ("7 ^ (10^12)", "bits"),
        ("ord (chr 55296)", "no character"),
    ] {
        fails_with("", &format!("{expression} == X"), 3, words);
    }
}

#[test]
fn an_unused_division_is_no_error() {
    evaluates("f N = first (N, div N 0)\nfirst (X, _) = X", "f 3", "3");
}

#[test]
fn an_error_names_the_function_and_its_line() {
    let program =
        "include \"misc.toy\"\n\nshare Total Heads =\n  [Total, 1 +\n    div Total Heads]\nlater = map (mod 1) [0]";
    fails_with(program, "share 1 0 == X", 3, "division by zero\n  in `share`, at main.toy:5");
    fails_with(program, "later == X", 3, "in `mod`, of the standard library\n  reached from");
}
