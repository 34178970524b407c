//! Finding contradictions among unbounded variables.
//!
//! Propagators derive nothing from an unbounded end, so `X > Y, Y > X` would be a fixpoint. A probe propagates such
//! constraints with `INF` and `SUP` taken literally, which makes an impossible cycle creep and so be caught, and then
//! takes back all that it pruned.

use super::propagators::PropagatorId;
use super::{Solver, Stop, Var};

/// All the probes on a branch together take at most this many steps for each propagator, which keeps posting linear.
const ALLOWANCE_PER_PROPAGATOR: u64 = 512;
const INITIAL_ALLOWANCE: u64 = 1 << 16;
/// Enough steps for each propagator of a cycle to go round it until it is noticed.
const STEPS_PER_MEMBER: u64 = 64;
const PATIENCE: u64 = 16;

impl Solver {
    /// Notes that a propagator was held back, unless it cannot be on a cycle of unbounded variables.
    pub(super) fn hold_back(&mut self, id: PropagatorId) {
        let mut links = 0;
        self.for_each_var(id, |var| {
            links += usize::from(self.store.is_unbounded(var) && self.watches.of(var).on_change.len() > 1);
        });
        if links >= 2 && self.held_back.last() != Some(&id) {
            self.held_back.push(id);
        }
    }

    pub(super) fn for_each_var(&self, id: PropagatorId, mut visit: impl FnMut(Var)) {
        self.propagators[id.index()].get().triggers(&mut |var, _| visit(var));
    }

    #[cold]
    pub(super) fn probe(&mut self) -> Result<(), Stop> {
        let allowance = INITIAL_ALLOWANCE + ALLOWANCE_PER_PROPAGATOR * self.propagators.len() as u64;
        let affordable = allowance.saturating_sub(self.probe_steps) / STEPS_PER_MEMBER;
        let (floor, mark, started) = (self.store.floor(), self.mark_pruning(), self.statistics.propagations);
        let members = self.schedule_neighbourhood(affordable as usize) as u64;
        self.store.literal_ends = true;
        let verdict = self.run_against_creep(PATIENCE, members * STEPS_PER_MEMBER);
        self.store.literal_ends = false;
        self.undo_pruning(&mark);
        self.store.lower_floor(floor);
        self.probe_steps += self.statistics.propagations - started;
        verdict
    }

    /// Schedules up to `limit` propagators, breadth first through unbounded variables from those that were held back.
    fn schedule_neighbourhood(&mut self, limit: usize) -> usize {
        let mut members: Vec<_> = self.held_back.drain(..).filter(|&id| self.queue.schedule(id)).take(limit).collect();
        let (mut visited, mut vars) = (0, Vec::new());
        while visited < members.len() && members.len() < limit {
            self.for_each_var(members[visited], |var| vars.push(var));
            visited += 1;
            for var in vars.drain(..).filter(|&var| self.store.is_unbounded(var)) {
                let newest_first = self.watches.of(var).on_change.iter().rev().map(|&(id, _)| id).take(limit);
                let room = limit - members.len();
                members.extend(newest_first.filter(|&id| self.queue.schedule(id)).take(room));
            }
        }
        members.len()
    }
}
