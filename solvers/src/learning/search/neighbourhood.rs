//! Large neighbourhood search: most of the best solution is kept, and the rest is searched for a short while.
//!
//! What is kept becomes the root of a search of its own, so it is part of no clause, and the clauses of one round are
//! forgotten in the next. Of a schedule, the orders of tasks are kept, and not their times.

use std::sync::Arc;

use fastrand::Rng;

use super::{Outcome, Search, Style};
use crate::learning::core::{Edge, Int, Lit};
use crate::learning::load::Model;
use crate::learning::propagators::Task;

const EASY_CONFLICTS: u64 = 20;
const FIRST_CONFLICTS: f64 = 100.0;
/// By how much the number of conflicts grows in each round that finds nothing.
const PATIENCE: f64 = 1.003;
/// By how much a neighbourhood grows if it was searched to its end, and shrinks if not.
const ADAPTATION: f64 = 1.1;
/// Beside tasks, only decisions with at most this many values are kept. Others are probably times too.
const MOST_MODES: i64 = 32;
/// Setting up a round may take this much work.
const MOST_SETUP_WORK: u64 = 1 << 26;

/// How the variables to be searched again are chosen.
#[derive(Clone, Copy)]
enum Kind {
    Scattered,
    /// Neighbours in the list of decisions.
    Consecutive,
    /// Those that share constraints.
    Connected,
    /// Those whose values are near each other, such as the tasks in a window of time.
    NearValues,
    /// All that have one of some values, such as the items in some bins.
    SameValues,
}

const KINDS: [Kind; 5] = [Kind::Scattered, Kind::Consecutive, Kind::Connected, Kind::NearValues, Kind::SameValues];

/// How a kind of neighbourhood has done.
#[derive(Clone, Copy)]
struct Record {
    /// The part of the variables that it sets free.
    share: f64,
    /// Both fade, so that their ratio follows the recent rate of success.
    successes: f64,
    work: f64,
}

struct Round {
    kind: usize,
    last_conflict: u64,
    /// A solution before this conflict has come easily.
    easy_until: u64,
    first_work: u64,
    has_improved: bool,
}

pub struct Neighbourhoods {
    pub search: Search,
    model: Arc<Model>,
    /// Those that are kept or set free.
    variables: Vec<Int>,
    /// For each of the engine's variables, whether it is one of those, and the scopes that it is in.
    is_listed: Vec<bool>,
    scopes_of: Vec<Vec<u32>>,
    is_start: Vec<bool>,
    own_edges: usize,
    records: [Record; KINDS.len()],
    conflicts_per_round: f64,
    round: Option<Round>,
    /// Solutions that come easily may each be only a little better, so a gain of this much is asked for.
    step: i64,
    random: Rng,
}

impl Neighbourhoods {
    /// `search` must be at level 0.
    pub fn new(mut search: Search, model: Arc<Model>, random: Rng) -> Neighbourhoods {
        let own_edges = search.engine.edge_count();
        search.engine.forget(own_edges);
        search.brancher.style = Style::NearBest;
        search.short_clauses = None;
        let trail = &search.engine.trail;
        let mut is_start = vec![false; trail.variable_count()];
        for start in &model.schedule.starts {
            is_start[start.view.variable()] = true;
        }
        let is_wanted = |int: Int| {
            let is_time = !model.schedule.starts.is_empty() && search.engine.size(int) > MOST_MODES;
            let is_cost = model.cost.is_some_and(|cost| cost.view.variable() == int.view.variable());
            trail.value(int).is_none() && !is_cost && (!is_time || is_start[int.view.variable()])
        };
        let mut is_listed = vec![false; trail.variable_count()];
        let mut variables: Vec<Int> = model.decisions.iter().chain(&model.schedule.starts).copied().collect();
        variables.retain(|&int| is_wanted(int) && !std::mem::replace(&mut is_listed[int.view.variable()], true));
        let mut scopes_of = vec![Vec::new(); trail.variable_count()];
        for (number, scope) in (0..).zip(&model.scopes) {
            for &variable in scope {
                scopes_of[variable as usize].push(number);
            }
        }
        Neighbourhoods {
            search,
            model,
            variables,
            is_listed,
            scopes_of,
            is_start,
            own_edges,
            records: [Record { share: 0.2, successes: 1.0, work: 1.0 }; KINDS.len()],
            conflicts_per_round: FIRST_CONFLICTS,
            round: None,
            step: 0,
            random,
        }
    }

    /// Searches for a better solution, until the work has reached `limit`. Tells whether it has one.
    pub fn improve(&mut self, best: &Arc<[i64]>, cost: Int, limit: u64) -> bool {
        let is_better = cost.at_most(cost.value_in(best) - 1);
        if self.round.is_some() && !self.search.engine.trail.is_given(is_better) {
            self.search.add_clause(vec![is_better], 0);
        }
        self.search.brancher.best = Some(best.clone());
        while self.search.work() < limit {
            if self.round.is_none() && !self.start_round(best, is_better, limit) {
                return false;
            }
            let aspiration = (self.step > 1).then(|| cost.at_most(cost.value_in(best).saturating_sub(self.step)));
            let outcome = self.search.solve(aspiration.as_slice(), limit);
            if aspiration.is_some() && matches!(outcome, Outcome::Refuted | Outcome::Restarted) {
                self.step /= 4;
                self.search.back_to_root();
                continue;
            }
            let Some(round) = &mut self.round else { continue };
            match outcome {
                Outcome::Solution => {
                    round.has_improved = true;
                    let gain = cost.value_in(best) - self.search.engine.trail.min(cost);
                    self.step = if self.step > 1 || self.search.conflicts < round.easy_until { 2 * gain } else { 0 };
                    round.easy_until = self.search.conflicts + EASY_CONFLICTS;
                    round.last_conflict = self.search.conflicts + self.conflicts_per_round as u64;
                    return true;
                }
                Outcome::Refuted => self.end_round(ADAPTATION),
                _ if self.search.conflicts >= round.last_conflict => self.end_round(ADAPTATION.recip()),
                _ => {}
            }
        }
        false
    }

    /// Whether no solution can be better, whatever is kept.
    pub fn is_finished(&self) -> bool {
        self.round.is_none() && self.search.is_refuted()
    }

    /// Gives up the present round, so that clauses can be added for good.
    pub fn interrupt(&mut self) {
        self.end_round(1.0);
    }

    fn end_round(&mut self, growth: f64) {
        let Some(round) = self.round.take() else { return };
        self.search.backtrack(0);
        self.search.engine.forget(self.own_edges);
        let record = &mut self.records[round.kind];
        record.share = (record.share * growth).clamp(1.0 / (1 + self.variables.len()) as f64, 1.0);
        record.successes = 0.95 * record.successes + f64::from(round.has_improved);
        record.work = 0.95 * record.work + (self.search.work() - round.first_work) as f64;
        self.conflicts_per_round = if round.has_improved {
            FIRST_CONFLICTS.max(0.9 * self.conflicts_per_round)
        } else {
            PATIENCE * self.conflicts_per_round
        };
    }

    /// The kinds that have paid best are chosen most often.
    fn choose_kind(&mut self) -> usize {
        let rate = |record: &Record| (record.successes + 0.3) / record.work;
        let mut left = self.random.f64() * self.records.iter().map(rate).sum::<f64>();
        let is_chosen = |record: &Record| {
            left -= rate(record);
            left <= 0.0
        };
        self.records.iter().position(is_chosen).unwrap_or(0)
    }

    /// `false` if there is nothing to search, or the root has not been propagated yet.
    fn start_round(&mut self, best: &[i64], is_better: Lit, limit: u64) -> bool {
        self.search.add_clause(vec![is_better], 0);
        if !self.search.settle(limit) {
            return false;
        }
        let kind = self.choose_kind();
        let is_free = self.free_variables(KINDS[kind], self.records[kind].share, best);
        let (first_work, last_conflict) = (self.search.work(), self.search.conflicts + self.conflicts_per_round as u64);
        self.round = Some(Round {
            kind,
            last_conflict,
            easy_until: self.search.conflicts + EASY_CONFLICTS,
            first_work,
            has_improved: false,
        });
        self.search.engine.trail.work += is_free.len() as u64;
        self.search.engine.trail.open_root();
        self.search.restart_often();
        self.keep_orders(best, &is_free);
        self.keep_values(best, &is_free);
        true
    }

    /// For each of the engine's variables, whether it is to be searched again.
    fn free_variables(&mut self, kind: Kind, share: f64, best: &[i64]) -> Vec<bool> {
        let mut order = self.variables.clone();
        let count = ((share * order.len() as f64).ceil() as usize).min(order.len());
        match kind {
            Kind::Scattered => self.random.shuffle(&mut order),
            Kind::Connected => return self.connected(count),
            Kind::Consecutive | Kind::NearValues => {
                if matches!(kind, Kind::NearValues) {
                    self.random.shuffle(&mut order);
                    order.sort_by_key(|int| int.value_in(best));
                }
                // A window may hang over either end, or the ends would seldom be in one.
                let middle = self.random.usize(0..=order.len());
                order.drain(..middle.saturating_sub(count / 2).min(order.len() - count));
            }
            Kind::SameValues => {
                let salt = self.random.u64(..);
                self.random.shuffle(&mut order);
                order.sort_by_cached_key(|int| Rng::with_seed(salt ^ int.value_in(best) as u64).u64(..));
            }
        }
        let mut is_free = vec![false; self.is_listed.len()];
        for int in &order[..count] {
            is_free[int.view.variable()] = true;
        }
        is_free
    }

    /// Spreads from a variable through its constraints, the small ones more likely first.
    fn connected(&mut self, mut count: usize) -> Vec<bool> {
        let mut is_free = vec![false; self.is_listed.len()];
        let mut is_visited = vec![false; self.model.scopes.len()];
        let mut frontier: Vec<u32> = Vec::new();
        while count > 0 {
            let variable = match frontier.len() {
                0 => self.variables[self.random.usize(..self.variables.len())].view.variable(),
                length => frontier.swap_remove(self.random.usize(..length)) as usize,
            };
            if std::mem::replace(&mut is_free[variable], true) {
                continue;
            }
            count -= usize::from(self.is_listed[variable]);
            self.search.engine.trail.work += 8 * self.scopes_of[variable].len() as u64;
            for &number in &self.scopes_of[variable] {
                let scope = &self.model.scopes[number as usize];
                if self.random.usize(..scope.len()) < 4 && !std::mem::replace(&mut is_visited[number as usize], true) {
                    frontier.extend(scope);
                }
            }
        }
        is_free
    }

    /// Sets a literal for this round, unless it has become false. That leaves room for the repairs that a better
    /// solution needs.
    fn keep(&mut self, lit: Lit) {
        if !self.search.engine.trail.is_false(lit) && !self.search.is_refuted() {
            self.search.engine.require(lit).expect("it is not false");
        }
    }

    fn keep_orders(&mut self, best: &[i64], is_free: &[bool]) {
        let model = self.model.clone();
        let is_kept = |start: Int| !is_free[start.view.variable()];
        for (starts, lits) in &model.schedule.pairs {
            if let Some(&order) =
                lits.iter().find(|lit| lit.holds_in(best)).filter(|_| starts.iter().all(|&start| is_kept(start)))
            {
                // An order between optional tasks would also make them stay, which is for the other decisions to say.
                if lits[0] == !lits[1] {
                    self.keep(order);
                }
            }
        }
        for tasks in &model.schedule.shared {
            let is_used = |task: &Task| task.height.value_in(best) > 0 && task.duration.value_in(best) > 0;
            let mut kept: Vec<Task> =
                tasks.iter().copied().filter(|task| is_kept(task.start) && is_used(task)).collect();
            kept.sort_by_key(|task| task.start.value_in(best));
            self.keep_precedences(best, &kept);
        }
        let mut starts = model.schedule.starts.clone();
        starts.sort_by_key(|start| start.value_in(best));
        self.search.sweep(starts.iter().map(|start| start.view));
        self.search.sweep(starts.iter().rev().map(|start| -start.view));
    }

    /// Has each task stay before those that start after it ends, which are sorted by their starts.
    fn keep_precedences(&mut self, best: &[i64], tasks: &[Task]) {
        let end = |task: &Task| task.start.value_in(best) + task.duration.value_in(best);
        for task in tasks {
            let duration = self.search.engine.trail.min(task.duration);
            // Those that start after one of the successors has ended follow from that one.
            let mut horizon = i64::MAX;
            for later in &tasks[tasks.partition_point(|later| later.start.value_in(best) < end(task))..] {
                if later.start.value_in(best) >= horizon {
                    break;
                }
                horizon = horizon.min(end(later));
                let offset = task.start.offset + duration - later.start.offset;
                self.search.add_edge(Edge {
                    from: task.start.view,
                    to: later.start.view,
                    offset,
                    condition: Lit::TRUE,
                });
            }
        }
    }

    fn keep_values(&mut self, best: &[i64], is_free: &[bool]) {
        let mut kept = self.variables.clone();
        kept.retain(|int| !is_free[int.view.variable()] && !self.is_start[int.view.variable()]);
        self.random.shuffle(&mut kept);
        let limit = self.search.work() + MOST_SETUP_WORK;
        for int in kept {
            if !self.search.settle(limit) {
                return;
            }
            let value = int.value_in(best);
            if self.search.engine.contains(int, value) {
                self.keep(int.at_least(value));
                self.keep(int.at_most(value));
            }
        }
    }
}
