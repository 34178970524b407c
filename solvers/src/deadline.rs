use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// When long work must stop: at some time, or as soon as a flag is raised. The default is never.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline {
    pub time: Option<Instant>,
    pub flag: Option<&'static AtomicBool>,
}

impl Deadline {
    pub fn at(time: Option<Instant>) -> Self {
        Self { time, flag: None }
    }

    pub fn has_passed(self) -> bool {
        self.flag.is_some_and(|flag| flag.load(Relaxed)) || self.time.is_some_and(|time| Instant::now() >= time)
    }
}
