//! A weighted sum is at most a limit, if a condition holds.

use crate::learning::core::{Inequality, Lit, Priority, Propagation, Propagator, Reason, Trail, View};

/// The detail of a reason for the condition's being false. Any other is the position of a term.
const CONDITION: u32 = u32::MAX;
const SHORT: usize = 4;

/// The weights are positive, the variables differ, and no sum of terms overflows.
#[derive(Clone)]
pub struct Linear {
    /// By descending reach.
    terms: Vec<Term>,
    limit: i64,
    condition: Lit,
}

#[derive(Clone, Copy)]
struct Term {
    weight: i64,
    view: View,
    /// The most by which it can vary.
    reach: i64,
}

impl Linear {
    pub fn new(trail: &Trail, terms: &[(i64, View)], limit: i64, condition: Lit) -> Linear {
        let term = |&(weight, view): &(i64, View)| Term {
            weight,
            view,
            reach: weight * (trail.max(view.into()) - trail.lower(view)),
        };
        let mut terms: Vec<Term> = terms.iter().map(term).collect();
        terms.sort_by_key(|term| -term.reach);
        Linear { terms, limit, condition }
    }
}

impl Propagator for Linear {
    fn watched(&self) -> Vec<View> {
        self.terms.iter().map(|term| term.view).chain([self.condition.view()]).collect()
    }

    fn priority(&self) -> Priority {
        if self.terms.len() <= SHORT { Priority::Short } else { Priority::Long }
    }

    fn propagate(&mut self, trail: &mut Trail, own: u32) -> Propagation {
        if trail.is_false(self.condition) {
            return Ok(());
        }
        trail.work += self.terms.len() as u64;
        let slack = self.limit - self.terms.iter().map(|term| term.weight * trail.lower(term.view)).sum::<i64>();
        if slack < 0 {
            return trail.set(!self.condition, Reason::Lazy { propagator: own, detail: CONDITION });
        }
        if !trail.is_true(self.condition) {
            return Ok(());
        }
        for (detail, term) in (0..).zip(&self.terms).take_while(|(_, term)| term.reach > slack) {
            let lower = trail.lower(term.view);
            if term.weight * (trail.max(term.view.into()) - lower) > slack {
                trail.set(term.view.at_most(lower + slack / term.weight), Reason::Lazy { propagator: own, detail })?;
            }
        }
        Ok(())
    }

    fn inequality(&self) -> Option<Inequality> {
        let terms = self.terms.iter().map(|term| (term.weight, term.view)).collect();
        Some(Inequality { terms, limit: self.limit, condition: self.condition })
    }

    fn explain(&self, trail: &Trail, lit: Lit, detail: u32, position: usize, because: &mut Vec<Lit>) {
        // By how much the sum would exceed the limit if `lit` were false, less the 1 that is needed.
        let mut excess = -self.limit - 1;
        if let Some(term) = self.terms.get(detail as usize) {
            excess += term.weight * (!lit).bound();
            because.push(self.condition);
        }
        let others =
            || (0..self.terms.len()).rev().filter(|&index| index != detail as usize).map(|index| self.terms[index]);
        let start = because.len();
        for term in others() {
            let lower = trail.lower_before(term.view, position);
            excess += term.weight * lower;
            because.push(term.view.at_least(lower));
        }
        // The excess is spent on leaving out terms, the smallest first, and what remains on weakening one.
        let mut end = start;
        let mut weakest = None;
        for (index, term) in (start..).zip(others()) {
            let gain = term.weight * (because[index].bound() - trail.root_lower(term.view));
            if gain <= excess {
                excess -= gain;
                continue;
            }
            if term.weight <= excess {
                weakest = Some((end, term));
            }
            because[end] = because[index];
            end += 1;
        }
        because.truncate(end);
        if let Some((index, term)) = weakest {
            because[index] = term.view.at_least(because[index].bound() - excess / term.weight);
        }
    }
}
