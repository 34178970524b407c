//! Which propagators are waiting to run, and which are finished for good.

use super::propagators::PropagatorId;
use std::collections::VecDeque;

/// Cheaper propagators run first, since what they find may save the dearer ones a run.
#[derive(Clone, Copy, Debug)]
pub enum Cost {
    Constant,
    Short,
    Long,
}

impl Cost {
    /// The cost of a pass over `arity` variables.
    pub fn of_scan(arity: usize) -> Cost {
        match arity {
            0..=3 => Cost::Constant,
            4..=16 => Cost::Short,
            _ => Cost::Long,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    /// Queued or running, so that a propagator's own changes do not wake it.
    Awake,
    Retired,
}

#[derive(Clone, Default)]
pub struct Queue {
    states: Vec<(State, Cost)>,
    waiting: [VecDeque<PropagatorId>; 3],
    retired: Vec<PropagatorId>,
}

#[derive(Clone, Copy, Debug)]
pub struct QueueMark {
    propagators: u32,
    retired: u32,
}

impl Queue {
    /// Makes room for the next propagator.
    pub fn register(&mut self, cost: Cost) {
        self.states.push((State::Idle, cost));
    }

    /// Returns whether the propagator was idle.
    #[inline]
    pub fn schedule(&mut self, id: PropagatorId) -> bool {
        let (state, cost) = &mut self.states[id.index()];
        let idle = *state == State::Idle;
        if idle {
            *state = State::Awake;
            self.waiting[*cost as usize].push_back(id);
        }
        idle
    }

    /// The propagator to run next. It stays awake until it is told to `rest` or `retire`.
    #[inline]
    pub fn pop(&mut self) -> Option<PropagatorId> {
        self.waiting.iter_mut().find_map(VecDeque::pop_front)
    }

    #[inline]
    pub fn rest(&mut self, id: PropagatorId) {
        self.states[id.index()].0 = State::Idle;
    }

    #[inline]
    pub fn retire(&mut self, id: PropagatorId) {
        self.states[id.index()].0 = State::Retired;
        self.retired.push(id);
    }

    #[inline]
    pub fn is_retired(&self, id: PropagatorId) -> bool {
        self.states[id.index()].0 == State::Retired
    }

    #[inline]
    pub fn mark(&self) -> QueueMark {
        QueueMark { propagators: self.states.len() as u32, retired: self.retired.len() as u32 }
    }

    #[inline]
    pub fn undo(&mut self, mark: &QueueMark) {
        while let Some(id) = self.pop() {
            self.rest(id);
        }
        while self.retired.len() > mark.retired as usize
            && let Some(id) = self.retired.pop()
        {
            self.rest(id);
        }
        self.states.truncate(mark.propagators as usize);
    }
}
