//! The tasks that lie within a window of time must not need more of a resource than it offers there.

use super::Task;
use crate::learning::core::{Int, Priority, Propagation, Propagator, Trail, View};

#[derive(Clone)]
pub struct Energy {
    /// Kept by descending earliest start.
    tasks: Vec<Task>,
    limit: Int,
}

impl Energy {
    pub fn new(tasks: Vec<Task>, limit: Int) -> Energy {
        Energy { tasks, limit }
    }
}

/// Each task is taken at its least duration.
fn latest_end(trail: &Trail, task: &Task) -> i64 {
    trail.max(task.start) + trail.min(task.duration)
}

fn energy(trail: &Trail, task: &Task) -> i128 {
    i128::from(trail.min(task.duration)) * i128::from(trail.min(task.height))
}

impl Propagator for Energy {
    fn watched(&self) -> Vec<View> {
        let views = |task: &Task| [task.start.view, -task.start.view, task.duration.view, task.height.view];
        self.tasks.iter().flat_map(views).chain([-self.limit.view]).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Optional
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        trail.work += 2 * (self.tasks.len() * self.tasks.len()) as u64;
        self.tasks.sort_by_key(|task| -trail.min(task.start));
        let limit = i128::from(trail.max(self.limit));
        let mut ends: Vec<i64> = self.tasks.iter().map(|task| latest_end(trail, task)).collect();
        ends.sort_unstable();
        ends.dedup();
        for end in ends {
            let is_inside = |task: &&Task| latest_end(trail, task) <= end && energy(trail, task) > 0;
            let mut needed = 0;
            for (count, task) in (1..).zip(self.tasks.iter().filter(is_inside)) {
                let start = trail.min(task.start);
                needed += energy(trail, task);
                if needed <= limit * i128::from(end - start) {
                    continue;
                }
                // The window is made as long as it can be and still be too short.
                let length = (needed - 1).checked_div(limit).and_then(|length| i64::try_from(length).ok());
                let end = length.map_or(end, |length| start.saturating_add(length));
                let mut because = vec![trail.max_lit(self.limit)];
                for task in self.tasks.iter().filter(is_inside).take(count) {
                    because.extend([task.start.at_least(start), task.start.at_most(end - trail.min(task.duration))]);
                    because.extend([trail.min_lit(task.duration), trail.min_lit(task.height)]);
                }
                return trail.refute(&because);
            }
        }
        Ok(())
    }
}
