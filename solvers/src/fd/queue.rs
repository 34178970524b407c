//! Which propagators are waiting to run, and which are finished for good.
//!
//! Propagators of one cost whose numbers are close share a *lane*, in which each is one bit. Constraints on a variable
//! tend to be posted together, so a single operation on a word wakes many of them. It is lanes that wait in line.

use super::propagators::PropagatorId;
use super::store::set_bits;

/// Cheaper propagators run first, since what they find may save the dearer ones a run.
#[derive(Clone, Copy, Debug)]
pub enum Cost {
    Constant,
    Short,
    Long,
}

const COSTS: usize = 3;
/// Each block of 64 propagators has a lane for each cost, rounded up so that a lane's number splits without division.
const LANES_PER_BLOCK: usize = COSTS.next_power_of_two();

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

/// Some propagators of one lane.
#[derive(Clone, Copy, Default)]
pub struct Group {
    pub lane: u32,
    pub members: u64,
}

impl Group {
    #[inline]
    pub fn block(self) -> usize {
        self.lane as usize / LANES_PER_BLOCK
    }

    #[inline]
    fn id(self, bit: usize) -> PropagatorId {
        PropagatorId::from_index(self.block() * 64 + bit)
    }

    pub fn ids(self) -> impl Iterator<Item = PropagatorId> {
        set_bits(self.members).map(move |bit| self.id(bit as usize))
    }
}

#[derive(Clone, Copy, Default)]
struct Lane {
    /// Those that can be woken. A running propagator is not among them, so its own changes do not wake it.
    idle: u64,
    /// Those that have been woken. The lane is in line if there are any.
    waiting: u64,
    retired: u64,
}

/// The lanes of one cost, first in, first out. There is always a free slot, so a conditional push needs no branch.
#[derive(Clone, Default)]
struct Line {
    /// What is left of the lane that was last taken from the line.
    current: Group,
    /// The length is a power of two, or zero.
    slots: Vec<u32>,
    head: usize,
    tail: usize,
}

impl Line {
    fn make_room_for(&mut self, count: usize) {
        if self.slots.len() <= count {
            let mut slots: Vec<_> = std::iter::from_fn(|| self.pop_lane()).collect();
            (self.head, self.tail) = (0, slots.len());
            slots.resize((count + 1).next_power_of_two(), 0);
            self.slots = slots;
        }
    }

    #[inline]
    fn push_if(&mut self, wanted: bool, lane: u32) {
        let slot = self.tail & (self.slots.len() - 1);
        self.slots[slot] = lane;
        self.tail += usize::from(wanted);
    }

    #[inline]
    fn pop_lane(&mut self) -> Option<u32> {
        (self.head != self.tail).then(|| {
            self.head += 1;
            self.slots[(self.head - 1) & (self.slots.len() - 1)]
        })
    }

    #[inline(always)]
    fn pop(&mut self, lanes: &mut [Lane]) -> Option<PropagatorId> {
        if self.current.members == 0 {
            let lane = self.pop_lane()?;
            self.current = Group { lane, members: std::mem::take(&mut lanes[lane as usize].waiting) };
        }
        let bit = self.current.members.trailing_zeros();
        self.current.members &= self.current.members - 1;
        Some(self.current.id(bit as usize))
    }

    #[inline]
    fn dismiss(&mut self, lanes: &mut [Lane]) {
        if self.current.members != 0 {
            lanes[self.current.lane as usize].idle |= std::mem::take(&mut self.current.members);
        }
        while let Some(lane) = self.pop_lane() {
            let lane = &mut lanes[lane as usize];
            lane.idle |= std::mem::take(&mut lane.waiting);
        }
    }
}

#[derive(Clone, Copy)]
struct Record {
    lane: u32,
    /// How often the propagator has failed, on any branch.
    failures: u32,
}

#[derive(Clone, Default)]
pub struct Queue {
    records: Vec<Record>,
    lanes: Vec<Lane>,
    lines: [Line; LANES_PER_BLOCK],
    retired: Vec<PropagatorId>,
}

#[derive(Clone, Copy, Debug)]
pub struct QueueMark {
    propagators: u32,
    retired: u32,
}

impl Queue {
    /// Adds the next propagator, awake, and returns the group of it alone.
    pub fn register(&mut self, cost: Cost) -> Group {
        let id = PropagatorId::from_index(self.records.len());
        let blocks = id.index() / 64 + 1;
        if self.lanes.len() < blocks * LANES_PER_BLOCK {
            self.lanes.resize(blocks * LANES_PER_BLOCK, Lane::default());
            self.lines[..COSTS].iter_mut().for_each(|line| line.make_room_for(blocks));
        }
        self.records.push(Record { lane: ((blocks - 1) * LANES_PER_BLOCK + cost as usize) as u32, failures: 0 });
        self.rest(id);
        self.schedule(id);
        self.group(id)
    }

    #[inline]
    fn group(&self, id: PropagatorId) -> Group {
        Group { lane: self.records[id.index()].lane, members: 1 << (id.index() % 64) }
    }

    #[inline]
    fn lane_and_bit(&mut self, id: PropagatorId) -> (&mut Lane, u64) {
        let group = self.group(id);
        (&mut self.lanes[group.lane as usize], group.members)
    }

    /// Returns whether the propagator was idle.
    #[inline]
    pub fn schedule(&mut self, id: PropagatorId) -> bool {
        self.wake(self.group(id))
    }

    /// Returns whether any were idle. That is too irregular to predict, so this does not branch on it.
    #[inline(always)]
    pub fn wake(&mut self, group: Group) -> bool {
        let lane = &mut self.lanes[group.lane as usize];
        let woken = group.members & lane.idle;
        let joins = (lane.waiting == 0) & (woken != 0);
        lane.idle ^= woken;
        lane.waiting |= woken;
        self.lines[group.lane as usize % LANES_PER_BLOCK].push_if(joins, group.lane);
        woken != 0
    }

    /// The propagator to run next. It stays awake until it is told to `rest` or `retire`.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<PropagatorId> {
        self.lines[..COSTS].iter_mut().find_map(|line| line.pop(&mut self.lanes))
    }

    #[inline]
    pub fn rest(&mut self, id: PropagatorId) {
        let (lane, bit) = self.lane_and_bit(id);
        lane.idle |= bit;
    }

    /// Keeps a propagator from being woken until it is told to `rest`. Returns whether it was idle.
    pub fn hold(&mut self, id: PropagatorId) -> bool {
        let (lane, bit) = self.lane_and_bit(id);
        let was_idle = lane.idle & bit != 0;
        lane.idle &= !bit;
        was_idle
    }

    #[inline]
    pub fn retire(&mut self, id: PropagatorId) {
        let (lane, bit) = self.lane_and_bit(id);
        lane.idle &= !bit;
        lane.retired |= bit;
        self.retired.push(id);
    }

    #[inline]
    pub fn is_retired(&self, id: PropagatorId) -> bool {
        let group = self.group(id);
        self.lanes[group.lane as usize].retired & group.members != 0
    }

    #[inline]
    pub fn blame(&mut self, id: PropagatorId) {
        let failures = &mut self.records[id.index()].failures;
        *failures = failures.saturating_add(1);
    }

    pub fn forget_failures(&mut self) {
        self.records.iter_mut().for_each(|record| record.failures = 0);
    }

    pub fn failures(&self, id: PropagatorId) -> u64 {
        self.records[id.index()].failures.into()
    }

    #[inline]
    pub fn mark(&self) -> QueueMark {
        QueueMark { propagators: self.records.len() as u32, retired: self.retired.len() as u32 }
    }

    #[inline]
    pub fn undo(&mut self, mark: &QueueMark) {
        self.lines[..COSTS].iter_mut().for_each(|line| line.dismiss(&mut self.lanes));
        while self.retired.len() > mark.retired as usize
            && let Some(id) = self.retired.pop()
        {
            let (lane, bit) = self.lane_and_bit(id);
            lane.idle |= bit;
            lane.retired &= !bit;
        }
        self.records.truncate(mark.propagators as usize);
    }
}
