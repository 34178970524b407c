//! One thread's strategy: how it divides its work between a search of everything, searches near the best solution, and
//! a search for cores.

use std::sync::Arc;

use fastrand::Rng;

use super::cores::Cores;
use super::neighbourhood::Neighbourhoods;
use super::share::Share;
use super::{Outcome, Search, Style};
use crate::learning::core::Lit;
use crate::learning::load::Model;

const RESTARTS_PER_PROBE: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Follows the model's phases exactly.
    Obedient,
    /// Does everything, as a worker that is alone must.
    Alone,
    /// Searches everything, and for cores.
    Prover,
    /// Searches neighbourhoods, once there is a solution.
    Improver,
}

pub struct Worker {
    pub search: Search,
    role: Role,
    model: Arc<Model>,
    neighbourhoods: Option<Neighbourhoods>,
    cores: Option<Cores>,
    best: Option<Arc<[i64]>>,
    /// A cost that is assumed until the next restart, and by how much it is below the best.
    aspiration: Option<Lit>,
    step: i64,
    /// If it is not 0, the cost is assumed instead to be less than this far above its bound, in order to raise that.
    probe: i64,
    restarts: u64,
    nearby_share: Share,
    cores_share: Share,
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
            cores: None,
            best: None,
            aspiration: None,
            step: 0,
            probe: 0,
            restarts: seed % 2,
            nearby_share: Share::new(0.1, 1.0, 10.0),
            cores_share: Share::new(0.05, 0.5, 3.0),
            random,
        }
    }

    /// Its searches.
    pub fn searches(&self) -> impl Iterator<Item = &Search> {
        [&self.search]
            .into_iter()
            .chain(self.neighbourhoods.as_ref().map(|own| &own.search))
            .chain(self.cores.as_ref().map(|own| &own.search))
    }

    fn work(&self) -> u64 {
        self.searches().map(Search::work).sum()
    }

    /// Whether it has shown that there is no solution, or no better one.
    pub fn is_finished(&self) -> bool {
        self.search.is_refuted()
            || self.cores.as_ref().is_some_and(|cores| cores.search.is_refuted())
            || self.neighbourhoods.as_ref().is_some_and(Neighbourhoods::is_finished)
    }

    /// Works about this much, and gives the values of all variables if it finds a solution.
    pub fn run(&mut self, work: u64) -> Option<Vec<i64>> {
        let limit = self.work() + work;
        while self.work() < limit && !self.is_finished() {
            let solution = if self.best.is_some() && (self.role == Role::Improver || self.nearby_share.is_due()) {
                self.search_nearby()
            } else if self.cores_share.is_due() {
                self.search_cores()
            } else {
                let before = self.search.work();
                let solution = self.search_everything();
                self.share_out(self.search.work() - before, solution.is_some());
                solution
            };
            if solution.is_some() {
                return solution;
            }
        }
        None
    }

    /// The complete search has done some work, and the others are to have their shares.
    fn share_out(&mut self, work: u64, has_found: bool) {
        if self.search.work() <= self.search.pace.head_start {
            return;
        }
        if self.role == Role::Alone && self.best.is_some() {
            self.nearby_share.earn(work);
            self.nearby_share.scale(if has_found { 0.9 } else { 1.0 });
        }
        if matches!(self.role, Role::Alone | Role::Prover) && self.model.parts.is_some() {
            self.cores_share.earn(work);
        }
    }

    fn search_cores(&mut self) -> Option<Vec<i64>> {
        let (cost, parts, total) = (self.model.cost?, self.model.parts.as_ref()?, self.work());
        let cores = self.cores.get_or_insert_with(|| {
            self.search.back_to_root();
            Cores::new(self.search.offshoot(), cost, parts.clone())
        });
        let before = cores.search.work();
        let solution = cores.raise_bound(before + cores.search.pace.turn);
        self.cores_share.spend(cores.search.work() - before, total);
        let trail = &self.search.engine.trail;
        let (old, new) = (trail.root_lower(cost.view), cores.search.engine.trail.root_lower(cost.view));
        if new > old {
            // It is judged by the part of the gap that it has closed.
            let gap = 1 - trail.root_lower(-cost.view) - old;
            self.cores_share.scale(1.0 + 8.0 * (new - old) as f64 / gap as f64);
            self.search.add_clause(vec![cost.view.at_least(new)], 0);
        }
        solution
    }

    fn search_everything(&mut self) -> Option<Vec<i64>> {
        match self.search.solve(self.aspiration.as_slice(), self.search.work() + self.search.pace.turn) {
            Outcome::Solution => {
                let values = self.search.engine.trail.values();
                let gain = self
                    .model
                    .cost
                    .zip(self.best.as_ref())
                    .map(|(cost, best)| cost.value_in(best) - cost.value_in(&values));
                self.step = if self.step > 0 { 2 * gain.unwrap_or(1) } else { 1 };
                return Some(values);
            }
            Outcome::Paused => return None,
            Outcome::Refuted if self.probe > 0 => self.probe = self.probe.saturating_mul(2),
            Outcome::Refuted => self.step /= 4,
            Outcome::Restarted => {
                self.step /= 4;
                self.change_style();
                let may_probe = self.role != Role::Obedient && self.best.is_some();
                self.probe = (may_probe && self.restarts % RESTARTS_PER_PROBE == 1).into();
            }
        }
        self.aspire();
        None
    }

    /// Solutions that come easily may each be only a little better, so more is asked for each time.
    fn aspire(&mut self) {
        self.search.back_to_root();
        self.aspiration = match (self.model.cost, &self.best) {
            (Some(cost), Some(best)) if self.probe > 0 => {
                let least = self.search.engine.trail.min(cost);
                self.probe = self.probe.min((cost.value_in(best) - least) / 4);
                (self.probe > 0).then(|| cost.at_most(least + self.probe - 1))
            }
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
            (_, None) if self.restarts.is_multiple_of(if has_phases { 3 } else { 5 }) => Style::Guided,
            (_, None) => Style::Active,
            _ if has_phases && self.restarts.is_multiple_of(7) => Style::Guided,
            _ => Style::NearBest,
        };
    }

    fn search_nearby(&mut self) -> Option<Vec<i64>> {
        let (cost, best, total) = (self.model.cost?, self.best.as_ref()?, self.work());
        let nearby = self.neighbourhoods.get_or_insert_with(|| {
            self.search.back_to_root();
            Neighbourhoods::new(self.search.offshoot(), self.model.clone(), self.random.fork())
        });
        let before = nearby.search.work();
        let has_found = nearby.improve(best, cost, before + nearby.search.pace.turn);
        self.nearby_share.spend(nearby.search.work() - before, total);
        self.nearby_share.scale(if has_found { 2.0 } else { 1.0 });
        has_found.then(|| nearby.search.engine.trail.values())
    }

    /// From now on only better solutions are wanted.
    pub fn note_best(&mut self, best: &Arc<[i64]>) {
        let Some(cost) = self.model.cost else { return };
        self.best = Some(best.clone());
        self.search.brancher.best = Some(best.clone());
        for search in [&mut self.search].into_iter().chain(self.cores.as_mut().map(|cores| &mut cores.search)) {
            search.add_clause(vec![cost.at_most(cost.value_in(best) - 1)], 0);
        }
        if self.search.brancher.style == Style::Active || (self.model.phases.is_empty() && self.role != Role::Obedient)
        {
            self.search.brancher.style = Style::NearBest;
        }
        self.aspire();
    }

    /// Adds a clause that the constraints do not imply.
    pub fn add_nogood(&mut self, lits: &[Lit]) {
        self.search.add_clause(lits.to_vec(), 0);
        if let Some(cores) = &mut self.cores {
            cores.search.add_clause(lits.to_vec(), 0);
        }
        if let Some(nearby) = &mut self.neighbourhoods {
            nearby.interrupt();
            nearby.search.add_clause(lits.to_vec(), 0);
        }
    }
}
