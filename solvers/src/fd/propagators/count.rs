//! Exactly `count` of the variables equal a value. A tally does the counting, so only the last run visits them.

use super::{Outcome, Propagate, Trigger};
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::tallies::Tally;
use crate::fd::{Constraint, Stop, Var};

#[derive(Clone)]
pub struct Count {
    tally: Tally,
    vars: Box<[Var]>,
    count: Var,
    /// Whether `count` is one of `vars`.
    counts_itself: bool,
}

impl Count {
    pub fn new(store: &mut Store, value: i64, mut vars: Vec<Var>, count: Var) -> Count {
        vars.retain(|&var| store.contains(var, value));
        Count { tally: Tally::new(store, value), counts_itself: vars.contains(&count), vars: vars.into(), count }
    }
}

/// Makes all the variables that could go both ways equal to `value`, or all different from it.
pub fn decide_the_rest(store: &mut Store, vars: &[Var], value: i64, equal: bool) -> Result<(), Stop> {
    store.spend(vars.len())?;
    for &var in vars {
        if !store.is_fixed(var) && store.contains(var, value) {
            if equal { store.assign(var, value)? } else { store.remove(var, value)? }
        }
    }
    Ok(())
}

impl Propagate for Count {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.iter().for_each(|&var| watch(var, Trigger::Tally(self.tally)));
        watch(self.count, Trigger::Change(Events::BOUNDS));
    }

    fn arity(&self) -> usize {
        self.vars.len() + 1
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let certain = store.get(self.tally.equal);
        let possible = self.vars.len() as i64 - store.get(self.tally.different);
        let (mut min, mut max) = store.bounds(self.count);
        if min < certain || max > possible {
            (min, max) = store.shrink(self.count, min.max(certain), max.min(possible))?;
            if self.counts_itself {
                // The tally is now out of date.
                return Ok(Outcome::Again);
            }
        }
        if certain < possible {
            if max > certain && min < possible {
                return Ok(Outcome::Stable);
            }
            decide_the_rest(store, &self.vars, self.tally.value, min == possible)?;
        }
        Ok(Outcome::Entailed)
    }

    /// Variables fixed to the value stay, since `count` includes them.
    fn residue(&self, store: &Store) -> Option<Constraint> {
        let value = self.tally.value;
        let vars = self.vars.iter().copied().filter(|&var| store.contains(var, value)).collect();
        Some(Constraint::Count { value, vars, count: self.count })
    }
}
