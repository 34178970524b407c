//! The quotient and the remainder of truncating division.
//!
//! Truncation is symmetric about zero, so each of the four combinations of signs is a problem about magnitudes. A
//! variable keeps the negative and the positive values that some combination allows.

use super::interval::{EMPTY, Interval, hull, interval, meet, negated};
use super::progress::{at_most, total_span};
use super::{Outcome, Propagate, Trigger};
use crate::fd::arithmetic::{ceil_div, floor_div, saturate};
use crate::fd::constraint::require;
use crate::fd::sets::{Range, normalize};
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, Stop, Var, exact};

/// The last open variable is checked value by value once it has no more than this many.
const TRIAL_LIMIT: u64 = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Quotient,
    Remainder,
}

#[derive(Clone)]
pub struct Division {
    part: Part,
    /// The dividend, the divisor and the result.
    vars: [Var; 3],
    scratch: Vec<Range>,
}

/// Narrows the magnitudes in `q * d <= x < (q + 1) * d`.
fn narrow_quotient([x, d, q]: [Interval; 3]) -> Option<[Interval; 3]> {
    let q = meet(q, (floor_div(x.0, d.1), floor_div(x.1, d.0)))?;
    let x = meet(x, (q.0 * d.0, (q.1 + 1) * d.1 - 1))?;
    let d = meet(d, (floor_div(x.0, q.1 + 1) + 1, if q.0 > 0 { floor_div(x.1, q.0) } else { d.1 }))?;
    Some([x, d, q])
}

/// Narrows the magnitudes in `x = q * d + r` with `r < d`, for some `q`.
fn narrow_remainder([x, d, r]: [Interval; 3]) -> Option<[Interval; 3]> {
    let r = meet(r, (0, x.1.min(d.1 - 1)))?;
    let d = meet(d, (r.0 + 1, d.1))?;
    let q = meet((0, x.1), (ceil_div(x.0 - r.1, d.1), floor_div(x.1 - r.0, d.0)))?;
    let x = meet(x, (q.0 * d.0 + r.0, q.1 * d.1 + r.1))?;
    let r = meet(r, (x.0 - q.1 * d.1, x.1 - q.0 * d.0))?;
    let d = if q.0 > 0 { meet(d, (ceil_div(x.0 - r.1, q.1), floor_div(x.1 - r.0, q.0)))? } else { d };
    Some([x, d, r])
}

impl Division {
    pub fn new(store: &mut Store, part: Part, vars: [Var; 3]) -> Result<Division, Stop> {
        let [dividend, divisor, result] = vars;
        store.remove(divisor, 0)?;
        // Bounds would find these only one value at a time.
        require(part == Part::Quotient || divisor != result)?;
        if dividend == divisor {
            store.assign(result, (part == Part::Quotient).into())?;
        }
        Ok(Division { part, vars, scratch: Vec::new() })
    }

    /// The magnitudes that are possible when the variables have these signs.
    fn magnitudes(&self, [x, d, result]: [Interval; 3], negative: [bool; 3]) -> Option<[Interval; 3]> {
        let side = |bounds, negative, least| meet(if negative { negated(bounds) } else { bounds }, (least, i128::MAX));
        let sides = [side(x, negative[0], 0)?, side(d, negative[1], 1)?, side(result, negative[2], 0)?];
        if self.part == Part::Quotient { narrow_quotient(sides) } else { narrow_remainder(sides) }
    }

    fn narrow_by_signs(&mut self, store: &mut Store) -> Result<(), Stop> {
        let bounds = self.vars.map(|var| interval(store, var));
        let mut allowed = [[EMPTY; 2]; 3];
        for (dividend, divisor) in [(false, false), (false, true), (true, false), (true, true)] {
            let negative = [dividend, divisor, dividend ^ (divisor && self.part == Part::Quotient)];
            for (role, magnitude) in self.magnitudes(bounds, negative).into_iter().flatten().enumerate() {
                let side = &mut allowed[role][usize::from(negative[role])];
                *side = hull(*side, magnitude);
            }
        }
        for (var, [positive, negative]) in self.vars.into_iter().zip(allowed) {
            self.scratch.clear();
            self.scratch.extend([negated(negative), positive].map(|(lo, hi)| (saturate(lo), saturate(hi))));
            normalize(&mut self.scratch);
            store.keep_ranges(var, &self.scratch)?;
        }
        Ok(())
    }

    fn try_each_value(&mut self, store: &mut Store, last: Var) -> Result<(), Stop> {
        store.retain(last, &mut self.scratch, |store, value| {
            let [x, d, result] = self.vars.map(|var| store.value(var).unwrap_or(value));
            result == if self.part == Part::Quotient { x / d } else { x % d }
        })
    }
}

impl Propagate for Division {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.into_iter().for_each(|var| watch(var, Trigger::Change(Events::BOUNDS)));
    }

    fn arity(&self) -> usize {
        3
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let [dividend, divisor, _] = self.vars;
        if dividend == divisor {
            return Ok(Outcome::Entailed);
        }
        if self.vars.into_iter().any(|var| store.is_unbounded(var)) {
            return exact::divide(store, self.part, self.vars);
        }
        let before = total_span(store, self.vars);
        self.narrow_by_signs(store)?;
        if total_span(store, self.vars) != before {
            return Ok(Outcome::Again);
        }
        let open = || self.vars.into_iter().filter(|&var| !store.is_fixed(var));
        let Some(last) = open().next() else { return Ok(Outcome::Entailed) };
        if self.part == Part::Quotient && open().count() == 1 {
            // A quotient is monotonic in each argument, so its bounds are exact.
            return Ok(Outcome::Entailed);
        }
        if open().all(|var| var == last) && store.size(last) <= TRIAL_LIMIT {
            self.try_each_value(store, last)?;
            return Ok(Outcome::Entailed);
        }
        Ok(Outcome::Stable)
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let [dividend, divisor, result] = self.vars;
        if self.part == Part::Quotient {
            return Some(Constraint::Quotient { dividend, divisor, quotient: result });
        }
        // One divides everything, and a divisor beyond the dividend leaves it as it is.
        let by_one = store.value(divisor).is_some_and(|value| value.abs() == 1);
        let unchanged = store.value(dividend).is_some_and(|value| store.value(result) == Some(value))
            || dividend == result && store.is_fixed(divisor);
        (!by_one && !unchanged).then_some(Constraint::Remainder { dividend, divisor, remainder: result })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        let sign = |var| match store.bounds(var) {
            (0.., _) => Some(1),
            (_, ..=0) => Some(-1),
            _ => None,
        };
        let [x, d, result] = self.vars;
        let (Some(x_sign), Some(d_sign)) = (sign(x), sign(d)) else { return Vec::new() };
        let (min, max) = store.bounds(d);
        let (least, greatest) = (i128::from(min.abs().min(max.abs())), i128::from(min.abs().max(max.abs())));
        match self.part {
            Part::Quotient if store.is_unbounded(d) => {
                vec![at_most([(least * x_sign * d_sign, result), (-x_sign, x)], 0)]
            }
            Part::Quotient => vec![
                at_most([(least * x_sign * d_sign, result), (-x_sign, x)], 0),
                at_most([(x_sign, x), (-greatest * x_sign * d_sign, result)], greatest - 1),
            ],
            Part::Remainder => {
                vec![at_most([(x_sign, result), (-x_sign, x)], 0), at_most([(x_sign, result), (-d_sign, d)], -1)]
            }
        }
    }
}
