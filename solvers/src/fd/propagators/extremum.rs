//! Bounds consistency for the greatest of some variables. The least is the same with all signs reversed.

use super::progress::{at_most, at_rest, total_span};
use super::{Outcome, Propagate, Trigger};
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, INF, SUP, Stop, Var};

#[derive(Clone)]
pub struct Extremum {
    vars: Vec<Var>,
    result: Var,
    reversed: bool,
}

impl Extremum {
    pub fn maximum(mut vars: Vec<Var>, result: Var) -> Extremum {
        vars.sort_unstable();
        vars.dedup();
        Extremum { vars, result, reversed: false }
    }

    pub fn minimum(vars: Vec<Var>, result: Var) -> Extremum {
        Extremum { reversed: true, ..Extremum::maximum(vars, result) }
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

    /// The variables that can reach the result.
    fn candidates(&self, store: &Store) -> impl Iterator<Item = Var> {
        let (least, known) = (self.bounds(store, self.result).0, store.value(self.result));
        let reaches = move |var| known.map_or(self.bounds(store, var).1 >= least, |value| store.contains(var, value));
        self.vars.iter().copied().filter(move |&var| reaches(var))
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
        let before = total_span(store, self.all_vars());
        let all_bounds = self.vars.iter().map(|&var| self.bounds(store, var));
        let highest = all_bounds.fold((INF, INF), |a, b| (a.0.max(b.0), a.1.max(b.1)));
        self.narrow(store, self.result, highest)?;
        let (least, greatest) = self.bounds(store, self.result);
        self.vars.iter().try_for_each(|&var| self.narrow(store, var, (INF, greatest)))?;
        if let Some(var) = self.sole_candidate(store)? {
            self.narrow(store, var, (least, SUP))?;
        }
        Ok(if total_span(store, self.all_vars()) != before {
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
