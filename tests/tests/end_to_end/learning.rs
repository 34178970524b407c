//! `labeling [free]` and its companions, from TOY and from Prolog, and the constraints that came with them.

use std::collections::BTreeSet;

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use toy_tests::{Folder, Run, answers, evaluates, fails_with};

const FD: &str = "include \"cflpfd.toy\"\ninclude \"misc.toy\"\n";

/// Solutions come at once, but it takes far too long to prove that thirty pigeons need thirty holes.
const PIGEONS: &str = "include \"cflpfd.toy\"\ninclude \"misc.toy\"
differ []       = true
differ [X | Xs] = all (#\\= X) Xs /\\ differ Xs
pigeons Holes = Xs <== domain Xs 1 Holes, differ Xs where Xs = [X || _ <- take 30 (repeat 0)]
";

fn toy(program: &str, goal: &str, flags: &[&str]) -> Run {
    Folder::with(&[("main.toy", program)]).run(&[&["toy", "run", "main.toy", "--goal", goal], flags].concat())
}

fn prolog(goal: &str) -> Run {
    Folder::with(&[]).run(&["toy", "run", "--prolog", goal])
}

fn sorted_lines(run: &Run) -> Vec<&str> {
    assert_eq!(run.status, Some(0), "{}", run.errors);
    let mut lines: Vec<&str> = run.output.lines().collect();
    lines.sort_unstable();
    lines
}

/// A condition on `A`, `B`, `C` and `D`, of any of the kinds that the learner has to live with.
fn random_condition(rng: &mut ChaCha8Rng, number: usize) -> String {
    let mut names = ["A", "B", "C", "D"];
    names.shuffle(rng);
    let ([w, x, y, z], n) = (names, rng.random_range(1..=4));
    match rng.random_range(0..13) {
        0 => format!("{w} #+ {n} #* {x} #<= {y} #+ {z} #+ 3"),
        1 => format!("all_different [{w}, {x}, {y}]"),
        2 => format!("{w} #* {x} #\\= {y} #+ {n}"),
        3 => format!("serialized [{w}, {x}, {y}] [1, {n} `mod` 2 + 1, 1]"),
        4 => format!("({w} #> {x}) #\\/ ({y} #= {n})"),
        5 => format!("{w} #== _P{number}, {x} #== _Q{number}, _P{number} + 0.5 * _Q{number} <= {n}.25"),
        6 => format!("{w} #== _P{number}, {x} #== _Q{number}, _P{number} * _Q{number} >= {n}.5"),
        7 => format!("({w}, {x}) /= ({y}, {n})"),
        8 => format!("nvalue {w} [{x}, {y}, {z}]"),
        9 => format!("truth (subcircuit [{w}, {x}, {y}, {z}]) == {n} `mod` 2"),
        10 => format!("regular [{w}, {x}] 0 [(S, V, (S + V) `mod` 2) || S <- [0, 1], V <- [1, 2, 3, 4]] [0]"),
        11 => format!("diffn [{w}, {x}] [{y}, {z}] [2, {n}] [2, 1]"),
        _ => {
            format!("cumulative_optional [{w}, {x}, 2] [2, 2, 1] [1, 1, 1] 1 [truth ({y} #> 2), truth ({z} #< {n}), 1]")
        }
    }
}

#[test]
fn random_models_have_the_solutions_and_optima_of_plain_labeling() {
    let mut program = FD.to_owned();
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    for model in 0..120 {
        let conditions: Vec<String> =
            (0..rng.random_range(1..=4)).map(|number| random_condition(rng, number)).collect();
        program += &format!("model {model} A B C D :- domain [A, B, C, D] 1 4, {}\n", conditions.join(", "));
    }
    program += "solved N Options [A, B, C, D] :- model N A B C D, labeling Options [A, B, C, D]
cost N Options = Cost <== model N A B C D, Cost #= 3 #* A #- B #* C #+ D, labeling (Options Cost) [A, B, C, D]
plainly Cost = [toMinimize Cost]
freely Cost = [free, toMinimize Cost]\n";
    let all = |options: &str, jobs: &str| {
        let run = toy(&program, &format!("solved N {options} Xs"), &[jobs]);
        sorted_lines(&run).into_iter().map(str::to_owned).collect::<BTreeSet<_>>()
    };
    let expected = all("[]", "-j1");
    assert!(expected.len() > 3000);
    let optima = |options: &str, jobs: &str| {
        let run = toy(&program, &format!("cost N {options} == Cost"), &[jobs]);
        let mut costs = std::collections::BTreeMap::<String, i64>::new();
        for line in sorted_lines(&run) {
            let (model, cost) = line.trim_end_matches(" }").split_once(", Cost -> ").unwrap();
            let (least, cost) = (costs.entry(model.to_owned()).or_insert(i64::MAX), cost.parse::<i64>().unwrap());
            *least = cost.min(*least);
        }
        costs
    };
    for jobs in ["-j1", "-j3"] {
        assert_eq!(all("[free]", jobs), expected);
        assert_eq!(optima("freely", jobs), optima("plainly", "-j1"));
    }
}

#[test]
fn each_solution_comes_once_and_other_variables_stay_open() {
    let run = toy(FD, "domain [X, Y, Z] 1 3, X #< Y, Y #<= Z, labeling [free] [X, Y]", &[]);
    assert_eq!(
        sorted_lines(&run),
        ["{ X -> 1, Y -> 2 } { Z in 2..3 }", "{ X -> 1, Y -> 3, Z -> 3 }", "{ X -> 2, Y -> 3, Z -> 3 }"]
    );
    answers(FD, "labeling [free] []", &["yes"]);
    answers(FD, "domain [X, Y, Z] 1 2, all_different [X, Y, Z], labeling [free] [X]", &["no"]);
}

#[test]
fn inner_searches_may_learn() {
    let program = format!(
        "{FD}pair Options = [X, Y] <== domain [X, Y] 1 9, X #+ Y #= 7, labeling (Options X) [X, Y]
every _ = [free]
most X = [free, toMaximize X]"
    );
    evaluates(&program, "length (collect (pair every))", "6");
    evaluates(&program, "once (pair most)", "[ 6, 1 ]");
    evaluates(&program, "length (collect (pair every ++ once (pair every) ++ pair every))", "36");
}

#[test]
fn a_fair_search_gives_each_solution_once() {
    let goal = "domain [X, Y] 1 2, (X, Y) /= (1, 1), labeling [free, toMaximize (X #- Y)] [X, Y]";
    let run = toy(FD, "domain [X, Y] 1 3, labeling [free] [X, Y]", &["--search=iterative-deepening", "--count"]);
    run.prints(&["9"]);
    toy(FD, goal, &["--search=iterative-deepening", "-n1"]).prints(&["{ X -> 2, Y -> 1 }"]);
}

#[test]
fn the_cost_needs_neither_a_domain_nor_a_place_in_the_list() {
    let model = "domain [X, Y] 0 9, serialized [X, Y] [4, 3], Y #>= 1, End #>= X #+ 4, End #>= Y #+ 3";
    let goal = format!("{model}, labeling [free, toMinimize End, bound B] [X, Y]");
    answers(FD, &goal, &["{ X -> 0, Y -> 4, End -> 7, B -> 7 }"]);
}

#[test]
fn values_too_wide_for_the_learner_are_searched_plainly() {
    let model = "domain [X] (10^15) (10^15 + 9), X `mod` 4 == 3";
    answers(FD, &format!("{model}, labeling [free, toMaximize X, bound X] [X]"), &["{ X -> 1000000000000007 }"]);
    fails_with(FD, &format!("{model}, labeling [toMaximize X, timeLimit 5] [X]"), 3, "give each a `domain`");
    answers(
        FD,
        "domain [X] 0 1, C #>= 10^12 #+ X, C #<= 10^12, labeling [free, toMinimize C] [X]",
        &["{ X -> 0, C -> 1000000000000 }"],
    );
    fails_with(FD, "X #> 0, labeling [free] [X]", 3, "needs bounded variables");
}

#[test]
fn improving_gives_each_better_solution_and_follows_a_given_order() {
    let goal = "domain [X] 1 4, labeling [leftmost, toMaximize X, improving] [X]";
    answers(FD, goal, &["{ X -> 1 }", "{ X -> 2 }", "{ X -> 3 }", "{ X -> 4 }"]);
}

#[test]
fn a_time_limit_gives_the_best_so_far_or_an_error() {
    let best = "pigeons 40 == _Xs, labeling [free, toMinimize (fd_maximum _Xs), timeLimit 2, bound _B] _Xs, _B < 30";
    toy(PIGEONS, best, &[]).prints(&["yes"]);
    toy(PIGEONS, "labeling [free, timeLimit 0.2] (pigeons 29)", &[]).ends_with(4, "has reached its `timeLimit`");
    toy(PIGEONS, "labeling [free] (pigeons 29)", &["--timeout=0.3"]).ends_with(4, "the time limit was reached");
    fails_with(FD, "domain [X] 1 2, labeling [timeLimit (-1)] [X]", 3, "0 or more");
    fails_with(FD, "domain [X] 1 2, labeling [bound B] [X]", 3, "only with `toMinimize`");
}

#[test]
fn a_program_keeps_its_own_names() {
    let folder = Folder::with(&[("own.toy", "data state = free | busy\nbound X = X + 1\nregular = busy\n")]);
    folder.write("main.toy", b"include \"cflpfd.toy\"\ninclude \"own.toy\"\nmain = (free, bound 1, regular)\n");
    folder.run(&["toy", "run", "main.toy"]).prints(&["(free, 2, busy)"]);
}

#[test]
fn prolog_models_learn_too() {
    let model = "[X, Y] ins 1..3, dif(f(X, Y), f(1, 1))";
    prolog(&format!("{model}, labeling([free, minimize(X + 2 * Y), bound(B), time_limit(60)], [X, Y])"))
        .prints(&["{ X -> 2, Y -> 1, B -> 4 }"]);
    let costs = format!(
        "findall(_C, ({}, _C #= _X + _Y, labeling([free, max(_C)], [_X, _Y])), Cs)",
        model.replace('X', "_X").replace('Y', "_Y")
    );
    prolog(&costs).prints(&["{ Cs -> [ 6, 5, 5, 4, 4, 4, 3, 3 ] }"]);
    prolog("subcircuit([2, B, 3]), bin_packing([B, 2, 1], [3, 4, 5], Loads), Loads = [_, _]").ends_with(3, "list");
    prolog("subcircuit([2, B, 3]), bin_packing([B, 2, 1], [3, 4, 5], [L, M])").prints(&["{ B -> 1, L -> 8, M -> 4 }"]);
    prolog("regular([A, B], 0, [[0, 7, 1], [1, 8, 2], [1, 9, 0]], [2]), T #<==> diffn([0, 1], [0, 1], [A, B], [1, 1])")
        .prints(&["{ A -> 7, B -> 8, T -> 1 }"]);
    prolog("P in 0..1, serialized_optional([0, 1], [2, 2], [1, P]), label([P])").prints(&["{ P -> 0 }"]);
}

#[test]
fn the_new_constraints_refuse_bad_operands() {
    fails_with(FD, "regular [X] 0 [(0, 1, 1), (0, 1, 2)] [1]", 3, "two transitions from the state 0 for the value 1");
    fails_with(FD, "diffn [X] [Y] [1] [1, 2]", 3, "equal length");
    fails_with(FD, "serialized_optional [X] [1] []", 3, "a presence each");
    evaluates(
        FD,
        "(bin_packing [1, 2, 1] [3, 4, 5] [8, 4], nvalue 3 [1, 2, 1], subcircuit [1, 3, 2])",
        "(true, false, true)",
    );
}
