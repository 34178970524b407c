//! Work that is put off because doing it a step at a time would be quadratic, and nobody can tell yet.
//!
//! There are two kinds: the waves of bounds that run along a `chain` as it grows, and the second half of unifications,
//! which `unify` leaves as twins. Neither can fail or fix a variable, so until [`Solver::catch_up`] the domains are only
//! wider than they could be, and the constraints in another form.

use super::propagators::PropagatorId;
use super::{Solver, Stop, Var};
use std::borrow::Cow;
use std::ops::Range;

/// Two variables that two propagators keep equal, of which this is the first.
#[derive(Clone, Copy)]
pub struct Twins {
    pub vars: [Var; 2],
    pub first_link: PropagatorId,
}

/// The state of the backlog. The ranges are parts of its lists.
#[derive(Clone, Default)]
pub struct Stage {
    /// The variables that the waves can reach. There are none unless waves are being put off.
    pub region: Range<usize>,
    /// The propagators that have been woken and not run.
    pub postponed: Range<usize>,
    /// The least distance between the bounds of one of those variables, and the most that the waves can take from it.
    pub narrowest: i64,
    pub debt: i64,
    /// The steps spent on waves since the last survey of a region, and what the next is expected to take.
    pub wasted: u64,
    pub survey_cost: u64,
    pub twins: Range<usize>,
}

#[derive(Clone, Default)]
pub struct Backlog {
    pub now: Stage,
    /// Those before it, for undoing.
    earlier: Vec<Stage>,
    pub region: Vec<Var>,
    /// For a variable, where in `region` it was last put.
    pub places: Vec<usize>,
    pub postponed: Vec<PropagatorId>,
    pub twins: Vec<Twins>,
    /// The mark at which waves were last let go, on any branch.
    pub released_at: Option<u32>,
}

impl Backlog {
    /// The state, ready for a change.
    pub fn edit(&mut self) -> &mut Stage {
        self.earlier.push(self.now.clone());
        &mut self.now
    }

    #[inline]
    pub fn holds_waves(&self) -> bool {
        !self.now.region.is_empty()
    }

    pub fn pending_twins(&self) -> &[Twins] {
        &self.twins[self.now.twins.clone()]
    }

    #[inline]
    pub fn mark(&self) -> u32 {
        self.earlier.len() as u32
    }

    #[inline]
    pub fn undo(&mut self, mark: u32) {
        if let Some(stage) = self.earlier.get(mark as usize) {
            self.now = stage.clone();
            self.earlier.truncate(mark as usize);
            self.region.truncate(self.now.region.end);
            self.postponed.truncate(self.now.postponed.end);
            self.twins.truncate(self.now.twins.end);
        }
    }

    pub fn memory_bytes(&self) -> usize {
        size_of_val(&*self.earlier) + size_of_val(&*self.places) + size_of_val(&*self.twins)
    }
}

impl Solver {
    fn is_behind(&self) -> bool {
        self.backlog.holds_waves() || !self.backlog.now.twins.is_empty()
    }

    /// Does what has been put off. Call it before a search, and before showing domains, degrees or constraints.
    #[inline]
    pub fn catch_up(&mut self) -> Result<(), Stop> {
        if self.is_behind() { self.merge_twins() } else { Ok(()) }
    }

    /// This solver if it has put nothing off, and otherwise a copy that has caught up, as far as the deadline allows.
    pub fn caught_up(&self) -> Cow<'_, Solver> {
        if self.is_behind() {
            let mut copy = self.clone();
            if copy.catch_up().is_ok() {
                return Cow::Owned(copy);
            }
        }
        Cow::Borrowed(self)
    }
}
