//! For each variable, what has to happen when it changes.

use super::propagators::PropagatorId;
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

#[derive(Clone, Default)]
pub struct WatchLists {
    pub exclusions: Vec<Exclusion>,
    pub on_fixed: Vec<PropagatorId>,
    pub on_change: Vec<(PropagatorId, Events)>,
    /// How often an exclusion from or to this variable has failed, on any branch.
    pub failed_exclusions: u64,
}

#[derive(Clone, Copy)]
enum Addition {
    Exclusion,
    /// The last exclusion was widened; what it was before is on top of `Watches::narrower`.
    Offset,
    OnFixed,
    OnChange,
}

#[derive(Clone, Default)]
pub struct Watches {
    lists: Vec<WatchLists>,
    log: Vec<(Var, Addition)>,
    narrower: Vec<Exclusion>,
}

impl Watches {
    pub fn add_var(&mut self) {
        self.lists.push(WatchLists::default());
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

    /// Notes that an exclusion between the two has failed.
    pub fn blame(&mut self, var: Var, other: Var) {
        self.lists[var.index()].failed_exclusions += 1;
        self.lists[other.index()].failed_exclusions += 1;
    }

    pub fn on_fixed(&mut self, var: Var, id: PropagatorId) {
        self.lists[var.index()].on_fixed.push(id);
        self.log.push((var, Addition::OnFixed));
    }

    pub fn on_change(&mut self, var: Var, id: PropagatorId, events: Events) {
        self.lists[var.index()].on_change.push((id, events));
        self.log.push((var, Addition::OnChange));
    }

    #[inline]
    pub fn mark(&self) -> u32 {
        self.log.len() as u32
    }

    pub fn undo(&mut self, mark: u32, var_count: usize) {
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
                Addition::OnFixed => _ = lists.on_fixed.pop(),
                Addition::OnChange => _ = lists.on_change.pop(),
            }
        }
        self.lists.truncate(var_count);
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.lists) + size_of_val(&*self.log) + self.log.len() * size_of::<Exclusion>()
    }
}
