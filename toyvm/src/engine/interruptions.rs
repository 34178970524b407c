//! All that interrupts the interpreter: pauses, failure, errors, and the need for a larger stack.
//!
//! Each call burns one unit of *fuel*. So one counter serves for the clock, the memory limit and other workers.

use bytecode_spec::instruction::Pc;

use super::{Cursor, Event, Machine, places};
use crate::store::Stop;

impl Machine<'_> {
    pub fn pause_every(&mut self, calls: u32) {
        self.settings.calls_per_pause = calls;
        self.refuel();
    }

    /// Brings the next pause nearer, for work that is no calls.
    pub(super) fn spend(&mut self, calls: u64) {
        let calls = calls.min(self.fuel.max(0) as u64);
        self.fuel -= calls as i64;
        self.statistics.reductions -= calls;
    }

    /// Leaves the interpreter.
    pub(super) fn halt(&mut self, event: Event) -> Cursor {
        /// No module runs a `function` instruction, so the interpreter takes one as the order to return.
        static HALT: [u32; 3] = [0; 3];
        self.event = Some(event);
        Cursor { pc: Pc(HALT.as_ptr()), frame: self.stack.spare() }
    }

    /// Lets the caller of [`Self::run`] breathe, unless a limit is passed. The next run goes on at `resume`, or backtracks.
    pub(super) fn pause(&mut self, at: Cursor, resume: Option<Cursor>) -> Cursor {
        self.footprint.trim(&mut self.store, &mut self.stack);
        self.solvers.drop_stale_learnings(&self.store);
        if let Err(stop) = self.store.check_limits(self.walks.bytes() + self.solvers.bytes()) {
            return self.stop(at, stop);
        }
        self.resume = resume;
        self.halt(Event::Pause)
    }

    /// Deals with everything that is rare, at the start of a function.
    #[cold]
    pub(super) fn poll(&mut self, mut at: Cursor) -> Cursor {
        if self.stack.must_grow() {
            at.frame = self.stack.grow(at.frame);
        }
        // Growing the stack must not cause a pause: shards rely on pausing at the same calls in every process.
        if self.fuel > 0 {
            return self.watch_memory(at).map_or_else(|stop| self.stop(at, stop), |()| at);
        }
        self.refuel();
        if !self.count_call() {
            return self.pause(at, None);
        }
        match if self.settings.gc_stress { self.collect(at) } else { self.watch_memory(at) } {
            Ok(()) if self.deepening.is_some() && !self.statistics.reductions.is_multiple_of(1 << 10) => at,
            Ok(()) => self.pause(at, Some(at)),
            Err(stop) => self.stop(at, stop),
        }
    }

    /// Reductions are counted in advance, as fuel.
    pub(super) fn refuel(&mut self) {
        let fuel =
            if self.settings.gc_stress || self.settings.deepens { 1 } else { self.settings.calls_per_pause.into() };
        self.statistics.reductions = self.statistics.reductions.saturating_add_signed(fuel - self.fuel);
        self.fuel = fuel;
    }

    /// Collects garbage, and comes back to the same instruction.
    #[cold]
    pub(super) fn collect_and_repeat(&mut self, at: Cursor) -> Cursor {
        match self.collect(at) {
            Ok(()) => at,
            Err(stop) => self.stop(at, stop),
        }
    }

    /// Backtracks, or ends the run.
    #[inline(always)]
    pub(super) fn stop(&mut self, at: Cursor, stop: Stop) -> Cursor {
        if let Stop::Fail = stop { self.fail() } else { self.abort(at, stop) }
    }

    #[cold]
    fn abort(&mut self, at: Cursor, stop: Stop) -> Cursor {
        // A call returns to the instruction after it, whereas one that forces a suspension is repeated.
        let callers = at
            .frame
            .chain()
            .map(|frame| self.code_offset(frame.return_to()) - usize::from(!frame.destination().0.is_cell()));
        let offsets = [self.code_offset(at.pc)].into_iter().chain(callers);
        let error = self.store.error_for(stop).at(places::of_error(self.module.metadata(), offsets));
        self.store.cut(1);
        self.halt(Event::Error(error))
    }
}
