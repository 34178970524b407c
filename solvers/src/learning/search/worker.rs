//! One thread's strategy: how it divides its work between a search of everything and searches near the best solution.

use std::sync::Arc;

use fastrand::Rng;

use super::neighbourhood::Neighbourhoods;
use super::{Outcome, Search, Style};
use crate::learning::core::Lit;
use crate::learning::load::Model;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Follows the model's phases exactly.
    Obedient,
    /// Does everything, as a worker that is alone must.
    Alone,
    /// Searches everything.
    Prover,
    /// Searches neighbourhoods, once there is a solution.
    Improver,
}

pub struct Worker {
    pub search: Search,
    role: Role,
    model: Arc<Model>,
    neighbourhoods: Option<Neighbourhoods>,
    best: Option<Arc<[i64]>>,
    /// A cost that is assumed until the next restart, and by how much it is below the best.
    aspiration: Option<Lit>,
    step: i64,
    restarts: u64,
    /// The share of the work that neighbourhoods get, and by how much work they are behind that.
    nearby_share: f64,
    owed_nearby: f64,
    random: Rng,
}

impl Worker {
    pub fn new(mut search: Search, model: Arc<Model>, role: Role, seed: u64) -> Worker {
        let mut random = Rng::with_seed(seed);
        search.brancher.random = random.fork();
        search.brancher.style = if role == Role::Obedient { Style::Obedient } else { Style::Guided };
        Worker {
            search,
            role,
            model,
            neighbourhoods: None,
            best: None,
            aspiration: None,
            step: 0,
            restarts: seed % 2,
            nearby_share: 0.5,
            owed_nearby: 0.0,
            random,
        }
    }

    /// Its searches.
    pub fn searches(&self) -> impl Iterator<Item = &Search> {
        [&self.search].into_iter().chain(self.neighbourhoods.as_ref().map(|own| &own.search))
    }

    fn work(&self) -> u64 {
        self.searches().map(Search::work).sum()
    }

    /// Whether it has shown that there is no solution, or no better one.
    pub fn is_finished(&self) -> bool {
        self.search.is_refuted() || self.neighbourhoods.as_ref().is_some_and(Neighbourhoods::is_finished)
    }

    /// Works about this much, and gives the values of all variables if it finds a solution.
    pub fn run(&mut self, work: u64) -> Option<Vec<i64>> {
        let limit = self.work() + work;
        while self.work() < limit && !self.is_finished() {
            let (before, is_nearby) = (self.work(), self.is_turn_of_neighbourhoods());
            let solution = if is_nearby { self.search_nearby() } else { self.search_everything() };
            self.account(is_nearby, self.work() - before, solution.is_some());
            if solution.is_some() {
                return solution;
            }
        }
        None
    }

    fn is_turn_of_neighbourhoods(&self) -> bool {
        self.best.is_some()
            && match self.role {
                Role::Obedient | Role::Prover => false,
                Role::Improver => true,
                Role::Alone => self.search.work() > self.search.pace.head_start && self.owed_nearby > 0.0,
            }
    }

    /// The search that finds solutions gets more of the work. While neither does, the one that can give a proof does.
    fn account(&mut self, is_nearby: bool, work: u64, has_found: bool) {
        if self.best.is_none() || self.search.work() <= self.search.pace.head_start {
            return;
        }
        self.owed_nearby += work as f64 * (self.nearby_share - f64::from(is_nearby));
        let fading = (-2.0 * work as f64 / self.work() as f64).exp();
        self.nearby_share = match (has_found, is_nearby) {
            (true, true) => 0.9_f64.min(self.nearby_share + 0.2),
            (true, false) => 0.9 * self.nearby_share,
            (false, _) => fading * self.nearby_share,
        }
        .max(0.1);
    }

    fn search_everything(&mut self) -> Option<Vec<i64>> {
        match self.search.solve(self.aspiration.as_slice(), self.search.work() + self.search.pace.turn) {
            Outcome::Solution => {
                self.step = self.step.saturating_mul(2).max(1);
                return Some(self.search.engine.trail.values());
            }
            Outcome::Paused => return None,
            Outcome::Refuted => self.step /= 4,
            Outcome::Restarted => {
                self.step /= 4;
                self.change_style();
            }
        }
        self.aspire();
        None
    }

    /// Solutions that come easily may each be only a little better, so more is asked for each time.
    fn aspire(&mut self) {
        self.search.back_to_root();
        self.aspiration = match (self.model.cost, &self.best) {
            (Some(cost), Some(best)) if self.step > 2 && self.role != Role::Obedient => {
                let best = cost.value_in(best);
                self.step = self.step.min((best - self.search.engine.trail.min(cost) + 1) / 2);
                Some(cost.at_most(best - self.step))
            }
            _ => None,
        };
    }

    fn change_style(&mut self) {
        self.restarts += 1;
        let has_phases = !self.model.phases.is_empty();
        self.search.brancher.style = match (self.role, &self.best) {
            (Role::Obedient, _) => Style::Obedient,
            (_, None) if self.restarts.is_multiple_of(if has_phases { 3 } else { 7 }) => Style::Guided,
            (_, None) => Style::Active,
            _ if has_phases && self.restarts.is_multiple_of(7) => Style::Guided,
            _ => Style::NearBest,
        };
    }

    fn search_nearby(&mut self) -> Option<Vec<i64>> {
        let (cost, best) = (self.model.cost?, self.best.as_ref()?);
        let nearby = self.neighbourhoods.get_or_insert_with(|| {
            self.search.back_to_root();
            Neighbourhoods::new(self.search.offshoot(), self.model.clone(), self.random.fork())
        });
        let has_found =
            nearby.improve(best, cost.at_most(cost.value_in(best) - 1), nearby.search.work() + nearby.search.pace.turn);
        has_found.then(|| nearby.search.engine.trail.values())
    }

    /// From now on only better solutions are wanted.
    pub fn note_best(&mut self, best: &Arc<[i64]>) {
        let Some(cost) = self.model.cost else { return };
        self.best = Some(best.clone());
        self.search.brancher.best = Some(best.clone());
        self.search.add_clause(vec![cost.at_most(cost.value_in(best) - 1)], 0);
        if self.search.brancher.style == Style::Active || (self.model.phases.is_empty() && self.role != Role::Obedient)
        {
            self.search.brancher.style = Style::NearBest;
        }
        self.aspire();
    }

    /// Adds a clause that the constraints do not imply.
    pub fn add_nogood(&mut self, lits: &[Lit]) {
        self.search.add_clause(lits.to_vec(), 0);
        if let Some(nearby) = &mut self.neighbourhoods {
            nearby.interrupt();
            nearby.search.add_clause(lits.to_vec(), 0);
        }
    }
}
