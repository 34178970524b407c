//! The commonest linear constraints, with two or three variables and no factors, in straight-line code.

use crate::fd::propagators::Outcome;
use crate::fd::store::Store;
use crate::fd::{Stop, Var};

/// Narrows `var`, whose bounds are `min` and `max`. Returns whether a bound fell into a hole, and so moved further
/// than asked. Nothing else can give these constraints more to do after one pass.
#[inline(always)]
fn overshoots(store: &mut Store, var: Var, (min, max): (i64, i64), lo: i64, hi: i64) -> Result<bool, Stop> {
    let asked = (lo.max(min), hi.min(max));
    Ok(asked != (min, max) && store.shrink(var, asked.0, asked.1)? != asked)
}

/// `x <= y + offset`
#[inline(always)]
pub fn precedence(store: &mut Store, [x, y]: [Var; 2], offset: i64) -> Result<Outcome, Stop> {
    let ((x_min, x_max), (y_min, y_max)) = (store.bounds(x), store.bounds(y));
    if x_max <= y_min + offset {
        return Ok(Outcome::Entailed);
    }
    store.narrow(x, x_min, y_max + offset)?;
    store.narrow(y, x_min - offset, y_max)?;
    Ok(Outcome::Stable)
}

/// `x = y + offset`
#[inline(always)]
pub fn shift(store: &mut Store, [x, y]: [Var; 2], offset: i64) -> Result<Outcome, Stop> {
    loop {
        let (a, b) = (store.bounds(x), store.bounds(y));
        let again =
            overshoots(store, x, a, b.0 + offset, b.1 + offset)? | overshoots(store, y, b, a.0 - offset, a.1 - offset)?;
        if !again {
            return Ok(Outcome::Stable);
        }
    }
}

/// `x + y = z + offset`
#[inline(always)]
pub fn addition(store: &mut Store, [x, y, z]: [Var; 3], offset: i64) -> Result<Outcome, Stop> {
    loop {
        let (a, b, c) = (store.bounds(x), store.bounds(y), store.bounds(z));
        let (least, greatest) = (c.0 + offset, c.1 + offset);
        let again = overshoots(store, z, c, a.0 + b.0 - offset, a.1 + b.1 - offset)?
            | overshoots(store, x, a, least - b.1, greatest - b.0)?
            | overshoots(store, y, b, least - a.1, greatest - a.0)?;
        if !again {
            return Ok(Outcome::Stable);
        }
    }
}
