//! What `docs/limits.md` lists for sources is refused, with its place. Smaller programs of the same shape work.

use itertools::Itertools;
use toy_tests::{Folder, Run, answers, evaluates};

fn check(program: &str) -> Run {
    Folder::with(&[("main.toy", program)]).run(&["toy", "run", "main.toy"])
}

#[track_caller]
fn refuses(program: &str, words: &str) {
    let run = check(program);
    run.ends_with(2, words);
    assert!(run.errors.contains("main.toy:") && run.errors.matches("error:").count() == 1, "{}", run.errors);
}

fn join(count: usize, each: impl Fn(usize) -> String, separator: &str) -> String {
    (0..count).map(each).join(separator)
}

#[test]
fn long_and_deep_text_is_refused() {
    refuses(&format!("main = {}1{}", "(".repeat(10_001), ")".repeat(10_001)), "nest at most 10000 deep");
    refuses(&format!("main = [{}1]", "1,".repeat(500_000)), "at most 1000000 tokens");
    refuses(&format!("f \"{}\" = 1", "x".repeat(500_000)), "at most 1000000 tokens");
    refuses(&format!("main = {}", "1".repeat(1_000_001)), "at most 1000000 digits");
    for (model, words) in [
        (format!("p({}1{}).", "(".repeat(1000), ")".repeat(1000)), "nest at most 1000 deep"),
        (format!("p([{}1]).", "1,".repeat(500_000)), "at most 1000000 tokens"),
        (format!("p({}).", "1".repeat(1_000_001)), "at most 1000000 digits"),
    ] {
        let folder = Folder::with(&[("main.toy", "includeclpfd \"model\""), ("model.pl", &model)]);
        folder.run(&["toyc", "check", "main.toy"]).ends_with(2, words);
    }
}

#[test]
fn an_error_deep_inside_conditionals_is_found_at_once() {
    for level in ["if true then abs (", "if true then if true then 1 else (", "if abs (", "if true then 1 else ["] {
        refuses(&format!("main = {}1 data", level.repeat(200)), "found `data`");
    }
}

#[test]
fn types_that_keep_growing_are_refused() {
    let doubling = join(15, |n| format!("f{} = (f{n}, f{n})", n + 1), "\n");
    refuses(&format!("f0 = 'a'\n{doubling}\nmain = [{}]", ["f15"; 200].join(", ")), "types grow too large");
    let conditions = join(6000, |n| format!("X{} == [X{n}]", n + 1), ", ");
    refuses(&format!("main :- {conditions}"), "types grow too large");
    let (parameters, constructors) = (join(4000, |n| format!("A{n}"), " "), join(4000, |n| format!("c{n}"), " | "));
    refuses(&format!("data t {parameters} = {constructors}"), "types grow too large");
    let doubling = join(15, |n| format!("type t{} = (t{n}, t{n})", n + 1), "\n");
    for uses in [join(200, |n| format!("type u{n} = t15"), "\n"), join(200, |n| format!("f{n} :: t15; f{n} = _"), "\n")]
    {
        refuses(&format!("type t0 = int\n{doubling}\n{uses}"), "types grow too large");
    }
}

#[test]
fn code_that_would_grow_with_the_square_is_refused() {
    let (statements, all) = (join(3000, |n| format!("X{n} <- done"), "; "), join(3000, |n| format!("X{n}"), ", "));
    refuses(&format!("main = do {{{statements}; return [{all}]}}"), "split it into several");
    let operands = join(3000, |n| format!("X{n}"), " && ");
    refuses(&format!("infixl 5 &&\ntrue && Y = Y\nfalse && _ = false\nmain = {operands}"), "split it into several");
}

#[test]
fn a_wide_pattern_is_matched_once_and_only_on_demand() {
    let (variables, numbers) = (join(99, |n| format!("X{n}"), ", "), join(99, |n| n.to_string(), ", "));
    let program = format!(
        "include \"misc.toy\"\nloop = loop\nunused = 1 where [{variables}] = loop\nshort = X0 where [{variables}] = [1]\n\
         ends = (A, X0, X50, X98, A) where [A, _ | L@[{variables}]] = [0 // 1, loop, {numbers}]"
    );
    evaluates(&program, "(unused, collect short)", "(1, [])");
    answers(&program, "ends == E", &["{ E -> (0, 0, 50, 98, 0) }", "{ E -> (1, 0, 50, 98, 1) }"]);
}

#[test]
fn a_long_chain_of_suspensions_stays_lazy_and_keeps_its_choices() {
    let (variables, chain) = (join(60, |n| format!("X{n}"), ", "), join(60, |n| format!("take 1 [X{n}]"), " ++ "));
    let program = format!(
        "include \"misc.toy\"\nloop = loop\n\
         f [{variables}] = collect (foldl (+) 0 (take 61 ({chain} ++ [0 // 1000, loop] ++ loop)))"
    );
    evaluates(&program, &format!("f [{}]", join(60, |n| n.to_string(), ", ")), "[ 1770, 2770 ]");
}
