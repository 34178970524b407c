//! Searching: one loop that decides, learns and restarts, and the strategies that drive it.

mod activity;
mod branching;
mod cores;
mod enumeration;
mod neighbourhood;
mod share;
mod worker;

use self::branching::Brancher;
pub use self::branching::Style;
pub use self::enumeration::Enumeration;
pub use self::worker::{Role, Worker};
use super::core::{Analysis, Edge, Engine, Lit, View};
use super::load::Model;

/// Clauses of at most this many literals are worth passing to other workers.
const LONGEST_SHARED: usize = 3;

/// How soon a search does what only long searches need.
#[derive(Clone, Copy)]
pub struct Pace {
    conflicts_per_restart: u64,
    /// About how many clauses are learnt before the first are forgotten.
    learnt_clauses: usize,
    /// The work between two choices of which search goes on.
    turn: u64,
    /// Neighbourhoods are not searched until the complete search has had this much work.
    head_start: u64,
}

impl Pace {
    const USUAL: Pace = Pace { conflicts_per_restart: 50, learnt_clauses: 3000, turn: 1 << 19, head_start: 1 << 23 };
    pub const EAGER: Pace = Pace { conflicts_per_restart: 1, learnt_clauses: 4, turn: 200, head_start: 0 };
}

/// Why [`Search::solve`] has come back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// All variables are fixed.
    Solution,
    /// There is none under the assumptions.
    Refuted,
    /// This is a good moment for a change of strategy.
    Restarted,
    /// The work is used up.
    Paused,
}

#[derive(Clone)]
pub struct Search {
    pub engine: Engine,
    pub brancher: Brancher,
    analysis: Analysis,
    /// The level of the root at which a contradiction has been found, if there is one.
    refuted_at: Option<u32>,
    pub pace: Pace,
    pub decisions: u64,
    pub conflicts: u64,
    restarts: u64,
    conflicts_at_restart: u64,
    reductions: usize,
    learnt_after_reduction: usize,
    /// The memory that learnt clauses may take.
    pub most_learnt_bytes: usize,
    /// The short clauses that have been learnt since they were last taken, if anyone takes them.
    pub short_clauses: Option<Vec<Vec<Lit>>>,
}

/// The sequence 1, 1, 2, 1, 1, 2, 4 and so on (Luby, Sinclair and Zuckerman, 1993), from position 1.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

impl Search {
    pub fn new(engine: Engine, model: &Model, style: Style) -> Search {
        Search {
            brancher: Brancher::new(&engine, model, style),
            engine,
            analysis: Analysis::default(),
            refuted_at: None,
            pace: Pace::USUAL,
            decisions: 0,
            conflicts: 0,
            restarts: 0,
            conflicts_at_restart: 0,
            reductions: 0,
            learnt_after_reduction: 0,
            most_learnt_bytes: usize::MAX,
            short_clauses: None,
        }
    }

    /// A copy that has done nothing yet.
    pub fn offshoot(&self) -> Search {
        let mut copy = Search { decisions: 0, conflicts: 0, ..self.clone() };
        copy.engine.trail.work = 0;
        copy.restart_often();
        copy
    }

    pub fn work(&self) -> u64 {
        self.engine.trail.work
    }

    /// Whether there is no solution, whatever is assumed.
    pub fn is_refuted(&self) -> bool {
        self.refuted_at.is_some()
    }

    pub fn backtrack(&mut self, level: u32) {
        if level < self.engine.trail.level() {
            self.brancher.backtrack(&self.engine, level);
            self.engine.backtrack(level);
            self.refuted_at = self.refuted_at.filter(|&root| root <= level);
        }
    }

    pub fn back_to_root(&mut self) {
        self.backtrack(self.engine.trail.root());
    }

    fn note_refutation(&mut self) {
        self.refuted_at.get_or_insert(self.engine.trail.root());
    }

    /// Goes back to the root, and adds a clause there. Unless `glue` is 0, it may be forgotten.
    pub fn add_clause(&mut self, lits: Vec<Lit>, glue: u8) {
        self.back_to_root();
        if self.engine.add_clause(lits, glue).is_err() {
            self.note_refutation();
        }
    }

    /// Adds an edge at the root, where the search must be.
    pub fn add_edge(&mut self, edge: Edge) {
        if self.engine.add_edge(edge).is_err() {
            self.note_refutation();
        }
    }

    /// [`Engine::sweep`] at the root, where the search must be.
    pub fn sweep(&mut self, views: impl IntoIterator<Item = View>) {
        if self.engine.sweep(views).is_err() {
            self.note_refutation();
        }
    }

    /// Propagates at the root, and tells whether that is finished within the work and without a conflict.
    pub fn settle(&mut self, limit: u64) -> bool {
        match self.engine.propagate(limit) {
            Ok(is_finished) => is_finished && !self.is_refuted(),
            Err(_) => {
                self.note_refutation();
                false
            }
        }
    }

    /// Searches until the work has reached `limit`. Each assumption has a level of its own, right above the root, so the
    /// caller must go back before it changes one.
    pub fn solve(&mut self, assumptions: &[Lit], limit: u64) -> Outcome {
        while !self.is_refuted() {
            match self.engine.propagate(limit) {
                Ok(true) => {}
                Ok(false) => return Outcome::Paused,
                Err(_) => {
                    self.learn();
                    continue;
                }
            }
            let assumed = self.engine.trail.root() + assumptions.len() as u32;
            if self.conflicts - self.conflicts_at_restart
                >= self.pace.conflicts_per_restart * luby(self.restarts + 1).min(64)
            {
                self.restart(assumed);
                return Outcome::Restarted;
            }
            let trail = &mut self.engine.trail;
            match assumptions.get((trail.level() - trail.root()) as usize) {
                Some(&assumption) if trail.is_false(assumption) => return Outcome::Refuted,
                Some(&assumption) => self.engine.decide(assumption),
                None => {
                    let Some(decision) = self.brancher.decide(&mut self.engine) else { return Outcome::Solution };
                    self.decisions += 1;
                    self.engine.decide(decision);
                }
            }
        }
        Outcome::Refuted
    }

    /// Some of the assumptions that cannot hold together, right after one has been found false.
    fn core(&mut self, assumptions: &[Lit]) -> Vec<Lit> {
        let trail = &mut self.engine.trail;
        trail.work += 4 * trail.events_above(trail.root()).len() as u64;
        let failed = assumptions[(trail.level() - trail.root()) as usize];
        [vec![failed], self.engine.decisions_behind(!failed)].concat()
    }

    fn learn(&mut self) {
        self.conflicts += 1;
        if !self.analysis.analyse(&mut self.engine) {
            return self.note_refutation();
        }
        self.brancher.note_conflict(&self.analysis.involved);
        self.backtrack(self.analysis.level);
        let clause = &self.analysis.clause;
        if let Some(shared) = self.short_clauses.as_mut().filter(|_| clause.len() <= LONGEST_SHARED) {
            shared.push(clause.clone());
        }
        self.engine.learn(clause, self.analysis.glue).expect("a learnt clause has an open literal");
    }

    /// Goes back to the level of the last assumption, or further if clauses are to be forgotten.
    fn restart(&mut self, assumed: u32) {
        self.restarts += 1;
        self.conflicts_at_restart = self.conflicts;
        self.backtrack(assumed);
        let usual = self.pace.learnt_clauses;
        let most = (usual + self.reductions * usual / 15).max(self.learnt_after_reduction + usual / 2);
        if self.engine.learnt_count() > most || self.engine.learnt_bytes() > self.most_learnt_bytes {
            self.back_to_root();
            self.engine.rearrange_watches();
            self.engine.reduce_learnt();
            self.reductions += 1;
            self.learnt_after_reduction = self.engine.learnt_count();
        }
    }

    /// Starts the sequence of restarts again.
    pub fn restart_often(&mut self) {
        self.restarts = 0;
        self.conflicts_at_restart = self.conflicts;
    }

    pub fn bytes(&self) -> usize {
        self.engine.bytes() + self.brancher.bytes()
    }
}
