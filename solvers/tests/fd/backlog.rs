//! Work that the solver puts off must make no difference to failures, fixed variables, or the domains in the end.

use crate::{less, linear, solutions, take_all_fixed, var_in};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::{Constraint, Relation, SUP, Solver, Stop, Var, VarOrder};

fn vars(solver: &mut Solver, count: usize, lo: i64, hi: i64) -> Vec<Var> {
    (0..count).map(|_| var_in(solver, lo, hi)).collect()
}

#[test]
fn lazy_chains_agree_with_eager_ones() {
    for seed in 0..60 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut eager = Solver::default();
        let vars = vars(&mut eager, 400, 0, *[500, 900, 5000, SUP].choose(&mut rng).unwrap());
        let mut lazy = eager.clone();
        let relations = [*[Relation::Lt, Relation::Gt].choose(&mut rng).unwrap(), Relation::Eq];
        let mut marks = Vec::new();
        for _ in 0..600 {
            marks.push((eager.mark(), lazy.mark()));
            let next = marks.len().min(vars.len() - 1);
            let (other, sign) = (rng.random_range(0..next), if relations[0] == Relation::Lt { -1 } else { 1 });
            let constraint = match rng.random_range(0..200) {
                0 => linear(&[(1, vars[other])], Relation::Ne, eager.min(vars[other]) as i128 + 40),
                1 => linear(&[(1, vars[other]), (-1, vars[next - 1])], relations[0].negated(), 250 * sign),
                2..6 => linear(&[(1, vars[other]), (-1, vars[next])], relations[0], 30 * sign),
                kind => linear(&[(1, vars[next - 1]), (-1, vars[next])], relations[usize::from(kind < 30)], sign),
            };
            let mut outcome = eager.post(constraint.clone());
            assert_eq!(lazy.post_lazily(constraint), outcome, "seed {seed}");
            if outcome.is_ok() && rng.random_ratio(1, 4) {
                let (min, max) = (eager.min(vars[next]), eager.max(vars[next]));
                let (lo, hi) = (min + rng.random_range(0..3), max - rng.random_range(0..3));
                outcome = eager.restrict(vars[next], lo, hi);
                assert_eq!(lazy.restrict_lazily(&[vars[next]], lo, hi), outcome, "seed {seed}");
            }
            if outcome.is_ok() {
                assert_eq!(take_all_fixed(&mut lazy), take_all_fixed(&mut eager), "seed {seed}");
            }
            if outcome.is_ok() && rng.random_ratio(1, 50) {
                let lazy = lazy.caught_up();
                assert!(vars.iter().all(|&var| lazy.ranges(var) == eager.ranges(var)), "seed {seed}");
            }
            if outcome.is_err() || rng.random_ratio(1, 60) {
                marks.truncate(marks.len().saturating_sub(rng.random_range(0..30)).max(1));
                let (eager_mark, lazy_mark) = marks.pop().unwrap();
                eager.undo(eager_mark);
                lazy.undo(lazy_mark);
            }
        }
    }
}

#[test]
fn a_chain_takes_linear_work_in_any_order() {
    const N: usize = 10_000;
    for (is_reversed, has_domains_first) in [(false, true), (true, true), (false, false), (true, false)] {
        let mut solver = Solver::default();
        let vars = vars(&mut solver, N, -SUP, SUP);
        let mut links: Vec<_> = vars.windows(2).map(|pair| less(pair[0], pair[1])).collect();
        if is_reversed {
            links.reverse();
        }
        if has_domains_first {
            solver.restrict_all(&vars, 1, N as i64 + 5).unwrap();
        }
        for link in links {
            solver.mark();
            solver.post_lazily(link).unwrap();
        }
        solver.restrict_all(&vars, 1, N as i64 + 5).unwrap();
        solver.catch_up().unwrap();
        assert!((1..).zip(&vars).all(|(place, &var)| solver.ranges(var) == [(place, place + 5)]));
        assert!(solver.statistics().propagations < 300 * N as u64, "{:?}", solver.statistics());
        assert!(solver.memory_bytes() < 10_000 * N, "{} bytes", solver.memory_bytes());
    }
}

/// Two lists of bits, with a sum on one and a count on the other.
fn two_lists(length: usize) -> (Solver, Vec<Var>, Vec<Var>) {
    let mut solver = Solver::default();
    let (left, right) = (vars(&mut solver, length, 0, 2), vars(&mut solver, length, -1, 1));
    let terms: Vec<_> = (1..).zip(left.iter().copied()).collect();
    solver.post(linear(&terms, Relation::Eq, 10)).unwrap();
    let count = solver.constant(2);
    solver.post(Constraint::Count { value: 1, vars: right.clone(), count }).unwrap();
    (solver, left, right)
}

#[test]
fn lists_that_are_unified_pair_by_pair_keep_their_solutions() {
    let (mut solver, left, right) = two_lists(200);
    let mut expected = solver.clone();
    for (&first, &second) in left.iter().zip(&right) {
        expected.post(linear(&[(1, first), (-1, second)], Relation::Eq, 0)).unwrap();
        solver.unify(first, second).unwrap();
        assert_eq!(solver.ranges(second), expected.ranges(second));
    }
    let all = solutions(&mut expected, &right, VarOrder::Leftmost);
    assert_eq!(all.len(), 4);
    assert_eq!(solutions(&mut solver, &right, VarOrder::Leftmost), all);
    solver.catch_up().unwrap();
    assert_eq!(solver.residue().len(), 2);
    assert_eq!(solutions(&mut solver, &right, VarOrder::Leftmost), all);
}

#[test]
fn long_lists_are_unified_in_linear_memory_and_aliases_are_still_noticed() {
    const N: usize = 5000;
    let mut solver = Solver::default();
    let [left, right] = [(); 2].map(|()| vars(&mut solver, N, 0, 2 * N as i64));
    solver.post(Constraint::AllDifferent(left.clone())).unwrap();
    solver.post(Constraint::AllDifferent(right.clone())).unwrap();
    (1..N).for_each(|place| solver.unify(left[place], right[place]).unwrap());
    assert!(solver.memory_bytes() < 2000 * N, "{} bytes", solver.memory_bytes());
    assert_eq!(solver.unify(left[0], right[1]), Err(Stop::Failed));
}
