use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// When long work must stop: at some time, as soon as a flag is raised, or when memory runs short. The default is never.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline {
    pub time: Option<Instant>,
    pub flag: Option<&'static AtomicBool>,
    /// Raised by whoever measures the whole process, while that holds too much memory.
    pub shortage: Option<&'static AtomicBool>,
    /// What one solver may hold by its own count.
    pub most_bytes: Option<usize>,
}

fn is_raised(flag: Option<&AtomicBool>) -> bool {
    flag.is_some_and(|flag| flag.load(Relaxed))
}

impl Deadline {
    pub fn at(time: Option<Instant>) -> Self {
        Self { time, ..Self::default() }
    }

    pub fn has_passed(self) -> bool {
        is_raised(self.shortage) || self.is_out_of_time()
    }

    /// [`Self::has_passed`], for a solver that holds this many bytes.
    pub fn stops_at_size(self, bytes: usize) -> bool {
        self.most_bytes.is_some_and(|most| bytes > most) || self.has_passed()
    }

    /// This stays true once it is, so work that was stopped while it is false was stopped for its memory.
    pub fn is_out_of_time(self) -> bool {
        is_raised(self.flag) || self.time.is_some_and(|time| Instant::now() >= time)
    }
}
