//! What the propagators of global constraints cannot see: how values beyond the range compare with one another.

use super::{equate, outcome};
use crate::fd::constraint::require;
use crate::fd::propagators::Outcome;
use crate::fd::span::{End, Span};
use crate::fd::store::Store;
use crate::fd::{Constraint, Stop, Var};
use dashu_int::IBig;

/// Whether a constraint compares such values, given which variables may have them.
#[inline]
pub fn needs_exact_global(constraint: &Constraint, may_be_large: impl Fn(Var) -> bool) -> bool {
    let any = |vars: &[Var]| vars.iter().any(|&var| may_be_large(var));
    match constraint {
        Constraint::AllDifferent(vars)
        | Constraint::Distinct { vars, .. }
        | Constraint::Minimum { vars, .. }
        | Constraint::Maximum { vars, .. } => any(vars),
        Constraint::Element { vars, value, .. } => any(vars) || any(&[*value]),
        Constraint::Subset { inner, outer } => any(&[*inner, *outer]),
        Constraint::Lexicographic { left: first, right: second, .. }
        | Constraint::Serialized { starts: first, durations: second, .. } => any(first) || any(second),
        Constraint::Cumulative { starts, durations, heights, limit, .. } => {
            any(starts) || any(durations) || any(heights) || any(&[*limit])
        }
        _ => false,
    }
}

/// `result` is the greatest of `vars`, or the least if `reversed`.
fn extremum(store: &mut Store, vars: &[Var], result: Var, reversed: bool) -> Result<bool, Stop> {
    let lowest = Span::new(End::MinusInfinity, End::MinusInfinity);
    let spans = vars.iter().map(|&var| store.span(var).negated_if(reversed));
    let highest = spans.fold(lowest, |a, b| Span::new(a.min.max(b.min), a.max.max(b.max)));
    let mut has_moved = store.tighten(result, &highest.negated_if(reversed))?;
    let Span { min: least, max: greatest } = store.span(result).negated_if(reversed);
    let below = Span::at_most(greatest).negated_if(reversed);
    for &var in vars {
        has_moved |= store.tighten(var, &below)?;
    }
    let reaches = |var: &Var| store.span(*var).negated_if(reversed).max >= least;
    if let [only] = vars.iter().copied().filter(reaches).collect::<Vec<_>>()[..] {
        has_moved |= equate(store, only, result)?;
    }
    Ok(has_moved)
}

fn element(store: &mut Store, index: Var, vars: &[Var], value: Var) -> Result<bool, Stop> {
    store.narrow(index, 1, vars.len() as i64)?;
    let (wanted, size, mut offered) = (store.span(value), store.size(index), Span::EMPTY);
    store.retain(index, &mut Vec::new(), |store, position| {
        let Some(common) = store.span(vars[position as usize - 1]).meet(&wanted) else { return false };
        offered = common.hull(offered.clone());
        true
    })?;
    let has_moved = store.tighten(value, &offered)? || store.size(index) != size;
    match store.value(index) {
        Some(position) => Ok(equate(store, vars[position as usize - 1], value)? | has_moved),
        None => Ok(has_moved),
    }
}

/// Whether tasks never use more than `limit` together.
fn fits(starts: Vec<IBig>, durations: Vec<IBig>, heights: Vec<IBig>, limit: IBig) -> bool {
    if durations.iter().chain(&heights).chain([&limit]).any(|amount| *amount < IBig::ZERO) {
        return false;
    }
    let mut changes = Vec::new();
    for ((start, duration), height) in starts.into_iter().zip(durations).zip(heights) {
        changes.extend([(&start + duration, -&height), (start, height)]);
    }
    // At any one time, what ends comes first.
    changes.sort_unstable();
    let mut used = IBig::ZERO;
    changes.into_iter().all(|(_, change)| {
        used += change;
        used <= limit
    })
}

/// Whether the constraint holds, if enough of it is known to say.
fn verdict(store: &Store, constraint: &Constraint) -> Option<bool> {
    let known = |vars: &[Var]| vars.iter().map(|&var| store.known(var)).collect::<Option<Vec<_>>>();
    Some(match constraint {
        Constraint::AllDifferent(vars) | Constraint::Distinct { vars, .. } => {
            let mut values: Vec<_> = vars.iter().filter_map(|&var| store.known(var)).collect();
            values.sort_unstable();
            let differ = values.is_sorted_by(|a, b| a < b);
            (!differ || values.len() == vars.len()).then_some(differ)?
        }
        Constraint::Lexicographic { left, right, strict } => {
            let (left, right) = (known(left)?, known(right)?);
            left < right || !strict && left == right
        }
        Constraint::Serialized { starts, durations, .. } => {
            fits(known(starts)?, known(durations)?, vec![IBig::ONE; starts.len()], IBig::ONE)
        }
        Constraint::Cumulative { starts, durations, heights, limit, .. } => {
            fits(known(starts)?, known(durations)?, known(heights)?, store.known(*limit)?)
        }
        _ => return None,
    })
}

/// One pass over a constraint for which [`needs_exact_global`] held.
pub fn global(store: &mut Store, constraint: &Constraint, vars: &[Var]) -> Result<Outcome, Stop> {
    let has_moved = match *constraint {
        Constraint::Minimum { ref vars, result } => extremum(store, vars, result, true)?,
        Constraint::Maximum { ref vars, result } => extremum(store, vars, result, false)?,
        Constraint::Element { index, ref vars, value } => element(store, index, vars, value)?,
        Constraint::Subset { inner, outer } => store.tighten(inner, &store.span(outer))?,
        _ => {
            let Some(holds) = verdict(store, constraint) else { return Ok(Outcome::Stable) };
            return require(holds).map(|()| Outcome::Entailed);
        }
    };
    Ok(outcome(store, has_moved, vars.iter().copied()))
}
