//! Where native code finds the machine's state.

use std::mem::offset_of;

use bytecode_spec::operand::Src;

use crate::machine::{Choice, Machine};
use crate::memory::{Frame, Pile, TrailEntry, Words};
use crate::value::Value;

/// Appends x86-64 instructions. Six registers have names and keep their meaning:
///
/// - `machine`, `frame` and `stack_top` are addresses;
/// - `heap` is that of the heap's first word, so `heap + value - tag` is that of an object;
/// - `heap_top` counts words;
/// - `places + 2 * pc` holds the address of the translation of the instruction at `pc`.
///
/// The others hold nothing from one instruction to the next.
macro_rules! emit {
    ($this:ident $($code:tt)*) => {{
        #[allow(unused_imports)]
        use dynasmrt::{DynasmApi, DynasmLabelApi};
        dynasmrt::dynasm!($this.code
            ; .arch x64
            ; .alias machine, rbx
            ; .alias frame, rbp
            ; .alias heap, r12
            ; .alias heap_top, r13
            ; .alias stack_top, r14
            ; .alias places, r15
            $($code)*
        )
    }};
}

macro_rules! offsets {
    ($($name:ident = $offset:expr;)*) => { $(pub const $name: i32 = ($offset) as i32;)* };
}

offsets! {
    FUEL = offset_of!(Machine, fuel);
    WALK_BUDGET = offset_of!(Machine, walk_budget);
    RETRY = offset_of!(Machine, retry);
    EFFECTS = offset_of!(Machine, effects);
    CHOICE_POINTS = offset_of!(Machine, statistics.choice_points);
    FAILURES = offset_of!(Machine, statistics.failures);
    FINITE_MARKED = offset_of!(Machine, finite_domains.marked_depth);
    REALS_MARKED = offset_of!(Machine, reals.marked_depth);

    HEAP_START = offset_of!(Machine, heap.words) + Words::START;
    HEAP_TOP = offset_of!(Machine, heap.top);
    HEAP_LIMIT = offset_of!(Machine, heap.limit);
    CHOICE_TOP = offset_of!(Machine, heap.choice_top);
    SURVIVORS_TOP = offset_of!(Machine, heap.survivors_top);
    YOUNG = offset_of!(Machine, heap.young);

    TRAIL_START = offset_of!(Machine, heap.trail) + Pile::<TrailEntry>::START;
    TRAIL_LENGTH = offset_of!(Machine, heap.trail) + Pile::<TrailEntry>::LENGTH;
    TRAIL_CAPACITY = offset_of!(Machine, heap.trail) + Pile::<TrailEntry>::CAPACITY;
    TRAIL_SCANNED = offset_of!(Machine, heap.trail_scanned);
    ENTRY_SIZE = size_of::<TrailEntry>();
    ENTRY_ADDRESS = offset_of!(TrailEntry, address);
    ENTRY_BEFORE = offset_of!(TrailEntry, before);

    STACK_START = offset_of!(Machine, stack.words) + Words::START;
    STACK_TOP = offset_of!(Machine, stack.top);
    STACK_FLOOR = offset_of!(Machine, stack.floor);
    STACK_LIMIT = offset_of!(Machine, stack.limit);
    RETURN_TO = Frame::RETURN_TO * size_of::<Value>();
    LINK = Frame::LINK * size_of::<Value>();
    DESTINATION = Frame::DESTINATION * size_of::<Value>();
    REGISTERS = Frame::HEADER * size_of::<Value>();

    CHOICES_START = offset_of!(Machine, choices) + Pile::<Choice>::START;
    CHOICES_LENGTH = offset_of!(Machine, choices) + Pile::<Choice>::LENGTH;
    CHOICES_CAPACITY = offset_of!(Machine, choices) + Pile::<Choice>::CAPACITY;
    CHOICE_SIZE = size_of::<Choice>();
    SAVED_PC = offset_of!(Choice, pc);
    SAVED_FRAME = offset_of!(Choice, frame);
    SAVED_STACK_TOP = offset_of!(Choice, stack_top);
    SAVED_HEAP_TOP = offset_of!(Choice, heap_top);
    SAVED_TRAIL_LENGTH = offset_of!(Choice, trail_length);
    SAVED_RETRY = offset_of!(Choice, retry);
    SAVED_SERIAL = offset_of!(Choice, serial);
}

pub const ENTRY_SHIFT: i8 = ENTRY_SIZE.ilog2() as i8;
const _: () = assert!(size_of::<TrailEntry>().is_power_of_two());

/// The numbers of the processor's registers, for code that is told which to use.
pub const RAX: u8 = 0;
pub const RCX: u8 = 1;
pub const RDX: u8 = 2;
pub const FRAME: u8 = 5;
pub const RSI: u8 = 6;
pub const RDI: u8 = 7;
pub const R11: u8 = 11;

/// The offset of a register in its frame. The verifier allows fewer than 2^24.
pub fn slot(register: u32) -> i32 {
    REGISTERS + 8 * register as i32
}

/// A word that an instruction reads.
#[derive(Clone, Copy)]
pub enum Source {
    Register(u32),
    Constant(Value),
}

impl From<Src> for Source {
    fn from(Src(register): Src) -> Self {
        Self::Register(register)
    }
}
