//! The limits on time and memory. Work that makes no calls is never interrupted, so it must look at them itself.

use solvers::Deadline;

use crate::store::{RunError, Step, Stop, Store};

const LEAST_OVERHEAD: usize = 4 << 20;
pub const LEAST_MEMORY: usize = 1 << 16;
/// Sums of sizes must not overflow, and no computer comes near this.
pub const MOST_MEMORY: usize = usize::MAX >> 3;

/// How many parts of a term are visited between looks at the limits.
const PARTS_PER_LOOK: usize = 1 << 12;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// In bytes of live data.
    pub memory: usize,
    pub deadline: Deadline,
}

/// What may be held under a limit on live data, with garbage and working space.
pub fn memory_with_overhead(limit: usize) -> usize {
    limit + (limit / 3).max(limit.min(LEAST_OVERHEAD))
}

/// Counts the parts that a walk has visited. With sharing, a small term has exponentially many.
#[inline(always)]
pub fn is_time_to_look(visited: &mut usize, more: usize) -> bool {
    *visited += more;
    if *visited < PARTS_PER_LOOK {
        return false;
    }
    *visited = 0;
    true
}

impl Store {
    #[inline(always)]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn check_time(&self) -> Step {
        if self.limits.deadline.has_passed() {
            return Err(Stop::OutOfTime);
        }
        Ok(())
    }

    /// Nothing can be collected within a step, so some garbage is allowed for. The caller holds `other_bytes` elsewhere.
    #[cold]
    pub fn check_limits(&self, other_bytes: usize) -> Step {
        let [heap, trail, _] = self.sizes();
        if heap + trail + other_bytes > memory_with_overhead(self.limits.memory) {
            return Err(Stop::OutOfMemory);
        }
        self.check_time()
    }

    /// For a stop that is to end the run.
    pub fn error_for(&self, stop: Stop) -> RunError {
        match stop {
            Stop::Error(message) => RunError::new(*message),
            Stop::Limit(message) => RunError::limit(*message),
            Stop::OutOfTime | Stop::Fail if self.limits.deadline.is_out_of_time() => RunError::out_of_time(),
            _ => RunError::out_of_memory(self.limits.memory),
        }
    }
}
