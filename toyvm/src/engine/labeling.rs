//! Labeling as the machine sees it. The search runs inside the solver, and has one choice point for all that is left of
//! it, which exists only between solutions and during pauses.

use solvers::fd::Progress;

use super::calls::Site;
use super::choices::{LEARNING, alternative_for, search_of};
use super::{Cursor, Machine};
use crate::constraints::Find;
use crate::store::{Step, Stop, Value};

/// About how long a node takes.
const CALLS_PER_NODE: u32 = 32;

impl Machine<'_> {
    /// Starts a search, or goes on with the one that `alternative` names.
    pub(super) fn label(&mut self, site: &Site, alternative: u64, strategy: Value, list: Value) -> Step<Cursor> {
        let search = match search_of(alternative) {
            Some(search) => search,
            None => self.constraints().start_labeling(strategy, list)?,
        };
        let budget = self.settings.calls_per_pause / CALLS_PER_NODE;
        let before = self.solvers.finite().statistics().nodes;
        let progress = self.constraints().next_solution(search, budget);
        self.spend((self.solvers.finite().statistics().nodes - before) * u64::from(CALLS_PER_NODE));
        let progress = progress?;
        if matches!(progress, Progress::Paused | Progress::Solution) {
            self.push_choice(site.at, alternative_for(search));
        }
        match progress {
            Progress::Paused => Ok(self.pause(site.at, None)),
            Progress::PartDone => Ok(self.await_others(site.at, alternative_for(search))),
            _ => {
                self.constraints().bind_fixed()?;
                let assumptions = self.solvers.finite().assumptions(search);
                Ok(self.deliver_after_waking(*site, Value::int(assumptions as i64)))
            }
        }
    }
}

/// Labeling by the search that learns. Its choice point has no alternative, and only says how long it lasts.
impl Machine<'_> {
    /// Gives the position of the choice point, or -1 if the learner cannot take the problem.
    pub(super) fn start_learning(&mut self, at: Cursor, alternative: u64, operands: [Value; 3]) -> Step<Value> {
        if alternative == LEARNING {
            self.solvers.drop_stale_learnings(&self.store);
            return Err(Stop::Fail);
        }
        let ([strategy, extras, list], position) = (operands, self.store.choices().len());
        self.push_choice(at, LEARNING);
        let workers = self.settings.learning_workers;
        if self.constraints().start_learning(strategy, extras, list, workers)? {
            return Ok(Value::int(position as i64));
        }
        self.end_learning(position);
        Ok(Value::int(-1))
    }

    pub(super) fn learn(&mut self, site: &Site, search: Value, holds: Value) -> Step<Cursor> {
        let position = search.as_int().map_or(usize::MAX, |position| position as usize);
        let find = self.constraints().learn(position, holds == Value::TRUE)?;
        if matches!(find, Find::Nothing) {
            return Ok(self.pause(site.at, Some(site.at)));
        }
        let described = self.constraints().describe_find(&find);
        if matches!(find, Find::Last(_) | Find::OutOfReach) {
            self.end_learning(position);
        }
        Ok(self.deliver(*site, described))
    }

    fn end_learning(&mut self, position: usize) {
        if position + 1 == self.store.choices().len() {
            self.cut_and_go_on(position);
            self.solvers.drop_stale_learnings(&self.store);
        }
    }
}
