//! The scheduler: delivers changes to those who watch them, and runs propagators until none has more to say.

use super::propagators::{Outcome, PropagatorId};
use super::store::Events;
use super::watches::Exclusion;
use super::{Solver, Stop};

/// How many steps pass between two looks at the clock.
const TICKS_PER_CLOCK: u64 = 256;

impl Solver {
    #[inline]
    pub(super) fn propagate(&mut self) -> Result<(), Stop> {
        if self.backlog.holds_waves() {
            self.release_waves()?;
        }
        // Ordinary propagation is over long before every propagator has run this often.
        let patience = 1024 + 8 * self.propagators.len() as u64;
        if !self.run_for(patience)? {
            self.run_against_creep(patience, u64::MAX)?;
        }
        if self.store.has_moved_large() {
            self.review_runaways()?;
        }
        if self.held_back.is_empty() { Ok(()) } else { self.probe() }
    }

    /// Runs at most `steps` propagators, and returns whether that reached the fixpoint.
    pub(super) fn run_for(&mut self, steps: u64) -> Result<bool, Stop> {
        self.announce()?;
        for _ in 0..steps {
            let Some(id) = self.queue.pop() else { return Ok(true) };
            self.run(id)?;
        }
        Ok(false)
    }

    /// Passes on all that has changed.
    #[inline(always)]
    pub(super) fn announce(&mut self) -> Result<(), Stop> {
        if self.announced < self.store.fixed().len() {
            self.announce_fixed()?;
        }
        self.announce_changes();
        Ok(())
    }

    /// Runs a propagator that was taken from the queue, and passes on what it changed.
    #[inline(always)]
    pub(super) fn run(&mut self, id: PropagatorId) -> Result<(), Stop> {
        let outcome = match self.tick() {
            Ok(()) => self.propagators[id.index()].run(&mut self.store),
            Err(stop) => Err(stop),
        };
        if outcome.is_ok() {
            self.announce_changes();
        }
        self.queue.rest(id);
        match outcome.inspect_err(|_| self.queue.blame(id))? {
            Outcome::Stable => {}
            Outcome::HeldBack => self.hold_back(id),
            Outcome::Again => _ = self.queue.schedule(id),
            Outcome::Entailed => {
                self.statistics.entailments += 1;
                self.queue.retire(id);
            }
        }
        if self.announced < self.store.fixed().len() { self.announce() } else { Ok(()) }
    }

    /// Applies the exclusions of newly fixed variables, and of those that they fix in turn, and wakes their watchers.
    fn announce_fixed(&mut self) -> Result<(), Stop> {
        while let Some(&var) = self.store.fixed().get(self.announced) {
            self.announced += 1;
            self.tick()?;
            let (value, lists) = (self.store.domain(var).min, self.watches.of(var));
            for &Exclusion { other, offset, pattern } in &lists.exclusions {
                if let Err(stop) = self.store.remove_pattern(other, value + offset, pattern) {
                    self.watches.blame(var, other);
                    return Err(stop);
                }
            }
            for watch in &lists.on_fixed {
                self.queue.wake(watch.group());
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn announce_changes(&mut self) {
        while let Some((var, events)) = self.store.take_change() {
            for watch in &self.watches.of(var).on_change {
                self.queue.wake(watch.woken_by(events));
            }
            if (events & Events::DOMAIN).any() {
                self.tallies.update(var, &mut self.store, &mut self.queue);
                self.store.report(var);
            }
        }
    }

    #[inline(always)]
    pub(super) fn tick(&mut self) -> Result<(), Stop> {
        self.statistics.propagations += 1;
        let due = self.statistics.propagations.is_multiple_of(TICKS_PER_CLOCK);
        if due && self.deadline.stops_at_size(self.memory_bytes()) {
            return Err(Stop::Interrupted);
        }
        Ok(())
    }
}
