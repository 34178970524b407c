//! The truth of any constraint, and so its negation.
//!
//! The constraint is posted in a solver of its own, and each run shows that solver the present domains. If it fails, the
//! constraint is false. If it prunes nothing and has nothing left to enforce, the constraint is true. So all that is
//! needed of a constraint is its propagator.

use super::{Outcome, Propagate, Trigger};
use crate::Deadline;
use crate::fd::queue::Cost;
use crate::fd::sets::Range;
use crate::fd::store::{Events, Store};
use crate::fd::sum::Sum;
use crate::fd::{Constraint, Mark, Solver, Stop, Var};

/// The last open variable is checked value by value once it has no more than this many.
const TRIAL_LIMIT: u64 = 1024;

#[derive(Clone)]
pub struct ReifiedGlobal {
    constraint: Constraint,
    truth: Var,
    /// In ascending order. The position of each is its number in `trial`.
    vars: Vec<Var>,
    trial: Solver,
    /// The state of `trial` just after posting.
    posted: Mark,
    scratch: Vec<Range>,
}

/// Removes from `to` in `target` what `from` does not have in `source`.
fn copy_domain(source: &Store, from: Var, target: &mut Store, to: Var, scratch: &mut Vec<Range>) -> Result<(), Stop> {
    scratch.clear();
    scratch.extend(source.ranges(from));
    target.keep_ranges(to, scratch)?;
    if source.has_large_bound(from) { target.confine(to, &source.span(from)) } else { Ok(()) }
}

fn load(trial: &mut Solver, store: &Store, vars: &[Var], scratch: &mut Vec<Range>) -> Result<(), Stop> {
    for (position, &var) in vars.iter().enumerate() {
        let copy = trial.classes.root(Var::from_index(position));
        copy_domain(store, var, &mut trial.store, copy, scratch)?;
    }
    trial.propagate()
}

/// Turns a failure into `false`.
fn survives(result: Result<(), Stop>) -> Result<bool, Stop> {
    if result == Err(Stop::Failed) { Ok(false) } else { result.map(|()| true) }
}

impl ReifiedGlobal {
    /// `None` if the constraint is false already.
    pub fn new(store: &Store, constraint: Constraint, truth: Var, deadline: Deadline) -> Result<Option<Self>, Stop> {
        let (mut vars, mut trial, mut scratch) = (constraint.vars(), Solver::default(), Vec::new());
        vars.sort_unstable();
        vars.dedup();
        trial.set_deadline(deadline);
        for &var in &vars {
            _ = if store.may_be_large(var) { trial.new_intermediate() } else { trial.new_var() };
        }
        load(&mut trial, store, &vars, &mut scratch)?;
        let copy = constraint.map_vars(|var| Var::from_index(vars.partition_point(|&other| other < var)));
        let is_possible = survives(trial.post(copy))?;
        Ok(is_possible.then(|| ReifiedGlobal { constraint, truth, vars, posted: trial.mark(), trial, scratch }))
    }

    /// Each variable, with the root that stands for it in `trial`.
    fn pairs(&self) -> impl Iterator<Item = (Var, Var)> {
        self.vars.iter().enumerate().map(|(position, &var)| (var, self.trial.classes.root(Var::from_index(position))))
    }

    fn enforce(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let mut scratch = std::mem::take(&mut self.scratch);
        self.pairs().try_for_each(|(var, copy)| copy_domain(&self.trial.store, copy, store, var, &mut scratch))?;
        self.scratch = scratch;
        Ok(if self.vars.iter().all(|&var| store.is_fixed(var)) { Outcome::Entailed } else { Outcome::Stable })
    }

    /// Removes the values of the last open variable that satisfy the constraint.
    fn try_each_value(&mut self, store: &mut Store, var: Var, copy: Var) -> Result<(), Stop> {
        let (loaded, mut satisfying) = (self.trial.mark(), Vec::new());
        for value in store.values(var) {
            if survives(self.trial.restrict(copy, value, value))? {
                satisfying.push(value);
            }
            self.trial.undo(loaded);
        }
        satisfying.into_iter().try_for_each(|value| store.remove(var, value))
    }

    /// For a constraint that may hold, and is not required to.
    fn examine(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let is_denied = store.value(self.truth) == Some(0);
        let unknown: Vec<_> = self.pairs().filter(|&(var, _)| store.known(var).is_none()).take(2).collect();
        let has_lost = |&(var, copy): &(Var, Var)| self.trial.store.size(copy) != store.size(var);
        let pruned: Vec<_> = self.pairs().filter(has_lost).take(2).collect();
        // Whether the constraint holds just if each variable lies within its domain in `trial`.
        let is_box = || self.trial.residue().is_empty();
        match (&unknown[..], &pruned[..]) {
            ([], _) => store.assign(self.truth, 1)?,
            (_, []) if is_box() => store.assign(self.truth, 1)?,
            (&[(var, copy)], _) if is_denied && store.size(var) <= TRIAL_LIMIT => {
                self.try_each_value(store, var, copy)?
            }
            (_, &[(var, copy)]) if is_denied && !store.may_be_large(var) && is_box() => {
                self.trial.store.ranges(copy).try_for_each(|(lo, hi)| store.remove_range(var, lo, hi))?;
            }
            _ => return Ok(Outcome::Stable),
        }
        Ok(Outcome::Entailed)
    }
}

impl Propagate for ReifiedGlobal {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.vars.iter().for_each(|&var| watch(var, Trigger::Change(Events::DOMAIN)));
        watch(self.truth, Trigger::Fixed);
    }

    fn arity(&self) -> usize {
        self.vars.len() + 1
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        if store.literal_ends {
            return Ok(Outcome::Stable);
        }
        self.trial.undo(self.posted);
        if !survives(load(&mut self.trial, store, &self.vars, &mut self.scratch))? {
            return store.assign(self.truth, 0).map(|()| Outcome::Entailed);
        }
        if store.value(self.truth) == Some(1) { self.enforce(store) } else { self.examine(store) }
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        Some(match store.value(self.truth) {
            Some(1) => self.constraint.clone(),
            _ => Constraint::Reified { constraint: Box::new(self.constraint.clone()), truth: self.truth },
        })
    }

    fn inequalities(&self, store: &Store) -> Vec<Sum> {
        if store.value(self.truth) != Some(1) || store.literal_ends {
            return Vec::new();
        }
        // The last run may have been on another branch.
        let mut trial = self.trial.clone();
        trial.undo(self.posted);
        if load(&mut trial, store, &self.vars, &mut Vec::new()).is_err() {
            return Vec::new();
        }
        let original = |(coefficient, copy): (i128, Var)| Some((coefficient, *self.vars.get(copy.index())?));
        let sums = trial.propagators.iter().flat_map(|propagator| propagator.get().inequalities(&trial.store));
        sums.filter_map(|sum| Some(Sum { terms: sum.terms.into_iter().map(original).collect::<Option<_>>()?, ..sum }))
            .collect()
    }
}
