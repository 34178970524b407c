//! Bounds consistency for the greatest of some variables. The least is the same with all signs reversed.

use super::progress::{at_most, at_rest};
use super::{Outcome, Propagate, Trigger};
use crate::fd::peaks::Peaks;
use crate::fd::store::{Cell, Events, Inbox, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, INF, SUP, Stop, Var};

/// In a shorter list, looking at every variable is cheaper than keeping track of each.
const TRACKING_ARITY: usize = 64;

#[derive(Clone)]
pub struct Extremum {
    vars: Vec<Var>,
    result: Var,
    reversed: bool,
    tracked: Option<Tracked>,
}

/// The bounds of a long list, as they were at the start of the last run.
#[derive(Clone, Copy)]
struct Tracked {
    inbox: Inbox,
    maxima: Peaks,
    highest_min: Cell,
}

impl Extremum {
    pub fn maximum(store: &mut Store, vars: Vec<Var>, result: Var) -> Extremum {
        Extremum::new(store, vars, result, false)
    }

    pub fn minimum(store: &mut Store, vars: Vec<Var>, result: Var) -> Extremum {
        Extremum::new(store, vars, result, true)
    }

    fn new(store: &mut Store, mut vars: Vec<Var>, result: Var, reversed: bool) -> Extremum {
        vars.sort_unstable();
        vars.dedup();
        let mut extremum = Extremum { vars, result, reversed, tracked: None };
        if extremum.vars.len() >= TRACKING_ARITY {
            let (highest_min, _) = extremum.highest_bounds(store);
            let maxima: Vec<i64> = extremum.vars.iter().map(|&var| extremum.bounds(store, var).1).collect();
            extremum.tracked = Some(Tracked {
                inbox: store.subscribe(extremum.vars.iter().copied()),
                maxima: Peaks::new(store, &maxima),
                highest_min: store.new_cell(highest_min),
            });
        }
        extremum
    }

    fn oriented(&self, (lo, hi): (i64, i64)) -> (i64, i64) {
        if self.reversed { (-hi, -lo) } else { (lo, hi) }
    }

    fn bounds(&self, store: &Store, var: Var) -> (i64, i64) {
        self.oriented(store.bounds(var))
    }

    fn narrow(&self, store: &mut Store, var: Var, bounds: (i64, i64)) -> Result<(), Stop> {
        let (lo, hi) = self.oriented(bounds);
        store.narrow(var, lo, hi)
    }

    fn all_vars(&self) -> impl Iterator<Item = Var> {
        self.vars.iter().copied().chain([self.result])
    }

    /// The greatest lower bound and the greatest upper bound.
    fn highest_bounds(&self, store: &mut Store) -> (i64, i64) {
        let Some(Tracked { inbox, maxima, highest_min }) = self.tracked else {
            let all_bounds = self.vars.iter().map(|&var| self.bounds(store, var));
            return all_bounds.fold((INF, INF), |a, b| (a.0.max(b.0), a.1.max(b.1)));
        };
        while let Some(position) = inbox.take(store) {
            let (min, max) = self.bounds(store, self.vars[position]);
            maxima.set(store, position, max);
            store.add_to(highest_min, (min - store.get(highest_min)).max(0));
        }
        (store.get(highest_min), maxima.greatest(store))
    }

    /// The first position from `start` on whose variable may exceed `threshold`.
    fn next_above(&self, store: &Store, start: usize, threshold: i64) -> Option<usize> {
        match self.tracked {
            Some(tracked) => tracked.maxima.next_above(store, start, threshold),
            None => (start..self.vars.len()).find(|&position| self.bounds(store, self.vars[position]).1 > threshold),
        }
    }

    /// The variables that can reach the result.
    fn candidates(&self, store: &Store) -> impl Iterator<Item = Var> {
        let (least, known) = (self.bounds(store, self.result).0, store.value(self.result));
        let reaches = move |var| known.map_or(self.bounds(store, var).1 >= least, |value| store.contains(var, value));
        let first = self.next_above(store, 0, least - 1);
        let high = std::iter::successors(first, move |&position| self.next_above(store, position + 1, least - 1));
        high.map(|position| self.vars[position]).filter(move |&var| reaches(var))
    }

    fn sole_candidate(&self, store: &Store) -> Result<Option<Var>, Stop> {
        let mut candidates = self.candidates(store);
        let first = candidates.next().ok_or(Stop::Failed)?;
        Ok(candidates.next().is_none().then_some(first))
    }
}

impl Propagate for Extremum {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.all_vars().for_each(|var| watch(var, Trigger::Change(Events::BOUNDS)));
    }

    fn arity(&self) -> usize {
        self.vars.len() + 1
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let before = store.prunings();
        let highest = self.highest_bounds(store);
        self.narrow(store, self.result, highest)?;
        let (least, greatest) = self.bounds(store, self.result);
        let mut next = 0;
        while let Some(position) = self.next_above(store, next, greatest) {
            self.narrow(store, self.vars[position], (INF, greatest))?;
            next = position + 1;
        }
        if let Some(var) = self.sole_candidate(store)? {
            self.narrow(store, var, (least, SUP))?;
        }
        Ok(if store.prunings() != before {
            Outcome::Again
        } else if highest.0 == greatest {
            Outcome::Entailed
        } else {
            at_rest(store, self.result)
        })
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let (vars, result): (Vec<_>, _) = (self.candidates(store).collect(), self.result);
        let never_exceeds = |&var: &Var| var == result || self.bounds(store, var).1 <= self.bounds(store, result).0;
        if vars.contains(&result) && vars.iter().all(never_exceeds) {
            return None;
        }
        Some(if self.reversed { Constraint::Minimum { vars, result } } else { Constraint::Maximum { vars, result } })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        let sign = if self.reversed { -1 } else { 1 };
        let within_result = |var| at_most([(sign, var), (-sign, self.result)], 0);
        let attained = self.sole_candidate(store).ok().flatten().map(|var| within_result(var).mirrored());
        self.vars.iter().copied().map(within_result).chain(attained).collect()
    }
}
