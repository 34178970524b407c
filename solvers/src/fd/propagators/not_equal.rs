//! A linear disequality, which removes a value once a single variable is left.

use super::{Outcome, Propagate, Trigger};
use crate::fd::arithmetic::{floor_div, saturate};
use crate::fd::constraint::require;
use crate::fd::store::Store;
use crate::fd::sum::Sum;
use crate::fd::{Constraint, Stop, Var};

/// The sum is simplified, within the limit on magnitude, and a `Different`.
#[derive(Clone)]
pub struct NotEqual(pub Sum);

impl Propagate for NotEqual {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.0.terms.iter().for_each(|&(_, var)| watch(var, Trigger::Fixed));
    }

    fn arity(&self) -> usize {
        self.0.terms.len()
    }

    #[inline(never)]
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let (mut rest, mut open) = (self.0.constant, None);
        for &(coefficient, var) in &self.0.terms {
            match store.value(var) {
                Some(value) => rest -= coefficient * i128::from(value),
                None if open.is_some() => return Ok(Outcome::Stable),
                None => open = Some((coefficient, var)),
            }
        }
        if let Some((coefficient, var)) = open {
            let value = floor_div(rest * coefficient.signum(), coefficient.abs());
            if coefficient * value == rest {
                store.remove(var, saturate(value))?;
            }
        } else {
            require(rest != 0)?;
        }
        Ok(Outcome::Entailed)
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        self.0.clone().residue(store)
    }
}
