//! Choice points and backtracking.

use bytecode_spec::instruction::{Opcode, Pc};
use solvers::fd::Search;

use super::{Cursor, Event, Machine, Step, Stop};
use crate::value::Value;

/// A state to come back to. No registers are saved, because a protected frame is never overwritten.
#[derive(Clone, Copy)]
pub struct Choice {
    pub pc: Pc,
    pub frame: usize,
    pub(super) stack_top: usize,
    pub heap_top: usize,
    pub trail_length: usize,
    pub(super) retry: u64,
    /// No two choice points of a run have the same.
    pub serial: u64,
}

/// In a `retry`, this bit says that the rest is the number of a search in the finite-domain solver.
const LABELING: u64 = 1 << 62;

/// The `retry` of a fence.
pub(super) const FENCE: u64 = 1 << 61;

/// A search can backtrack for ever without making a call, so failures look at the clock too.
pub(super) const FAILURES_PER_LOOK: u64 = 1 << 10;

/// Where an alternative that another machine has taken resumes.
pub(super) static GIVEN: [u32; 1] = [Opcode::Fail as u32];

impl Choice {
    pub fn retry_for(search: Search) -> u64 {
        LABELING | search.index() as u64
    }

    pub fn search_of(retry: u64) -> Option<Search> {
        (retry & LABELING != 0).then(|| Search::from_index((retry ^ LABELING) as usize))
    }

    /// The labeling that backtracking here goes on with, if that is what it does.
    pub fn search(&self) -> Option<Search> {
        Self::search_of(self.retry)
    }

    pub fn is_fence(&self) -> bool {
        self.retry == FENCE
    }

    pub fn give(&mut self) {
        (self.pc, self.retry) = (Pc(GIVEN.as_ptr()), 0);
    }

    pub fn is_given(&self) -> bool {
        self.pc.0 == GIVEN.as_ptr()
    }

    pub const BOTTOM: Self =
        Self { pc: Pc(std::ptr::null()), frame: 0, stack_top: 0, heap_top: 0, trail_length: 0, retry: 0, serial: 0 };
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
    /// On backtracking, `at` is resumed with this `retry`.
    #[inline(always)]
    pub fn push_choice(&mut self, at: Cursor, retry: u64) {
        self.effects += 1;
        self.statistics.choice_points += 1;
        let (stack_top, heap_top) = (self.stack.top_offset(), self.heap.top);
        let (frame, trail_length, serial) =
            (self.stack.offset(at.frame), self.heap.trail.len(), self.statistics.choice_points);
        self.choices.push(Choice { pc: at.pc, frame, stack_top, heap_top, trail_length, retry, serial });
        self.stack.protect(stack_top);
        self.heap.protect(heap_top);
    }

    /// Keeps only the oldest `count` choice points, which must be at least one.
    #[inline(always)]
    pub fn cut(&mut self, count: usize) {
        self.choices.truncate(count);
        let Choice { stack_top, heap_top, .. } = *self.newest_choice();
        self.stack.protect(stack_top);
        self.heap.protect(heap_top);
    }

    #[inline(always)]
    pub fn newest_choice(&self) -> &Choice {
        self.choices.last().unwrap_or(&Choice::BOTTOM)
    }

    /// Removes the choice point that a guard pushed, if nothing has been chosen or bound since.
    #[inline(always)]
    pub(super) fn commit(&mut self, token: Token) -> bool {
        let is_undisturbed = self.effects == token.effects() + 1 && self.choices.len() > 1;
        if is_undisturbed {
            self.effects = token.effects();
            self.cut(self.choices.len() - 1);
        }
        is_undisturbed
    }

    #[inline(never)]
    pub fn fail(&mut self) -> Cursor {
        let Some(choice) = self.undo_newest_choice() else { return self.halt(Event::Exhausted) };
        self.statistics.failures += 1;
        self.retry = choice.retry;
        let at = Cursor { pc: choice.pc, frame: self.stack.frame(choice.frame) };
        if self.statistics.failures.is_multiple_of(FAILURES_PER_LOOK) { self.resume_in_time(at) } else { at }
    }

    /// Goes back to the state of the newest choice point, and removes it. `None` at the end of the search.
    #[inline(always)]
    fn undo_newest_choice(&mut self) -> Option<Choice> {
        let (depth, &[.., older, choice]) = (self.choices.len(), &self.choices[..]) else { return None };
        self.choices.truncate(depth - 1);
        self.woken.clear();
        self.finite_domains.undo_to(depth);
        self.reals.undo_to(depth);
        self.heap.undo(choice.heap_top, choice.trail_length);
        self.stack.reset(choice.stack_top);
        self.stack.protect(older.stack_top);
        self.heap.protect(older.heap_top);
        Some(choice)
    }

    /// Tells whether a step succeeds, and takes back all that it did if not. It must make no choice point.
    pub fn attempt(&mut self, at: Cursor, step: impl FnOnce(&mut Self) -> Step) -> Step<bool> {
        let depth = self.choices.len();
        self.push_choice(at, 0);
        match step(self) {
            Ok(()) => {
                self.cut_and_go_on(depth);
                Ok(true)
            }
            Err(Stop::Fail) => {
                self.undo_newest_choice();
                Ok(false)
            }
            Err(stop) => Err(stop),
        }
    }

    #[cold]
    fn resume_in_time(&mut self, at: Cursor) -> Cursor {
        match self.check_time() {
            Err(stop) if at.pc.0 != GIVEN.as_ptr() => self.stop(at, stop),
            _ => at,
        }
    }
}
