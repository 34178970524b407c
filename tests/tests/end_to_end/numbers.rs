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
fn rounding() {
    evaluates("", "map round [0.49999999999999994, 0.5, -0.5, -1.5]", "[ 0, 1, 0, -1 ]");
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
