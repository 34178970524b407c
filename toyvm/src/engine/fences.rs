//! Prolog's cut. A *fence* is a choice point with no alternative, which says that those above it may yet be cut. So no
//! other machine is given any of them, and iterative deepening treats them as one inner search.

use super::choices::{FENCE, Resumption};
use super::{Cursor, Machine};
use crate::store::{Step, Stop, Value};

fn no_fence() -> Stop {
    Stop::error("the module cuts to a fence that is not there")
}

fn position_of(fence: Value) -> Step<usize> {
    let position = fence.as_int().and_then(|position| usize::try_from(position).ok());
    position.ok_or_else(|| Stop::error("the module gives a Prolog primitive an argument that it does not take"))
}

impl Machine<'_> {
    /// Gives the position of a new fence.
    pub(super) fn raise_fence(&mut self, at: Cursor, alternative: u64) -> Step<Value> {
        if alternative == FENCE {
            self.forget_inner_calls();
            return Err(Stop::Fail);
        }
        let position = self.store.choices().len();
        self.note_fence(position);
        self.push_choice(at, FENCE);
        Ok(Value::int(position as i64))
    }

    /// Removes the choice points above a fence, and the fence too unless it `stays` for a later cut.
    pub(super) fn cut_to_fence(&mut self, fence: Value, stays: bool) -> Step {
        let position = position_of(fence)?;
        self.require_fence(position)?;
        self.cut_and_go_on(position + usize::from(stays));
        Ok(())
    }

    /// Nothing will cut to this fence any more. Backtracking into a later choice point can bring this up again.
    pub(super) fn lower_fence(&mut self, fence: Value) -> Step {
        let position = position_of(fence)?;
        if !self.resumption(position).is_some_and(Resumption::is_given) {
            self.require_fence(position)?;
        }
        self.give_up_choice(position);
        self.charge_calls();
        if position + 1 == self.store.choices().len() && self.is_in_newest_bag(position) {
            self.cut_and_go_on(position);
        }
        Ok(())
    }

    fn require_fence(&self, position: usize) -> Step {
        let is_there = self.resumption(position).is_some_and(Resumption::is_fence) && self.is_in_newest_bag(position);
        if is_there { Ok(()) } else { Err(no_fence()) }
    }

    /// The choice point that closes a bag must not be cut.
    fn is_in_newest_bag(&self, position: usize) -> bool {
        self.bags.extents().next_back().is_none_or(|(closing, _)| closing < position)
    }

    pub(super) fn cut_and_go_on(&mut self, count: usize) {
        self.cut(count);
        self.solvers.cut_to(count);
        // A guard must not take the newest choice point for its own any more.
        self.store.count_effect();
        self.charge_calls();
    }
}
