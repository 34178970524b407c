//! Domain consistency for the truth of "the variable lies in this set".

use super::{Outcome, Propagate, Trigger};
use crate::fd::sets::{Range, overlapping};
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, INF, Relation, SUP, Stop, Var};

/// The two variables are different, and `outside` is the complement of `inside`.
#[derive(Clone)]
pub struct ReifiedMember {
    pub var: Var,
    pub inside: Vec<Range>,
    pub outside: Vec<Range>,
    pub truth: Var,
}

impl ReifiedMember {
    /// The comparison that says the same, if the set is all the values to one side of a number.
    fn as_comparison(&self) -> Option<(Relation, i64)> {
        match self.inside[..] {
            [(INF, hi)] => Some((Relation::Le, hi)),
            [(lo, SUP)] => Some((Relation::Ge, lo)),
            _ => None,
        }
    }

    fn can_be_in(&self, store: &Store, set: &[Range]) -> bool {
        let (min, max) = store.bounds(self.var);
        match overlapping(set, (min, max)) {
            [] => false,
            near if near[0].0 <= min || near[near.len() - 1].1 >= max => true,
            near => store.ranges(self.var).any(|range| !overlapping(near, range).is_empty()),
        }
    }
}

impl Propagate for ReifiedMember {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        watch(self.var, Trigger::Change(if self.as_comparison().is_some() { Events::BOUNDS } else { Events::DOMAIN }));
        watch(self.truth, Trigger::Fixed);
    }

    fn arity(&self) -> usize {
        2
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        match store.value(self.truth) {
            Some(truth) => store.keep_ranges(self.var, if truth == 1 { &self.inside } else { &self.outside })?,
            None if !self.can_be_in(store, &self.inside) => store.assign(self.truth, 0)?,
            None if !self.can_be_in(store, &self.outside) => store.assign(self.truth, 1)?,
            None => return Ok(Outcome::Stable),
        }
        Ok(Outcome::Entailed)
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        let ReifiedMember { var, truth, .. } = *self;
        Some(match self.as_comparison() {
            Some((relation, bound)) => {
                Constraint::ReifiedLinear { terms: vec![(1, var)], relation, constant: bound.into(), truth }
            }
            None => Constraint::ReifiedMember { var, ranges: self.inside.clone(), truth },
        })
    }
}
