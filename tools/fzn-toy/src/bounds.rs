//! Bounds for the variables that are wider than the learner allows.

use solvers::Deadline;
use solvers::fd::{INF, Objective, SUP, Solver, Stop, Var};
use solvers::learning::{Problem, WIDEST};

/// What has been left out of the search in order to get bounds.
#[derive(Default)]
pub struct Omission {
    /// Costs that are worse than any that the learner can hold. They do not matter once there is a solution.
    pub has_bad_costs: bool,
    /// A variable that has lost values which might be part of any solution.
    pub clipped: Option<String>,
}

pub fn is_narrow(ranges: &[(i64, i64)]) -> bool {
    ranges.iter().all(|&(low, high)| -WIDEST <= low && high <= WIDEST)
}

/// The solver that does not learn takes any range, so it works out what the constraints on wide variables imply.
fn propagated(problem: &Problem, is_wide: &[bool], deadline: Deadline) -> Result<Solver, Stop> {
    let mut solver = Solver::default();
    solver.set_deadline(deadline);
    for (ranges, &is_wide) in problem.domains.iter().zip(is_wide) {
        let var = if is_wide { solver.new_intermediate() } else { solver.new_var() };
        solver.restrict_to(var, ranges)?;
    }
    for constraint in problem.constraints.iter().filter(|own| own.vars().iter().any(|var| is_wide[var.index()])) {
        solver.post(constraint.clone())?;
    }
    Ok(solver)
}

/// Makes all domains narrow. One that is left empty means that there is nothing to search.
pub fn narrow(problem: &mut Problem, wide: &[(Var, String)], deadline: Deadline) -> Result<Omission, Stop> {
    let mut omission = Omission::default();
    if wide.is_empty() {
        return Ok(omission);
    }
    let mut is_wide = vec![false; problem.domains.len()];
    for (var, _) in wide {
        is_wide[var.index()] = true;
    }
    let mut solver = propagated(problem, &is_wide, deadline)?;
    let cap = match problem.objective {
        Some(Objective::Minimize(cost)) if solver.max(cost) > WIDEST => Some((cost, INF, WIDEST)),
        Some(Objective::Maximize(cost)) if solver.min(cost) < -WIDEST => Some((cost, -WIDEST, SUP)),
        _ => None,
    };
    if let Some((cost, low, high)) = cap {
        omission.has_bad_costs = true;
        solver.restrict(cost, low, high).map_err(|stop| if stop == Stop::Failed { Stop::OutOfRange } else { stop })?;
    }
    for (var, name) in wide {
        let ranges = solver.ranges(*var);
        if !is_narrow(&ranges) {
            omission.clipped.get_or_insert_with(|| name.clone());
        }
        let clipped = ranges.into_iter().map(|(low, high)| (low.max(-WIDEST), high.min(WIDEST)));
        problem.domains[var.index()] = clipped.filter(|(low, high)| low <= high).collect();
    }
    Ok(omission)
}
