//! A linear disequality, which removes a value once a single variable is left.

use super::{Outcome, Propagate, Trigger};
use crate::fd::arithmetic::{floor_div, saturate};
use crate::fd::exact::LargeSum;
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, LARGEST, Stop, Var};

/// The sum is simplified, within the limit on magnitude, and a `Different`.
#[derive(Clone)]
pub struct NotEqual {
    sum: Sum,
    /// Whether some variable could get a value beyond the range, which would not make it fixed.
    may_be_large: bool,
    /// In a long sum, the positions of two terms that were open when last seen. Backtracking cannot spoil a hint.
    witnesses: [u32; 2],
}

const FEWEST_WITNESSED_TERMS: usize = 32;

impl NotEqual {
    pub fn new(store: &Store, sum: Sum) -> NotEqual {
        NotEqual { may_be_large: sum.terms.iter().any(|term| store.may_be_large(term.1)), sum, witnesses: [0, 1] }
    }

    /// Moves the witnesses on to open terms, as on a ring. Returns whether there are two.
    fn has_witnesses(&mut self, store: &Store) -> bool {
        let length = self.sum.terms.len() as u32;
        for (own, other) in [(0, 1), (1, 0)] {
            let mut ring = (self.witnesses[own]..length).chain(0..self.witnesses[own]);
            let is_open = |position: u32| !store.is_fixed(self.sum.terms[position as usize].1);
            match ring.find(|&position| position != self.witnesses[other] && is_open(position)) {
                Some(position) => self.witnesses[own] = position,
                None => return false,
            }
        }
        true
    }
}

/// What it takes for the two sides of a sum to be equal.
pub enum Balance {
    SeveralOpen,
    /// The last open variable must have this value.
    Needs(Var, i64),
    Always,
    Never,
}

#[inline(always)]
pub fn balance(sum: &Sum, store: &Store) -> Balance {
    let (mut rest, mut open) = (sum.constant, None);
    for &(coefficient, var) in &sum.terms {
        match store.value(var) {
            Some(value) => rest -= coefficient * i128::from(value),
            None if open.is_some() => return Balance::SeveralOpen,
            None => open = Some((coefficient, var)),
        }
    }
    let Some((coefficient, var)) = open else { return if rest == 0 { Balance::Always } else { Balance::Never } };
    let value = floor_div(rest * coefficient.signum(), coefficient.abs());
    if coefficient * value == rest { Balance::Needs(var, saturate(value)) } else { Balance::Never }
}

impl Propagate for NotEqual {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        let trigger = if self.may_be_large { Trigger::Change(Events::BOUNDS) } else { Trigger::Fixed };
        self.sum.terms.iter().for_each(|&(_, var)| watch(var, trigger));
    }

    fn arity(&self) -> usize {
        self.sum.terms.len()
    }

    #[inline(never)]
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if self.may_be_large && self.sum.has_large_bounds(store) {
            return LargeSum::from(&self.sum).prune(store);
        }
        if self.sum.terms.len() >= FEWEST_WITNESSED_TERMS && self.has_witnesses(store) {
            return Ok(Outcome::Stable);
        }
        match balance(&self.sum, store) {
            Balance::Needs(var, value) if value.abs() > LARGEST && store.is_unbounded(var) => Ok(Outcome::Stable),
            Balance::SeveralOpen => Ok(Outcome::Stable),
            Balance::Needs(var, value) => store.remove(var, value).map(|()| Outcome::Entailed),
            Balance::Always => Err(Stop::Failed),
            Balance::Never => Ok(Outcome::Entailed),
        }
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        self.sum.clone().residue(store)
    }
}
