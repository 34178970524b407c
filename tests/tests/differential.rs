//! Random programs must give the answers of the reference evaluator, in its order, however `toy` is run.
//!
//! `TOY_TEST_CASES` is the number of programs and `TOY_TEST_SEED` the seed of the first; each further program has the
//! next seed.

use std::ops::Range;
use std::process::{Command, Output};
use std::{env, fs};

use itertools::Itertools;
use toy_tests::answer::Answer;
use toy_tests::generate::Generator;
use toy_tests::reference::{Skip, solve};
use toy_tests::syntax::{Goal, Program};
use toy_tests::{MODES, binary};

const GOALS_PER_PROGRAM: usize = 3;
/// Many random goals fail at once, so one without answers is replaced, this many times at most.
const REDRAWS: usize = 2;
const ANSWER_LIMIT: usize = 50;
/// Only turns a loop into a report: the reference has already finished within its small budget.
const TIMEOUT_SECONDS: &str = "30";

#[test]
fn toy_agrees_with_the_reference() {
    let (mut answered, mut unanswered, mut skipped) = (0, 0, Vec::new());
    for seed in seeds() {
        let mut generator = Generator::new(seed);
        for _ in 0..GOALS_PER_PROGRAM {
            match draw_goal(&mut generator) {
                (_, Err(reason)) => skipped.push(reason),
                (goal, Ok(expected)) => {
                    check(seed, generator.program(), &goal, &expected);
                    if expected.is_empty() { unanswered += 1 } else { answered += 1 }
                }
            }
        }
    }
    println!("goals with answers: {answered}, without: {unanswered}, skipped: {:?}", skipped.iter().counts());
    // A run of a few seeds, to repeat a failure, is too small a sample to judge.
    let total = answered + unanswered + skipped.len();
    assert!(total < 300 || answered * 3 >= total * 2, "only {answered} of {total} goals had answers to compare");
}

fn check(seed: u64, program: &Program, goal: &Goal, expected: &[Answer]) {
    if let Some(mode) = MODES.iter().find(|mode| disagreement(program, goal, expected, mode).is_some()) {
        panic!("TOY_TEST_SEED={seed} TOY_TEST_CASES=1\n{}", smallest_report(program, goal, mode));
    }
    if !seed.is_multiple_of(4) {
        return;
    }
    // Shards divide a search by counts of calls, so those must not depend on when code is translated.
    let [interpreted, native] = ["--native=never", "--native=always"].map(|mode| counts(program, goal, mode));
    assert_eq!(interpreted, native, "TOY_TEST_SEED={seed} TOY_TEST_CASES=1\n{program}\ngoal: {goal}");
}

fn counts(program: &Program, goal: &Goal, mode: &str) -> Vec<String> {
    let figures = String::from_utf8(run_toy(program, goal, &[mode, "--stats"]).stderr).unwrap();
    let is_count =
        |line: &&str| ["reductions", "choice points", "backtracks"].iter().any(|name| line.starts_with(name));
    let counts = figures.lines().filter(is_count).map(str::to_owned).collect_vec();
    assert_eq!(counts.len(), 3, "{figures}");
    counts
}

fn seeds() -> Range<u64> {
    let setting = |name, default| env::var(name).map_or(default, |text| text.parse().expect(name));
    let first = setting("TOY_TEST_SEED", 0);
    first..first + setting("TOY_TEST_CASES", 300)
}

fn draw_goal(generator: &mut Generator) -> (Goal, Result<Vec<Answer>, Skip>) {
    let draws = (0..=REDRAWS).map(|_| {
        let goal = generator.goal();
        let expected = solve(generator.program(), &goal, ANSWER_LIMIT);
        (goal, expected)
    });
    draws.find_or_last(|(_, expected)| expected.as_ref().is_ok_and(|answers| !answers.is_empty())).unwrap()
}

/// A report, if `toy` does not give the expected answers and exit status.
fn disagreement(program: &Program, goal: &Goal, expected: &[Answer], mode: &[&str]) -> Option<String> {
    let Output { status, stdout, stderr } = run_toy(program, goal, mode);
    let actual: Vec<_> = String::from_utf8_lossy(&stdout)
        .lines()
        .map(|line| Answer::from_json(line).map_or_else(|| format!("unreadable: {line}"), |answer| answer.to_string()))
        .collect();
    let expected = expected.iter().map(Answer::to_string).collect_vec();
    (actual != expected || status.code() != Some(expected.is_empty().into())).then(|| {
        let (expected, actual, errors) = (expected.join("\n"), actual.join("\n"), String::from_utf8_lossy(&stderr));
        format!("reference:\n{expected}\n\ntoy ({status}):\n{actual}\n{errors}")
    })
}

fn run_toy(program: &Program, goal: &Goal, mode: &[&str]) -> Output {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("random.toy");
    fs::write(&file, program.to_string()).unwrap();
    Command::new(binary("toy"))
        .arg("run")
        .arg(file)
        // With `=`, a goal that starts with a minus sign is not taken for an option.
        .arg(format!("--goal={goal}"))
        .args(["--format", "json", "-n", &ANSWER_LIMIT.to_string(), "--timeout", TIMEOUT_SECONDS])
        .args(mode)
        .output()
        .expect("cannot start toy")
}

/// Drops functions and rules for as long as the two still disagree.
fn smallest_report(program: &Program, goal: &Goal, mode: &[&str]) -> String {
    let report = |program: &Program| disagreement(program, goal, &solve(program, goal, ANSWER_LIMIT).ok()?, mode);
    let mut program = program.clone();
    while let Some(smaller) = reductions(&program, goal).into_iter().find(|smaller| report(smaller).is_some()) {
        program = smaller;
    }
    let answers = report(&program).unwrap_or_else(|| "The failure comes and goes.".to_owned());
    format!("{program}\ngoal: {goal}\noptions: {mode:?}\n\n{answers}")
}

/// The well-formed programs that have one function or one rule less.
fn reductions(program: &Program, goal: &Goal) -> Vec<Program> {
    let mut smaller = Vec::new();
    for (index, function) in program.functions.iter().enumerate().rev() {
        let mut without = program.clone();
        without.functions.remove(index);
        if !format!("{without}{goal}").split(|c: char| !c.is_alphanumeric()).contains(&function.name.as_str()) {
            smaller.push(without);
        } else if function.rules.len() > 1 {
            smaller.extend((0..function.rules.len()).map(|rule| {
                let mut without = program.clone();
                without.functions[index].rules.remove(rule);
                without
            }));
        }
    }
    smaller
}
