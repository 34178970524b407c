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
    match constraint {
        Constraint::Minimum { vars, .. } | Constraint::Maximum { vars, .. } => {
            vars.iter().any(|&var| may_be_large(var))
        }
        _ => constraint.global_needs_exact(may_be_large),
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

pub fn element(store: &mut Store, index: Var, vars: &[Var], value: Var) -> Result<Outcome, Stop> {
    store.narrow(index, 1, vars.len() as i64)?;
    let (wanted, size, mut offered) = (store.span(value), store.size(index), Span::EMPTY);
    store.retain(index, &mut Vec::new(), |store, position| {
        let Some(common) = store.span(vars[position as usize - 1]).meet(&wanted) else { return false };
        offered = common.hull(offered.clone());
        true
    })?;
    let mut has_moved = store.tighten(value, &offered)? || store.size(index) != size;
    if let Some(position) = store.value(index) {
        has_moved |= equate(store, vars[position as usize - 1], value)?;
    }
    Ok(outcome(store, has_moved, vars.iter().copied().chain([index, value])))
}

pub fn subset(store: &mut Store, inner: Var, outer: Var) -> Result<Outcome, Stop> {
    let has_moved = store.tighten(inner, &store.span(outer))?;
    Ok(outcome(store, has_moved, [inner, outer]))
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

/// The values of the variables, if all are known.
pub fn known(store: &Store, vars: &[Var]) -> Option<Vec<IBig>> {
    vars.iter().map(|&var| store.known(var)).collect()
}

/// The outcome for a constraint that is only checked. `holds` gives `None` until enough is known to say.
pub fn checked(holds: impl FnOnce() -> Option<bool>) -> Result<Outcome, Stop> {
    match holds() {
        Some(holds) => require(holds).map(|()| Outcome::Entailed),
        None => Ok(Outcome::Stable),
    }
}

pub fn all_different(store: &Store, vars: &[Var]) -> Result<Outcome, Stop> {
    let mut values: Vec<_> = vars.iter().filter_map(|&var| store.known(var)).collect();
    values.sort_unstable();
    require(values.is_sorted_by(|a, b| a < b))?;
    Ok(if values.len() == vars.len() { Outcome::Entailed } else { Outcome::Stable })
}

pub fn serialized(store: &Store, starts: &[Var], durations: &[Var]) -> Result<Outcome, Stop> {
    checked(|| Some(fits(known(store, starts)?, known(store, durations)?, vec![IBig::ONE; starts.len()], IBig::ONE)))
}

pub fn cumulative(
    store: &Store,
    starts: &[Var],
    durations: &[Var],
    heights: &[Var],
    limit: Var,
) -> Result<Outcome, Stop> {
    checked(|| Some(fits(known(store, starts)?, known(store, durations)?, known(store, heights)?, store.known(limit)?)))
}

/// One pass over a constraint for which [`needs_exact_global`] held.
pub fn global(store: &mut Store, constraint: &Constraint, vars: &[Var]) -> Result<Outcome, Stop> {
    let has_moved = match *constraint {
        Constraint::Minimum { ref vars, result } => extremum(store, vars, result, true)?,
        Constraint::Maximum { ref vars, result } => extremum(store, vars, result, false)?,
        _ => return constraint.exact_pass_of_global(store),
    };
    Ok(outcome(store, has_moved, vars.iter().copied()))
}
