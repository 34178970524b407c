//! Prolog's cut. A *fence* is a choice point with no alternative, which says that those above it may yet be cut. So no
//! other machine is given any of them, and iterative deepening treats them as one inner search.

use super::choices::FENCE;
use super::{Machine, Step, Stop};
use crate::primitives::Invocation;

impl Machine<'_> {
    /// Gives the position of a new fence.
    pub fn raise_fence(&mut self, call: &Invocation) -> Step<usize> {
        if call.retry == FENCE {
            self.forget_inner_calls();
            return Err(Stop::Fail);
        }
        let position = self.choices.len();
        self.note_fence(position);
        self.push_choice(call.at, FENCE);
        Ok(position)
    }

    /// Removes the choice points above a fence, and the fence too unless it `stays` for a later cut.
    pub fn cut_to_fence(&mut self, position: usize, stays: bool) -> Step {
        self.require_fence(position)?;
        self.cut_and_go_on(position + usize::from(stays));
        Ok(())
    }

    /// Nothing will cut to this fence any more. Once for each alternative is not too often to say so.
    pub fn lower_fence(&mut self, position: usize) -> Step {
        if !self.choices.get(position).is_some_and(|choice| choice.is_given()) {
            self.require_fence(position)?;
        }
        self.choices[position].give();
        self.charge_calls();
        if position + 1 == self.choices.len() && self.is_in_newest_bag(position) {
            self.cut_and_go_on(position);
        }
        Ok(())
    }

    fn require_fence(&self, position: usize) -> Step {
        if self.choices.get(position).is_some_and(|choice| choice.is_fence()) && self.is_in_newest_bag(position) {
            return Ok(());
        }
        Err(Stop::error("the module cuts to a fence that is not there"))
    }

    /// The choice point that closes a bag must not be cut.
    fn is_in_newest_bag(&self, position: usize) -> bool {
        self.bags.extents().next_back().is_none_or(|(closing, _)| closing < position)
    }

    pub(super) fn cut_and_go_on(&mut self, count: usize) {
        self.cut(count);
        self.finite_domains.cut_to(count);
        self.reals.cut_to(count);
        // A guard must not take the newest choice point for its own any more.
        self.effects += 1;
        self.charge_calls();
    }
}
