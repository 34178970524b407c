//! Random goals must have the solutions that trying every value gives, each once, in whatever order they are stated.
//!
//! `TOY_TEST_CASES` is the number of programs and `TOY_TEST_SEED` the seed of the first.

use std::env;

use itertools::Itertools;
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use toy_tests::{Folder, MODES};

use crate::generate;
use crate::model::{Goal, Values};
use crate::print::{Language, NAMES};

const GOALS_PER_PROGRAM: usize = 60;

struct Case {
    /// Defines `goalN`, whose values are the solutions.
    text: String,
    solutions: Vec<Values>,
    /// Whether a constraint comes before a domain, so that a variable may have to leave the range.
    has_unbounded: bool,
}

/// The domains and the constraints in some order, and whether a constraint comes before a domain.
fn conditions(rng: &mut ChaCha8Rng, domains: Vec<String>, constraints: Vec<String>) -> (String, bool) {
    let mut all = [&domains[..], &constraints].concat();
    if rng.random() {
        all.shuffle(rng);
    }
    let has_unbounded = !all[..domains.len()].iter().all(|condition| domains.contains(condition));
    (all.join(", "), has_unbounded)
}

fn toy_case(rng: &mut ChaCha8Rng, number: usize, goal: &Goal) -> (String, bool) {
    // Each branch of a constraint would have an optimum of its own.
    let may_branch = goal.objective.is_none() && rng.random();
    let domains = NAMES.iter().zip(&goal.domains).map(|(name, values)| format!("belongs {name} {values:?}"));
    let formulas = goal.formulas.iter().map(|formula| Language::Toy.formula(formula));
    let constraints = formulas.map(|formula| if may_branch { formula } else { format!("truth {formula} #= 1") });
    let (conditions, has_unbounded) = conditions(rng, domains.collect(), constraints.collect());
    let option = goal.objective.as_ref().map_or(String::new(), |(cost, is_maximised)| {
        format!("{} {}", if *is_maximised { "toMaximize" } else { "toMinimize" }, Language::Toy.expression(cost))
    });
    // The constraints may have to outlive an inner search.
    let model =
        if rng.random_bool(0.3) { "anyOf (collect model#)" } else { "model#" }.replace('#', &number.to_string());
    let text = format!(
        "model{number} = [A, B, C] <== {conditions}\n\
         goal{number} = [A, B, C] <== [A, B, C] == {model}, labeling [{option}] [A, B, C]\n"
    );
    (text, has_unbounded)
}

fn prolog_case(rng: &mut ChaCha8Rng, number: usize, goal: &Goal) -> (String, bool) {
    let domains =
        NAMES.iter().zip(&goal.domains).map(|(name, values)| format!("{name} in {{{}}}", values.iter().join(", ")));
    let constraints = goal.formulas.iter().map(|formula| Language::Prolog.formula(formula));
    let (conditions, has_unbounded) = conditions(rng, domains.collect(), constraints.collect());
    let option = goal.objective.as_ref().map_or(String::new(), |(cost, is_maximised)| {
        format!("{}({})", if *is_maximised { "maximize" } else { "minimize" }, Language::Prolog.expression(cost))
    });
    (format!("goal{number}([], [A, B, C]) :- {conditions}, labeling([{option}], [A, B, C]).\n"), has_unbounded)
}

fn folder_for(language: Language, cases: &[Case]) -> Folder {
    let goals: String = cases.iter().map(|case| case.text.as_str()).collect();
    let call = |number| {
        if language == Language::Toy { format!("goal{number}") } else { format!("(evalfd \"goal{number}\" [])") }
    };
    let program = format!(
        "include \"cflpfd.toy\"\ninclude \"misc.toy\"\n{}\n\
         anyOf [X | Xs] = X // anyOf Xs\nfrom N = anyOf (drop N [{}])\n",
        if language == Language::Toy { &goals } else { "includeclpfd \"goals.pl\"" },
        (0..cases.len()).map(|number| format!("collect {}", call(number))).join(", ")
    );
    Folder::with(&[("main.toy", &program), ("goals.pl", &goals)])
}

/// Gives the number of goals that had solutions.
fn check_program(language: Language, seed: u64) -> usize {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let case = |number| {
        let goal = generate::goal(rng, language == Language::Prolog);
        let (text, has_unbounded) = if language == Language::Toy { toy_case } else { prolog_case }(rng, number, &goal);
        Case { text, solutions: goal.solutions(), has_unbounded }
    };
    let cases: Vec<Case> = (0..GOALS_PER_PROGRAM).map(case).collect();
    let (folder, mode) = (folder_for(language, &cases), MODES[seed as usize % MODES.len()]);
    let (mut next, mut solved) = (0, 0);
    while next < cases.len() {
        let goal = format!("from {next} == Found");
        let run =
            folder.run(&[&["toy", "run", "main.toy", "--timeout=20", "--format=json", "--goal", &goal], mode].concat());
        for line in run.output.lines() {
            let answer: serde_json::Value = serde_json::from_str(line).unwrap();
            let mut found: Vec<Values> = serde_json::from_value(answer["bindings"]["Found"].clone()).unwrap();
            found.sort_unstable();
            assert_eq!(found, cases[next].solutions, "seed {seed}, {mode:?}: {}", cases[next].text);
            solved += usize::from(!found.is_empty());
            next += 1;
        }
        if let Some(stopped) = cases.get(next) {
            let is_excused =
                stopped.has_unbounded && run.status == Some(3) && run.errors.contains("no value left in the range");
            assert!(is_excused, "seed {seed}, {mode:?}: {}{}", stopped.text, run.errors);
            next += 1;
        }
    }
    solved
}

fn check(language: Language) {
    let setting = |name, default| env::var(name).map_or(default, |number| number.parse().unwrap());
    let (first, count) = (setting("TOY_TEST_SEED", 0), setting("TOY_TEST_CASES", 10));
    let solved: usize = (first..first + count).map(|seed| check_program(language, seed)).sum();
    assert!(2 * solved > count as usize * GOALS_PER_PROGRAM, "only {solved} goals had solutions");
}

#[test]
fn toy_goals_agree_with_brute_force() {
    check(Language::Toy);
}

#[test]
fn prolog_goals_agree_with_brute_force() {
    check(Language::Prolog);
}
