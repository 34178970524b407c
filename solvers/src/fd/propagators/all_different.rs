//! Value consistency for `all_different`: the value of a fixed variable leaves the other domains.

use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::store::Store;
use crate::fd::{Constraint, Stop, Var};

#[derive(Clone)]
pub struct AllDifferent {
    vars: Box<[Var]>,
}

impl AllDifferent {
    /// Fails if a variable occurs twice.
    pub fn new(vars: Vec<Var>) -> Result<AllDifferent, Stop> {
        let mut sorted = vars.clone();
        sorted.sort_unstable();
        require(sorted.is_sorted_by(|a, b| a < b))?;
        Ok(AllDifferent { vars: vars.into() })
    }

    fn open_vars(&self, store: &Store) -> Vec<Var> {
        self.vars.iter().copied().filter(|&var| !store.is_fixed(var)).collect()
    }
}

impl Propagate for AllDifferent {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.iter().for_each(|&var| watch(var, Trigger::Fixed));
    }

    fn arity(&self) -> usize {
        self.vars.len()
    }

    /// Deals with the variables that were fixed before posting; `on_fixed` does the rest.
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let mut taken: Vec<i64> = self.vars.iter().filter_map(|&var| store.value(var)).collect();
        taken.sort_unstable();
        require(taken.is_sorted_by(|a, b| a < b))?;
        let runs: Vec<_> = taken.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1])).collect();
        let open = self.open_vars(store);
        for &var in &open {
            let (min, max) = store.bounds(var);
            let overlapping = runs[runs.partition_point(|run| run.1 < min)..].iter().take_while(|run| run.0 <= max);
            overlapping.copied().try_for_each(|(lo, hi)| store.remove_range(var, lo, hi))?;
        }
        Ok(if open.len() <= 1 { Outcome::Entailed } else { Outcome::Stable })
    }

    fn on_fixed(&self, store: &mut Store, var: Var, value: i64) -> Result<bool, Stop> {
        for &other in &self.vars {
            if other != var {
                store.remove(other, value)?;
            }
        }
        Ok(false)
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let open = self.open_vars(store);
        let mut ranges: Vec<_> = open.iter().flat_map(|&var| store.ranges(var)).collect();
        ranges.sort_unstable();
        let disjoint = ranges.is_sorted_by(|a, b| a.1 < b.0);
        (!disjoint).then_some(Constraint::AllDifferent(open))
    }
}
