//! Iterative deepening: the search is made again and again, each time with a greater bound on the calls along a branch.
//!
//! An inner search counts with all its calls, and is given up as a whole, since half of one would give wrong values.
//! What lies above a fence is one too.

use super::Machine;
use super::choices::Resumption;
use crate::store::{Note, Value};

#[derive(Clone, Copy)]
pub struct Deepening {
    /// The answers within the last bound have been given already.
    last_bound: i64,
    bound: i64,
    /// The calls that the open inner searches have made.
    inner_calls: i64,
    /// The position of the oldest fence, if one is still there.
    fence: usize,
    was_cut: bool,
    /// The calls of this round and of the last.
    work: u64,
    last_work: u64,
}

impl Default for Deepening {
    fn default() -> Self {
        Self { last_bound: -1, bound: 4, inner_calls: 0, fence: 0, was_cut: false, work: 0, last_work: 0 }
    }
}

impl Deepening {
    /// The next round, if this one has left something out. Its step is set so that the work about doubles.
    pub fn next(self) -> Option<Self> {
        let step = match self.bound - self.last_bound {
            step if self.work < 2 * self.last_work => 2 * step,
            step if self.work > 4 * self.last_work => (step / 2).max(1),
            step => step,
        };
        self.was_cut.then(|| Self {
            last_bound: self.bound,
            bound: self.bound + step,
            last_work: self.work,
            ..Self::default()
        })
    }
}

impl Machine<'_> {
    fn calls_on_branch(&self) -> i64 {
        self.store.note(Note::Calls).as_int().unwrap_or(0)
    }

    /// The position of the choice point that the outermost inner search starts with.
    fn outermost_search(&self) -> Option<usize> {
        self.oldest_fence().into_iter().chain(self.bags.extents().next().map(|(closing, _)| closing)).min()
    }

    fn oldest_fence(&self) -> Option<usize> {
        Some(self.deepening?.fence).filter(|&fence| self.resumption(fence).is_some_and(Resumption::is_fence))
    }

    /// A fence is about to be raised at this position.
    pub(super) fn note_fence(&mut self, position: usize) {
        if self.deepening.is_some() && self.oldest_fence().is_none() {
            self.charge_calls();
            self.deepening = self.deepening.map(|deepening| Deepening { fence: position, ..deepening });
        }
    }

    /// The search above a fence has failed, and its branch with it.
    pub(super) fn forget_inner_calls(&mut self) {
        if let Some(deepening) = self.deepening
            && self.outermost_search().is_none()
        {
            self.deepening = Some(Deepening { inner_calls: 0, ..deepening });
        }
    }

    /// Counts a call, and tells whether the branch is still within the bound. If not, it is ready to fail.
    pub(super) fn count_call(&mut self) -> bool {
        let (calls, outermost) = (self.calls_on_branch(), self.outermost_search());
        let Some(deepening) = &mut self.deepening else { return true };
        deepening.work += 1;
        deepening.inner_calls += 1;
        if calls + deepening.inner_calls <= deepening.bound {
            self.charge_calls();
            return true;
        }
        deepening.was_cut = true;
        deepening.inner_calls = 0;
        if let Some(start) = outermost {
            self.cut(start);
            self.bags.abandon(&mut self.store);
        }
        false
    }

    /// Outside inner searches, puts the calls that have been counted on the branch, where backtracking takes them back.
    pub(super) fn charge_calls(&mut self) {
        let is_outside = self.deepening.is_some() && self.outermost_search().is_none();
        if let Some(deepening) = self.deepening.as_mut().filter(|_| is_outside) {
            let (more, effects) = (std::mem::take(&mut deepening.inner_calls), self.store.effects());
            self.store.set_note(Note::Calls, Value::int(self.calls_on_branch() + more));
            self.store.reset_effects(effects);
        }
    }

    pub(super) fn is_old_answer(&self) -> bool {
        self.deepening.is_some_and(|deepening| self.calls_on_branch() + deepening.inner_calls <= deepening.last_bound)
    }
}
