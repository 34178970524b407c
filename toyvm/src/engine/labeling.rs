//! Labeling as the machine sees it. The search runs inside the solver, and has one choice point for all that is left of
//! it, which exists only between solutions and during pauses.

use solvers::fd::Progress;

use super::calls::Site;
use super::choices::{alternative_for, search_of};
use super::{Cursor, Machine};
use crate::store::{Step, Value};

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
