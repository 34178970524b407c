//! How often each of several values occurs.
//!
//! Each count lies between the variables that have its value and those that can have it. So does the total of the
//! counts, between the variables that must take a counted value and those that can, which ties the counts together.

mod tracked;

use super::count::decide_the_rest;
use super::progress::again_if;
use super::{Outcome, Propagate, Trigger};
use crate::fd::constraint::require;
use crate::fd::queue::Cost;
use crate::fd::sets::{Range, complement, normalize, overlapping};
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, Stop, Var};
use tracked::Tracked;

/// How many variables must, and how many can, have some property.
#[derive(Clone, Copy, Default)]
struct Census {
    certain: i64,
    possible: i64,
}

#[derive(Clone)]
struct Counter {
    value: i64,
    count: Var,
    census: Census,
}

#[derive(Clone)]
pub struct Cardinality {
    vars: Vec<Var>,
    /// Sorted by value.
    counters: Vec<Counter>,
    /// How many more variables can have the value of each counter than that of the one before.
    changes: Vec<i64>,
    counted: Vec<Range>,
    uncounted: Vec<Range>,
    /// The variables that have both counted and uncounted values.
    undecided: Vec<Var>,
    tracked: Option<Box<Tracked>>,
}

impl Cardinality {
    pub fn new(store: &mut Store, vars: Vec<Var>, values: Vec<i64>, counts: Vec<Var>) -> Result<Cardinality, Stop> {
        let mut counted = values.iter().map(|&value| (value, value)).collect();
        normalize(&mut counted);
        let counter = |(value, count)| Counter { value, count, census: Census::default() };
        let mut counters: Vec<_> = values.into_iter().zip(counts).map(counter).collect();
        counters.sort_unstable_by_key(|counter| counter.value);
        let changes = vec![0; counters.len() + 1];
        let uncounted = complement(&counted);
        let mut constraint =
            Cardinality { vars, counters, changes, uncounted, counted, undecided: Vec::new(), tracked: None };
        constraint.tracked = Tracked::new(store, &mut constraint)?.map(Box::new);
        Ok(constraint)
    }

    fn all_vars(&self) -> impl Iterator<Item = Var> {
        self.vars.iter().copied().chain(self.counters.iter().map(|counter| counter.count))
    }

    /// How many of the counted values are below `value`.
    fn rank(&self, value: i64) -> usize {
        match self.counted[..] {
            [(lo, hi)] if hi - lo + 1 == self.counters.len() as i64 => (value.clamp(lo, hi + 1) - lo) as usize,
            _ => self.counters.partition_point(|counter| counter.value < value),
        }
    }

    /// Takes the census of each value, and returns that of having any of them.
    fn take_census(&mut self, store: &Store) -> Census {
        self.counters.iter_mut().for_each(|counter| counter.census = Census::default());
        self.changes.fill(0);
        self.undecided.clear();
        let mut certain = 0;
        for &var in &self.vars {
            let mut counted = 0;
            for range in store.ranges(var) {
                let (first, end) = (self.rank(range.0), self.rank(range.1 + 1));
                counted += (end - first) as u64;
                self.changes[first] += 1;
                self.changes[end] -= 1;
                if first < end && store.is_fixed(var) {
                    self.counters[first].census.certain += 1;
                }
            }
            if counted == store.size(var) {
                certain += 1;
            } else if counted > 0 {
                self.undecided.push(var);
            }
        }
        let mut possible = 0;
        for (counter, change) in self.counters.iter_mut().zip(&self.changes) {
            possible += change;
            counter.census.possible = possible;
        }
        Census { certain, possible: certain + self.undecided.len() as i64 }
    }

    fn enforce_total(&self, store: &mut Store, total: Census) -> Result<(), Stop> {
        let all_bounds = self.counters.iter().map(|counter| store.bounds(counter.count));
        let (least, greatest) = all_bounds.fold((0, 0), |sums, (min, max)| (sums.0 + min, sums.1 + max));
        let (rise, fall) = (total.possible - least, greatest - total.certain);
        require(rise >= 0 && fall >= 0)?;
        for counter in &self.counters {
            let (min, max) = store.bounds(counter.count);
            store.narrow(counter.count, max - fall, min + rise)?;
        }
        if rise == 0 || fall == 0 {
            let allowed = if rise == 0 { &self.counted } else { &self.uncounted };
            for &var in &self.undecided {
                store.spend(allowed.len())?;
                store.keep_ranges(var, allowed)?;
            }
        }
        Ok(())
    }

    /// A count at either end of its census decides all the variables that could go both ways.
    fn enforce_count(&self, store: &mut Store, &Counter { value, count, census }: &Counter) -> Result<(), Stop> {
        let (min, max) = store.bounds(count);
        if census.certain < census.possible && (min == census.possible || max == census.certain) {
            decide_the_rest(store, &self.vars, value, min == census.possible)?;
        }
        Ok(())
    }
}

impl Propagate for Cardinality {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.iter().for_each(|&var| watch(var, Trigger::Change(Events::DOMAIN)));
        self.counters.iter().for_each(|counter| watch(counter.count, Trigger::Change(Events::BOUNDS)));
    }

    fn arity(&self) -> usize {
        self.vars.len() + self.counters.len()
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let before = store.prunings();
        if let Some(mut tracked) = self.tracked.take() {
            let outcome = tracked.run(store, self);
            self.tracked = Some(tracked);
            return outcome.map(|()| again_if(store.prunings() != before));
        }
        let total = self.take_census(store);
        for Counter { count, census, .. } in &self.counters {
            store.narrow(*count, census.certain, census.possible)?;
        }
        self.enforce_total(store, total)?;
        self.counters.iter().try_for_each(|counter| self.enforce_count(store, counter))?;
        Ok(again_if(store.prunings() != before))
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let has_counted = |var: Var| store.ranges(var).any(|range| !overlapping(&self.counted, range).is_empty());
        let (values, counts): (Vec<_>, _) = self.counters.iter().map(|counter| (counter.value, counter.count)).unzip();
        self.vars.iter().any(|&var| !store.is_fixed(var) && has_counted(var)).then(|| Constraint::Cardinality {
            vars: self.vars.clone(),
            values,
            counts,
        })
    }
}
