//! For each variable, what has to happen when it changes.

use super::propagators::PropagatorId;
use super::queue::Group;
use super::store::{Events, set_bits};
use super::{Constraint, Relation, Var};

/// Disequalities `other != this + offset + i`, one for each bit `i` of `pattern`.
///
/// These are too many and too small to be propagators. They are applied as soon as `this` is fixed, and those that
/// were posted in a row on the same two variables share an entry, and so one operation on a word.
#[derive(Clone, Copy)]
pub struct Exclusion {
    pub other: Var,
    pub offset: i64,
    pub pattern: u64,
}

impl Exclusion {
    /// This entry with `offset` added, if the pattern has room for it.
    fn widened(self, offset: i64) -> Option<Exclusion> {
        let lowest = self.offset.min(offset);
        let highest = offset.max(self.offset + i64::from(self.pattern.ilog2()));
        (highest - lowest < 64).then(|| Exclusion {
            other: self.other,
            offset: lowest,
            pattern: self.pattern << (self.offset - lowest) | 1 << (offset - lowest),
        })
    }

    pub fn offsets(self) -> impl Iterator<Item = i64> {
        set_bits(self.pattern).map(move |bit| self.offset + bit)
    }

    /// The disequality that one of the offsets stands for.
    pub fn constraint(self, this: Var, offset: i64) -> Constraint {
        Constraint::difference(this, self.other, Relation::Ne, -offset)
    }
}

/// Propagators that wait for the same events of a variable.
#[derive(Clone, Copy)]
pub struct Watch {
    members: u64,
    lane: u32,
    /// None, for those that wait for it to be fixed.
    events: Events,
}

impl Watch {
    #[inline]
    pub fn group(self) -> Group {
        Group { lane: self.lane, members: self.members }
    }

    /// The whole group if it waits for one of `events`, and otherwise none of it.
    #[inline]
    pub fn woken_by(self, events: Events) -> Group {
        Group {
            lane: self.lane,
            members: std::hint::select_unpredictable((self.events & events).any(), self.members, 0),
        }
    }
}

#[derive(Clone, Default)]
pub struct WatchLists {
    pub exclusions: Vec<Exclusion>,
    pub on_fixed: Vec<Watch>,
    pub on_change: Vec<Watch>,
    /// How often an exclusion from or to this variable has failed, on any branch.
    pub failed_exclusions: u64,
}

impl WatchLists {
    pub fn propagators(&self) -> impl Iterator<Item = PropagatorId> {
        self.on_fixed.iter().chain(&self.on_change).flat_map(|watch| watch.group().ids())
    }

    /// Those that wait for a change, the more recent groups first.
    pub fn listeners(&self) -> impl Iterator<Item = PropagatorId> {
        self.on_change.iter().rev().flat_map(|watch| watch.group().ids())
    }
}

/// Adds the newest propagator to a list, and returns how far from the end its watch is, unless it was there already.
#[inline]
fn join(list: &mut Vec<Watch>, newest: Group, events: Events) -> Option<u8> {
    let mut recent = list.iter_mut().rev().take_while(|watch| watch.group().block() == newest.block()).zip(0..);
    let Some((watch, depth)) = recent.find(|(watch, _)| (watch.lane, watch.events) == (newest.lane, events)) else {
        list.push(Watch { members: newest.members, lane: newest.lane, events });
        return Some(0);
    };
    let is_new = watch.members & newest.members == 0;
    watch.members |= newest.members;
    is_new.then_some(depth)
}

/// Takes back a `join`.
#[inline]
fn leave(list: &mut Vec<Watch>, depth: u8) {
    let position = list.len() - 1 - usize::from(depth);
    let members = &mut list[position].members;
    *members ^= 1 << members.ilog2();
    if *members == 0 {
        list.pop();
    }
}

#[derive(Clone, Copy)]
enum Addition {
    Exclusion,
    /// The last exclusion was widened; what it was before is on top of `Watches::narrower`.
    Offset,
    OnFixed(u8),
    OnChange(u8),
}

#[derive(Clone, Default)]
pub struct Watches {
    /// Those of variables that have been undone are empty, and kept so that the next ones need not allocate.
    lists: Vec<WatchLists>,
    log: Vec<(Var, Addition)>,
    narrower: Vec<Exclusion>,
}

impl Watches {
    pub fn add_var(&mut self, var: Var) {
        match self.lists.get_mut(var.index()) {
            Some(reused) => reused.failed_exclusions = 0,
            None => self.lists.push(WatchLists::default()),
        }
    }

    #[inline]
    pub fn of(&self, var: Var) -> &WatchLists {
        &self.lists[var.index()]
    }

    /// Arranges for `var + offset` to be removed from `other` when `var` is fixed.
    pub fn exclude(&mut self, var: Var, other: Var, offset: i64) {
        let exclusions = &mut self.lists[var.index()].exclusions;
        if let Some(last) = exclusions.last_mut().filter(|last| last.other == other)
            && let Some(widened) = last.widened(offset)
        {
            self.narrower.push(std::mem::replace(last, widened));
            self.log.push((var, Addition::Offset));
        } else {
            exclusions.push(Exclusion { other, offset, pattern: 1 });
            self.log.push((var, Addition::Exclusion));
        }
    }

    pub fn forget_failures(&mut self) {
        self.lists.iter_mut().for_each(|lists| lists.failed_exclusions = 0);
    }

    /// Notes that an exclusion between the two has failed.
    pub fn blame(&mut self, var: Var, other: Var) {
        self.lists[var.index()].failed_exclusions += 1;
        self.lists[other.index()].failed_exclusions += 1;
    }

    #[inline]
    pub fn on_fixed(&mut self, var: Var, newest: Group) {
        if let Some(depth) = join(&mut self.lists[var.index()].on_fixed, newest, Events::default()) {
            self.log.push((var, Addition::OnFixed(depth)));
        }
    }

    #[inline]
    pub fn on_change(&mut self, var: Var, newest: Group, events: Events) {
        if let Some(depth) = join(&mut self.lists[var.index()].on_change, newest, events) {
            self.log.push((var, Addition::OnChange(depth)));
        }
    }

    #[inline]
    pub fn mark(&self) -> u32 {
        self.log.len() as u32
    }

    pub fn undo(&mut self, mark: u32) {
        while self.log.len() > mark as usize
            && let Some((var, addition)) = self.log.pop()
        {
            let lists = &mut self.lists[var.index()];
            match addition {
                Addition::Exclusion => _ = lists.exclusions.pop(),
                Addition::Offset => {
                    lists.exclusions.pop();
                    lists.exclusions.extend(self.narrower.pop());
                }
                Addition::OnFixed(depth) => leave(&mut lists.on_fixed, depth),
                Addition::OnChange(depth) => leave(&mut lists.on_change, depth),
            }
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.lists) + size_of_val(&*self.log) + self.log.len() * size_of::<Exclusion>()
    }
}
