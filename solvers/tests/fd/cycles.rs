//! Constraints that plain bounds propagation would work through one value at a time.

use crate::meaning::holds;
use crate::{less, linear, var_in, vars_in};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::Relation::{Eq, Ge, Le, Lt};
use solvers::fd::{Constraint, INF, SUP, Solver, Stop, Var};
use std::time::Instant;

const HUGE: i64 = 1_000_000_000_000_000;
const DOMAINS: [(i64, i64); 4] = [(0, HUGE), (0, SUP), (INF, HUGE), (INF, SUP)];

fn assert_refuted<const N: usize>(constraints: impl Fn([Var; N]) -> Vec<Constraint>) {
    assert_refuted_on(&DOMAINS, constraints);
}

/// Posts the constraints in each rotation of their order.
fn assert_refuted_on<const N: usize>(domains: &[(i64, i64)], constraints: impl Fn([Var; N]) -> Vec<Constraint>) {
    for &(lo, hi) in domains {
        let mut solver = Solver::default();
        let mut constraints = constraints(vars_in(&mut solver, lo, hi));
        for _ in 0..constraints.len() {
            constraints.rotate_left(1);
            let mut solver = solver.clone();
            let result = constraints.iter().try_for_each(|constraint| solver.post(constraint.clone()));
            assert_eq!(result, Err(Stop::Failed), "{constraints:?} on {lo}..{hi}");
        }
    }
}

#[test]
fn cycles_of_differences_fail() {
    assert_refuted(|[x, y]| vec![less(x, y), less(y, x)]);
    assert_refuted(|[x, y, z]| vec![less(x, y), linear(&[(1, y), (-1, z)], Le, 0), linear(&[(1, z), (-1, x)], Le, 0)]);
    assert_refuted(|[x, y]| vec![linear(&[(1, x), (-1, y)], Eq, 1), linear(&[(1, y), (-1, x)], Eq, 1)]);
    assert_refuted(|[x, y, a, b, c]| vec![less(a, b), less(b, x), less(y, c), less(x, y), less(y, x)]);
}

#[test]
fn cycles_through_sums_fail() {
    assert_refuted(|[x, y, z]| vec![linear(&[(1, x), (1, y), (-1, z)], Le, 0), less(z, x), linear(&[(1, y)], Ge, 0)]);
    assert_refuted(|[x, y]| vec![linear(&[(2, x), (-3, y)], Lt, 0), linear(&[(3, y), (-2, x)], Lt, 0)]);
    assert_refuted(|[x, y, z]| vec![linear(&[(2, x), (-1, y), (-1, z)], Le, 0), less(y, x), less(z, x)]);
}

#[test]
fn equations_without_integer_solutions_fail() {
    assert_refuted(|[x, y]| vec![linear(&[(2, x), (-2, y)], Eq, 1)]);
    assert_refuted_on(&DOMAINS[..3], |[x, y, z]| {
        vec![linear(&[(1, x), (-2, y)], Eq, 0), linear(&[(1, x), (-2, z)], Eq, 1)]
    });
    assert_refuted_on(&DOMAINS[..3], |[x, y, z]| {
        vec![linear(&[(3, x), (-3, y), (1, z)], Eq, 2), linear(&[(1, z)], Ge, 0), linear(&[(1, z)], Le, 1)]
    });
}

#[test]
fn a_cycle_through_a_product_fails() {
    assert_refuted_on(&DOMAINS[..2], |[x, y, z]| {
        let product = Constraint::Product { left: x, right: y, product: z };
        vec![product, less(z, x), linear(&[(1, y)], Ge, 1)]
    });
}

#[test]
fn creep_through_a_product_stops_at_zero() {
    for sign in [1, -1] {
        let mut solver = Solver::default();
        let ([x, z], y) = (vars_in(&mut solver, -HUGE, HUGE), var_in(&mut solver, 1, HUGE));
        solver.post(Constraint::Product { left: x, right: y, product: z }).unwrap();
        solver.post(linear(&[(sign, z), (-sign, x)], Lt, 0)).unwrap();
        assert_eq!(if sign > 0 { solver.max(x) } else { -solver.min(x) }, -1);
    }
}

#[test]
fn cycles_through_other_constraints_fail() {
    assert_refuted(|[x, y]| vec![Constraint::Absolute { value: x, result: y }, less(y, x)]);
    assert_refuted(|[x, y, z]| vec![Constraint::Maximum { vars: vec![x, y], result: z }, less(z, x)]);
    assert_refuted(|[x, y, z]| vec![Constraint::Minimum { vars: vec![x, y], result: z }, less(x, z)]);
    assert_refuted(|[x, y]| {
        vec![Constraint::Lexicographic { left: vec![x], right: vec![y], strict: true }, less(y, x)]
    });
    assert_refuted(|[x, y, truth]| {
        let reified = Constraint::ReifiedLinear { terms: vec![(1, x), (-1, y)], relation: Lt, constant: 0, truth };
        vec![reified, linear(&[(1, truth)], Eq, 1), less(y, x)]
    });
    assert_refuted_on(&DOMAINS[..2], |[x, y, z]| {
        vec![Constraint::Quotient { dividend: x, divisor: y, quotient: z }, less(x, z)]
    });
    assert_refuted_on(&DOMAINS[..2], |[x, y, z]| {
        vec![Constraint::Remainder { dividend: x, divisor: y, remainder: z }, less(y, z)]
    });
}

#[test]
fn long_cycles_fail_in_any_order() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for (lo, hi) in DOMAINS {
        for length in [3, 10, 50, 1000] {
            let mut solver = Solver::default();
            let vars: Vec<Var> = (0..length).map(|_| var_in(&mut solver, lo, hi)).collect();
            let forward: Vec<_> = (0..length).map(|i| less(vars[i], vars[(i + 1) % length])).collect();
            let mut shuffled = forward.clone();
            shuffled.shuffle(&mut rng);
            for order in [forward.iter().rev().cloned().collect(), forward, shuffled] {
                let mut solver = solver.clone();
                let result = order.into_iter().try_for_each(|constraint| solver.post(constraint));
                assert_eq!(result, Err(Stop::Failed), "{length} variables on {lo}..{hi}");
            }
        }
    }
}

#[test]
fn a_short_cycle_fails_among_many_harmless_ones() {
    let mut solver = Solver::default();
    let vars: [Var; 40] = vars_in(&mut solver, INF, SUP);
    for (i, &x) in vars.iter().enumerate() {
        vars[..i].iter().for_each(|&y| solver.post(less(x, y)).unwrap());
    }
    let [x, y] = vars_in(&mut solver, INF, SUP);
    solver.post(less(x, y)).unwrap();
    assert_eq!(solver.post(less(y, x)), Err(Stop::Failed));
}

#[test]
fn a_slowly_converging_cycle_jumps_to_its_limit() {
    let mut solver = Solver::default();
    let [x, y] = vars_in(&mut solver, 0, HUGE);
    solver.post(linear(&[(1_000_000_001, x), (-1_000_000_000, y)], Le, 77)).unwrap();
    solver.post(linear(&[(1, y), (-1, x)], Le, 0)).unwrap();
    assert_eq!((solver.max(x), solver.max(y)), (77, 77));
}

/// Nearly tight cycles around a known solution, which no short cut may lose.
#[test]
fn short_cuts_keep_solutions() {
    for seed in 0..300 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut solver = Solver::default();
        let (lo, hi) = *[(-300_000, 300_000), (INF, SUP)].choose(&mut rng).unwrap();
        let vars: [Var; 3] = vars_in(&mut solver, lo, hi);
        let solution = vars.map(|_| rng.random_range(-1000..1000));
        for _ in 0..5 {
            let [x, y, z] = vars.choose_multiple_array(&mut rng).unwrap();
            let terms = [(rng.random_range(999..1003), x), (-1000, y), (rng.random_range(-1..=1), z)];
            let tight: i128 = terms.iter().map(|&(coefficient, var)| coefficient * solution[var.index()]).sum();
            let constraint = linear(&terms, *[Le, Ge, Eq].choose(&mut rng).unwrap(), tight);
            assert!(holds(&constraint, |var| solution[var.index()] as i64));
            assert_eq!(solver.post(constraint), Ok(()), "seed {seed}");
        }
        assert!(vars.iter().all(|&var| solver.contains(var, solution[var.index()] as i64)), "seed {seed}");
    }
}

#[test]
fn endless_propagation_meets_the_deadline() {
    let mut solver = Solver::default();
    let [left, right] = vars_in(&mut solver, 2, HUGE);
    let (product, mark) = (solver.constant(999_999_999_999_999_989), solver.mark());
    solver.set_deadline(solvers::Deadline::at(Some(Instant::now())));
    assert_eq!(solver.post(Constraint::Product { left, right, product }), Err(Stop::Interrupted));
    solver.undo(mark);
    assert_eq!(solver.ranges(left), [(2, HUGE)]);
}
