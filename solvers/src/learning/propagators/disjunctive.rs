//! Edge finding for tasks that must not overlap: one that does not fit into a window with the tasks inside it comes after
//! them all. A literal for the order of each two tasks is what keeps them apart; this only sees more, and sooner.

use super::Task;
use crate::learning::core::{Int, Lit, Priority, Propagation, Propagator, Trail, View};

/// A task at its least duration, as it was at the start of a pass. In the mirrored pass, time runs backwards.
#[derive(Clone, Copy)]
struct Item {
    start: Int,
    earliest: i64,
    latest_end: i64,
    duration: i64,
    lasts: Lit,
    /// The durations of the items from this one on that end within the present window.
    tail: i64,
}

#[derive(Clone)]
pub struct EdgeFinding {
    tasks: Vec<Task>,
    /// By ascending earliest start.
    items: Vec<Item>,
    because: Vec<Lit>,
}

impl EdgeFinding {
    pub fn new(tasks: Vec<Task>) -> EdgeFinding {
        EdgeFinding { tasks, items: Vec::new(), because: Vec::new() }
    }

    fn read_items(&mut self, trail: &Trail, is_mirrored: bool) {
        self.items.clear();
        for task in self.tasks.iter().filter(|task| trail.min(task.duration) > 0) {
            let (duration, lasts) = (trail.min(task.duration), trail.min_lit(task.duration));
            let start = if is_mirrored { -task.start - duration } else { task.start };
            let (earliest, latest_end) = (trail.min(start), trail.max(start) + duration);
            self.items.push(Item { start, earliest, latest_end, duration, lasts, tail: 0 });
        }
        self.items.sort_unstable_by_key(|item| item.earliest);
    }

    /// Adds to the reason that the items from `first` on that end by `end` lie between that one's start and `limit`.
    fn explain_window(&mut self, first: usize, end: i64, limit: i64) {
        let start = self.items[first].earliest;
        for item in self.items[first..].iter().filter(|item| item.latest_end <= end) {
            self.because.extend([item.start.at_least(start), item.start.at_most(limit - item.duration), item.lasts]);
        }
    }

    /// Looks at the windows that close at `end`.
    fn check_windows(&mut self, trail: &mut Trail, end: i64) -> Propagation {
        // When all the items inside are done at the soonest, and the first of those that decide this.
        let (mut done, mut critical) = (i64::MIN, 0);
        let mut tail = 0;
        for (position, item) in self.items.iter_mut().enumerate().rev() {
            if item.latest_end <= end {
                tail += item.duration;
                if item.earliest + tail > done {
                    (done, critical) = (item.earliest + tail, position);
                }
            }
            item.tail = tail;
            if done > end {
                break;
            }
        }
        if done > end {
            self.because.clear();
            self.explain_window(critical, end, done - 1);
            return trail.refute(&self.because);
        }
        // The same for the items inside that come before the present one.
        let (mut earlier_done, mut earlier) = (i64::MIN, 0);
        for position in 0..self.items.len() {
            let item = self.items[position];
            if item.earliest >= done {
                break;
            }
            if item.latest_end <= end {
                if item.earliest + item.tail > earlier_done {
                    (earlier_done, earlier) = (item.earliest + item.tail, position);
                }
                continue;
            }
            let (first, all_done) = match item.earliest + item.tail {
                own if own > earlier_done => (position, own + item.duration),
                _ => (earlier, earlier_done + item.duration),
            };
            if all_done > end && trail.min(item.start) < done {
                self.because.clear();
                self.because.extend([item.start.at_least(self.items[first].earliest), item.lasts]);
                self.explain_window(first, end, all_done - 1);
                if critical != first {
                    self.explain_window(critical, end, all_done - 1);
                }
                trail.imply(item.start.at_least(done), &self.because)?;
            }
        }
        Ok(())
    }
}

impl Propagator for EdgeFinding {
    fn watched(&self) -> Vec<View> {
        self.tasks.iter().flat_map(|task| [task.start.view, -task.start.view, task.duration.view]).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Optional
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        trail.work += 4 * (self.tasks.len() * self.tasks.len()) as u64;
        for is_mirrored in [false, true] {
            self.read_items(trail, is_mirrored);
            for position in 0..self.items.len() {
                self.check_windows(trail, self.items[position].latest_end)?;
            }
        }
        Ok(())
    }
}
