//! Stands beside the propagator of a global constraint for as long as some of its variables reach beyond the range.

use super::{Outcome, Propagate, Trigger};
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, Stop, Var, exact};

#[derive(Clone)]
pub struct LargeGlobal {
    constraint: Constraint,
    vars: Vec<Var>,
    /// Whether there is no other propagator for the constraint.
    is_alone: bool,
}

impl LargeGlobal {
    pub fn new(constraint: Constraint, is_alone: bool) -> LargeGlobal {
        LargeGlobal { vars: constraint.vars(), constraint, is_alone }
    }
}

impl Propagate for LargeGlobal {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.iter().for_each(|&var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        self.vars.len()
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if !self.is_alone && !self.vars.iter().any(|&var| store.is_unbounded(var)) {
            return Ok(Outcome::Entailed);
        }
        if !self.is_alone && !store.has_large() {
            return Ok(Outcome::Stable);
        }
        exact::global(store, &self.constraint, &self.vars)
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        self.is_alone.then(|| self.constraint.clone())
    }
}
