//! Work and memory stay in proportion to the job. Both are read from the solver's own counters.

use crate::{less, linear, var_in};
use solvers::fd::{Constraint, INF, Progress, Relation, SUP, Solver, Var, VarOrder};

const N: usize = 50_000;

fn many_vars(lo: i64, hi: i64) -> (Solver, Vec<Var>) {
    let mut solver = Solver::default();
    let vars = (0..N).map(|_| var_in(&mut solver, lo, hi)).collect();
    (solver, vars)
}

fn assert_linear_cost(solver: &Solver) {
    assert!(solver.memory_bytes() < 1000 * N, "{} bytes", solver.memory_bytes());
    assert!(solver.statistics().propagations < 10 * N as u64, "{:?}", solver.statistics());
}

#[test]
fn a_long_all_different_with_half_of_its_variables_fixed() {
    let (mut solver, vars) = many_vars(0, N as i64);
    for (value, &var) in (1..).zip(&vars[..N / 2]) {
        solver.restrict(var, value, value).unwrap();
    }
    solver.post(Constraint::AllDifferent(vars.clone())).unwrap();
    assert_eq!(solver.ranges(vars[N - 1]), [(0, 0), (N as i64 / 2 + 1, N as i64)]);
    assert_linear_cost(&solver);
}

#[test]
fn a_long_chain_of_unbounded_variables() {
    let (mut solver, vars) = many_vars(INF, SUP);
    vars.windows(2).for_each(|pair| solver.post(less(pair[0], pair[1])).unwrap());
    solver.restrict(vars[0], 0, 0).unwrap();
    assert_eq!(solver.min(vars[N - 1]), N as i64 - 1);
    assert_linear_cost(&solver);
}

#[test]
fn a_long_chain_of_unifications() {
    let (mut solver, vars) = many_vars(0, 9);
    let other = var_in(&mut solver, 0, 9);
    vars.iter().for_each(|&var| solver.post(linear(&[(1, var), (-1, other)], Relation::Ne, 0)).unwrap());
    vars.windows(2).for_each(|pair| solver.unify(pair[0], pair[1]).unwrap());
    assert!(solver.residue().iter().flat_map(Constraint::vars).all(|var| var == other || var == vars[N - 1]));
    assert_linear_cost(&solver);
}

#[test]
fn repeated_changes_between_marks_are_trailed_once() {
    let mut solver = Solver::default();
    let var = var_in(&mut solver, 0, 1 << 40);
    solver.mark();
    let before = solver.memory_bytes();
    (1..N as i64).for_each(|value| solver.restrict(var, value, SUP).unwrap());
    let search = solver.start_labeling(&[var], VarOrder::Leftmost.into()).unwrap();
    (0..N).for_each(|_| assert_eq!(solver.next_solution(search, 10), Ok(Progress::Solution)));
    assert!(solver.memory_bytes() < before + 1000);
}

#[test]
fn holes_between_abandoned_marks_cost_a_constant_each() {
    let mut solver = Solver::default();
    let (var, start) = (solver.new_var(), solver.mark());
    for value in 0..N as i64 {
        solver.mark();
        solver.remove(var, 2 * value).unwrap();
    }
    assert_linear_cost(&solver);
    solver.undo(start);
    assert_eq!(solver.ranges(var), [(INF, SUP)]);
}

#[test]
fn labeling_a_permutation_or_a_tour_keeps_a_short_trail() {
    const LENGTH: usize = 2500;
    for constraint in [Constraint::AllDifferent, Constraint::Circuit] {
        let mut solver = Solver::default();
        let vars: Vec<Var> = (0..LENGTH).map(|_| var_in(&mut solver, 1, LENGTH as i64)).collect();
        solver.post(constraint(vars.clone())).unwrap();
        let search = solver.start_labeling(&vars, VarOrder::Leftmost.into()).unwrap();
        while solver.next_solution(search, 10) == Ok(Progress::Paused) {
            assert!(solver.memory_bytes() < 20 << 20, "{} bytes", solver.memory_bytes());
        }
        assert!(vars.iter().all(|&var| solver.value(var).is_some()));
    }
}

#[test]
fn one_long_run_of_a_propagator_meets_the_deadline() {
    let (mut solver, vars) = many_vars(1, 4 * N as i64);
    for (value, &var) in (1..).zip(&vars[..N / 2]) {
        solver.restrict(var, 2 * value, 2 * value).unwrap();
    }
    let most_bytes = solver.memory_bytes() + (4 << 20);
    solver.set_deadline(solvers::Deadline { most_bytes: Some(most_bytes), ..Default::default() });
    assert_eq!(solver.post(Constraint::AllDifferent(vars)), Err(solvers::fd::Stop::Interrupted));
    assert!(solver.memory_bytes() < 2 * most_bytes);
}
