use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use toy_tests::{Folder, answers};

fn solve(program: &str, goal: &str, options: &[&str]) -> String {
    let run =
        Folder::with(&[("main.toy", program)]).run(&[&["toy", "run", "main.toy", "--goal", goal], options].concat());
    assert!(run.errors.is_empty(), "{goal}: {}", run.errors);
    run.output
}

/// A random constraint on `A`, `B`, `C` or their real ends, and whether it holds at a point.
fn random_constraint(random: &mut ChaCha8Rng) -> (String, impl Fn([i64; 3]) -> bool + use<>) {
    let weights: [i64; 3] =
        std::array::from_fn(|_| if random.random_bool(0.3) { 0 } else { random.random_range(-4..=4) });
    let (constant, relation, is_real) =
        (random.random_range(-6..=6), random.random_range(0..9) % 6, random.random_bool(0.5));
    let terms = weights.iter().zip(["A", "B", "C"]);
    let text = if is_real {
        let sum: Vec<_> = terms.map(|(weight, name)| format!("({}) * R{name}", *weight as f64 / 4.0)).collect();
        format!("{} {} {}", sum.join(" + "), ["<=", ">", "/=", "<", ">=", "=="][relation], constant as f64 / 4.0)
    } else {
        let sum: Vec<_> = terms.map(|(weight, name)| format!("({weight}) #* {name}")).collect();
        format!("{} {} {constant}", sum.join(" #+ "), ["#<=", "#>", "#\\=", "#<", "#>=", "#="][relation])
    };
    (text, move |point: [i64; 3]| {
        let sum: i64 = weights.iter().zip(point).map(|(weight, value)| weight * value).sum();
        [sum <= constant, sum > constant, sum != constant, sum < constant, sum >= constant, sum == constant][relation]
    })
}

#[test]
fn mixed_programs_have_the_same_solutions_however_the_solvers_cooperate() {
    let (mut random, mut rules, mut expected) = (ChaCha8Rng::seed_from_u64(1), String::new(), String::new());
    for number in 0..120 {
        let (mut steps, tests): (Vec<_>, Vec<_>) =
            (0..random.random_range(1..5)).map(|_| random_constraint(&mut random)).unzip();
        for step in ["A #== RA", "B #== RB", "C #== RC", "domain [A, B] (-2) 2", "belongs C [-3, 0, 1]"] {
            steps.insert(random.random_range(0..=steps.len()), step.to_owned());
        }
        rules +=
            &format!("point {number} = (A, B, C) <== {}, solveR, solveFD, labeling [] [A, B, C]\n", steps.join(", "));
        let points = (-2..=2).flat_map(|a| (-2..=2).flat_map(move |b| [-3, 0, 1].map(|c| [a, b, c])));
        for [a, b, c] in points.filter(|&point| tests.iter().all(|test| test(point))) {
            expected += &format!("{{ N -> {number}, P -> ({a}, {b}, {c}) }}\n");
        }
    }
    for (library, options) in [
        ("cflpfd", &[][..]),
        ("cflpfd", &["--proj"]),
        ("cflpfd", &["--proj", "--gc-stress", "--no-optimize"]),
        ("cflpfd", &["--proj", "--tolerance=0.1"]),
        ("strat.Default", &["--strat", "--proj"]),
        ("strat.withoutDis", &["--strat"]),
        ("strat.OnlyStore", &["--strat"]),
    ] {
        let found = solve(&format!("include \"{library}.toy\"\n{rules}"), "point N == P", options);
        let difference = found.lines().zip(expected.lines()).find(|(found, expected)| found != expected);
        assert!(found == expected, "{library} {options:?}: {difference:?}\n{rules}");
    }
}

#[test]
fn optimising_by_labeling_heeds_the_real_solver() {
    for options in ["toMaximize X", "bisect, ff, toMaximize X", "enum, down, toMinimize (0 #- X)"] {
        answers("", &format!("X #== R, 3 * R < 20, domain [X] 0 9, labeling [{options}] [X]"), &["{ X -> 6, R -> 6 }"]);
    }
}

#[test]
fn a_bridge_and_an_antibridge_exclude_each_other() {
    answers("", "X #== R, X #/= R", &["no"]);
    answers("", "X #/= R, Y #== R, X == Y", &["no"]);
    answers("", "domain [X] 1 2, X #/= R, 2 * R == 2", &["{ X -> 2, R -> 1 }"]);
}

#[test]
fn an_answer_shows_what_lies_across_a_bridge() {
    let program = "include \"cflpfd.toy\"\nsmall X :- X #== R, R < 2.5";
    answers(program, "small X", &["{ X #== _A, _A < 2.5 }"]);
    answers(&format!("{program}\nsome = X <== small X"), "once some == X, X == 3", &["no"]);
}

#[test]
fn projection_keeps_the_values_that_a_tolerance_allows() {
    let goal = "X #== R, X #<= 2, R > 2.01, R < 2.4, R == 2.05";
    for options in [&["--tolerance=0.1"][..], &["--tolerance=0.1", "--proj"]] {
        assert_eq!(solve("", goal, options), "{ X -> 2, R -> 2.05 }\n");
    }
}

#[test]
fn the_default_strategy_projects_both_ways() {
    let (program, options) = ("include \"strat.Default.toy\"", ["--strat", "--proj"]);
    assert_eq!(solve(program, "X #== R, R > 1.5, X #< 4", &options), "{ X #== R, R > 1.5, R < 4, X in 2..3 }\n");
}

#[test]
fn a_strategy_does_not_try_the_negation_of_a_condition() {
    let options = ["--strat", "--proj", "--count", "--timeout=60"];
    assert_eq!(solve("include \"strat.Default.toy\"", "Side #* Side #= Area, Area < Wall #+ Wall", &options), "1\n");
}

#[test]
fn a_strategy_names_an_operator_that_it_lacks() {
    Folder::with(&[])
        .run(&["toy", "run", "--goal", "storeAndSolveFDCtrOp X \"%\" 1 R"])
        .ends_with(3, "no operator \"%\"");
}
