//! Time-tabling: tasks are kept away from the times at which those that surely run leave too little room. The reasons are
//! those of Schutt, Feydy, Stuckey and Wallace ("Explaining the cumulative propagator", 2011).

use crate::learning::core::{Int, Lit, Priority, Propagation, Propagator, Trail, View};

/// Its duration and its height are not negative.
#[derive(Clone, Copy)]
pub struct Task {
    pub start: Int,
    pub duration: Int,
    pub height: Int,
}

/// What was known of a task at the start of a run.
#[derive(Clone, Copy)]
struct Bounds {
    earliest: i64,
    latest: i64,
    duration: i64,
    height: i64,
}

impl Bounds {
    /// Whether it surely runs all through a stretch of the profile.
    fn covers(&self, stretch: &Stretch) -> bool {
        self.latest <= stretch.start && stretch.end <= self.earliest + self.duration && self.height > 0
    }
}

/// A time during which the same tasks surely run.
#[derive(Clone, Copy)]
struct Stretch {
    start: i64,
    end: i64,
    height: i64,
}

#[derive(Clone)]
pub struct Cumulative {
    /// The highest first, so that reasons are short.
    tasks: Vec<Task>,
    limit: Int,
    bounds: Vec<Bounds>,
    changes: Vec<(i64, i64)>,
    profile: Vec<Stretch>,
    because: Vec<Lit>,
}

impl Cumulative {
    pub fn new(trail: &Trail, mut tasks: Vec<Task>, limit: Int) -> Cumulative {
        tasks.sort_by_key(|task| -trail.max(task.height));
        Cumulative { tasks, limit, bounds: Vec::new(), changes: Vec::new(), profile: Vec::new(), because: Vec::new() }
    }

    fn build_profile(&mut self, trail: &Trail) {
        self.bounds.clear();
        self.changes.clear();
        for task in &self.tasks {
            let own = Bounds {
                earliest: trail.min(task.start),
                latest: trail.max(task.start),
                duration: trail.min(task.duration),
                height: trail.min(task.height),
            };
            if own.latest < own.earliest + own.duration && own.height > 0 {
                self.changes.extend([(own.latest, own.height), (own.earliest + own.duration, -own.height)]);
            }
            self.bounds.push(own);
        }
        self.changes.sort_unstable_by_key(|&(time, _)| time);
        self.profile.clear();
        let mut height = 0;
        for pair in self.changes.windows(2) {
            height += pair[0].1;
            if height > 0 && pair[0].0 < pair[1].0 {
                self.profile.push(Stretch { start: pair[0].0, end: pair[1].0, height });
            }
        }
    }

    /// Makes the reason say that tasks but `except` use at least `height` from `first` to `last`, within a stretch.
    fn explain_use(&mut self, stretch: &Stretch, [first, last]: [i64; 2], mut height: i64, except: Option<usize>) {
        self.because.clear();
        for (index, (task, own)) in self.tasks.iter().zip(&self.bounds).enumerate() {
            if height <= 0 {
                break;
            }
            if own.covers(stretch) && Some(index) != except {
                height -= own.height;
                self.because.extend([task.start.at_most(first), task.start.at_least(last + 1 - own.duration)]);
                self.because.extend([task.duration.at_least(own.duration), task.height.at_least(own.height)]);
            }
        }
    }

    /// Makes the reason say that a task cannot run at any time from `first` to `last`.
    fn explain_no_room(&mut self, trail: &Trail, index: usize, stretch: &Stretch, times: [i64; 2]) {
        let (task, own) = (self.tasks[index], self.bounds[index]);
        self.explain_use(stretch, times, trail.max(self.limit) - own.height + 1, Some(index));
        self.because.extend([task.duration.at_least(own.duration), task.height.at_least(own.height)]);
        self.because.push(trail.max_lit(self.limit));
    }

    fn move_task(&mut self, trail: &mut Trail, index: usize) -> Propagation {
        let (start, own) = (self.tasks[index].start, self.bounds[index]);
        let room = trail.max(self.limit) - own.height;
        let mut earliest = own.earliest;
        for position in self.profile.partition_point(|stretch| stretch.end <= earliest)..self.profile.len() {
            let stretch = self.profile[position];
            if stretch.start >= earliest + own.duration {
                break;
            }
            if stretch.height > room && !own.covers(&stretch) {
                let first = stretch.end.min(earliest + own.duration) - 1;
                self.explain_no_room(trail, index, &stretch, [first, stretch.end - 1]);
                self.because.push(start.at_least(first + 1 - own.duration));
                earliest = stretch.end;
                trail.imply(start.at_least(earliest), &self.because)?;
            }
        }
        let mut latest = own.latest;
        for position in (0..self.profile.partition_point(|stretch| stretch.start < latest + own.duration)).rev() {
            let stretch = self.profile[position];
            if stretch.end <= latest {
                break;
            }
            if stretch.height > room && !own.covers(&stretch) {
                let last = stretch.start.max(latest);
                self.explain_no_room(trail, index, &stretch, [stretch.start, last]);
                self.because.push(start.at_most(last));
                latest = stretch.start - own.duration;
                trail.imply(start.at_most(latest), &self.because)?;
            }
        }
        Ok(())
    }

    /// A task can be no higher than the room that others leave while it surely runs.
    fn lower_task(&mut self, trail: &mut Trail, index: usize) -> Propagation {
        let (task, own) = (self.tasks[index], self.bounds[index]);
        let end = own.earliest + own.duration;
        let during = self.profile.iter().filter(|stretch| stretch.start < end && own.latest < stretch.end);
        let Some(&stretch) = during.max_by_key(|stretch| stretch.height) else { return Ok(()) };
        let others = stretch.height - own.height;
        let room = trail.max(self.limit) - others;
        if room >= trail.max(task.height) {
            return Ok(());
        }
        let time = stretch.start.max(own.latest);
        self.explain_use(&stretch, [time, time], others, Some(index));
        self.because.extend([task.start.at_most(time), task.start.at_least(time + 1 - own.duration)]);
        self.because.extend([task.duration.at_least(own.duration), trail.max_lit(self.limit)]);
        trail.imply(task.height.at_most(room), &self.because)
    }
}

impl Propagator for Cumulative {
    fn watched(&self) -> Vec<View> {
        let views = |task: &Task| [task.start.view, -task.start.view, task.duration.view, task.height.view];
        self.tasks.iter().flat_map(views).chain([-self.limit.view]).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Global
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        trail.work += 12 * self.tasks.len() as u64;
        self.build_profile(trail);
        let Some(&peak) = self.profile.iter().max_by_key(|stretch| stretch.height) else { return Ok(()) };
        if peak.height > trail.min(self.limit) {
            let needed = peak.height.min(trail.max(self.limit) + 1);
            let middle = peak.start + (peak.end - peak.start) / 2;
            self.explain_use(&peak, [middle, middle], needed, None);
            trail.imply(self.limit.at_least(needed), &self.because)?;
        }
        let room = trail.max(self.limit) - peak.height;
        for index in 0..self.tasks.len() {
            let own = self.bounds[index];
            if own.height > room && own.duration > 0 && own.earliest < own.latest {
                self.move_task(trail, index)?;
            }
            if own.latest < own.earliest + own.duration && trail.max(self.tasks[index].height) - own.height > room {
                self.lower_task(trail, index)?;
            }
        }
        Ok(())
    }
}
