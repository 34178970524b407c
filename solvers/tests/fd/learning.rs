//! The search that learns, against brute force on small problems and against plain labeling on larger ones.

use std::collections::BTreeSet;

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::Deadline;
use solvers::fd::{Constraint, Objective, Relation, Solver, Var, VarOrder};
use solvers::learning::{Learner, Options, Phase, Problem, Progress, ValueChoice, VariableChoice, WIDEST, audit};

use crate::meaning::holds;
use crate::{instances, linear, models, random, solutions, var_with};

fn seeded(seed: u64) -> ChaCha8Rng {
    // Shown only if the test fails, when the last line names the culprit.
    println!("seed {seed}");
    ChaCha8Rng::seed_from_u64(seed)
}

fn problem_over(domains: &[Vec<i64>]) -> Problem {
    let mut problem = Problem::default();
    for domain in domains {
        let mut ranges = domain.iter().map(|&value| (value, value)).collect();
        solvers::fd::normalize(&mut ranges);
        let var = problem.new_var(ranges);
        problem.decisions.push(var);
    }
    problem
}

fn is_solution(problem: &Problem, values: &[i64]) -> bool {
    let is_in = |(ranges, value): (&Vec<(i64, i64)>, &i64)| ranges.iter().any(|&(lo, hi)| (lo..=hi).contains(value));
    problem.domains.iter().zip(values).all(is_in)
        && problem.constraints.iter().all(|constraint| holds(constraint, |var| values[var.index()]))
}

fn by_brute_force(problem: &Problem) -> Vec<Vec<i64>> {
    let mut all = vec![Vec::new()];
    for ranges in &problem.domains {
        let values = || ranges.iter().flat_map(|&(lo, hi)| lo..=hi);
        all = all.iter().flat_map(|old: &Vec<i64>| values().map(|value| [&old[..], &[value]].concat())).collect();
    }
    all.retain(|values| is_solution(problem, values));
    all
}

fn by_plain_labeling(problem: &Problem) -> Vec<Vec<i64>> {
    let mut solver = Solver::default();
    let vars: Vec<Var> = problem.domains.iter().map(|ranges| var_with(&mut solver, ranges)).collect();
    let posted = problem.constraints.iter().try_for_each(|constraint| solver.post(constraint.clone()));
    if posted.is_ok() { solutions(&mut solver, &vars, VarOrder::FirstFail) } else { Vec::new() }
}

/// What a learner accepts, in order. It rejects what `culprits` gives some variables for.
fn accepted(problem: &Problem, options: Options, culprits: impl Fn(&[i64]) -> Option<Vec<Var>>) -> Vec<Vec<i64>> {
    let mut learner = Learner::new(problem.clone(), options, Deadline::default()).unwrap();
    let mut found = Vec::new();
    loop {
        match learner.advance().unwrap() {
            Progress::Paused => {}
            Progress::Finished => break,
            Progress::Candidate => {
                let values = learner.candidate();
                assert!(is_solution(problem, &values), "{values:?} is no solution of {problem:?}");
                match culprits(&values) {
                    Some(vars) => learner.reject(&vars),
                    None => {
                        learner.accept();
                        found.push(values);
                    }
                }
            }
        }
    }
    assert_eq!(learner.bound(), learner.best_cost());
    found
}

fn random_options(rng: &mut ChaCha8Rng, problem: &mut Problem) -> Options {
    use {ValueChoice::*, VariableChoice::*};
    if rng.random_bool(0.3) {
        let variable = *[First, FewestValues, MostValues, SmallestMin, LargestMax].choose(rng).unwrap();
        let value = *[Min, Max, LowerHalf, UpperHalf, Middle, Random, NotMin, NotMax].choose(rng).unwrap();
        problem.phases.push(Phase { vars: problem.decisions.clone(), variable, value });
    }
    let workers = *[1, 1, 3].choose(rng).unwrap();
    Options { workers, seed: rng.random(), obeys_phases: rng.random_bool(0.2), is_eager: rng.random() }
}

/// Gives the problem and its solutions one more variable, if that fits.
fn add_weighted_sum(rng: &mut ChaCha8Rng, problem: &mut Problem, solutions: &mut [Vec<i64>]) -> Option<Var> {
    if problem.domains.iter().flatten().any(|&(lo, hi)| lo.abs().max(hi.abs()) > 1000) {
        return None;
    }
    let weights: Vec<i64> = problem.domains.iter().map(|_| *[-7, -1, 0, 1, 1, 2, 3, 20].choose(rng).unwrap()).collect();
    for values in solutions {
        values.push(weights.iter().zip(&*values).map(|(weight, value)| weight * value).sum());
    }
    let total = problem.new_var(vec![(-10_000_000, 10_000_000)]);
    let terms = weights.into_iter().chain([-1]).enumerate().map(|(index, own)| (own.into(), Var::from_index(index)));
    problem.constraints.push(Constraint::Linear { terms: terms.collect(), relation: Relation::Eq, constant: 0 });
    Some(total)
}

/// Checks the reasons, the solutions as some of the variables see them, and an optimum. In half of the cases an outside
/// constraint rejects some solutions.
fn check(rng: &mut ChaCha8Rng, mut problem: Problem, mut expected: Vec<Vec<i64>>) {
    let witnesses: Vec<_> = expected.choose_multiple(rng, 200).cloned().collect();
    audit(&problem, &witnesses, rng.random(), 6);

    let options = random_options(rng, &mut problem);
    let [x, y, cost] = [(); 3].map(|()| Var::from_index(rng.random_range(0..problem.domains.len())));
    let is_choosy: bool = rng.random();
    let culprits = |values: &[i64]| (is_choosy && (values[x.index()] + values[y.index()]) % 3 == 0).then(|| vec![x, y]);
    expected.retain(|values| culprits(values).is_none());

    if rng.random_bool(0.3) {
        problem.decisions.retain(|_| rng.random());
    }
    let project = |values: &Vec<i64>| problem.decisions.iter().map(|var| values[var.index()]).collect::<Vec<_>>();
    let mut found: Vec<_> = accepted(&problem, options, culprits).iter().map(project).collect();
    found.sort();
    assert_eq!(found, Vec::from_iter(expected.iter().map(project).collect::<BTreeSet<_>>()), "{problem:?}");

    let cost = if rng.random() { cost } else { add_weighted_sum(rng, &mut problem, &mut expected).unwrap_or(cost) };
    let sign = *[1, -1].choose(rng).unwrap();
    problem.objective = Some(if sign > 0 { Objective::Minimize(cost) } else { Objective::Maximize(cost) });
    let cost_of = |values: &Vec<i64>| sign * values[cost.index()];
    let costs: Vec<i64> = accepted(&problem, options, culprits).iter().map(cost_of).collect();
    assert!(costs.is_sorted_by(|earlier, later| later < earlier), "{costs:?}");
    assert_eq!(costs.last().copied(), expected.iter().map(cost_of).min(), "{problem:?}");
}

#[test]
fn each_kind_of_constraint_alone() {
    for seed in 0..6000 {
        let rng = &mut seeded(seed);
        let (domains, constraint) =
            instances::draw(rng, instances::FAMILIES[seed as usize % instances::FAMILIES.len()]);
        let problem = Problem { constraints: vec![constraint], ..problem_over(&domains) };
        let expected = by_brute_force(&problem);
        assert_eq!(BTreeSet::from_iter(by_plain_labeling(&problem)), BTreeSet::from_iter(expected.clone()));
        check(rng, problem, expected);
    }
}

#[test]
fn mixed_constraints_on_few_variables() {
    for seed in 0..4000 {
        let rng = &mut seeded(seed);
        let mut domains: Vec<Vec<i64>> = (0..rng.random_range(2..=5)).map(|_| random::domain(rng)).collect();
        for value in domains.iter_mut().flatten().filter(|value| value.abs() > WIDEST) {
            *value = value.signum() * (WIDEST - value.abs() % 16);
        }
        let mut problem = problem_over(&domains);
        let sample: Vec<i64> = domains.iter().map(|domain| *domain.choose(rng).unwrap()).collect();
        for _ in 0..rng.random_range(1..=12) {
            let constraint = random::constraint(rng, &problem.decisions, |var| sample[var.index()]);
            if holds(&constraint, |var| sample[var.index()]) || rng.random_bool(0.05) {
                problem.constraints.push(constraint);
            }
        }
        let expected = by_brute_force(&problem);
        check(rng, problem, expected);
    }
}

#[test]
fn models_that_need_search() {
    for seed in 0..560 {
        let rng = &mut seeded(seed);
        let problem = models::ALL[seed as usize % models::ALL.len()](rng);
        let expected = by_plain_labeling(&problem);
        check(rng, problem, expected);
    }
}

#[test]
fn one_worker_gives_the_same_order_each_time() {
    for seed in 0..20 {
        let problem = models::ALL[seed as usize % models::ALL.len()](&mut seeded(seed));
        let [first, second] = [(); 2].map(|()| accepted(&problem, Options::default(), |_| None));
        assert_eq!(first, second);
    }
}

#[test]
fn bounds_do_not_creep_through_wide_domains() {
    let mut problem = Problem::default();
    let [x, y, z] = [(); 3].map(|()| problem.new_var(vec![(0, WIDEST)]));
    let gap = problem.new_var(vec![(0, 1)]);
    problem.constraints.push(linear(&[(1, x), (1, y), (-1, z)], Relation::Lt, 0));
    problem.constraints.push(linear(&[(1, z), (-1, x), (-1, y), (-1, gap)], Relation::Lt, 0));
    problem.decisions = vec![x, y, z];
    assert_eq!(accepted(&problem, Options::default(), |_| None), Vec::<Vec<i64>>::new());
}
