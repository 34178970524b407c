//! What each constraint means, and how much it has to prune. A new constraint adds an arm to each function.

use solvers::fd::{Constraint, Relation, Solver, Var};

pub fn holds(constraint: &Constraint, value: impl Fn(Var) -> i64) -> bool {
    let wide = |var: &Var| i128::from(value(*var));
    match constraint {
        Constraint::Linear { terms, relation, constant } => {
            compare(terms.iter().map(|(coefficient, var)| coefficient * wide(var)).sum(), *relation, *constant)
        }
        Constraint::Product { left, right, product } => wide(left) * wide(right) == wide(product),
        Constraint::Count { value: wanted, vars, count } => {
            vars.iter().filter(|&&var| value(var) == *wanted).count() as i64 == value(*count)
        }
        Constraint::AllDifferent(vars) => (0..vars.len()).all(|i| (0..i).all(|j| value(vars[i]) != value(vars[j]))),
    }
}

fn compare(left: i128, relation: Relation, right: i128) -> bool {
    match relation {
        Relation::Eq => left == right,
        Relation::Lt => left < right,
        Relation::Gt => left > right,
        Relation::Ne | Relation::Le | Relation::Ge => !compare(left, relation.negated(), right),
    }
}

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
        Constraint::Count { value, vars, count } => {
            let certain = vars.iter().filter(|&&var| solver.value(var) == Some(*value)).count() as i64;
            let possible = vars.iter().filter(|&&var| solver.contains(var, *value)).count() as i64;
            let (min, max) = (solver.min(*count), solver.max(*count));
            certain <= min && max <= possible && (certain == possible || certain < max && min < possible)
        }
        Constraint::AllDifferent(vars) => {
            let mut taken = vars.iter().filter_map(|&var| solver.value(var));
            taken.all(|value| open(vars).iter().all(|&var| !solver.contains(var, value)))
        }
    }
}
