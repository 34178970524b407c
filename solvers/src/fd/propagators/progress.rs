//! Small things that many propagators need to say what they did, and why.

use super::Outcome;
use crate::fd::Var;
use crate::fd::store::Store;
use crate::fd::sum::{Comparison, Sum};

/// A measure that falls whenever a bound of one of the variables moves.
pub fn total_span(store: &Store, vars: impl IntoIterator<Item = Var>) -> u128 {
    vars.into_iter().map(|var| store.bounds(var)).map(|(min, max)| u128::from(max.abs_diff(min))).sum()
}

/// A measure that falls whenever one of the variables loses a value.
pub fn total_size(store: &Store, vars: impl IntoIterator<Item = Var>) -> u128 {
    vars.into_iter().map(|var| u128::from(store.size(var))).sum()
}

pub fn again_if(changed: bool) -> Outcome {
    if changed { Outcome::Again } else { Outcome::Stable }
}

/// The outcome at the fixpoint of a propagator that could be on an impossible cycle through `link`.
pub fn at_rest(store: &Store, link: Var) -> Outcome {
    if store.is_unbounded(link) { Outcome::HeldBack } else { Outcome::Stable }
}

pub fn at_most<const N: usize>(terms: [(i128, Var); N], constant: i128) -> Sum {
    Sum { terms: terms.into(), comparison: Comparison::AtMost, constant }
}

pub fn equality(x: Var, y: Var) -> Sum {
    Sum { terms: vec![(1, x), (-1, y)], comparison: Comparison::Equal, constant: 0 }
}

pub fn has_repeats(vars: impl IntoIterator<Item = Var>) -> bool {
    let mut sorted = Vec::from_iter(vars);
    sorted.sort_unstable();
    !sorted.is_sorted_by(|a, b| a < b)
}

/// The variables in their order of creation, unless no two of them have a value in common.
pub fn in_conflict(store: &Store, vars: &[Var]) -> Option<Vec<Var>> {
    let mut ranges: Vec<_> = vars.iter().flat_map(|&var| store.ranges(var)).collect();
    ranges.sort_unstable();
    let mut vars = vars.to_vec();
    vars.sort_unstable();
    (!ranges.is_sorted_by(|a, b| a.1 < b.0)).then_some(vars)
}
