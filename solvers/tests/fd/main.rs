//! Tests of the finite-domain solver through its public interface.

mod backlog;
mod cases;
mod cycles;
mod domains;
mod globals;
mod instances;
mod large;
mod learning;
mod long;
mod meaning;
mod models;
mod pruning;
mod random;
mod rig;
mod scale;
mod search;
mod strength;

use solvers::fd::{Constraint, Progress, Relation, Solver, Stop, Var, VarOrder};

fn linear(terms: &[(i128, Var)], relation: Relation, constant: i128) -> Constraint {
    Constraint::Linear { terms: terms.to_vec(), relation, constant }
}

fn less(x: Var, y: Var) -> Constraint {
    linear(&[(1, x), (-1, y)], Relation::Lt, 0)
}

fn var_in(solver: &mut Solver, lo: i64, hi: i64) -> Var {
    let var = solver.new_var();
    solver.restrict(var, lo, hi).unwrap();
    var
}

fn vars_in<const N: usize>(solver: &mut Solver, lo: i64, hi: i64) -> [Var; N] {
    std::array::from_fn(|_| var_in(solver, lo, hi))
}

/// A variable with exactly the values of `ranges`.
fn var_with(solver: &mut Solver, ranges: &[(i64, i64)]) -> Var {
    let var = var_in(solver, ranges[0].0, ranges[ranges.len() - 1].1);
    for value in ranges.windows(2).flat_map(|pair| pair[0].1 + 1..pair[1].0) {
        solver.remove(var, value).unwrap();
    }
    var
}

fn values(solver: &Solver, vars: &[Var]) -> Vec<i64> {
    vars.iter().map(|&var| solver.value(var).expect("the variable is fixed")).collect()
}

fn take_all_fixed(solver: &mut Solver) -> Vec<(Var, i64)> {
    let mut fixed: Vec<_> = std::iter::from_fn(|| solver.take_fixed()).collect();
    fixed.sort();
    fixed
}

/// Every solution in order, leaving the solver as it was. Each is shown to `visit`, which may change anything.
fn solutions_with(
    solver: &mut Solver,
    vars: &[Var],
    order: VarOrder,
    budget: u32,
    mut visit: impl FnMut(&mut Solver),
) -> Vec<Vec<i64>> {
    let start = solver.mark();
    let search = solver.start_labeling(vars, order.into()).unwrap();
    let (mut found, mut was_last) = (Vec::new(), false);
    loop {
        match solver.next_solution(search, budget) {
            Ok(Progress::Paused) => {}
            Ok(progress) => {
                assert!(!was_last, "a solution came after the last one");
                was_last = progress == Progress::LastSolution;
                found.push(values(solver, vars));
                let at_solution = solver.mark();
                visit(solver);
                solver.undo(at_solution);
            }
            Err(stop) => break assert_eq!(stop, Stop::Failed),
        }
    }
    solver.undo(start);
    found
}

fn solutions(solver: &mut Solver, vars: &[Var], order: VarOrder) -> Vec<Vec<i64>> {
    solutions_with(solver, vars, order, u32::MAX, |_| {})
}
