//! The limits on time and memory, for work that makes no calls and so is never polled.

use super::{Machine, Step, Stop, memory_with_overhead};

/// How many parts of a term are visited between looks at the limits.
const PARTS_PER_LOOK: usize = 1 << 12;

impl Machine<'_> {
    pub fn check_time(&self) -> Step {
        if self.settings.deadline.has_passed() {
            return Err(Stop::OutOfTime);
        }
        Ok(())
    }

    /// Counts the parts that a walk has visited. With sharing, a small term has exponentially many.
    #[inline(always)]
    pub fn count_parts(&self, visited: &mut usize, more: usize) -> Step {
        *visited += more;
        if *visited < PARTS_PER_LOOK {
            return Ok(());
        }
        *visited = 0;
        self.check_limits_within_step()
    }

    /// Counts the operands that are handed to a solver. Each of many constraints can copy one long list.
    #[inline]
    pub fn count_operands(&mut self, more: usize) -> Step {
        let mut handed = self.scratch.operands_handed;
        self.count_parts(&mut handed, more).map(|()| self.scratch.operands_handed = handed)
    }

    /// Nothing can be collected within a step, so some garbage is allowed for.
    #[cold]
    pub(super) fn check_limits_within_step(&self) -> Step {
        let solvers = self.finite_domains.solver.memory_bytes() + self.reals.solver.memory_bytes();
        if self.heap.bytes() + self.scratch.bytes() + solvers > memory_with_overhead(self.settings.memory_limit) {
            return Err(Stop::OutOfMemory);
        }
        self.check_time()
    }
}
