//! Bounds consistency in 128 bits, for a linear equation or inequality with large terms or unbounded variables.
//!
//! Constraints are often posted before the domains, so it hands over to a [`Linear`] once the bounds allow that.

use super::linear::{Linear, term_trigger};
use super::{Outcome, Propagate, Trigger};
use crate::fd::arithmetic::{floor_div, saturate};
use crate::fd::constraint::require;
use crate::fd::exact::LargeSum;
use crate::fd::span::{End, Span};
use crate::fd::store::{Cell, Store};
use crate::fd::sum::{Comparison, Sum, is_bottomless, term_bounds};
use crate::fd::{Constraint, INF, LARGEST, SUP, Stop, Var};

/// The sum is simplified, within the limit on magnitude, and not a `Different`.
#[derive(Clone)]
pub struct WideLinear {
    sum: Sum,
    /// The propagator that takes over, and whether it has.
    successor: Option<(Box<Linear>, Cell)>,
}

/// Enforces `coefficient * var <= greatest`, and tells whether a bound has moved.
fn cap(store: &mut Store, (coefficient, var): (i128, Var), greatest: i128) -> Result<bool, Stop> {
    let reach = floor_div(greatest, coefficient.abs());
    if reach.abs() > LARGEST.into() && store.is_unbounded(var) {
        return store.tighten(var, &Span::at_most(End::of(reach)).negated_if(coefficient < 0));
    }
    let (before, reach) = (store.bounds(var), saturate(reach));
    if coefficient > 0 { store.narrow(var, INF, reach) } else { store.narrow(var, -reach, SUP) }?;
    Ok(store.bounds(var) != before)
}

/// Enforces `sign * terms <= sign * constant`. The outcome is `Again` if a bound has moved.
fn enforce(sum: &Sum, store: &mut Store, sign: i128) -> Result<Outcome, Stop> {
    let terms = || sum.terms.iter().map(|&(coefficient, var)| (sign * coefficient, var));
    let (mut rise, mut fall) = (sign * sum.constant, -sign * sum.constant);
    let (mut bottomless, mut is_topless) = (0, false);
    for (coefficient, var) in terms() {
        let (low, high) = term_bounds(store, coefficient, var);
        rise -= low;
        fall += high;
        bottomless += usize::from(is_bottomless(store, coefficient, var));
        is_topless |= is_bottomless(store, -coefficient, var);
    }
    require(rise >= 0 || bottomless > 0)?;
    if fall <= 0 && !is_topless {
        return Ok(Outcome::Entailed);
    }
    let mut outcome = if bottomless > 0 { Outcome::HeldBack } else { Outcome::Stable };
    for (coefficient, var) in terms().take_while(|_| bottomless <= 1) {
        let (low, high) = term_bounds(store, coefficient, var);
        let others_bounded = bottomless == usize::from(is_bottomless(store, coefficient, var));
        if others_bounded
            && (high - low > rise || store.is_unbounded(var))
            && cap(store, (coefficient, var), low + rise)?
        {
            outcome = Outcome::Again;
        }
    }
    Ok(outcome)
}

impl WideLinear {
    pub fn new(store: &mut Store, sum: Sum) -> WideLinear {
        let successor = Linear::for_later(store, &sum).map(|linear| (Box::new(linear), store.new_cell(0)));
        WideLinear { sum, successor }
    }

    /// One pass over a sum, which need not have a propagator.
    pub fn prune(store: &mut Store, sum: &Sum) -> Result<Outcome, Stop> {
        if sum.has_large_bounds(store) {
            return LargeSum::from(sum).prune(store);
        }
        let upper = enforce(sum, store, 1)?;
        if sum.comparison == Comparison::AtMost {
            return Ok(upper);
        }
        Ok(match (upper, enforce(sum, store, -1)?) {
            (Outcome::Entailed, Outcome::Entailed) => Outcome::Entailed,
            (Outcome::Again, _) | (_, Outcome::Again) => Outcome::Again,
            (Outcome::HeldBack, _) | (_, Outcome::HeldBack) => Outcome::HeldBack,
            _ => Outcome::Stable,
        })
    }
}

impl Propagate for WideLinear {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        let sum = &self.sum;
        sum.terms.iter().for_each(|&(coefficient, var)| watch(var, term_trigger(sum.comparison, coefficient > 0)));
    }

    fn arity(&self) -> usize {
        self.sum.terms.len()
    }

    #[inline(never)]
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if let Some((linear, has_taken_over)) = &mut self.successor
            && (store.get(*has_taken_over) != 0 || Linear::fits(store, &self.sum))
        {
            store.set(*has_taken_over, 1);
            return linear.run(store);
        }
        WideLinear::prune(store, &self.sum)
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        self.sum.clone().residue(store)
    }

    fn inequalities(&self, _store: &Store) -> Vec<Sum> {
        self.sum.clone().inequalities()
    }
}
