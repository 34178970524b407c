//! `left * right = product`.

use super::{keep_either, outcome};
use crate::fd::propagators::Outcome;
use crate::fd::span::{End, Span};
use crate::fd::store::Store;
use crate::fd::{Stop, Var};

/// The integers that give a value in `dividend` when multiplied by a positive value in `divisor`.
fn quotients(dividend: &Span, divisor: &Span) -> Span {
    let Some(Span { min: least, max: greatest }) = divisor.meet(&Span::at_least(End::ONE)) else { return Span::EMPTY };
    Span::new(
        dividend.min.ceil_div(if dividend.min >= End::ZERO { &greatest } else { &least }),
        dividend.max.floor_div(if dividend.max >= End::ZERO { &least } else { &greatest }),
    )
}

fn narrow_factor(store: &mut Store, factor: Var, other: Var, product: Var) -> Result<bool, Stop> {
    let mut has_moved = false;
    if !store.contains(product, 0) {
        has_moved = keep_either(store, factor, &Span::at_most(End::of(-1)), &Span::at_least(End::ONE))?;
    } else if store.contains(other, 0) {
        return Ok(false);
    }
    let (dividend, divisor, within) = (store.span(product), store.span(other), store.span(factor));
    let by_sign = [quotients(&dividend, &divisor), quotients(&dividend.negated(), &divisor.negated())];
    let possible = by_sign.iter().filter_map(|span| span.meet(&within)).fold(Span::EMPTY, Span::hull);
    Ok(store.tighten(factor, &possible)? | has_moved)
}

pub fn multiply(store: &mut Store, [left, right, product]: [Var; 3]) -> Result<Outcome, Stop> {
    let has_moved = store.tighten(product, &store.span(left).times(&store.span(right)))?
        | narrow_factor(store, left, right, product)?
        | narrow_factor(store, right, left, product)?;
    if store.value(left) == Some(0) || store.value(right) == Some(0) {
        return store.assign(product, 0).map(|()| Outcome::Entailed);
    }
    Ok(outcome(store, has_moved, [left, right, product]))
}
