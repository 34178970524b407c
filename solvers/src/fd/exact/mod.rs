//! Bounds propagation in integers of any size, for when a variable reaches beyond the range of domains.
//!
//! Each rule is exact once its operands are known, so however little it prunes before, no wrong solution gets past it.

mod division;
pub mod globals;
mod linear;
mod power;
mod product;

pub use division::divide;
pub use globals::{global, needs_exact_global};
pub use linear::LargeSum;
pub use power::{absolute, power};
pub use product::multiply;

use super::propagators::Outcome;
use super::span::{End, Span};
use super::store::Store;
use super::{LARGEST, Stop, Var};

/// The outcome of a rule that is exact on known operands.
fn outcome(store: &Store, has_moved: bool, vars: impl IntoIterator<Item = Var> + Clone) -> Outcome {
    if has_moved {
        Outcome::Again
    } else if vars.clone().into_iter().all(|var| store.known(var).is_some()) {
        Outcome::Entailed
    } else if vars.into_iter().any(|var| store.is_unbounded(var) && !store.span(var).is_finite()) {
        Outcome::HeldBack
    } else {
        Outcome::Stable
    }
}

/// Keeps the values of two spans, of which the first is the lower and either may be missing. Tells whether a bound has
/// moved.
fn keep_either(store: &mut Store, var: Var, lower: &Span, upper: &Span) -> Result<bool, Stop> {
    let before = store.span(var);
    match (before.meet(lower), before.meet(upper)) {
        (None, None) => return Err(Stop::Failed),
        (Some(only), None) | (None, Some(only)) => return store.tighten(var, &only),
        (Some(lower), Some(upper)) => {
            let gap = (lower.max.clamped(-LARGEST - 1, LARGEST) + 1, upper.min.clamped(-LARGEST, LARGEST + 1) - 1);
            store.tighten(var, &lower.hull(upper))?;
            if gap.0 <= gap.1 {
                store.remove_gap(var, gap)?;
            }
        }
    }
    Ok(store.span(var) != before)
}

/// Keeps the values whose absolute values are in `magnitudes`.
fn keep_magnitudes(store: &mut Store, var: Var, magnitudes: &Span) -> Result<bool, Stop> {
    let positive = magnitudes.meet(&Span::at_least(End::ZERO)).ok_or(Stop::Failed)?;
    keep_either(store, var, &positive.negated(), &positive)
}

/// The absolute values of a variable, which start above zero if its domain has a hole there.
fn magnitudes(store: &Store, var: Var) -> Span {
    let mut magnitudes = store.span(var).magnitudes();
    if magnitudes.min == End::ZERO && !store.contains(var, 0) {
        let nearest = store.ranges(var).map(|(lo, hi)| lo.max(-hi)).fold(LARGEST + 1, i64::min);
        magnitudes.min = End::of(nearest);
    }
    magnitudes
}

/// Makes two variables equal.
fn equate(store: &mut Store, x: Var, y: Var) -> Result<bool, Stop> {
    Ok(store.tighten(x, &store.span(y))? | store.tighten(y, &store.span(x))?)
}
