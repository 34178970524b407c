//! Raises the bound on a cost that is a sum (Gange, Berg, Demirović and Stuckey, "Core-guided and core-boosted search for
//! CP", 2020).
//!
//! All parts of the cost are assumed to be at their least. If that fails, some of them, a *core*, cannot all be so. They
//! are replaced by a variable for their total, whose least value is one more than that of its parts.

use super::{Outcome, Search, Style};
use crate::learning::core::{Int, Lit, MOST_VARIABLES, View, WIDEST};
use crate::learning::load::Sum;
use crate::learning::propagators::Linear;

pub struct Cores {
    pub search: Search,
    cost: Int,
    /// The cost is at least the sum of these two. The totals of new cores wait until the other parts have no more cores.
    parts: Sum,
    waiting: Vec<(i64, View)>,
    /// Lighter parts are not assumed anything of yet.
    least_weight: i64,
    /// `None` while they have to be chosen anew.
    assumptions: Option<Vec<Lit>>,
    /// The core that the assumptions come from, if they are tried again in order to find a smaller one.
    is_trimming: bool,
    /// How many variables the problem has.
    variables: usize,
}

impl Cores {
    /// `search` must be at level 0.
    pub fn new(mut search: Search, cost: Int, parts: Sum) -> Cores {
        search.brancher.style = Style::Active;
        search.short_clauses = None;
        let least_weight = parts.terms.iter().map(|&(weight, _)| weight).max().unwrap_or(0) / 2;
        let variables = search.engine.trail.variable_count();
        Cores {
            search,
            cost,
            parts,
            waiting: Vec::new(),
            least_weight,
            assumptions: None,
            is_trimming: false,
            variables,
        }
    }

    /// Searches until the work has reached `limit`, or there is a solution.
    pub fn raise_bound(&mut self, limit: u64) -> Option<Vec<i64>> {
        while self.search.work() < limit && !self.search.is_refuted() {
            let Some(assumptions) = &self.assumptions else {
                self.assume(limit);
                continue;
            };
            match self.search.solve(assumptions, limit) {
                Outcome::Solution => {
                    let values = self.search.engine.trail.values()[..self.variables].to_vec();
                    self.assume_more();
                    return Some(values);
                }
                Outcome::Refuted if !self.search.is_refuted() => self.take_core(),
                _ => {}
            }
        }
        None
    }

    fn assume_more(&mut self) {
        self.assumptions = None;
        if self.waiting.is_empty() {
            let lighter = self.parts.terms.iter().map(|&(weight, _)| weight).filter(|&own| own < self.least_weight);
            self.least_weight = lighter.max().unwrap_or(0) / 2;
        }
        self.parts.terms.append(&mut self.waiting);
    }

    /// Tells the engine the bound, and what that leaves for each part.
    fn tighten(&mut self) {
        let trail = &self.search.engine.trail;
        let terms = || self.parts.terms.iter().chain(&self.waiting);
        let bound = self.parts.constant + terms().map(|&(weight, view)| weight * trail.lower(view)).sum::<i64>();
        let slack = (trail.max(self.cost) - bound).max(0);
        let limits = terms().map(|&(weight, view)| Int::from(view).at_most(trail.lower(view) + slack / weight));
        let lits: Vec<Lit> = limits.chain([self.cost.at_least(bound)]).filter(|&lit| !trail.is_true(lit)).collect();
        for lit in lits {
            self.search.add_clause(vec![lit], 0);
        }
    }

    fn assume(&mut self, limit: u64) {
        self.search.back_to_root();
        self.search.engine.trail.work += 8 * (1 + self.parts.terms.len()) as u64;
        self.tighten();
        if !self.search.settle(limit) {
            return;
        }
        let trail = &self.search.engine.trail;
        let is_assumed =
            |&&(weight, view): &&(i64, View)| weight >= self.least_weight && trail.value(view.into()).is_none();
        let assumed = self.parts.terms.iter().filter(is_assumed);
        let assumptions: Vec<Lit> = assumed.map(|&(_, view)| view.at_most(trail.lower(view))).collect();
        if assumptions.is_empty() && (self.least_weight > 0 || !self.waiting.is_empty()) {
            return self.assume_more();
        }
        (self.assumptions, self.is_trimming) = (Some(assumptions), false);
        self.search.restart_often();
    }

    fn take_core(&mut self) {
        let assumptions = self.assumptions.take().unwrap_or_default();
        let core = self.search.core(&assumptions);
        self.search.back_to_root();
        // The core comes newest first, and in that order fewer of its members may be enough.
        if core.len() > 2 && (!self.is_trimming || core.len() < assumptions.len()) {
            (self.assumptions, self.is_trimming) = (Some(core), true);
            return;
        }
        self.search.add_clause(core.iter().map(|&lit| !lit).collect(), 0);
        let trail = &self.search.engine.trail;
        if core.len() > 1 && core.iter().all(|&lit| !trail.is_false(lit)) {
            self.merge(&core.iter().map(|lit| -lit.view()).collect::<Vec<_>>());
        }
    }

    /// Moves as much weight as they all have from some parts to their total.
    fn merge(&mut self, views: &[View]) {
        let trail = &self.search.engine.trail;
        let least: i64 = views.iter().map(|&view| trail.lower(view)).sum();
        let greatest: i64 = views.iter().map(|&view| trail.max(view.into())).sum();
        let members = self.parts.terms.iter_mut().filter(|(_, view)| views.contains(view));
        let mut weights: Vec<&mut i64> = members.map(|(weight, _)| weight).collect();
        let shared = weights.iter().map(|weight| **weight).min().unwrap_or(0);
        for weight in &mut weights {
            **weight -= shared;
        }
        self.parts.terms.retain(|&(weight, _)| weight > 0);
        if least.abs().max(greatest.abs()) > WIDEST || trail.variable_count() == MOST_VARIABLES {
            self.parts.constant += shared * (least + 1);
            return;
        }
        let total = self.search.engine.new_variable(least + 1, greatest.max(least + 1));
        let terms: Vec<(i64, View)> = views.iter().chain([&-total]).map(|&view| (1, view)).collect();
        let linear = Linear::new(&self.search.engine.trail, &terms, 0, Lit::TRUE);
        self.search.engine.add_propagator(linear);
        self.waiting.push((shared, total));
    }
}
