//! Tasks that share a resource of limited height, by time-tabling.
//!
//! Wherever a task starts, it runs from its latest start to its earliest end. These *compulsory parts* make up a
//! profile, and each task has to keep clear of the steps on which there is no room for it.

use super::edge_finding::EdgeFinder;
use super::profile::{Profile, Step};
use super::{DIRECTIONS, Direction, Window, gather, reach};
use crate::fd::arithmetic::saturate;
use crate::fd::propagators::progress::again_if;
use crate::fd::propagators::{Outcome, Propagate, Trigger};
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, SUP, Stop, Var};

#[derive(Clone, Copy)]
struct Task {
    start: Var,
    duration: Var,
    height: Var,
}

#[derive(Clone)]
pub struct Cumulative {
    tasks: Vec<Task>,
    limit: Var,
    /// The tasks as the profile saw them, in the same order.
    snapshot: Vec<Window>,
    profile: Profile,
    windows: Vec<Window>,
    edge_finder: Option<EdgeFinder>,
}

fn compulsory_part(window: &Window) -> (i64, i64) {
    (window.latest_start(), window.earliest_end())
}

/// How much of a step is due to other tasks.
fn used_by_others(step: &Step, window: &Window) -> i128 {
    let (from, to) = compulsory_part(window);
    step.height - i128::from(if from <= step.from && step.to <= to { window.height } else { 0 })
}

fn blocks(step: &Step, window: &Window, capacity: i64) -> bool {
    used_by_others(step, window) > (capacity - window.height).into()
}

impl Cumulative {
    pub fn new(
        store: &mut Store,
        starts: Vec<Var>,
        durations: Vec<Var>,
        heights: Vec<Var>,
        limit: Var,
        edge_finding: bool,
    ) -> Result<Cumulative, Stop> {
        durations.iter().chain(&heights).chain([&limit]).try_for_each(|&var| store.narrow(var, 0, SUP))?;
        let tasks = starts.into_iter().zip(durations).zip(heights);
        Ok(Cumulative {
            tasks: tasks.map(|((start, duration), height)| Task { start, duration, height }).collect(),
            limit,
            snapshot: Vec::new(),
            profile: Profile::default(),
            windows: Vec::new(),
            edge_finder: edge_finding.then(EdgeFinder::default),
        })
    }

    fn all_vars(&self) -> impl Iterator<Item = Var> {
        self.tasks.iter().flat_map(|task| [task.start, task.duration, task.height]).chain([self.limit])
    }

    fn build_profile(&mut self, store: &Store, direction: Direction) {
        let window =
            |task: &Task| Window::new(store, task.start, task.duration, store.bounds(task.height).0, direction);
        self.snapshot.clear();
        self.snapshot.extend(self.tasks.iter().map(window));
        self.profile.build(self.snapshot.iter().map(|window| (compulsory_part(window), window.height)));
    }

    fn raise_limit(&self, store: &mut Store) -> Result<(), Stop> {
        let heights = self.snapshot.iter().filter(|window| window.length > 0).map(|window| window.height);
        store.narrow(self.limit, heights.fold(saturate(self.profile.peak()), i64::max), SUP)
    }

    /// Bounds durations and heights by the room that the profile leaves. Time must run forward.
    fn shrink_tasks(&self, store: &mut Store, capacity: i64) -> Result<(), Stop> {
        for (task, window) in self.tasks.iter().zip(&self.snapshot) {
            store.spend(self.tasks.len() / 16)?;
            let steps = || self.profile.after(window.latest_start());
            if window.height > capacity {
                store.assign(task.duration, 0)?;
            } else if !store.is_fixed(task.duration)
                && let Some(wall) = steps().find(|step| blocks(step, window, capacity))
            {
                store.narrow(task.duration, 0, (wall.from - window.earliest_start).max(0))?;
            }
            if window.length > 0 && !store.is_fixed(task.height) && !store.is_unbounded(self.limit) {
                let (from, to) = compulsory_part(window);
                let beside =
                    steps().take_while(|step| from < to && step.from < to).map(|step| used_by_others(step, window));
                store.narrow(task.height, 0, saturate(i128::from(capacity) - beside.max().unwrap_or(0)))?;
            }
        }
        Ok(())
    }

    fn delay_tasks(&self, store: &mut Store, capacity: i64) -> Result<(), Stop> {
        for window in
            self.snapshot.iter().filter(|window| window.length > 0 && window.earliest_start < window.latest_start())
        {
            store.spend(self.tasks.len() / 16)?;
            let mut start = window.earliest_start;
            for step in self.profile.after(start) {
                if step.from >= start + window.length {
                    break;
                }
                if blocks(step, window, capacity) {
                    start = step.to;
                }
            }
            window.delay(store, start)?;
        }
        Ok(())
    }
}

impl Propagate for Cumulative {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.all_vars().for_each(|var| watch(var, Trigger::Change(Events::BOUNDS)));
    }

    fn arity(&self) -> usize {
        3 * self.tasks.len() + 1
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let before = store.prunings();
        for direction in DIRECTIONS {
            let capacity = store.bounds(self.limit).1;
            self.build_profile(store, direction);
            if direction == Direction::Forward {
                self.raise_limit(store)?;
                self.shrink_tasks(store, capacity)?;
            }
            self.delay_tasks(store, capacity)?;
            if let Some(edge_finder) = &mut self.edge_finder {
                gather(&mut self.windows, self.snapshot.iter().copied());
                edge_finder.run(store, &self.windows, capacity)?;
            }
        }
        Ok(again_if(store.prunings() != before))
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let tasks = || self.tasks.iter();
        let mut worst_case = Profile::default();
        worst_case.build(tasks().map(|task| (reach(store, task.start, task.duration), store.bounds(task.height).1)));
        (worst_case.peak() > store.bounds(self.limit).0.into()).then(|| Constraint::Cumulative {
            starts: tasks().map(|task| task.start).collect(),
            durations: tasks().map(|task| task.duration).collect(),
            heights: tasks().map(|task| task.height).collect(),
            limit: self.limit,
            edge_finding: self.edge_finder.is_some(),
        })
    }
}
