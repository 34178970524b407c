//! Depth, length and memory. A run that took quadratic time would hit its time limit.

use toy_tests::{Folder, Run};

const LISTS: &str = r#"
include "misc.toy"
data nat = z | s nat
upTo From To = if From > To then [] else [From | upTo (From + 1) To]
total [] = 0
total [X | Xs] = X + total Xs
peano N = if N == 0 then z else s (peano (N - 1))
"#;

fn run(program: &str, options: &[&str]) -> Run {
    Folder::with(&[("main.toy", program)]).run(&[&["toy", "run", "main.toy", "--timeout=100"], options].concat())
}

fn evaluates(program: &str, expression: &str, memory: &str, value: &str) {
    for optimization in [&[][..], &["--no-optimize"]] {
        run(&format!("{LISTS}{program}"), &[&["--eval", expression, "--max-memory", memory], optimization].concat())
            .prints(&[value]);
    }
}

#[test]
fn recursion_goes_a_million_deep() {
    evaluates(
        "",
        "(total (upTo 1 1000000), foldl (+) 0 (map abs (upTo 1 1000000)))",
        "1G",
        "(500000500000, 500000500000)",
    );
}

#[test]
fn deep_terms_are_compared_copied_and_printed() {
    evaluates("", "[N == peano 300000, N /= s N, once N == N] where N = peano 300000", "1G", "[ true, true, true ]");
    for (format, unit) in [("text", "s "), ("json", "\"s\"")] {
        assert_eq!(run(LISTS, &["-e", "peano 300000", "--format", format]).output.matches(unit).count(), 300_000);
    }
}

#[test]
fn a_hundred_million_elements_pass_through_64_megabytes() {
    run(LISTS, &["-e", "length (upTo 1 100000000)", "--max-memory=64M"]).prints(&["100000000"]);
}

#[test]
fn loops_of_every_style_take_constant_space() {
    let program = "down N = 0 <== N == 0\ndown N = down (N - 1) <== N > 0\n\
                   each [] :- true\neach [X | Xs] :- X > 0, each Xs\n";
    for (expression, value) in [
        ("foldl' (+) 0 (filter even (upTo 1 1000000))", "250000500000"),
        ("foldr (/\\) true (map (> 0) (upTo 1 1000000))", "true"),
        ("upTo 1 1000000 == upTo 1 1000000", "true"),
        ("last [X || X <- upTo 1 1000000, X > 999999]", "1000000"),
        ("each (upTo 1 1000000)", "true"),
    ] {
        evaluates(program, expression, "2M", value);
    }
    run(&format!("{LISTS}{program}"), &["-g", "down 1000000 == 0", "--max-memory=2M"]).prints(&["yes"]);
}

#[test]
fn garbage_is_collected_under_a_choice_point() {
    evaluates("after Xs = last Xs <== (1 // 2) > 0", "collect (after (upTo 1 1000000))", "2M", "[ 1000000, 1000000 ]");
}

#[test]
fn a_loop_of_small_equations_takes_no_memory() {
    let program = "halves N = if N == 0 then true else if halve N then halves (N - 1)\nhalve N :- 2 * X == N";
    evaluates(program, "halves 100000", "2M", "true");
}

#[test]
fn a_long_chain_of_inequalities_stays_sparse() {
    let program = "chain N X = if N == 0 then X else if X + 1 <= Y then chain (N - 1) Y\n\
                   fits Room :- chain 20000 X == Y, X >= 0, Y <= Room";
    evaluates(program, "fits 30000", "64M", "true");
}

#[test]
fn running_out_of_memory_is_reported() {
    for expression in ["total (upTo 1 (10^9))", "reverse (upTo 1 (10^9))", "nf (repeat 0)", "collect ones", "forks"] {
        let program = format!("{LISTS}ones = 1 // ones\nforks = forks // 1");
        run(&program, &["-e", expression, "--max-memory=16M"]).ends_with(4, "memory limit of 16 MiB");
    }
}

#[test]
fn binding_variables_to_long_ground_lists_takes_linear_time() {
    let program = "grow N Acc Out :- if N == 0 then Out == Acc else step N Acc Out\n\
                   step N Acc Out :- More == [N | Acc], grow (N - 1) More Out\n\
                   shrink [] :- true\nshrink [_ | Xs] :- Ys == Xs, shrink Ys\n\
                   go = length L <== grow 200000 [] L, shrink L\n\
                   doubled N X = if N == 0 then X else doubled (N - 1) (fork X X)\ndata t = leaf | fork t t\n\
                   shared = 1 <== doubled 200 leaf == _";
    evaluates(program, "(go, shared)", "1G", "(200000, 1)");
}

#[test]
fn large_programs_compile() {
    let join = |each: &dyn Fn(usize) -> String, separator| (0..50_000).map(each).collect::<Vec<_>>().join(separator);
    for (program, value) in [
        (format!("{}\nmain = f 49999", join(&|n| format!("f {n} = {n}"), "\n")), "49999"),
        (format!("{}\nf50000 X = X\nmain = f0 0", join(&|n| format!("f{n} X = f{} (X + 1)", n + 1), "\n")), "50000"),
        (format!("{LISTS}main = total [{}]", join(&|_| "1".into(), ", ")), "50000"),
        (format!("main = X49999 <== {}", join(&|n| format!("X{n} == {n}"), ", ")), "49999"),
        (format!("main = {}", join(&|_| "1".into(), " + ")), "50000"),
        (format!("f X = {} else 0\nmain = f 49999", join(&|n| format!("if X == {n} then {n}"), " else ")), "49999"),
        (format!("f \"{0}\" = 1\nmain = f \"{0}\"", "x".repeat(50_000)), "1"),
        (format!("main = {}1{}", "(".repeat(10_000), ")".repeat(10_000)), "1"),
    ] {
        run(&program, &[]).prints(&[value]);
    }
}

/// Each of these would take gigabytes if every part held the variables of all the others.
#[test]
fn thousands_of_variables_pass_through_one_rule() {
    let join = |each: &dyn Fn(usize) -> String, separator| (0..5000).map(each).collect::<Vec<_>>().join(separator);
    let (variables, numbers) = (join(&|n| format!("X{n}"), ", "), join(&|n| n.to_string(), ", "));
    let chain = join(&|n| format!("upTo X{n} (abs X{n})"), " ++ ");
    let program = format!("main = ({chain}) == upTo 0 4999 where [{variables}] = [{numbers}]");
    evaluates(&program, "main", "1G", "true");
}

#[test]
fn strings_count_as_one_token_outside_patterns() {
    let strings = vec![format!("{:?}", "x".repeat(100)); 6000].join(", ");
    evaluates(&format!("texts = [{strings}] where A = 1"), "length texts", "1G", "6000");
}

#[test]
fn large_models_compile() {
    let join = |each: &dyn Fn(usize) -> String, separator| (0..20_000).map(each).collect::<Vec<_>>().join(separator);
    let model = format!(
        "{}\nnumbers([{}]).\nmain(_, [A, B, X20000]) :- edge(19999, A), numbers(L), length(L, B), X0 = 0, {}.",
        join(&|n| format!("edge({n}, {}).", n + 1), "\n"),
        join(&|n| n.to_string(), ", "),
        join(&|n| format!("X{} is X{n} + 1", n + 1), ", "),
    );
    let folder =
        Folder::with(&[("main.toy", "includeclpfd \"model\"\nmain = evalfd \"main\" []"), ("model.pl", &model)]);
    folder.run(&["toy", "run", "main.toy"]).prints(&["[ 20000, 20000, 20000 ]"]);
}

#[test]
fn a_rule_may_leave_a_choice_point_at_each_condition() {
    let conditions: Vec<_> = (0..30_000).map(|n| format!("coin {n} == X{n}")).collect();
    let program = format!(
        "coin N = N\ncoin N = N + coin N\n\
         count N Xs = if N == 0 then Xs else count (N - 1) [N | Xs]\n\
         size [] = 0\nsize [_ | Xs] = 1 + size Xs\n\
         main = X0 + X15000 + X29999 + size (count 500000 []) <== {}",
        conditions.join(", ")
    );
    run(&program, &[]).prints(&["544999"]);
}
