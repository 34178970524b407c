//! Tasks that run one at a time: a task waits for all those that it cannot precede (detectable precedences).

use super::edge_finding::EdgeFinder;
use super::profile::Profile;
use super::theta_tree::ThetaTree;
use super::{DIRECTIONS, Direction, Window, gather, reach};
use crate::fd::propagators::progress::again_if;
use crate::fd::propagators::{Outcome, Propagate, Trigger};
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, SUP, Stop, Var};

/// The latest start of a task, and its place in the list.
type Deadline = (i64, usize);

#[derive(Clone)]
pub struct Serialized {
    /// Starts and durations.
    tasks: Vec<(Var, Var)>,
    windows: Vec<Window>,
    edge_finder: Option<EdgeFinder>,
    tree: ThetaTree,
    /// Earliest ends in descending order, with the two tasks up to each that have to start first.
    deadlines: Vec<(i64, [Deadline; 2])>,
}

impl Serialized {
    pub fn new(
        store: &mut Store,
        starts: Vec<Var>,
        durations: Vec<Var>,
        edge_finding: bool,
    ) -> Result<Serialized, Stop> {
        durations.iter().try_for_each(|&duration| store.narrow(duration, 0, SUP))?;
        let tasks = starts.into_iter().zip(durations).collect();
        let edge_finder = edge_finding.then(EdgeFinder::default);
        Ok(Serialized { tasks, windows: Vec::new(), edge_finder, tree: ThetaTree::default(), deadlines: Vec::new() })
    }

    fn all_vars(&self) -> impl Iterator<Item = Var> {
        self.tasks.iter().flat_map(|&(start, duration)| [start, duration])
    }

    fn wait_for_predecessors(&self, store: &mut Store) -> Result<(), Stop> {
        for (place, window) in self.windows.iter().enumerate() {
            store.spend(place)?;
            // A task that opens after this one can have ended need not precede it.
            let rivals =
                self.windows.iter().enumerate().take_while(|(_, other)| other.earliest_start < window.earliest_end());
            let predecessors =
                rivals.filter(|&(rank, other)| rank != place && other.latest_start() < window.earliest_end());
            let all_done = predecessors
                .fold(i64::MIN, |time, (_, other)| time.max(other.earliest_start).saturating_add(other.length));
            window.delay(store, all_done.max(window.earliest_start))?;
        }
        Ok(())
    }

    fn list_deadlines(&mut self, store: &Store) {
        const NONE: Deadline = (i64::MAX, usize::MAX);
        self.deadlines.clear();
        for (place, &(start, duration)) in self.tasks.iter().enumerate() {
            let window = Window::new(store, start, duration, 1, Direction::Forward);
            if window.length > 0 {
                self.deadlines.push((window.earliest_end(), [(window.latest_start(), place), NONE]));
            }
        }
        self.deadlines.sort_unstable_by_key(|&(end, _)| -end);
        let mut soonest = [NONE; 2];
        for (_, entry) in &mut self.deadlines {
            soonest = [soonest[0].min(entry[0]), soonest[1].min(soonest[0].max(entry[0]))];
            *entry = soonest;
        }
    }

    /// A task ends before the latest start of any that cannot precede it, or else takes no time.
    fn shorten_durations(&mut self, store: &mut Store) -> Result<(), Stop> {
        if self.tasks.iter().all(|&(_, duration)| store.is_fixed(duration)) {
            return Ok(());
        }
        self.list_deadlines(store);
        for (place, &(start, duration)) in self.tasks.iter().enumerate() {
            if store.is_fixed(duration) || store.is_unbounded(start) {
                continue;
            }
            let (earliest, latest) = store.bounds(start);
            let successors = &self.deadlines[..self.deadlines.partition_point(|&(end, _)| end > latest)];
            if let Some((_, soonest)) = successors.last()
                && let Some(&(deadline, _)) = soonest.iter().find(|&&(time, other)| other != place && time < i64::MAX)
            {
                store.narrow(duration, 0, (deadline - earliest).max(0))?;
            }
        }
        Ok(())
    }
}

impl Propagate for Serialized {
    fn triggers(&self, watch: &mut dyn FnMut(Var, Trigger)) {
        self.all_vars().for_each(|var| watch(var, Trigger::Change(Events::BOUNDS)));
    }

    fn arity(&self) -> usize {
        2 * self.tasks.len()
    }

    fn cost(&self) -> Cost {
        Cost::Long
    }

    fn run(&mut self, store: &mut Store) -> Result<Outcome, Stop> {
        let before = store.prunings();
        for direction in DIRECTIONS {
            let windows = self.tasks.iter().map(|&(start, duration)| Window::new(store, start, duration, 1, direction));
            gather(&mut self.windows, windows);
            if ThetaTree::suits(&self.windows) {
                self.tree.wait_for_predecessors(store, &self.windows)?;
                if self.edge_finder.is_some() {
                    self.tree.find_edges(store, &self.windows)?;
                }
                continue;
            }
            self.wait_for_predecessors(store)?;
            if let Some(edge_finder) = &mut self.edge_finder {
                edge_finder.run(store, &self.windows, 1)?;
            }
        }
        self.shorten_durations(store)?;
        Ok(again_if(store.prunings() != before))
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let mut worst_case = Profile::default();
        worst_case.build(self.tasks.iter().map(|&(start, duration)| (reach(store, start, duration), 1)));
        let (starts, durations) = self.tasks.iter().copied().unzip();
        let edge_finding = self.edge_finder.is_some();
        (worst_case.peak() > 1).then_some(Constraint::Serialized { starts, durations, edge_finding })
    }
}
