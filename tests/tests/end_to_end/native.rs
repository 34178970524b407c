//! The edges at which native code hands an instruction to the interpreter.

use itertools::Itertools;
use toy_tests::{Folder, fails_with};

/// `hide` keeps a value from the optimiser.
const PRELUDE: &str = "include \"misc.toy\"\nhide X = head (reverse [X, X])\n";

/// Both ways of running give this value, with the same counts.
#[track_caller]
fn gives(program: &str, value: &str) {
    let folder = Folder::with(&[("main.toy", &format!("{PRELUDE}{program}"))]);
    let [interpreted, native] = ["--native=never", "--native=always"].map(|mode| {
        let run = folder.run(&["toy", "run", "main.toy", "--stats", mode]);
        assert_eq!(run.output.trim().replace(' ', ""), value.replace(' ', ""), "{mode}: {}", run.errors);
        let is_count = |line: &&str| ["reductions", "choice", "backtracks"].iter().any(|name| line.starts_with(name));
        run.errors.lines().filter(is_count).join("\n")
    });
    assert_eq!(interpreted, native);
}

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).join(separator)
}

#[test]
fn arithmetic_is_exact_round_the_ends_of_small_integers() {
    const END: i128 = 1 << 60;
    let numbers = [-END - 1, -END, -END + 1, -(1 << 30), -7, -1, 2, 1 << 30, END - 1, END];
    let results = |a: i128, b: i128| {
        let values = [a + b, a - b, a * b, a / b, a % b, a + 1, -a, a.abs(), a.min(b), a.max(b)];
        format!("({values:?}, {:?})", [a < b, a <= b, a > b, a >= b, a == b, a != b])
    };
    let expected = numbers.iter().cartesian_product(numbers).map(|(&a, b)| results(a, b)).join(",");
    // The first computes early if it can, and the second only on demand.
    for wrapper in ["", "strict hide "] {
        let values = ["A + B", "A - B", "A * B", "div A B", "mod A B", "A + 1", "-A", "abs A", "min A B", "max A B"];
        let values = values.map(|value| format!("{wrapper}({value})")).join(", ");
        let program = format!(
            "strict F X = F X <== X == X\nnumbers = {numbers:?}\n\
             results A B = ([{values}], [A < B, A <= B, A > B, A >= B, A == B, A /= B])\n\
             main = [results A B || A <- numbers, B <- numbers]"
        );
        gives(&program, &format!("[{expected}]"));
    }
}

#[test]
fn what_has_no_result_is_an_error() {
    for goal in ["div 1 (hide 0) == X", "mod 1 (hide 0) == X"] {
        fails_with(PRELUDE, goal, 3, "zero");
    }
    for code in [-1, 0xd800, 0x11_0000] {
        fails_with(PRELUDE, &format!("chr (hide ({code})) == X"), 3, "no character");
    }
}

#[test]
fn characters_and_strings_keep_their_codes() {
    gives("main = map ord (map chr [0, 127, 55295, 57344, 1114111])", "[0, 127, 55295, 57344, 1114111]");
    let texts = [1, 32, 33].map(|length| ('a'..='z').chain('α'..).take(length).collect::<String>());
    gives(&format!("main = {texts:?}"), &format!("{texts:?}"));
}

#[test]
fn a_tail_call_may_permute_many_arguments() {
    for count in [2, 8, 9, 20] {
        let names = |separator, turn| each(count, separator, |n| format!("A{}", (n + turn) % count));
        let program = format!(
            "turn {} N = if N == 0 then [{}] else turn {} (N - 1)\nmain = map (turn {}) [1]",
            names(" ", 0),
            names(", ", 0),
            names(" ", count - 1),
            each(count, " ", |n| n.to_string())
        );
        gives(&program, &format!("[[{}]]", each(count, ",", |n| ((n + count - 1) % count).to_string())));
    }
}

#[test]
fn wide_constructors_and_long_switches_match_and_narrow() {
    for count in [16, 17, 40] {
        let (last, numbers) = (count - 1, each(count, " ", |n| n.to_string()));
        let program = format!(
            "data wide = wide {}\nends (wide {}) = (A0, A{last})\ndata many = {}\n{}\n\
             solved = ends W <== ends W == (1, 2)\nany = rank C\nothers = rank C <== C /= c0\n\
             main = (ends (hide (wide {numbers})), collect solved, collect any, length (collect others))",
            each(count, " ", |_| "int".to_owned()),
            each(count, " ", |n| format!("A{n}")),
            each(count, " | ", |n| format!("c{n}")),
            each(count, "\n", |n| format!("rank c{n} = {n}")),
        );
        gives(&program, &format!("((0, {last}), [(1, 2)], [{}], {last})", numbers.replace(' ', ",")));
    }
}

#[test]
fn quick_walks_give_up_without_harm() {
    let lists = "upTo A B = if A > B then [] else [A | upTo (A + 1) B]\n\
                 same N M = X == Y <== X == upTo 1 N, Y == upTo 1 M\n\
                 main = [same N M || N <- [127, 128, 129], M <- [128, 129]]";
    gives(lists, "[false, false, true, false, false, true]");
    gives("main = [hide (1, [2.0]) == (1, [2]), hide [2 ^ 60] == [2 ^ 60], hide [2.5] == [2]]", "[true, true, false]");
    let bindings = "cyclic = 1 <== (Y, Z) == ([1], [1 | Z])\n\
                    shared = (A, B, C) <== (A, B, [C, 3]) == (B, C, [D, D])\n\
                    excluded = X <== X /= 2, (Y, [X]) == (1, [1 // 2 // 3])\n\
                    main = (collect cyclic, collect shared, collect excluded)";
    gives(bindings, "([], [(3, 3, 3)], [1, 3])");
}

#[test]
fn integer_unknowns_meet_before_suspended_arithmetic() {
    let program = "data pair = pair int int\n\
                   meet N X Y = true <== N > 0, X == Y\n\
                   meet N X Y = true <== N < 0, meet (N + 1) Y X\n\
                   meeting N = meet N (pair A (N + 1)) (pair B (hide 2))\n\
                   main = meeting (hide 1)";
    gives(program, "true");
}
