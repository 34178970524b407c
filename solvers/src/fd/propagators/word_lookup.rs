//! Domain consistency for `Element` on a short list of constants that lie close together, with each domain as a word.

use super::{Outcome, Propagate, Trigger};
use crate::fd::store::{Events, Store, set_bits};
use crate::fd::{Constraint, Stop, Var};

#[derive(Clone)]
pub struct WordLookup {
    index: Var,
    vars: Vec<Var>,
    value: Var,
    /// The constants are less than 64 above this one.
    least: i64,
    /// For each value from `least` on, the positions that hold it, as bits from position 1 on.
    positions: Box<[u64]>,
}

impl WordLookup {
    /// The least of the fixed `vars`, if they are few and close enough.
    pub fn base(store: &Store, vars: &[Var]) -> Option<i64> {
        let constants = || vars.iter().map(|&var| store.domain(var).min);
        constants().min().filter(|least| vars.len() <= 64 && constants().all(|constant| constant - least < 64))
    }

    /// `least` is the [`base`](WordLookup::base). The index must lie within the list, and not be the value.
    pub fn new(store: &mut Store, index: Var, vars: Vec<Var>, value: Var, least: i64) -> Result<WordLookup, Stop> {
        let (mut positions, mut span) = ([0; 64], 0);
        for (position, &var) in vars.iter().enumerate() {
            let offset = (store.domain(var).min - least) as usize;
            positions[offset] |= 1 << position;
            span = span.max(offset);
        }
        store.narrow(value, least, least + span as i64)?;
        Ok(WordLookup { index, vars, value, least, positions: positions[..=span].into() })
    }
}

impl Propagate for WordLookup {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        [self.index, self.value].into_iter().for_each(|var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        self.vars.len() + 2
    }

    #[inline(never)]
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let (indices, values) = (store.word_from(self.index, 1), store.word_from(self.value, self.least));
        let (mut supported, mut reached) = (0, 0u64);
        for offset in set_bits(values) {
            let positions = self.positions[offset as usize] & indices;
            supported |= positions;
            reached |= u64::from(positions != 0) << offset;
        }
        if supported != indices {
            store.remove_pattern(self.index, 1, !supported)?;
        }
        if reached != values {
            store.remove_pattern(self.value, self.least, !reached)?;
        }
        Ok(if reached.is_power_of_two() { Outcome::Entailed } else { Outcome::Stable })
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        Some(Constraint::Element { index: self.index, vars: self.vars.clone(), value: self.value })
    }
}
