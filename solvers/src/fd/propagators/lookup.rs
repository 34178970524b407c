//! Domain consistency for `Element` on a list of constants. A short one is read anew in each run, and a long one is
//! a table of positions and constants.

use super::supports::Supports;
use super::{Outcome, Propagate, Trigger};
use crate::fd::sets::{Range, append};
use crate::fd::store::{Events, Store, set_bits};
use crate::fd::{Constraint, Stop, Var};

const LONGEST_SHORT: usize = 256;

#[derive(Clone)]
pub struct Lookup {
    index: Var,
    vars: Vec<Var>,
    value: Var,
    /// The constants in ascending order, each once.
    constants: Vec<i64>,
    /// For each position in the list, the place of its constant in `constants`.
    ranks: Vec<u32>,
    /// A bit for each constant that the index can still reach.
    reached: Vec<u64>,
    scratch: Vec<Range>,
    table: Option<Supports>,
}

impl Lookup {
    /// All of `vars` must be fixed. The index must lie within the list, and not be the same variable as the value.
    pub fn new(store: &mut Store, index: Var, vars: Vec<Var>, value: Var) -> Result<Lookup, Stop> {
        let entries = || vars.iter().map(|&var| store.bounds(var).0);
        let mut constants: Vec<_> = entries().collect();
        constants.sort_unstable();
        constants.dedup();
        let ranks = entries().map(|entry| constants.partition_point(|&other| other < entry) as u32).collect();
        let reached = vec![0; constants.len().div_ceil(64)];
        let mut table = None;
        if vars.len() > LONGEST_SHORT {
            let rows = store.values(index).map(|position| (position, store.bounds(vars[position as usize - 1]).0));
            let (positions, entries): (Vec<_>, _) = rows.filter(|&(_, entry)| store.contains(value, entry)).unzip();
            table = Some(Supports::new(store, &[(index, positions), (value, entries)])?);
        }
        Ok(Lookup { index, vars, value, constants, ranks, reached, scratch: Vec::new(), table })
    }
}

impl Propagate for Lookup {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        [self.index, self.value].into_iter().for_each(|var| watch(var, Trigger::Change(Events::DOMAIN)));
    }

    fn arity(&self) -> usize {
        self.vars.len() + 2
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if let Some(position) = store.value(self.index) {
            store.assign(self.value, self.constants[self.ranks[position as usize - 1] as usize])?;
            return Ok(Outcome::Entailed);
        }
        if let Some(table) = &mut self.table {
            table.run(store)?;
            return Ok(if store.is_fixed(self.value) { Outcome::Entailed } else { Outcome::Stable });
        }
        self.reached.fill(0);
        store.retain(self.index, &mut self.scratch, |store, position| {
            let rank = self.ranks[position as usize - 1] as usize;
            let possible = store.contains(self.value, self.constants[rank]);
            self.reached[rank / 64] |= u64::from(possible) << (rank % 64);
            possible
        })?;
        let count: u64 = self.reached.iter().map(|word| u64::from(word.count_ones())).sum();
        if count < store.size(self.value) {
            self.scratch.clear();
            for (constants, &word) in self.constants.chunks(64).zip(&self.reached) {
                set_bits(word)
                    .map(|bit| constants[bit as usize])
                    .for_each(|value| append(&mut self.scratch, (value, value)));
            }
            store.keep_ranges(self.value, &self.scratch)?;
        }
        Ok(if count == 1 { Outcome::Entailed } else { Outcome::Stable })
    }

    fn residue(&self, _store: &Store) -> Option<Constraint> {
        Some(Constraint::Element { index: self.index, vars: self.vars.clone(), value: self.value })
    }
}
