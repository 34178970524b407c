//! Long finite-domain models and wide domains. A run that took a step for each value, or quadratic time or memory, would
//! hit its limit.

use toy_tests::{Folder, Run};

const MODELS: &str = r#"
include "cflpfd.toy"
include "misc.toy"
includeclpfd "models.pl"
upTo Low High = if Low > High then [] else [Low | upTo (Low + 1) High]
fresh Count = if Count == 0 then [] else [_ | fresh (Count - 1)]
unknowns Count Low High = Xs <== Xs == fresh Count, domain Xs Low High
linked Relation Xs = andL (zipWith Relation Xs (tail Xs))
solved Options Xs = foldl' (+) 0 Xs <== labeling Options Xs
"#;

const PROLOG: &str = "
spaced([N], [Last]) :- length([First|Xs], N), Top is 3 * N, First in 1..Top, follow(Xs, First, Top, Last), label([First|Xs]).
follow([], Last, _, Last).
follow([X|Xs], Before, Top, Last) :- Before + 2 #=< X, X in 1..Top, follow(Xs, X, Top, Last).
far([], [X, Y]) :- [X, Y] ins 0..1000000000000, once(labeling([max(X)], [X])), Y mod 10 #= 7, maximize(label([Y]), Y).
";

fn run(options: &[&str]) -> Run {
    let folder = Folder::with(&[("main.toy", MODELS), ("models.pl", PROLOG)]);
    folder.run(&[&["toy", "run", "main.toy", "--timeout=30", "--max-memory=400M"], options].concat())
}

fn solves(body: &str, value: &str) {
    run(&["--goal", &format!("{body} == Value"), "-n", "1"]).prints(&[&format!("{{ Value -> {value} }}")]);
}

#[test]
fn long_sums_and_extrema() {
    solves("_Xs == unknowns 100000 0 2, sum _Xs (#=) 777, fd_maximum _Xs #= 2, solved [] _Xs", "777");
    solves("_Xs == unknowns 100000 0 1, sum _Xs (#\\=) 0, truth (sum _Xs (#<) 9) #= _, solved [] _Xs", "1");
}

#[test]
fn long_chains() {
    solves("_Xs == unknowns 60000 1 99000, linked (#<) _Xs, fd_max (head _Xs)", "39001");
    solves("_Xs == fresh 60000, linked (#>) _Xs, domain _Xs 1 60001, solved [] _Xs", "1800030000");
    solves("evalfd \"spaced\" [60000]", "[ 119999 ]");
}

#[test]
fn an_answer_shows_the_bounds_of_a_whole_chain() {
    let answer = run(&["--goal", "_Xs == unknowns 500 1 9000, linked (#<) _Xs, First == head _Xs", "-n", "1"]).output;
    assert!(answer.contains("First in 1..8501"), "{answer}");
}

#[test]
fn every_row_of_a_long_list() {
    let rows = "[[I `mod` 3, I * 7 `mod` 100003] || I <- upTo 1 80000]";
    solves(&format!("table [_A, _B] {rows}, length (collect (labeling [] [_A, _B]))"), "80000");
    solves(&format!("element _I (map last {rows}) _B, length (collect (labeling [] [_B]))"), "80000");
}

#[test]
fn the_choice_among_many_variables() {
    for options in ["[ff]", "[ffc]", "[wdeg]"] {
        solves(&format!("_Xs == unknowns 60000 0 2, linked (#\\=) _Xs, solved {options} _Xs"), "30000");
    }
    solves("_Xs == unknowns 60000 0 2, linked (#\\=) _Xs, head _Xs #== _R, solved [ff] _Xs", "30000");
}

#[test]
fn an_optimum_at_the_far_end() {
    let model = "domain [X, Y] 0 1000000000000, X #+ Y #<= 1000000000000, Y #& 5 #= 2";
    for options in ["toMaximize (X #+ 2 #* Y)", "ff, toMaximize (X #+ 2 #* Y)"] {
        for jobs in ["1", "2"] {
            let goal = format!("{model}, labeling [{options}] [X, Y]");
            run(&["--goal", &goal, "-j", jobs]).prints(&["{ X -> 3, Y -> 999999999997 }"]);
        }
    }
    solves("evalfd \"far\" []", "[ 1000000000000, 999999999997 ]");
}

#[test]
fn a_far_optimum_that_only_the_real_solver_bounds() {
    let model = "domain [X, Y] 0 1000000000, X #== _R, Y #== _S, _R + _S <= 123456.5";
    run(&["--goal", &format!("{model}, labeling [toMaximize (X #+ 2 #* Y)] [X, Y]")])
        .prints(&["{ X -> 0, Y -> 123456 }"]);
}

#[test]
fn of_several_far_optima_the_first_is_given() {
    for bridge in ["", ", X #== _R"] {
        for options in ["", "ff, "] {
            let goal = format!(
                "domain [X] 0 700005, domain [Y] 0 900000{bridge}, labeling [{options}toMaximize (X #/ 10)] [X, Y]"
            );
            run(&["--goal", &goal]).prints(&["{ X -> 700000, Y -> 0 }"]);
        }
    }
}

#[test]
fn creeping_bounds_end() {
    for contradiction in [
        "fd_abs X #> X, fd_abs X #> 0 #- X",
        "fd_maximum [X, Y] #< fd_maximum [Y, X]",
        "X #>= 0, X #& 4 #= 3, X #& 2 #= 0",
        "Y #> 0, serialized [0, Y] [Y #+ 2, 3]",
    ] {
        let goal = format!("domain [X, Y] (-1000000000000) 1000000000000, {contradiction}");
        run(&["--goal", &goal]).prints(&["no"]);
    }
}
