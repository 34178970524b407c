//! Value consistency for `all_different`: the value of a fixed variable leaves the other domains.

use super::progress::in_conflict;
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::queue::Cost;
use crate::fd::store::{Cell, Store};
use crate::fd::{Constraint, INF, SUP, Stop, Var};

#[derive(Clone)]
pub struct AllDifferent {
    vars: Box<[Var]>,
    /// How many variables at the front are fixed, and have had their values removed from the rest.
    settled: Cell,
    /// Scratch space for the values being removed.
    runs: Vec<(i64, i64)>,
}

impl AllDifferent {
    /// Fails if a variable occurs twice.
    pub fn new(store: &mut Store, mut vars: Vec<Var>) -> Result<AllDifferent, Stop> {
        vars.sort_unstable();
        require(vars.is_sorted_by(|a, b| a < b))?;
        Ok(AllDifferent { vars: vars.into(), settled: store.new_cell(0), runs: Vec::new() })
    }
}

/// Removes the values of `fixed`, which all lie in `first..first + 64`, with one operation for each open variable.
fn remove_as_word(store: &mut Store, fixed: &[Var], first: i64, open: &[Var]) -> Result<(), Stop> {
    let mut pattern = 0;
    for &var in fixed {
        let bit = 1 << (store.domain(var).min - first);
        require(pattern & bit == 0)?;
        pattern |= bit;
    }
    open.iter().try_for_each(|&var| store.remove_pattern(var, first, pattern))
}

/// Removes the values of `fixed` from each open variable, as the runs that reach between its bounds.
fn remove_as_runs(store: &mut Store, fixed: &mut [Var], open: &[Var], runs: &mut Vec<(i64, i64)>) -> Result<(), Stop> {
    let value = |var: &Var| store.domain(*var).min;
    fixed.sort_unstable_by_key(value);
    require(fixed.is_sorted_by(|a, b| value(a) < value(b)))?;
    runs.clear();
    runs.extend(
        fixed.chunk_by(|a, b| value(a) + 1 == value(b)).map(|run| (value(&run[0]), value(&run[run.len() - 1]))),
    );
    open.iter().try_for_each(|&var| {
        store.spend(runs.len())?;
        let (min, max) = store.bounds(var);
        let overlapping = runs[runs.partition_point(|run| run.1 < min)..].iter().take_while(|run| run.0 <= max);
        overlapping.copied().try_for_each(|(lo, hi)| store.remove_range(var, lo, hi))
    })
}

impl Propagate for AllDifferent {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.iter().for_each(|&var| watch(var, Trigger::Fixed));
    }

    fn arity(&self) -> usize {
        self.vars.len()
    }

    /// A run costs the same for one new value as for many, so it pays to come last.
    fn cost(&self) -> Cost {
        Cost::Long
    }

    #[inline(never)]
    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let mut settled = store.get(self.settled) as usize;
        loop {
            store.spend(self.vars.len() - settled)?;
            let unsettled = &mut self.vars[settled..];
            let (mut count, mut least, mut greatest) = (0, SUP, INF);
            for position in 0..unsettled.len() {
                if let Some(value) = store.value(unsettled[position]) {
                    (least, greatest) = (least.min(value), greatest.max(value));
                    unsettled.swap(position, count);
                    count += 1;
                }
            }
            let ((fixed, open), fixed_before) = (unsettled.split_at_mut(count), store.fixed().len());
            if greatest - least < 64 {
                remove_as_word(store, fixed, least, open)?;
            } else {
                remove_as_runs(store, fixed, open, &mut self.runs)?;
            }
            settled += count;
            if store.fixed().len() == fixed_before {
                store.set(self.settled, settled as i64);
                return Ok(if open.len() <= 1 { Outcome::Entailed } else { Outcome::Stable });
            }
        }
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        in_conflict(store, &self.vars[store.get(self.settled) as usize..]).map(Constraint::AllDifferent)
    }
}
