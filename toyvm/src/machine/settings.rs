//! How a machine is to run.

use solvers::Deadline;

use super::Translation;
use crate::cooperation::Cooperation;

/// The default memory limit, unless that is more than half of the computer's memory.
const MOST_DEFAULT_MEMORY: usize = 4 << 30;
pub const LEAST_MEMORY: usize = 1 << 16;
/// Sums of sizes must not overflow, and no computer comes near this.
pub const MOST_MEMORY: usize = usize::MAX >> 3;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub memory_limit: usize,
    pub deadline: Deadline,
    /// How often [`super::Machine::run`] comes back with nothing to report.
    pub calls_per_pause: u32,
    /// Search by iterative deepening.
    pub deepens: bool,
    pub cooperation: Cooperation,
    pub translation: Translation,
    /// Deny the program files, windows and commands.
    pub sandbox: bool,
    /// Say in answers which variables strict equality has required to be total.
    pub shows_totality: bool,
    /// Make arithmetic on an unbound variable an error.
    pub refuses_unknowns: bool,
    /// Keep the computation tree that the code records.
    pub traces: bool,
    /// Collect at every safe point, to shake out faults.
    pub gc_stress: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            memory_limit: physical_memory().map_or(MOST_DEFAULT_MEMORY, |bytes| MOST_DEFAULT_MEMORY.min(bytes / 2)),
            deadline: Deadline::default(),
            calls_per_pause: 1 << 16,
            deepens: false,
            cooperation: Cooperation::default(),
            translation: Translation::default(),
            sandbox: false,
            shows_totality: false,
            refuses_unknowns: false,
            traces: false,
            gc_stress: false,
        }
    }
}

#[cfg(unix)]
fn physical_memory() -> Option<usize> {
    // SAFETY: `sysconf` only reads a setting.
    let setting = |name| usize::try_from(unsafe { libc::sysconf(name) }).ok();
    setting(libc::_SC_PHYS_PAGES)?.checked_mul(setting(libc::_SC_PAGESIZE)?)
}

#[cfg(not(unix))]
fn physical_memory() -> Option<usize> {
    None
}
