//! Running the propagators of a long chain in its own order.
//!
//! The queue runs them in the order in which they were posted or woken. Against that order, a change moves one link for
//! each pass. Two passes along the chain, one each way, settle it however it was posted, and a tree likewise.

use super::propagators::{Outcome, PropagatorId};
use super::{Solver, Stop};
use std::collections::HashSet;

/// The most variables of a propagator that counts as a link.
const LONGEST_LINK: usize = 4;

impl Solver {
    /// Runs the links that are connected to the waiting ones, and leaves them all waiting.
    #[cold]
    pub(super) fn sweep(&mut self) -> Result<(), Stop> {
        self.announce()?;
        let waiting: Vec<PropagatorId> = std::iter::from_fn(|| self.queue.pop()).collect();
        waiting.iter().for_each(|&id| self.queue.rest(id));
        let links = self.hold_links(&waiting);
        waiting.iter().for_each(|&id| _ = self.queue.schedule(id));
        let outcome = links.iter().rev().chain(&links).try_for_each(|&id| self.run_held(id));
        for id in links {
            if !self.queue.is_retired(id) {
                self.queue.rest(id);
                self.queue.schedule(id);
            }
        }
        outcome
    }

    /// The links that open variables connect to `seeds`, breadth first. Nothing wakes them until they rest again.
    fn hold_links(&mut self, seeds: &[PropagatorId]) -> Vec<PropagatorId> {
        let (mut links, mut seen, mut vars) = (Vec::new(), HashSet::new(), Vec::new());
        let is_link = |id: PropagatorId| self.propagators[id.index()].get().arity() <= LONGEST_LINK;
        let mut next = 0;
        for &seed in seeds {
            links.extend(Some(seed).filter(|&id| is_link(id) && self.queue.hold(id)));
            while let Some(&id) = links.get(next) {
                next += 1;
                self.propagators[id.index()].get().triggers(&mut |var, _| vars.push(var));
                for var in vars.drain(..).filter(|&var| !self.store.is_fixed(var) && seen.insert(var)) {
                    links.extend(self.watches.of(var).listeners().filter(|&id| is_link(id) && self.queue.hold(id)));
                }
            }
        }
        links
    }

    fn run_held(&mut self, id: PropagatorId) -> Result<(), Stop> {
        if self.queue.is_retired(id) {
            return Ok(());
        }
        self.tick()?;
        let outcome = self.propagators[id.index()].run(&mut self.store).inspect_err(|_| self.queue.blame(id))?;
        if outcome == Outcome::Entailed {
            self.statistics.entailments += 1;
            self.queue.retire(id);
        }
        self.announce()
    }
}
