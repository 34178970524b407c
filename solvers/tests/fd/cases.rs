//! Creeping that no single cycle of inequalities explains, so that the solver has to go through cases.

use crate::meaning::holds;
use crate::{less, linear, vars_in};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::Deadline;
use solvers::fd::Constraint::*;
use solvers::fd::Relation::{Eq, Ge, Gt, Le, Lt};
use solvers::fd::{Constraint, Solver, Stop, Var};
use std::time::{Duration, Instant};

const WIDE: i64 = 1_000_000_000_000_000;

/// Posts constraints on variables from `lo` on. The function is given those, and the numbers from 0 on.
fn post<const N: usize>(lo: i64, constraints: impl Fn([Var; N], [Var; 8]) -> Vec<Constraint>) -> Result<Solver, Stop> {
    let mut solver = Solver::default();
    solver.set_deadline(Deadline::at(Some(Instant::now() + Duration::from_secs(60))));
    let vars = vars_in(&mut solver, lo, WIDE);
    let numbers = std::array::from_fn(|number| solver.constant(number as i64));
    constraints(vars, numbers).into_iter().try_for_each(|constraint| solver.post(constraint))?;
    Ok(solver)
}

#[track_caller]
fn assert_refuted<const N: usize>(lo: i64, constraints: impl Fn([Var; N], [Var; 8]) -> Vec<Constraint>) {
    assert_eq!(post(lo, constraints).err(), Some(Stop::Failed));
}

#[test]
fn choices_between_operands() {
    assert_refuted(-WIDE, |[x, a, b], _| {
        vec![Absolute { value: x, result: a }, Absolute { value: x, result: b }, less(a, b)]
    });
    assert_refuted(0, |[x, y, z, top], _| {
        vec![Maximum { vars: vec![x, y, z], result: top }, less(x, top), less(y, top), less(z, top)]
    });
    assert_refuted(0, |[x, y, low, high], _| {
        let (minimum, maximum) =
            (Minimum { vars: vec![x, y], result: low }, Maximum { vars: vec![x, y], result: high });
        vec![minimum, maximum, linear(&[(1, low), (1, high), (-1, x), (-1, y)], Eq, 0), less(low, x), less(low, y)]
    });
    assert_refuted(0, |[x, y, index, value], _| {
        vec![Element { index, vars: vec![x, y], value }, less(value, x), less(value, y)]
    });
}

#[test]
fn products_and_divisions() {
    assert_refuted(1, |[x, y, a, b], _| {
        let square = |root, product| Product { left: root, right: root, product };
        vec![square(x, a), square(y, b), linear(&[(1, a), (-1, b)], Eq, 2)]
    });
    assert_refuted(0, |[x, y, a, b], n| {
        let third = |dividend, quotient| Quotient { dividend, divisor: n[3], quotient };
        vec![third(x, a), third(y, b), less(x, y), less(b, a)]
    });
    assert_refuted(0, |[x], n| {
        let leaves = |divisor, remainder| Remainder { dividend: x, divisor, remainder };
        vec![leaves(n[6], n[1]), leaves(n[4], n[2])]
    });
}

#[test]
fn remainders_of_large_divisors_meet_where_they_should() {
    let mut solver = Solver::default();
    let [x] = vars_in(&mut solver, 0, 1_000_000_000 * 1_000_000_000);
    let solution = 987_654_321_987_654_321;
    for divisor in [999_999_937, 1_000_000_007] {
        let [divisor, remainder] = [divisor, solution % divisor].map(|value| solver.constant(value));
        solver.post(Remainder { dividend: x, divisor, remainder }).unwrap();
    }
    assert_eq!(solver.value(x), Some(solution));
}

#[test]
fn tasks() {
    let beyond = |x, y| linear(&[(1, x), (-1, y)], Gt, 0);
    assert_refuted(1, |[start, length], n| {
        vec![
            beyond(length, start),
            Serialized { starts: vec![n[0], start], durations: vec![length, n[1]], edge_finding: true },
        ]
    });
    assert_refuted(1, |[start, length], n| {
        let (starts, durations, heights) = (vec![n[0], n[0], start], vec![length, length, n[1]], vec![n[1]; 3]);
        vec![beyond(length, start), Cumulative { starts, durations, heights, limit: n[2], edge_finding: false }]
    });
    assert_refuted(0, |[a, b, limit], n| {
        let (starts, durations, heights) = (vec![n[0]; 2], vec![n[1]; 2], vec![a, b]);
        let tasks = Cumulative { starts, durations, heights, limit, edge_finding: false };
        vec![linear(&[(1, b)], Le, 0), tasks, less(limit, a)]
    });
}

/// Nearly contradictory constraints round a known solution, far from where the bounds start.
#[test]
fn no_case_loses_a_solution() {
    let mut creeping = 0;
    for seed in 0..400 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut solver = Solver::default();
        let vars: [Var; 8] = vars_in(&mut solver, -200_000, 200_000);
        let mut solution: Vec<i64> = (0..4).map(|_| rng.random_range(-6..=6)).collect();
        let mut constraints = Vec::new();
        for &result in &vars[4..] {
            let [x, y, z] = [(); 3].map(|()| vars[rng.random_range(0..4)]);
            let [a, b] = [x, y].map(|var| solution[var.index()]);
            let (constraint, value) = match rng.random_range(0..7) {
                0 => (Maximum { vars: vec![x, y], result }, a.max(b)),
                1 => (Minimum { vars: vec![x, y], result }, a.min(b)),
                2 => (Product { left: x, right: y, product: result }, a * b),
                3 if b != 0 => (Quotient { dividend: x, divisor: y, quotient: result }, a / b),
                4 if b != 0 => (Remainder { dividend: x, divisor: y, remainder: result }, a % b),
                5 if solution[z.index()] == 1 => (Element { index: z, vars: vec![x, y], value: result }, a),
                _ => (Absolute { value: x, result }, a.abs()),
            };
            constraints.push(constraint);
            solution.push(value);
        }
        for _ in 0..12 {
            let [x, y] = vars.choose_multiple_array(&mut rng).unwrap();
            let sign = *[1, -1, -1].choose(&mut rng).unwrap();
            let tight = i128::from(solution[x.index()]) + sign * i128::from(solution[y.index()]);
            let (relation, constant) = *[(Ge, tight), (Le, tight), (Lt, tight + 1)].choose(&mut rng).unwrap();
            constraints.push(linear(&[(1, x), (sign, y)], relation, constant));
        }
        for constraint in constraints {
            assert!(holds(&constraint, |var| solution[var.index()]));
            assert_eq!(solver.post(constraint), Ok(()), "seed {seed}");
        }
        assert!(vars.iter().all(|&var| solver.contains(var, solution[var.index()])), "seed {seed}");
        creeping += usize::from(solver.statistics().propagations > 8000);
    }
    assert!(creeping >= 10, "only {creeping} of them creep");
}
