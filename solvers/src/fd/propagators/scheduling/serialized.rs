//! Tasks that run one at a time: a task waits for all those that it cannot precede (detectable precedences).

use super::edge_finding::EdgeFinder;
use super::profile::Profile;
use super::{DIRECTIONS, Direction, Window, gather, reach};
use crate::fd::propagators::progress::{again_if, total_span};
use crate::fd::propagators::{Outcome, Propagate, Trigger};
use crate::fd::queue::Cost;
use crate::fd::store::{Events, Store};
use crate::fd::{Constraint, SUP, Stop, Var};

#[derive(Clone)]
pub struct Serialized {
    /// Starts and durations.
    tasks: Vec<(Var, Var)>,
    windows: Vec<Window>,
    edge_finder: Option<EdgeFinder>,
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
        Ok(Serialized { tasks, windows: Vec::new(), edge_finder: edge_finding.then(EdgeFinder::default) })
    }

    fn all_vars(&self) -> impl Iterator<Item = Var> {
        self.tasks.iter().flat_map(|&(start, duration)| [start, duration])
    }

    fn wait_for_predecessors(&self, store: &mut Store) -> Result<(), Stop> {
        for (place, window) in self.windows.iter().enumerate() {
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

    /// A task ends before the latest start of any that cannot precede it, or else takes no time.
    fn shorten_durations(&self, store: &mut Store) -> Result<(), Stop> {
        for (place, &(start, duration)) in self.tasks.iter().enumerate() {
            if store.is_fixed(duration) || store.is_unbounded(start) {
                continue;
            }
            let (earliest, latest) = store.bounds(start);
            let others = self.tasks[..place].iter().chain(&self.tasks[place + 1..]);
            let windows = others.map(|&(start, duration)| Window::new(store, start, duration, 1, Direction::Forward));
            let successors = windows.filter(|other| other.length > 0 && other.earliest_end() > latest);
            if let Some(deadline) = successors.map(|other| other.latest_start()).min() {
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
        let before = total_span(store, self.all_vars());
        for direction in DIRECTIONS {
            let windows = self.tasks.iter().map(|&(start, duration)| Window::new(store, start, duration, 1, direction));
            gather(&mut self.windows, windows);
            self.wait_for_predecessors(store)?;
            if let Some(edge_finder) = &mut self.edge_finder {
                edge_finder.run(store, &self.windows, 1)?;
            }
        }
        self.shorten_durations(store)?;
        Ok(again_if(total_span(store, self.all_vars()) != before))
    }

    fn residue(&self, store: &Store) -> Option<Constraint> {
        let mut worst_case = Profile::default();
        worst_case.build(self.tasks.iter().map(|&(start, duration)| (reach(store, start, duration), 1)));
        let (starts, durations) = self.tasks.iter().copied().unzip();
        let edge_finding = self.edge_finder.is_some();
        (worst_case.peak() > 1).then_some(Constraint::Serialized { starts, durations, edge_finding })
    }
}
