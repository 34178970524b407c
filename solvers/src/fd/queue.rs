//! Which propagators are waiting to run, and which are finished for good.

use super::propagators::PropagatorId;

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

/// A first-in, first-out queue that always has a free slot, so that a conditional push needs no branch.
#[derive(Clone, Default)]
struct Ring {
    /// The length is a power of two, or zero.
    slots: Vec<PropagatorId>,
    head: usize,
    tail: usize,
}

impl Ring {
    fn make_room_for(&mut self, count: usize) {
        if self.slots.len() <= count {
            let mut slots: Vec<_> = std::iter::from_fn(|| self.pop()).collect();
            (self.head, self.tail) = (0, slots.len());
            slots.resize((count + 1).next_power_of_two(), PropagatorId::from_index(0));
            self.slots = slots;
        }
    }

    #[inline]
    fn push_if(&mut self, wanted: bool, id: PropagatorId) {
        let slot = self.tail & (self.slots.len() - 1);
        self.slots[slot] = id;
        self.tail += usize::from(wanted);
    }

    #[inline]
    fn pop(&mut self) -> Option<PropagatorId> {
        (self.head != self.tail).then(|| {
            self.head += 1;
            self.slots[(self.head - 1) & (self.slots.len() - 1)]
        })
    }
}

#[derive(Clone, Default)]
pub struct Queue {
    states: Vec<(State, Cost)>,
    waiting: [Ring; 3],
    retired: Vec<PropagatorId>,
    /// How often each propagator has failed, on any branch.
    failures: Vec<u64>,
}

#[derive(Clone, Copy, Debug)]
pub struct QueueMark {
    propagators: u32,
    retired: u32,
}

impl Queue {
    /// Makes room for the next propagator.
    pub fn register(&mut self, cost: Cost) {
        self.failures.truncate(self.states.len());
        self.failures.push(0);
        self.states.push((State::Idle, cost));
        self.waiting[cost as usize].make_room_for(self.states.len());
    }

    /// Returns whether the propagator was idle.
    #[inline]
    pub fn schedule(&mut self, id: PropagatorId) -> bool {
        self.schedule_if(true, id)
    }

    /// Whether a watcher is already awake is too irregular to predict, so this does not branch on it.
    #[inline]
    pub fn schedule_if(&mut self, wanted: bool, id: PropagatorId) -> bool {
        let (state, cost) = &mut self.states[id.index()];
        let wakes = wanted & (*state == State::Idle);
        *state = std::hint::select_unpredictable(wakes, State::Awake, *state);
        self.waiting[*cost as usize].push_if(wakes, id);
        wakes
    }

    /// The propagator to run next. It stays awake until it is told to `rest` or `retire`.
    #[inline]
    pub fn pop(&mut self) -> Option<PropagatorId> {
        self.waiting.iter_mut().find_map(Ring::pop)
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
    pub fn blame(&mut self, id: PropagatorId) {
        self.failures[id.index()] += 1;
    }

    pub fn failures(&self, id: PropagatorId) -> u64 {
        self.failures[id.index()]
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
