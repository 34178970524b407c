//! A guess at how much of the search is left, from looking at the oldest choice points now and then.
//!
//! An alternative is taken to be half of what was being searched when it was left. Labeling knows better, and says so.

use super::Machine;
use super::choices::Resumption;

/// Deeper choice points weigh too little to matter.
const DEPTH: usize = 24;

#[derive(Clone)]
pub struct Gauge {
    /// For each choice point from the second on, its serial and the share of the tree that backtracking to it starts on.
    seen: Vec<(u64, f64)>,
    /// The share of the branch that is being searched.
    present: f64,
}

impl Default for Gauge {
    fn default() -> Self {
        Self { seen: Vec::new(), present: 1.0 }
    }
}

impl Machine<'_> {
    pub(super) fn update_gauge(&mut self) {
        let Gauge { seen, present } = &mut self.gauge;
        let kept = seen
            .iter()
            .zip(&self.store.choices()[1..])
            .take_while(|((serial, _), choice)| *serial == choice.serial())
            .count();
        if let Some(&(_, share)) = seen.get(kept) {
            *present = share;
        }
        seen.truncate(kept);
        for (position, choice) in self.store.choices().iter().enumerate().take(DEPTH).skip(1 + kept) {
            if Resumption::of(choice).search().is_some() {
                break;
            }
            *present /= if self.bags.extents().any(|(closing, _)| closing == position) { 1.0 } else { 2.0 };
            seen.push((choice.serial(), *present));
        }
    }

    /// Has labeling keep track of its progress, which costs a little.
    pub fn measure_searches(&mut self) {
        self.solvers.measure_searches();
    }

    /// The share of the tree, or of the tree of the `collect` that is running, that this machine has yet to search.
    pub fn share_left(&mut self) -> f64 {
        self.update_gauge();
        let Gauge { seen, present } = &self.gauge;
        let is_open = |position: usize| {
            !self.resumption(position).is_some_and(Resumption::is_given)
                && self.bags.extents().all(|(closing, _)| closing != position)
        };
        let untried: f64 =
            (1..).zip(seen).filter(|&(position, _)| is_open(position)).map(|(_, (_, share))| share).sum();
        let labeling = self.resumption(1 + seen.len()).and_then(Resumption::search);
        untried + present * labeling.map_or(1.0, |search| self.solvers.finite().share_left(search))
    }
}
