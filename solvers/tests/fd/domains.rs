//! One variable against a set of values, through every representation and back.

use crate::{solutions_with, var_in, var_with};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use solvers::fd::{INF, LARGEST, SUP, Solver, Stop, Var, VarOrder};

fn ranges_of(values: &[i64]) -> Vec<(i64, i64)> {
    values.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1])).collect()
}

/// First-fail prefers the variable to a rival of its size but not to a smaller one, which shows the size it computes.
fn check_size(solver: &Solver, var: Var, size: i64) {
    for (rival_size, is_preferred) in [(size, true), (size - 1, false)] {
        let mut solver = solver.clone();
        let rival = var_in(&mut solver, 1, rival_size);
        let search = solver.start_labeling(&[var, rival], VarOrder::FirstFail.into()).unwrap();
        solver.next_solution(search, 1).unwrap();
        assert_eq!(solver.value(var).is_some(), is_preferred);
    }
}

#[test]
fn a_domain_behaves_like_a_set() {
    for seed in 0..400 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let span = *[10, 63, 64, 65, 130, 1023, 1024, 1500].choose(&mut rng).unwrap();
        let lo = *[-span / 2, 0, 61, 1 - LARGEST, LARGEST - span - 1].choose(&mut rng).unwrap();
        let mut solver = Solver::default();
        let var = var_in(&mut solver, lo, lo + span);
        let mut set: Vec<i64> = (lo..=lo + span).collect();
        let mut saved = vec![(solver.mark(), set.clone())];
        for _ in 0..50 {
            let value = *set.choose(&mut rng).unwrap();
            let result = match rng.random_range(0..10) {
                0 | 1 => {
                    saved.push((solver.mark(), set.clone()));
                    continue;
                }
                2 => Err(Stop::Failed),
                3 | 4 => {
                    let (lo, hi) = (value - rng.random_range(0..span), value + rng.random_range(-2..span));
                    set.retain(|member| (lo..=hi).contains(member));
                    solver.restrict(var, lo, hi)
                }
                _ => {
                    let doomed = value - 1..value + *[0, 1, 2, 150].choose(&mut rng).unwrap();
                    set.retain(|member| !doomed.contains(member));
                    doomed.into_iter().try_for_each(|value| solver.remove(var, value))
                }
            };
            if result.is_err() {
                saved.truncate(rng.random_range(1..=saved.len()));
                solver.undo(saved[saved.len() - 1].0);
                set.clone_from(&saved[saved.len() - 1].1);
            }
            assert_eq!(solver.ranges(var), ranges_of(&set), "seed {seed}");
            assert!((value - 3..value + 3).all(|value| solver.contains(var, value) == set.contains(&value)));
            if set.len() > 2 {
                check_size(&solver, var, set.len() as i64);
            }
        }
        assert_eq!(solutions_with(&mut solver, &[var], VarOrder::Leftmost, 7, |_| {}).concat(), set);
    }
}

#[test]
fn values_outside_the_range_are_harmless() {
    let mut solver = Solver::default();
    for var in [solver.new_var(), var_in(&mut solver, -3, 3)] {
        let before = solver.ranges(var);
        solver.restrict(var, i64::MIN, i64::MAX).unwrap();
        for value in [i64::MIN, i64::MAX] {
            solver.remove(var, value).unwrap();
            assert!(!solver.contains(var, value));
            assert_eq!(solver.clone().restrict(var, value, value), Err(Stop::Failed));
        }
        assert_eq!(solver.ranges(var), before);
    }
}

#[test]
fn unified_variables_share_their_holes() {
    let mut solver = Solver::default();
    let x = var_with(&mut solver, &[(INF, -1), (1, 4), (2000, SUP)]);
    let y = var_with(&mut solver, &[(-5, 2), (4, 5000)]);
    solver.unify(x, y).unwrap();
    assert_eq!(solver.ranges(y), [(-5, -1), (1, 2), (4, 4), (2000, 5000)]);
}
