//! The real constraints that an inner search has stated, for the values that outlive it.

use rustc_hash::FxHashMap;
use solvers::Relation;
use solvers::real::{Constraint, Linear, Var};

use super::Sum;
use crate::constraints::View;
use crate::store::{Step, Value};

/// Sums of logic variables that are related to zero, oldest first.
#[derive(Default)]
pub struct Stated {
    constraints: Vec<(Sum, Relation)>,
    is_taken: Vec<bool>,
    /// The positions of the constraints on each variable that has not been followed yet.
    mentions: FxHashMap<Value, Vec<usize>>,
}

impl Stated {
    /// Takes the constraints on a variable, and gives the variables of those that were not taken before.
    pub fn follow(&mut self, variable: Value) -> Vec<Value> {
        let mut reached = Vec::new();
        for position in self.mentions.remove(&variable).unwrap_or_default() {
            if !std::mem::replace(&mut self.is_taken[position], true) {
                reached.extend(self.constraints[position].0.terms.iter().map(|&(other, _)| other));
            }
        }
        reached
    }

    pub fn into_taken(self) -> Vec<(Sum, Relation)> {
        let all = self.constraints.into_iter().zip(self.is_taken);
        all.filter_map(|(constraint, is_taken)| is_taken.then_some(constraint)).collect()
    }

    fn add(&mut self, sum: Sum, relation: Relation) {
        for &(variable, _) in &sum.terms {
            self.mentions.entry(variable).or_default().push(self.constraints.len());
        }
        self.constraints.push((sum, relation));
        self.is_taken.push(false);
    }
}

impl View<'_> {
    /// All that has been posted on the solver's variables from `first` on.
    pub fn stated_reals(&self, first: usize) -> Step<Stated> {
        let (solver, mut stated) = (&self.solvers.real.solver, Stated::default());
        for var in (first..solver.var_count()).map(Var::from_index) {
            let is_named = self.store.unbound(self.solvers.real.cell(var.index())).is_some();
            for Constraint { linear, relation } in solver.stated(var, is_named) {
                stated.add(self.over_logic_variables(linear)?, relation);
            }
        }
        Ok(stated)
    }

    fn over_logic_variables(&self, Linear { terms, constant }: Linear) -> Step<Sum> {
        let mut sum = Sum { terms: Vec::new(), constant };
        for (var, coefficient) in terms {
            match self.solvers.real.solver.value(var) {
                Some(value) => sum.constant += coefficient * value,
                None => sum.terms.extend(self.solvers.real.cell(var.index()).map(|cell| (cell, coefficient))),
            }
        }
        sum.normalized(self.store)
    }
}
