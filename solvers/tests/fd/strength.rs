//! How much each constraint has to prune.

use crate::linear;
use crate::meaning::{compare, holds};
use solvers::fd::{Consistency, Constraint, Relation, Solver, Var};

const COMBINATION_LIMIT: usize = 2000;

/// Whether the domains are as small as the constraint promises to make them, given that no variable is repeated.
pub fn is_propagated(constraint: &Constraint, solver: &Solver) -> bool {
    let bounds = |var: Var| [solver.min(var), solver.max(var)].map(i128::from);
    let open = |vars: &[Var]| vars.iter().copied().filter(|&var| solver.value(var).is_none()).collect::<Vec<_>>();
    match constraint {
        Constraint::Linear { relation: Relation::Ne, .. } => match open(&constraint.vars())[..] {
            [last] => solver
                .ranges(last)
                .into_iter()
                .flat_map(|(lo, hi)| lo..=hi)
                .all(|candidate| holds(constraint, |var| if var == last { candidate } else { solver.min(var) })),
            _ => true,
        },
        Constraint::Linear { terms, relation, constant } => terms.iter().all(|&(coefficient, var)| {
            let others = || terms.iter().filter(|term| term.1 != var).map(|&(a, x)| bounds(x).map(|end| a * end));
            let least: i128 = others().map(|[a, b]| a.min(b)).sum();
            let greatest: i128 = others().map(|[a, b]| a.max(b)).sum();
            bounds(var).into_iter().map(|end| constant - coefficient * end).all(|rest| match relation {
                Relation::Eq => (least..=greatest).contains(&rest),
                _ => compare(least, *relation, rest) || compare(greatest, *relation, rest),
            })
        }),
        Constraint::Product { left, right, product } => {
            let corners = || bounds(*left).into_iter().flat_map(|x| bounds(*right).map(|y| x * y));
            bounds(*product).into_iter().all(|z| corners().any(|c| c <= z) && corners().any(|c| c >= z))
        }
        Constraint::LargeLinear { .. } | Constraint::Power { .. } => true,
        Constraint::Distance { is_equal, .. } => {
            open(&constraint.vars()).len() > 1 + usize::from(*is_equal)
                || has_supported_values(constraint, solver, &constraint.vars())
        }
        Constraint::Reified { truth, .. } => {
            open(&constraint.vars()).len() > 1
                || solver.value(*truth) == Some(1)
                || has_supported_values(constraint, solver, &constraint.vars())
        }
        Constraint::Count { value, vars, count } => {
            let certain = vars.iter().filter(|&&var| solver.value(var) == Some(*value)).count() as i64;
            let possible = vars.iter().filter(|&&var| solver.contains(var, *value)).count() as i64;
            let (min, max) = (solver.min(*count), solver.max(*count));
            certain <= min && max <= possible && (certain == possible || certain < max && min < possible)
        }
        Constraint::AllDifferent(vars) | Constraint::Distinct { vars, consistency: Consistency::Value } => {
            let mut taken = vars.iter().filter_map(|&var| solver.value(var));
            taken.all(|value| open(vars).iter().all(|&var| !solver.contains(var, value)))
        }
        Constraint::Distinct { vars, consistency: Consistency::Bounds } => {
            is_propagated(&Constraint::AllDifferent(vars.clone()), solver) && has_supported_bounds(constraint, solver)
        }
        Constraint::Minimum { .. } | Constraint::Maximum { .. } => has_supported_bounds(constraint, solver),
        Constraint::Distinct { consistency: Consistency::Domain, .. }
        | Constraint::Absolute { .. }
        | Constraint::ReifiedMember { .. }
        | Constraint::Table { .. }
        | Constraint::Lexicographic { .. } => has_supported_values(constraint, solver, &constraint.vars()),
        Constraint::Subset { inner, .. } => has_supported_values(constraint, solver, &[*inner]),
        Constraint::Element { index, value, .. } => has_supported_values(constraint, solver, &[*index, *value]),
        Constraint::ReifiedLinear { terms, relation, constant, truth } => match solver.value(*truth) {
            Some(truth) => is_propagated(
                &linear(terms, if truth == 1 { *relation } else { relation.negated() }, *constant),
                solver,
            ),
            None if open(&constraint.vars()).len() > 2 && matches!(relation, Relation::Eq | Relation::Ne) => true,
            None => has_supported_values(constraint, solver, &[*truth]),
        },
        Constraint::Assignment { forward, backward } => (1..).zip(forward).all(|(i, &x)| {
            (1..).zip(backward).all(|(j, &y)| {
                solver.contains(x, j) == solver.contains(y, i)
                    && (solver.value(x) == Some(j)) == (solver.value(y) == Some(i))
            })
        }),
        Constraint::Cardinality { vars, values, counts } => {
            let separately =
                |(&value, &count)| is_propagated(&Constraint::Count { value, vars: vars.clone(), count }, solver);
            let least: i64 = counts.iter().map(|&count| solver.min(count)).sum();
            values.iter().zip(counts).all(separately)
                && counts.iter().all(|&count| least - solver.min(count) + solver.max(count) <= vars.len() as i64)
        }
        Constraint::Quotient { .. } | Constraint::Remainder { .. } | Constraint::Circuit(_) => {
            let open = open(&constraint.vars());
            open.len() > 1 || has_supported_values(constraint, solver, &open)
        }
        Constraint::Serialized { .. } | Constraint::Cumulative { .. } => {
            open(&constraint.vars()).len() > 1 || has_supported_bounds(constraint, solver)
        }
        Constraint::Subcircuit(_)
        | Constraint::Regular { .. }
        | Constraint::Diffn { .. }
        | Constraint::BinPacking { .. }
        | Constraint::NValue { .. } => true,
    }
}

/// Whether each of the `claims` is part of a solution drawn from `candidates`, or there is too much to try.
fn are_supported(constraint: &Constraint, candidates: impl Fn(Var) -> Vec<i64>, mut claims: Vec<(Var, i64)>) -> bool {
    let vars = constraint.vars();
    let candidates: Vec<_> = vars.iter().map(|&var| candidates(var)).collect();
    let combinations = candidates.iter().map(Vec::len).fold(1, usize::saturating_mul);
    if combinations > COMBINATION_LIMIT {
        return true;
    }
    let mut assignment = vec![0; vars.iter().max().map_or(0, |var| var.index() + 1)];
    for mut code in 0..combinations {
        for (var, values) in vars.iter().zip(&candidates) {
            assignment[var.index()] = values[code % values.len()];
            code /= values.len();
        }
        if holds(constraint, |var| assignment[var.index()]) {
            claims.retain(|&(var, value)| assignment[var.index()] != value);
        }
    }
    claims.is_empty()
}

fn has_supported_values(constraint: &Constraint, solver: &Solver, vars: &[Var]) -> bool {
    let domain = |var| solver.ranges(var).into_iter().flat_map(|(lo, hi)| lo..=hi);
    let claims = vars.iter().flat_map(|&var| domain(var).map(move |value| (var, value))).collect();
    are_supported(constraint, |var| domain(var).collect(), claims)
}

fn has_supported_bounds(constraint: &Constraint, solver: &Solver) -> bool {
    let claims =
        constraint.vars().into_iter().flat_map(|var| [(var, solver.min(var)), (var, solver.max(var))]).collect();
    are_supported(constraint, |var| (solver.min(var)..=solver.max(var)).take(COMBINATION_LIMIT + 1).collect(), claims)
}
