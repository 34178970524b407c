//! Random models of the shapes that users write. They take some search, and have at most some thousands of solutions.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::Relation::{Eq, Ge, Le, Ne};
use solvers::fd::{Constraint, Var};
use solvers::learning::Problem;

use crate::linear;

pub const ALL: [fn(&mut ChaCha8Rng) -> Problem; 9] =
    [creeping, far_apart, shop, project, tour, knapsacks, square, roster, long_sum];

fn var(problem: &mut Problem, lo: i64, hi: i64) -> Var {
    let var = problem.new_var(vec![(lo, hi)]);
    problem.decisions.push(var);
    var
}

fn vars(problem: &mut Problem, count: usize, lo: i64, hi: i64) -> Vec<Var> {
    (0..count).map(|_| var(problem, lo, hi)).collect()
}

fn constants(problem: &mut Problem, values: &[i64]) -> Vec<Var> {
    values.iter().map(|&value| var(problem, value, value)).collect()
}

fn draw(rng: &mut ChaCha8Rng, count: usize, lo: i64, hi: i64) -> Vec<i64> {
    (0..count).map(|_| rng.random_range(lo..=hi)).collect()
}

/// Inequalities round a cycle, which for some values of the small variables push the wide ones a long way.
fn creeping(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let (gaps, wide) = (vars(&mut problem, 3, -1, 2), vars(&mut problem, 3, 0, 1500));
    for link in 0..3 {
        let (weight, next) = (rng.random_range(300..=301), rng.random_range(300..=301));
        let terms = [(weight, wide[link]), (300, gaps[link]), (-next, wide[(link + 1) % 3])];
        problem.constraints.push(linear(&terms, Le, rng.random_range(-300..=300)));
    }
    let rare = var(&mut problem, 0, 0);
    let divisor = var(&mut problem, 499, 499);
    problem.constraints.push(Constraint::Remainder { dividend: wide[0], divisor, remainder: rare });
    problem
}

/// Different values near either end of wide domains.
fn far_apart(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let (places, truth) = (vars(&mut problem, 5, 0, 300), var(&mut problem, 1, 1));
    problem.constraints.push(Constraint::AllDifferent(places.clone()));
    for &var in &places {
        let ranges = vec![(0, rng.random_range(0..=3)), (rng.random_range(298..=300), 300)];
        problem.constraints.push(Constraint::ReifiedMember { var, ranges, truth });
    }
    problem.constraints.push(linear(&[(1, places[0]), (-1, places[1])], Le, 1));
    problem
}

/// Two machines that are nearly full, and jobs that need both in some order.
fn shop(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let mut lengths = draw(rng, 4, 1, 5);
    let horizon = lengths.iter().sum::<i64>() + rng.random_range(0..=1);
    let mut machines = Vec::new();
    for _ in 0..2 {
        lengths.shuffle(rng);
        let starts: Vec<Var> = lengths.iter().map(|length| var(&mut problem, 0, horizon - length)).collect();
        let durations = constants(&mut problem, &lengths);
        machines.push((starts.clone(), lengths.clone()));
        problem.constraints.push(Constraint::Serialized { starts, durations, edge_finding: false });
    }
    for job in 0..4 {
        machines.shuffle(rng);
        let gap = linear(&[(1, machines[1].0[job]), (-1, machines[0].0[job])], Ge, machines[0].1[job].into());
        problem.constraints.push(gap);
    }
    problem
}

/// Tasks on one resource, of which one may be left out and one may be lower.
fn project(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let (lengths, needs) = (draw(rng, 6, 1, 3), draw(rng, 6, 1, 3));
    let energy: i64 = lengths.iter().zip(&needs).map(|(length, need)| length * need).sum();
    let horizon = (energy as u64).div_ceil(4).max(3) as i64;
    let starts: Vec<Var> = lengths.iter().map(|length| var(&mut problem, 0, horizon - length)).collect();
    let (mut durations, mut heights) = (constants(&mut problem, &lengths), constants(&mut problem, &needs));
    durations[4] = problem.new_var(if lengths[4] > 1 { vec![(0, 0), (lengths[4], lengths[4])] } else { vec![(0, 1)] });
    problem.decisions.push(durations[4]);
    heights[5] = var(&mut problem, needs[5] - 1, needs[5]);
    let limit = var(&mut problem, 3, 4);
    problem.constraints.push(linear(&[(1, starts[1]), (-1, starts[0])], Ge, lengths[0].into()));
    problem.constraints.push(Constraint::Cumulative { starts, durations, heights, limit, edge_finding: false });
    problem
}

fn tour(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let successors = vars(&mut problem, 6, 1, 6);
    let mut terms = vec![(-1, var(&mut problem, 0, 22))];
    for &index in &successors {
        let (vars, value) = (constants(&mut problem, &draw(rng, 6, 1, 9)), var(&mut problem, 0, 9));
        problem.constraints.push(Constraint::Element { index, vars, value });
        terms.push((1, value));
    }
    problem.constraints.push(linear(&terms, Eq, 0));
    problem.constraints.push(if rng.random() {
        Constraint::Circuit(successors)
    } else {
        Constraint::Subcircuit(successors)
    });
    problem
}

fn knapsacks(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let amounts = vars(&mut problem, 8, 0, 2);
    for relation in [Eq, Le, Ge] {
        let terms: Vec<_> = amounts.iter().map(|&amount| (rng.random_range(-4..=19), amount)).collect();
        problem.constraints.push(linear(&terms, relation, terms.iter().map(|term| term.0).sum()));
    }
    problem
}

/// A Latin square with some more conditions, one of which reads it as a matrix.
fn square(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let cells = vars(&mut problem, 16, 1, 4);
    for line in 0..4 {
        problem.constraints.push(Constraint::AllDifferent(cells[4 * line..][..4].to_vec()));
        problem.constraints.push(Constraint::AllDifferent(cells.iter().copied().skip(line).step_by(4).collect()));
    }
    let [a, b, c, d, e] = [(); 5].map(|()| *cells.choose(rng).unwrap());
    let index = var(&mut problem, 1, 16);
    problem.constraints.push(linear(&[(4, a), (1, b), (-1, index)], Eq, 4));
    problem.constraints.push(Constraint::Element { index, vars: cells, value: c });
    problem.constraints.push(linear(&[(1, d), (-1, e)], Ne, 1));
    problem
}

/// Three people over four days: nobody works three days in a row, and each day has each shift once.
fn roster(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let rows: Vec<Vec<Var>> = (0..3).map(|_| vars(&mut problem, 4, 0, 2)).collect();
    let moves = |state: i64| (0..=2).map(move |shift| vec![state, shift, if shift == 0 { 0 } else { state + 1 }]);
    for row in &rows {
        let transitions = (0..=2).flat_map(moves).filter(|_| rng.random_bool(0.95)).collect();
        problem.constraints.push(Constraint::Regular {
            vars: row.clone(),
            start: vec![0],
            transitions,
            accepting: vec![0, 1, 2],
        });
    }
    for day in 0..4 {
        let counts = vec![var(&mut problem, 1, 1), var(&mut problem, 0, 1)];
        let vars = rows.iter().map(|row| row[day]).collect();
        problem.constraints.push(Constraint::Cardinality { vars, values: vec![1, 2], counts });
    }
    let count = var(&mut problem, 1, 2);
    problem.constraints.push(Constraint::NValue { count, vars: rows[0].clone() });
    problem
}

/// A sum that is long enough to be divided into parts.
fn long_sum(rng: &mut ChaCha8Rng) -> Problem {
    let mut problem = Problem::default();
    let amounts = vars(&mut problem, 160, 0, 2);
    let terms: Vec<_> = amounts.iter().map(|&amount| (rng.random_range(1..=30), amount)).collect();
    problem.constraints.push(linear(&terms, Le, 30));
    problem.constraints.push(linear(&terms[..6], Ge, 28));
    problem
}
