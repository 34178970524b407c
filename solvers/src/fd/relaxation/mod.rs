//! Bounding a variable by linear programming, for creeping that no single cycle of inequalities explains.
//!
//! The constraints that move the bounds are restated as linear facts and choices between cases: which operand is the
//! greatest, which signs the factors have, which of two tasks comes first. Each solution falls under some combination of
//! cases, so the weakest of their bounds holds for all. That stays true if the search through them is cut short.

mod bound;
mod form;
mod model;
mod products;
mod tasks;

use super::propagators::PropagatorId;
use super::span::{End, Span};
use super::{Solver, Stop, Var};
use crate::Deadline;
use bound::{Least, least};
use form::{Fact, Form};
use model::Model;
use std::collections::BTreeSet;

/// About how many terms a propagator handles in the time that the simplex takes for one.
const COST_OF_TERM: usize = 32;

/// A case for some of the choices, and the bound that follows.
struct Combination {
    cases: Vec<(usize, usize)>,
    bound: Least,
}

struct Search<'a> {
    model: &'a Model<'a>,
    target: Form,
    /// How much work is left.
    budget: usize,
    deadline: Deadline,
}

impl Search<'_> {
    /// `None` once the budget is spent.
    fn evaluate(&mut self, cases: Vec<(usize, usize)>) -> Result<Option<Combination>, Stop> {
        if self.deadline.has_passed() {
            return Err(Stop::Interrupted);
        }
        let chosen = cases.iter().flat_map(|&(choice, case)| &self.model.choices[choice][case]);
        let facts: Vec<&Fact> = self.model.facts.iter().chain(chosen).collect();
        let terms: usize = facts.iter().map(|fact| fact.form.terms.len()).sum();
        let Some(left) = self.budget.checked_sub(1 + terms * (COST_OF_TERM + facts.len() / 16)) else {
            return Ok(None);
        };
        self.budget = left;
        let bound = least(&self.target, facts.into_iter(), self.deadline)?;
        Ok(Some(Combination { cases, bound }))
    }

    /// The cases of one more choice that could give a bound below `weakest`, for the choice that has the fewest. `None`
    /// if every choice is made, or the budget is spent.
    fn split(&mut self, parent: &Combination, weakest: &Least) -> Result<Option<Vec<Combination>>, Stop> {
        let mut fewest: Option<Vec<Combination>> = None;
        let model = self.model;
        for (choice, cases) in model.choices.iter().enumerate() {
            if parent.cases.iter().any(|&(made, _)| made == choice) {
                continue;
            }
            let mut children = Vec::new();
            let to_beat = fewest.as_ref().map_or(usize::MAX, Vec::len);
            for case in 0..cases.len() {
                let Some(child) = self.evaluate([&parent.cases[..], &[(choice, case)]].concat())? else {
                    return Ok(fewest);
                };
                if child.bound < *weakest {
                    children.push(child);
                }
                if children.len() == to_beat {
                    break;
                }
            }
            if children.len() <= 1 {
                return Ok(Some(children));
            }
            if children.len() < to_beat {
                fewest = Some(children);
            }
        }
        Ok(fewest)
    }

    /// Gives up on learning that nothing better than `known` holds.
    fn weakest_bound(&mut self, known: &Least) -> Result<Least, Stop> {
        let Some(root) = self.evaluate(Vec::new())? else { return Ok(Least::Unbounded) };
        let mut open = vec![root];
        let mut weakest = Least::Impossible;
        while let Some(combination) = open.pop().filter(|_| weakest > *known) {
            if combination.bound >= weakest {
                continue;
            }
            match self.split(&combination, &weakest)? {
                Some(children) => open.extend(children),
                None => weakest = combination.bound,
            }
        }
        Ok(weakest)
    }
}

impl Solver {
    /// Moves a bound of `var` as far as the constraints of `culprits` can be shown to imply, within a budget of work.
    pub(super) fn bound_by_cases(
        &mut self,
        (var, upper): (Var, bool),
        culprits: &BTreeSet<PropagatorId>,
        moving: &BTreeSet<Var>,
        budget: usize,
    ) -> Result<(), Stop> {
        let mut model = Model::new(&self.store);
        for &id in culprits.iter().filter(|&&id| !self.queue.is_retired(id)) {
            model.add(self.propagators[id.index()].get(), moving);
        }
        model.choices.sort_by_key(Vec::len);
        let target = &model.var(var) * if upper { -1 } else { 1 };
        let known = model.bounds(&target).0.map_or(Least::Unbounded, Least::At);
        let least = match (Search { model: &model, target, budget, deadline: self.deadline }).weakest_bound(&known)? {
            Least::Impossible => return Err(Stop::Failed),
            Least::At(least) => least,
            Least::Unbounded => return Ok(()),
        };
        self.store.tighten(var, &Span::at_least(End::At(least)).negated_if(upper)).map(drop)
    }
}
