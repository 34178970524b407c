//! The stack of frames. As in the WAM, a new frame goes above both its caller and whatever choice points protect.

use std::mem::offset_of;

use bytecode_spec::instruction::Pc;
use bytecode_spec::operand::Target;

use crate::store::{Value, Words, for_each_of_few};

/// What becomes of a frame's result: it updates a suspension, goes to a register of the caller, or is one of the constants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Destination(pub Value);

impl Destination {
    pub const HOLDS: Self = Self::of(Target::HOLDS);
    /// The bottom frame's result.
    pub const ANSWER: Self = Self::of(Target::TAIL);

    #[inline(always)]
    pub const fn of(target: Target) -> Self {
        Self(Value::int(target.0 as i64))
    }

    #[inline(always)]
    pub fn register(self) -> Option<u32> {
        (!self.0.is_cell() && self.0.0 < Self::HOLDS.0.0).then_some(self.0.address() as u32)
    }
}

/// A header and then registers. A frame is valid until the stack grows, which happens only in [`Stack::grow`].
///
/// Access is unchecked. The verifier keeps registers within their function's count, and there is always room above the
/// top for the largest frame.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Frame(*mut Value);

impl Frame {
    pub const RETURN_TO: usize = 0;
    /// The distance down to the caller's frame, and a flag for the collector.
    pub const LINK: usize = 1;
    pub const DESTINATION: usize = 2;
    pub const HEADER: usize = 3;
    pub const CALLERS_SCANNED: u64 = 1;

    #[inline(always)]
    fn word(self, index: usize) -> Value {
        // SAFETY: see the type.
        unsafe { self.0.add(index).read() }
    }

    #[inline(always)]
    fn set_word(self, index: usize, word: Value) {
        // SAFETY: see the type. It is volatile for the reason given at `Words::write`.
        unsafe { self.0.add(index).write_volatile(word) }
    }

    #[inline(always)]
    pub fn get(self, register: u32) -> Value {
        self.word(Self::HEADER + register as usize)
    }

    #[inline(always)]
    pub fn set(self, register: u32, value: Value) {
        self.set_word(Self::HEADER + register as usize, value);
    }

    /// Stores values in consecutive registers.
    #[inline(always)]
    pub fn fill(self, first: u32, values: &[Value]) {
        for_each_of_few(values, |offset, value| self.set_word(Self::HEADER + first as usize + offset, value));
    }

    #[inline(always)]
    pub fn return_to(self) -> Pc {
        Pc(std::ptr::with_exposed_provenance(self.word(Self::RETURN_TO).0 as usize))
    }

    #[inline(always)]
    pub fn caller(self) -> Self {
        Self(self.0.wrapping_byte_sub((self.word(Self::LINK).0 & !Self::CALLERS_SCANNED) as usize))
    }

    #[inline(always)]
    pub fn destination(self) -> Destination {
        Destination(self.word(Self::DESTINATION))
    }

    #[inline(always)]
    fn link(self, caller: Self, return_to: Pc, destination: Destination) -> Self {
        self.set_word(Self::RETURN_TO, Value(return_to.0.expose_provenance() as u64));
        self.set_word(Self::LINK, Value((self.0.addr() - caller.0.addr()) as u64));
        self.set_word(Self::DESTINATION, destination.0);
        self
    }

    /// This frame and its callers, but for the bottom one.
    pub fn chain(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |frame| Some(frame.caller()))
            .take_while(|frame| frame.destination() != Destination::ANSWER)
    }

    /// Notes that a collection has seen this frame's callers, and tells whether an earlier one had. They cannot change
    /// before this frame returns.
    pub fn note_callers_scanned(self) -> bool {
        let link = self.word(Self::LINK).0;
        self.set_word(Self::LINK, Value(link | Self::CALLERS_SCANNED));
        link & Self::CALLERS_SCANNED != 0
    }
}

pub struct Stack {
    words: Words,
    /// Where the next frame goes.
    top: Frame,
    /// Frames below this are protected by a choice point.
    floor: Frame,
    /// The stack must grow when `top` passes this.
    limit: Frame,
    slack: usize,
}

impl Stack {
    /// Where native code finds the fields.
    pub const START: usize = offset_of!(Self, words) + Words::START;
    pub const TOP: usize = offset_of!(Self, top);
    pub const FLOOR: usize = offset_of!(Self, floor);
    pub const LIMIT: usize = offset_of!(Self, limit);

    const FIRST_SIZE: usize = 1 << 14;

    /// A stack for functions of at most `widest` registers, and its bottom frame.
    pub fn new(widest: usize) -> (Self, Frame) {
        let nowhere = Frame(std::ptr::null_mut());
        let slack = 2 * (Frame::HEADER + widest + 1);
        let mut stack = Self { words: Words::default(), top: nowhere, floor: nowhere, limit: nowhere, slack };
        stack.resize(Self::FIRST_SIZE, 0, 0);
        let bottom = stack.top.link(stack.top, Pc(std::ptr::null()), Destination::ANSWER);
        (stack, bottom)
    }

    /// A copy of the frames below `top`.
    pub fn copy_below(&self, top: usize) -> Self {
        let mut copy = Self { words: self.words.copy_of_first(top), ..*self };
        copy.resize(2 * top, top, top);
        copy
    }

    fn resize(&mut self, size: usize, top: usize, floor: usize) {
        self.words.grow_to(size + self.slack);
        self.top = self.frame(top);
        self.floor = self.frame(floor);
        self.limit = self.frame(size);
    }

    /// Doubles the stack, and gives the new place of `current`.
    pub fn grow(&mut self, current: Frame) -> Frame {
        let (current, top, floor) = (self.offset(current), self.top_offset(), self.offset(self.floor));
        self.resize(2 * top, top, floor);
        self.frame(current)
    }

    /// Gives the system the memory that no frame uses.
    pub fn release_spare(&mut self) {
        let in_use = self.top_offset() + self.slack;
        self.words.release_from(in_use);
    }

    #[inline(always)]
    pub fn must_grow(&self) -> bool {
        self.top > self.limit
    }

    #[inline(always)]
    pub fn frame(&mut self, offset: usize) -> Frame {
        Frame(self.words.start().wrapping_add(offset))
    }

    #[inline(always)]
    pub fn offset(&mut self, frame: Frame) -> usize {
        (frame.0.addr() - self.words.start().addr()) / size_of::<Value>()
    }

    #[inline(always)]
    pub fn top_offset(&mut self) -> usize {
        self.offset(self.top)
    }

    /// The word at an index that one of the next two has given.
    #[inline(always)]
    pub fn slot(&mut self, index: usize) -> &mut Value {
        &mut self.words[index]
    }

    /// The index of a register.
    pub fn register_index(&mut self, frame: Frame, register: u32) -> usize {
        self.offset(frame) + Frame::HEADER + register as usize
    }

    pub fn destination_index(&mut self, frame: Frame) -> usize {
        self.offset(frame) + Frame::DESTINATION
    }

    #[inline(always)]
    pub fn is_protected(&self, frame: Frame) -> bool {
        frame < self.floor
    }

    #[inline(always)]
    pub fn protect(&mut self, floor: usize) {
        self.floor = self.frame(floor);
    }

    #[inline(always)]
    pub fn reset(&mut self, top: usize) {
        self.top = self.frame(top);
    }

    /// Free space, where arguments can wait while the frame that they come from is overwritten.
    #[inline(always)]
    pub fn spare(&self) -> Frame {
        self.top
    }

    #[inline(always)]
    pub fn push(&self, caller: Frame, return_to: Pc, destination: Destination) -> Frame {
        self.top.link(caller, return_to, destination)
    }

    /// The frame for a tail call: the same one, unless a choice point still needs it.
    #[inline(always)]
    pub fn replace(&self, frame: Frame) -> Frame {
        if self.is_protected(frame) {
            self.floor.link(frame.caller(), frame.return_to(), frame.destination())
        } else {
            frame
        }
    }

    /// Gives a new or replaced frame its registers.
    #[inline(always)]
    pub fn occupy(&mut self, frame: Frame, registers: u32) {
        self.top = Frame(frame.0.wrapping_add(Frame::HEADER + registers as usize));
    }

    #[inline(always)]
    pub fn release(&mut self, frame: Frame) {
        self.top = frame.max(self.floor);
    }
}
