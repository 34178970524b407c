//! How a machine is to run.

use solvers::Deadline;

use super::Translation;
use crate::constraints::Cooperation;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub memory_limit: usize,
    pub deadline: Deadline,
    /// How often [`super::Machine::run`] comes back with nothing to report.
    pub calls_per_pause: u32,
    /// How many threads a labeling that learns may use.
    pub learning_workers: usize,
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

impl Settings {
    /// The usual settings, but for the memory limit.
    pub fn within(memory_limit: usize) -> Self {
        Self {
            memory_limit,
            deadline: Deadline::default(),
            calls_per_pause: 1 << 16,
            learning_workers: 1,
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
