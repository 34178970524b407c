//! The counts that `--stats` shows.

use std::time::Duration;

use super::Machine;
use crate::store::Value;

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub reductions: u64,
    pub choice_points: u64,
    pub failures: u64,
    pub search_nodes: u64,
    pub search_failures: u64,
    pub minor_collections: u64,
    pub full_collections: u64,
    pub peak_bytes: usize,
    pub splits: u64,
    /// The sizes of the machines that were split, and the time that it took.
    pub split_bytes: u64,
    pub split_time: Duration,
}

impl Statistics {
    /// Adds what one machine has done between two readings.
    pub fn add_change(&mut self, before: &Self, after: &Self) {
        self.reductions += after.reductions - before.reductions;
        self.choice_points += after.choice_points - before.choice_points;
        self.failures += after.failures - before.failures;
        self.search_nodes += after.search_nodes - before.search_nodes;
        self.search_failures += after.search_failures - before.search_failures;
        self.minor_collections += after.minor_collections - before.minor_collections;
        self.full_collections += after.full_collections - before.full_collections;
        self.peak_bytes = self.peak_bytes.max(after.peak_bytes);
    }
}

impl Machine<'_> {
    pub(super) fn calls_made(&self) -> u64 {
        self.statistics.reductions.saturating_add_signed(-self.fuel)
    }

    pub fn statistics(&mut self) -> Statistics {
        self.bytes_in_use();
        // Under iterative deepening, the counts of the earlier rounds are in `self.statistics`.
        Statistics {
            reductions: self.calls_made(),
            choice_points: self.statistics.choice_points + self.store.last_serial() - self.inherited_choices,
            search_nodes: self.statistics.search_nodes + self.solvers.search_nodes(),
            search_failures: self.statistics.search_failures + self.solvers.finite().statistics().failures,
            ..self.statistics
        }
    }

    pub fn bytes_in_use(&mut self) -> usize {
        let [heap, trail, choices] = self.store.sizes();
        let stack = self.stack.top_offset() * size_of::<Value>();
        let bytes = heap + trail + choices + stack + self.bags.bytes() + self.solvers.bytes();
        self.statistics.peak_bytes = self.statistics.peak_bytes.max(bytes + self.memory_of_others);
        bytes
    }
}
