//! Choice points and backtracking.

use bytecode_spec::instruction::{Opcode, Pc};
use solvers::fd::Search;

use super::{Cursor, Event, Machine};
use crate::store::{Choice, Saved, Value};

/// How to go on from a choice point. No registers are saved, because a protected frame is never overwritten.
#[derive(Clone, Copy)]
pub struct Resumption {
    pub pc: Pc,
    /// Offsets into the stack, which may move.
    pub frame: usize,
    pub stack_top: usize,
    /// What the instruction at `pc` is to do this time.
    pub alternative: u64,
}

/// In an alternative, this bit says that the rest is the number of a search in the finite-domain solver.
const LABELING: u64 = 1 << 62;

/// The alternative of a fence.
pub(super) const FENCE: u64 = 1 << 61;

/// The alternative of a labeling that learns.
pub(super) const LEARNING: u64 = 1 << 60;

/// A search can backtrack for ever without making a call, so failures look at the clock too.
pub(super) const FAILURES_PER_LOOK: u64 = 1 << 10;

/// Where an alternative that another machine has taken resumes.
pub(super) static GIVEN: [u32; 1] = [Opcode::Fail as u32];

pub fn alternative_for(search: Search) -> u64 {
    LABELING | search.index() as u64
}

pub fn search_of(alternative: u64) -> Option<Search> {
    (alternative & LABELING != 0).then(|| Search::from_index((alternative ^ LABELING) as usize))
}

impl Resumption {
    /// The places of the fields among the words that the store saves.
    pub const PC: usize = 0;
    pub const FRAME: usize = 1;
    pub const STACK_TOP: usize = 2;
    pub const ALTERNATIVE: usize = 3;

    #[inline(always)]
    fn from_saved([pc, frame, stack_top, alternative]: Saved) -> Self {
        Self { pc: Pc(std::ptr::with_exposed_provenance(pc)), frame, stack_top, alternative: alternative as u64 }
    }

    #[inline(always)]
    fn saved(self) -> Saved {
        [self.pc.0.expose_provenance(), self.frame, self.stack_top, self.alternative as usize]
    }

    #[inline(always)]
    pub fn of(choice: &Choice) -> Self {
        Self::from_saved(choice.saved())
    }

    /// The labeling that backtracking here goes on with, if that is what it does.
    pub fn search(self) -> Option<Search> {
        search_of(self.alternative)
    }

    pub fn is_fence(self) -> bool {
        self.alternative == FENCE
    }

    pub fn is_learning(self) -> bool {
        self.alternative == LEARNING
    }

    pub fn is_given(self) -> bool {
        self.pc.0 == GIVEN.as_ptr()
    }
}

/// What a `guard` leaves in a register: the count of effects before it, and whether it pushed a choice point.
#[derive(Clone, Copy)]
pub struct Token(pub Value);

impl Token {
    #[inline(always)]
    pub fn new(effects: u64, pushed: bool) -> Self {
        Self(Value::int((effects << 1 | u64::from(pushed)) as i64))
    }

    #[inline(always)]
    pub fn pushed(self) -> bool {
        self.0.address() & 1 == 1
    }

    #[inline(always)]
    pub fn effects(self) -> u64 {
        self.0.address() as u64 >> 1
    }
}

impl Machine<'_> {
    /// On backtracking, the instruction at `at` is resumed with this alternative.
    #[inline(always)]
    pub(super) fn push_choice(&mut self, at: Cursor, alternative: u64) {
        let (frame, stack_top) = (self.stack.offset(at.frame), self.stack.top_offset());
        self.store.push_choice(Resumption { pc: at.pc, frame, stack_top, alternative }.saved());
        self.stack.protect(stack_top);
    }

    /// That of the choice point at a position, if there is one.
    pub(super) fn resumption(&self, position: usize) -> Option<Resumption> {
        self.store.choices().get(position).map(Resumption::of)
    }

    /// Leaves a choice point with nothing to do but fail.
    pub(super) fn give_up_choice(&mut self, position: usize) {
        let own = Resumption::of(&self.store.choices()[position]);
        self.store.replace_saved(position, Resumption { pc: Pc(GIVEN.as_ptr()), alternative: 0, ..own }.saved());
    }

    /// Keeps only the oldest `count` choice points, which must be at least one.
    #[inline(always)]
    pub(super) fn cut(&mut self, count: usize) {
        self.store.cut(count);
        self.stack.protect(Resumption::of(self.store.newest_choice()).stack_top);
    }

    /// Removes the choice point that a guard pushed, if nothing has been chosen or bound since.
    #[inline(always)]
    pub(super) fn commit(&mut self, token: Token) -> bool {
        let count = self.store.choices().len();
        let is_undisturbed = self.store.effects() == token.effects() + 1 && count > 1;
        if is_undisturbed {
            self.store.reset_effects(token.effects());
            self.cut(count - 1);
        }
        is_undisturbed
    }

    /// Goes back to the newest choice point, and removes it.
    #[inline(never)]
    pub(super) fn fail(&mut self) -> Cursor {
        let depth = self.store.choices().len();
        let Some((own, older)) = self.store.backtrack() else { return self.halt(Event::Exhausted) };
        let Resumption { pc, frame, stack_top, alternative } = Resumption::from_saved(own);
        self.solvers.undo_to(depth);
        self.stack.reset(stack_top);
        self.stack.protect(Resumption::from_saved(older).stack_top);
        self.statistics.failures += 1;
        self.alternative = alternative;
        let at = Cursor { pc, frame: self.stack.frame(frame) };
        if self.statistics.failures.is_multiple_of(FAILURES_PER_LOOK) { self.resume_in_time(at) } else { at }
    }

    #[cold]
    fn resume_in_time(&mut self, at: Cursor) -> Cursor {
        match self.store.check_time() {
            Err(stop) if at.pc.0 != GIVEN.as_ptr() => self.stop(at, stop),
            _ => at,
        }
    }
}
