//! `inner = outer`, where `inner` follows the domain of `outer` and `outer` is left alone.

use super::progress::{at_rest, equality};
use super::{Outcome, Propagate, Trigger};
use crate::fd::sets::Range;
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, Stop, Var};

#[derive(Clone)]
pub struct Subset {
    inner: Var,
    outer: Var,
    scratch: Vec<Range>,
}

impl Subset {
    pub fn new(inner: Var, outer: Var) -> Subset {
        Subset { inner, outer, scratch: Vec::new() }
    }
}

impl Propagate for Subset {
    /// Nothing follows from `inner`, but unification and the search for cycles find propagators by their triggers.
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        watch(self.inner, Trigger::Change(Events::BOUNDS));
        watch(self.outer, Trigger::Change(Events::DOMAIN));
    }

    fn arity(&self) -> usize {
        2
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        store.keep_within(self.inner, self.outer, &mut self.scratch)?;
        Ok(if store.is_fixed(self.outer) { Outcome::Entailed } else { at_rest(store, self.inner) })
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        Some(Constraint::Subset { inner: self.inner, outer: self.outer })
    }

    fn inequalities(&self, _store: &Store) -> Vec<Sum> {
        equality(self.inner, self.outer).inequalities()
    }
}
