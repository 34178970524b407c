//! Variables that must all differ, of which the fixed ones are set aside as their values leave the other domains.

use super::progress::has_repeats;
use crate::fd::constraint::require;
use crate::fd::store::{Cell, Store};
use crate::fd::{Stop, Var};

#[derive(Clone)]
pub struct Unsettled {
    vars: Vec<Var>,
    /// How many at the front have been set aside.
    settled: Cell,
}

impl Unsettled {
    /// Fails if a variable occurs twice.
    pub fn new(store: &mut Store, vars: Vec<Var>) -> Result<Unsettled, Stop> {
        require(!has_repeats(vars.iter().copied()))?;
        Ok(Unsettled { vars, settled: store.new_cell(0) })
    }

    pub fn all(&self) -> &[Var] {
        &self.vars
    }

    /// Sets aside all that are or become fixed, and returns the rest.
    pub fn settle(&mut self, store: &mut Store) -> Result<&[Var], Stop> {
        let mut settled = store.get(self.settled) as usize;
        loop {
            let (rest, mut count) = (&mut self.vars[settled..], 0);
            for position in 0..rest.len() {
                if store.is_fixed(rest[position]) {
                    rest.swap(position, count);
                    count += 1;
                }
            }
            if count == 0 {
                return Ok(&self.vars[settled..]);
            }
            let ((fixed, open), value) = (rest.split_at_mut(count), |var: &Var| store.bounds(*var).0);
            fixed.sort_unstable_by_key(value);
            require(fixed.is_sorted_by(|a, b| value(a) < value(b)))?;
            for &var in &*fixed {
                let value = store.bounds(var).0;
                store.spend(open.len())?;
                open.iter().try_for_each(|&other| store.remove(other, value))?;
            }
            settled += count;
            store.set(self.settled, settled as i64);
        }
    }
}
