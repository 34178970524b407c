//! Intervals in 128 bits, for the propagators that multiply and divide bounded variables.

use crate::fd::arithmetic::saturate;
use crate::fd::store::Store;
use crate::fd::{Stop, Var};

pub type Interval = (i128, i128);

pub const EMPTY: Interval = (i128::MAX, -i128::MAX);

pub fn interval(store: &Store, var: Var) -> Interval {
    let (min, max) = store.bounds(var);
    (min.into(), max.into())
}

pub fn narrow(store: &mut Store, var: Var, (lo, hi): Interval) -> Result<(), Stop> {
    store.narrow(var, saturate(lo), saturate(hi))
}

pub fn hull(a: Interval, b: Interval) -> Interval {
    (a.0.min(b.0), a.1.max(b.1))
}

/// The intersection, unless it is empty.
pub fn meet(a: Interval, b: Interval) -> Option<Interval> {
    Some((a.0.max(b.0), a.1.min(b.1))).filter(|(lo, hi)| lo <= hi)
}

pub fn negated((lo, hi): Interval) -> Interval {
    (-hi, -lo)
}
