//! Tasks that share resources. Two that cannot overlap get a literal for their order, which is what the search decides.

use rustc_hash::FxHashSet;

use super::{Loader, Loading};
use crate::learning::core::{Int, Lit};
use crate::learning::propagators::{Cumulative, EdgeFinding, Energy, Task};

/// With more tasks on one resource, there would be too many orders.
const MOST_ORDERED: usize = 250;
/// With more, a pass that is quadratic takes too long.
const MOST_IN_WINDOWS: usize = 500;

/// The tasks of a problem.
#[derive(Default)]
pub struct Schedule {
    /// The starts and durations of each two tasks that have been ordered.
    ordered: FxHashSet<[Int; 4]>,
    /// The starts of those two, the literal that the first comes first, and the one that the second does.
    pub pairs: Vec<([Int; 2], [Lit; 2])>,
    /// The tasks of each resource that orders alone do not settle.
    pub shared: Vec<Vec<Task>>,
    pub starts: Vec<Int>,
}

impl Schedule {
    /// The starts that follow from the orders.
    pub fn ordered_starts(&self) -> Vec<Int> {
        let sharing: FxHashSet<usize> = self.shared.iter().flatten().map(|task| task.start.view.variable()).collect();
        self.starts.iter().copied().filter(|start| !sharing.contains(&start.view.variable())).collect()
    }
}

impl Loader {
    /// Those of the tasks that may use the resource.
    fn tasks(&mut self, starts: &[Int], durations: &[Int], heights: &[Int]) -> Loading<Vec<Task>> {
        let mut tasks = Vec::new();
        for ((&start, &duration), &height) in starts.iter().zip(durations).zip(heights) {
            self.require(duration.at_least(0))?;
            self.require(height.at_least(0))?;
            if self.max(duration) > 0 && self.max(height) > 0 {
                tasks.push(Task { start, duration, height });
                self.schedule.starts.push(start);
            }
        }
        Ok(tasks)
    }

    pub(super) fn serialized(&mut self, starts: &[Int], durations: &[Int]) -> Loading {
        self.cumulative(starts, durations, &vec![Int::constant(1); starts.len()], Int::constant(1))
    }

    pub(super) fn cumulative(&mut self, starts: &[Int], durations: &[Int], heights: &[Int], limit: Int) -> Loading {
        self.require(limit.at_least(0))?;
        let tasks = self.tasks(starts, durations, heights)?;
        for task in &tasks {
            self.at_most(task.height, limit, task.duration.at_least(1))?;
        }
        if tasks.iter().map(|task| self.max(task.height)).sum::<i64>() <= self.min(limit) {
            return Ok(());
        }
        let all_are_ordered = tasks.len() <= MOST_ORDERED && self.order_those_that_clash(&tasks, limit)?;
        let exclusive: Vec<Task> =
            tasks.iter().copied().filter(|task| 2 * self.min(task.height) > self.max(limit)).collect();
        self.find_edges(exclusive);
        if !all_are_ordered {
            if tasks.len() <= MOST_IN_WINDOWS {
                self.engine.add_propagator(Energy::new(tasks.clone(), limit));
            }
            self.engine.add_propagator(Cumulative::new(&self.engine.trail, tasks.clone(), limit));
            self.schedule.shared.push(tasks);
        }
        Ok(())
    }

    /// For tasks of which no two can overlap.
    pub(super) fn find_edges(&mut self, tasks: Vec<Task>) {
        if (3..=MOST_IN_WINDOWS).contains(&tasks.len()) {
            self.engine.add_propagator(EdgeFinding::new(tasks));
        }
    }

    /// Orders each two tasks that are too high to run together, and tells whether all are.
    fn order_those_that_clash(&mut self, tasks: &[Task], limit: Int) -> Loading<bool> {
        let mut all_clash = true;
        for (position, &second) in tasks.iter().enumerate() {
            for &first in &tasks[..position] {
                if self.min(first.height) + self.min(second.height) > self.max(limit) {
                    self.order(first, second)?;
                } else {
                    all_clash = false;
                }
            }
        }
        Ok(all_clash)
    }

    fn order(&mut self, first: Task, second: Task) -> Loading {
        let is_before = |a: Task, b: Task| self.max(a.start) + self.max(a.duration) <= self.min(b.start);
        let key = |a: Task, b: Task| [a.start, a.duration, b.start, b.duration];
        let is_settled = |a, b| is_before(a, b) || self.schedule.ordered.contains(&key(a, b));
        if is_settled(first, second) || is_settled(second, first) {
            return Ok(());
        }
        let forwards = self.new_lit()?;
        let mut backwards = !forwards;
        if self.min(first.duration) == 0 || self.min(second.duration) == 0 {
            backwards = self.new_lit()?;
            let absences = [first.duration.at_most(0), second.duration.at_most(0)];
            self.clause([forwards, backwards, absences[0], absences[1]])?;
            self.clause([!forwards, !backwards])?;
            for absence in absences {
                self.clause([!absence, !forwards])?;
                self.clause([!absence, !backwards])?;
            }
        }
        self.precede(first, second, forwards)?;
        self.precede(second, first, backwards)?;
        self.schedule.ordered.insert(key(first, second));
        self.schedule.pairs.push(([first.start, second.start], [forwards, backwards]));
        Ok(())
    }

    /// `condition` is true only if both tasks take time.
    fn precede(&mut self, first: Task, second: Task, condition: Lit) -> Loading {
        let is_all_or_nothing = self.contains(first.duration, 0) && self.size(first.duration) == 2;
        let duration = if is_all_or_nothing { Int::constant(self.max(first.duration)) } else { first.duration };
        self.not_positive(self.sum([(1, first.start), (1, duration), (-1, second.start)])?, condition)
    }
}
