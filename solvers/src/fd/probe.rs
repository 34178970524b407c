//! Finding contradictions among unbounded variables.
//!
//! Propagators derive nothing from an unbounded end, so `X > Y, Y > X` would be a fixpoint. A probe propagates such
//! constraints with `INF` and `SUP` taken literally, which makes an impossible cycle creep and so be caught, and then
//! takes back all that it pruned.

use super::propagators::PropagatorId;
use super::{Solver, Stop, Var};
use std::collections::{HashSet, VecDeque};

/// All the probes on a branch together take about this many steps for each propagator, which keeps posting linear.
const ALLOWANCE_PER_PROPAGATOR: u64 = 128;
const INITIAL_ALLOWANCE: u64 = 1 << 16;
/// Enough steps for each propagator of a cycle to go round it until it is noticed.
const STEPS_PER_MEMBER: u64 = 64;
const PATIENCE: u64 = 16;

struct Neighbourhood {
    members: usize,
    has_cycle: bool,
}

impl Solver {
    /// Notes that a propagator was held back, unless it cannot be on a cycle of unbounded variables.
    pub(super) fn hold_back(&mut self, id: PropagatorId) {
        let mut links = 0;
        self.for_each_var(id, |var| {
            links += usize::from(self.store.is_unbounded(var) && self.watches.of(var).listeners().nth(1).is_some());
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
        let seeds = self.held_back.clone();
        let Neighbourhood { members, has_cycle } = self.schedule_neighbourhood(affordable as usize);
        let mut verdict = Ok(());
        if has_cycle {
            self.store.literal_ends = true;
            verdict = self.run_against_creep(PATIENCE, members as u64 * STEPS_PER_MEMBER);
            self.store.literal_ends = false;
        }
        self.undo_pruning(&mark);
        self.store.lower_floor(floor);
        // Running over leaves no debt, so that the next few constraints can pay for a probe of their own.
        self.probe_steps = allowance.min(self.probe_steps + members as u64 + self.statistics.propagations - started);
        match verdict {
            Err(Stop::Failed) => self.confirm_failure(seeds),
            Err(Stop::Overflow) => Ok(()),
            _ => verdict,
        }
    }

    /// Schedules about `limit` propagators, breadth first through unbounded variables from those that were held back.
    fn schedule_neighbourhood(&mut self, limit: usize) -> Neighbourhood {
        let mut found = Neighbourhood { members: 0, has_cycle: false };
        let (mut frontier, mut seen, mut vars) = (VecDeque::new(), HashSet::new(), Vec::new());
        while let Some(seed) = self.held_back.pop() {
            if self.queue.schedule(seed) {
                frontier.push_back(seed);
            }
            while found.members < limit
                && let Some(id) = frontier.pop_front()
            {
                found.members += 1;
                self.for_each_var(id, |var| vars.push(var));
                let mut ways_in = 0;
                for var in vars.drain(..).filter(|&var| self.store.is_unbounded(var)) {
                    if seen.insert(var) {
                        let newest_first = self.watches.of(var).listeners();
                        let room = limit.saturating_sub(found.members + frontier.len());
                        frontier.extend(newest_first.take(room).filter(|&id| self.queue.schedule(id)));
                    } else {
                        ways_in += 1;
                    }
                }
                found.has_cycle |= ways_in > 1;
            }
        }
        found
    }
}
