//! Intervals in 128 bits, for the propagators that multiply and divide.

use crate::fd::arithmetic::saturate;
use crate::fd::store::Store;
use crate::fd::{Stop, Var};

/// Stand-ins for the unbounded ends, so large that what is derived from them is out of range and prunes nothing.
pub const ENDLESS_FACTOR: i128 = 1 << 62;
pub const ENDLESS_PRODUCT: i128 = ENDLESS_FACTOR * ENDLESS_FACTOR;

pub type Interval = (i128, i128);

pub const EMPTY: Interval = (i128::MAX, -i128::MAX);

pub fn interval(store: &Store, var: Var, endless: i128) -> Interval {
    let ((min, max), (no_min, no_max)) = (store.bounds(var), store.open_ends(var));
    (if no_min { -endless } else { min.into() }, if no_max { endless } else { max.into() })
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
