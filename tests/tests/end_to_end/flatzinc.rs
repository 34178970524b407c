//! `fzn-toy`, by itself and behind MiniZinc.

use std::collections::BTreeSet;
use std::process::Command;

use toy_tests::{Folder, Run, binary};

fn solve(model: &str, flags: &[&str]) -> Run {
    Folder::with(&[("model.fzn", model)]).run(&[&["fzn-toy", "model.fzn"], flags].concat())
}

type Meaning = fn(i64, i64, i64, bool, bool, bool) -> bool;

/// Each constraint is on the integers `x`, `y` and `z`, and the Booleans `p`, `q` and `r`.
const BUILT_IN: &[(&str, Meaning)] = &[
    ("int_abs(x, y)", |x, y, _, _, _, _| x.abs() == y),
    ("int_div(x, y, z)", |x, y, z, _, _, _| x.checked_div(y) == Some(z)),
    ("int_mod(x, y, z)", |x, y, z, _, _, _| x.checked_rem(y) == Some(z)),
    ("int_times(x, y, z)", |x, y, z, _, _, _| x * y == z),
    ("int_plus(x, y, z)", |x, y, z, _, _, _| x + y == z),
    ("int_pow(x, 3, z)", |x, _, z, _, _, _| x.pow(3) == z),
    ("int_max(x, 1, z)", |x, _, z, _, _, _| x.max(1) == z),
    ("int_min(x, y, z)", |x, y, z, _, _, _| x.min(y) == z),
    ("int_eq(x, y)", |x, y, _, _, _, _| x == y),
    ("int_ne_reif(x, 2, p)", |x, _, _, p, _, _| (x != 2) == p),
    ("int_le_reif(x, y, false)", |x, y, _, _, _, _| x > y),
    ("int_lt(1, y)", |_, y, _, _, _, _| 1 < y),
    ("int_lin_eq([2, -1, 3], [x, y, 1], 2)", |x, y, _, _, _, _| 2 * x - y + 3 == 2),
    ("int_lin_ne([1, 1, 1], [x, y, z], 0)", |x, y, z, _, _, _| x + y + z != 0),
    ("int_lin_le_reif([3, -2], [x, z], -1, q)", |x, _, z, _, q, _| (3 * x - 2 * z < 0) == q),
    ("bool2int(p, x)", |x, _, _, p, _, _| x == i64::from(p)),
    ("bool_and(p, q, r)", |_, _, _, p, q, r| (p && q) == r),
    ("bool_or(p, q, r)", |_, _, _, p, q, r| (p || q) == r),
    ("bool_xor(p, q, r)", |_, _, _, p, q, r| (p != q) == r),
    ("bool_xor(p, q)", |_, _, _, p, q, _| p != q),
    ("bool_not(p, q)", |_, _, _, p, q, _| p != q),
    ("bool_eq_reif(p, q, r)", |_, _, _, p, q, r| (p == q) == r),
    ("bool_le(p, q)", |_, _, _, p, q, _| !p || q),
    ("bool_lt_reif(p, q, r)", |_, _, _, p, q, r| (!p && q) == r),
    ("bool_clause([p], [q, r])", |_, _, _, p, q, r| p || !q || !r),
    ("bool_clause_reif([p, false], [q], r)", |_, _, _, p, q, r| (p || !q) == r),
    ("bool_lin_eq([2, -1], [p, q], x)", |x, _, _, p, q, _| 2 * i64::from(p) - i64::from(q) == x),
    ("bool_lin_le([2, 3], [p, q], 2)", |_, _, _, _, q, _| !q),
    ("array_bool_and([p, q, true], r)", |_, _, _, p, q, r| (p && q) == r),
    ("array_bool_or([], r)", |_, _, _, _, _, r| !r),
    ("array_bool_xor([p, q, r])", |_, _, _, p, q, r| p ^ q ^ r),
    ("array_int_element(x, [3, -1], y)", |x, y, _, _, _, _| [(1, 3), (2, -1)].contains(&(x, y))),
    ("array_var_int_element(x, [y, 0], z)", |x, y, z, _, _, _| [(1, y), (2, 0)].contains(&(x, z))),
    ("array_var_bool_element(x, [p, true], q)", |x, _, _, p, q, _| [(1, p), (2, true)].contains(&(x, q))),
    ("array_int_maximum(x, [y, z])", |x, y, z, _, _, _| x == y.max(z)),
    ("array_int_minimum(x, [y, z, 1])", |x, y, z, _, _, _| x == y.min(z).min(1)),
    ("set_in(x, {-2, 1, 2})", |x, _, _, _, _, _| [-2, 1, 2].contains(&x)),
    ("set_in_reif(x, 0..2, p)", |x, _, _, p, _, _| (0..=2).contains(&x) == p),
];

#[test]
fn each_built_in_constraint_has_its_meaning() {
    let integers = ["x", "y", "z"].map(|name| format!("var -3..3: {name} :: output_var;\n")).concat();
    let booleans = ["p", "q", "r"].map(|name| format!("var bool: {name} :: output_var;\n")).concat();
    for (constraint, meaning) in BUILT_IN {
        let mut expected = Vec::new();
        for number in 0..7 * 7 * 7 * 8 {
            let [x, y, z] = [8, 8 * 7, 8 * 7 * 7].map(|place| number / place % 7 - 3);
            let [p, q, r] = [1, 2, 4].map(|bit| number & bit != 0);
            if meaning(x, y, z, p, q, r) {
                expected.push(format!("x = {x};\ny = {y};\nz = {z};\np = {p};\nq = {q};\nr = {r};\n"));
            }
        }
        expected.push("==========\n".to_owned());
        expected.sort_unstable();
        let run = solve(&format!("{integers}{booleans}constraint {constraint};\nsolve satisfy;\n"), &["-a"]);
        let mut found: Vec<&str> = run.output.split("----------\n").collect();
        found.sort_unstable();
        assert!(found == expected, "{constraint}: {}", run.errors);
    }
}

#[test]
fn the_flags_choose_what_is_printed() {
    let variables = "% A comment; with a semicolon\nvar 1..3: x :: output_var :: mzn_path(\"a;b\");\n";
    let best = format!("{variables}solve :: int_search([x], input_order, indomain_min, complete) maximize x;");
    solve(&best, &[]).prints(&["x = 3;", "----------", "=========="]);
    for flag in ["-a", "-i"] {
        let each = ["x = 1;", "----------", "x = 2;", "----------", "x = 3;", "----------", "=========="];
        solve(&best, &[flag]).prints(&each);
    }
    let any = format!("{variables}solve :: seq_search([int_search([x], first_fail, indomain_max, complete)]) satisfy;");
    solve(&any, &[]).prints(&["x = 3;", "----------"]);
    assert_eq!(solve(&any, &["-n", "2", "-f", "-p", "2", "-r", "7"]).output.matches("----------").count(), 2);
    solve(&any, &["-t", "0"]).prints(&["=====UNKNOWN====="]);
    assert!(solve(&best, &["-s"]).output.contains("%%%mzn-stat: objectiveBound=3\n"));
    solve("var 1..3: x;\r\nconstraint int_lt(x, 1);\r\nsolve satisfy;", &[]).prints(&["=====UNSATISFIABLE====="]);
}

#[test]
fn arrays_keep_their_shapes() {
    let model = "var bool: p = true;\narray [1..2] of var bool: a :: output_array([0..0, 3..4]) = [p, false];
array [1..0] of var int: b :: output_array([1..0]) = [];\nsolve satisfy;";
    solve(model, &[]).prints(&["a = array2d(0..0, 3..4, [true, false]);", "b = array1d(1..0, []);", "----------"]);
}

#[test]
fn nothing_is_called_proven_that_rests_on_an_invented_bound() {
    let bounded = "var int: x :: output_var;\nconstraint int_le(5, x);\nsolve minimize x;";
    solve(bounded, &[]).prints(&["x = 5;", "----------", "=========="]);
    let run = solve("var int: x;\nconstraint int_le(100000000000000, x);\nsolve satisfy;", &[]);
    run.prints(&["=====UNKNOWN====="]);
    run.ends_with(0, "x was searched only");
}

#[test]
fn what_cannot_be_solved_is_refused_by_name() {
    for (model, words) in [
        ("var 0.0..1.0: share;\nsolve satisfy;", "line 1: `share`: variables of type float"),
        ("\nvar set of 1..3: team;\nsolve satisfy;", "line 2: `team`: variables of type set"),
        ("var 1..2: x;\nconstraint fancy(x);\nsolve satisfy;", "line 2: the constraint `fancy`: it is not supported"),
        ("constraint int_le(x, 1);\nsolve satisfy;", "`x` is not declared"),
        ("constraint int_lin_le([1], [], 1);\nsolve satisfy;", "differ in length"),
        ("constraint toy_diffn([1], [], [], []);\nsolve satisfy;", "equal length"),
        ("var 1..2 x;", "this is not FlatZinc: `var 1..2 x;`"),
        ("var 1..2: x;", "no `solve` item"),
        (&format!("solve :: {}", "f(".repeat(100_000)), "nested"),
    ] {
        solve(model, &[]).ends_with(2, words);
    }
}

/// On `x`, which counts from 0, and on `y`, which counts from 2.
const GLOBALS: &[&str] = &[
    "all_different(x)",
    "circuit(x)",
    "subcircuit(x)",
    "inverse([x[0], x[1]], array1d(0..1, [y[2] - 1, y[3]])) /\\ x[2] = 0",
    "inverse(y, array1d(1..2, [x[0], x[1] + 1]))",
    "cumulative([x[0], x[1], x[2]], [2, y[2], 1], [2, 1, x[3]], y[3])",
    "disjunctive([x[0], x[1], x[2]], [2, y[2], y[3]])",
    "disjunctive_strict([x[0], x[1], x[2]], [2, y[2], y[3]])",
    "let { var opt 0..3: s } in (occurs(s) <-> y[2] > 0) /\\ (y[2] > 0 -> deopt(s) = x[0]) /\\ disjunctive([s, x[1]], [2, 2])",
    "let { var opt 0..3: s } in (occurs(s) <-> y[2] > 0) /\\ (y[2] > 0 -> deopt(s) = x[0])
     /\\ cumulative([s, x[1], x[2]], [2, 2, 2], [1, 1, 1], 2)",
    "diffn([x[0], x[1]], [x[2], x[3]], [2, y[2]], [y[3], 2])",
    "table([x[0], x[1], y[2]], [| 0, 1, 2 | 3, 3, 0 | 9, 0, 0 |])",
    "table([x[0] > 1, y[2] = 1], [| true, false | false, true |])",
    "regular([x[i] | i in 0..3], 2, 3, [| 1, 2, 0 | 2, 1, 2 |], 1, {2})",
    "global_cardinality(x, [1, 3, 1], [y[2], y[3], 2])",
    "bin_packing_load(y, [x[0], x[1], x[2]], [1, 1, 2])",
    "nvalue(y[2], x)",
    "lex_less(y, x)",
    "lex_less(x, y) \\/ all_different(x)",
    "lex_lesseq(x, y)",
    "let { var set of 0..3: s } in card(s) = y[2] /\\ forall(i in 0..3)(i in s <-> x[i] > 1)",
];

#[test]
#[ignore = "needs minizinc with Gecode"]
fn behind_minizinc_each_global_has_the_solutions_of_its_definition() {
    let configuration = concat!(env!("CARGO_MANIFEST_DIR"), "/../tools/minizinc/toy.msc");
    let commands = [binary("fzn-toy").parent().unwrap().to_owned()];
    let path = std::env::join_paths(commands.into_iter().chain(std::env::split_paths(&std::env::var("PATH").unwrap())));
    for global in GLOBALS {
        let model = format!(
            "include \"globals.mzn\";\narray[0..3] of var 0..3: x;\narray[2..3] of var 0..2: y;\nconstraint {global};
             output [show(x), show(y)];"
        );
        let folder = Folder::with(&[("model.mzn", &model)]);
        let solutions = |solver: &[&str]| {
            let mut command = Command::new("minizinc");
            command.env("PATH", path.as_ref().unwrap()).args(solver).arg("-a").arg(folder.path("model.mzn"));
            let run = Run::from(command.output().unwrap());
            assert!(run.output.ends_with("==========\n"), "{global}: {run:?}");
            run.output.lines().map(str::to_owned).collect::<BTreeSet<_>>()
        };
        assert!(solutions(&["--solver", configuration]) == solutions(&["--solver", "gecode", "-G", "std"]), "{global}");
    }
}
