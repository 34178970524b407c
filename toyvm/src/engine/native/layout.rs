//! Where native code finds the machine's state.

use std::mem::offset_of;

use bytecode_spec::operand::Src;

use crate::constraints::Solvers;
use crate::engine::Machine;
use crate::engine::choices::Resumption;
use crate::engine::stack::{Frame, Stack};
use crate::store::offsets as store;
use crate::store::{Choice, Value};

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

const STORE: usize = offset_of!(Machine, store);
const STACK: usize = offset_of!(Machine, stack);
const WORD: usize = size_of::<Value>();

offsets! {
    FUEL = offset_of!(Machine, fuel);
    WALK_BUDGET = offset_of!(Machine, walk_budget);
    ALTERNATIVE = offset_of!(Machine, alternative);
    FAILURES = offset_of!(Machine, statistics.failures);
    FINITE_MARKED = offset_of!(Machine, solvers) + Solvers::MARKED_DEPTHS[0];
    REALS_MARKED = offset_of!(Machine, solvers) + Solvers::MARKED_DEPTHS[1];

    EFFECTS = STORE + store::EFFECTS;
    LAST_SERIAL = STORE + store::LAST_SERIAL;
    HEAP_START = STORE + store::HEAP_START;
    HEAP_TOP = STORE + store::HEAP_TOP;
    HEAP_LIMIT = STORE + store::HEAP_LIMIT;
    CHOICE_TOP = STORE + store::CHOICE_TOP;
    SURVIVORS_TOP = STORE + store::SURVIVORS_TOP;
    YOUNG = STORE + store::YOUNG;

    TRAIL_START = STORE + store::TRAIL_START;
    TRAIL_LENGTH = STORE + store::TRAIL_LENGTH;
    TRAIL_CAPACITY = STORE + store::TRAIL_CAPACITY;
    TRAIL_SCANNED = STORE + store::TRAIL_SCANNED;
    ENTRY_SIZE = store::ENTRY_SIZE;
    ENTRY_ADDRESS = store::ENTRY_ADDRESS;
    ENTRY_BEFORE = store::ENTRY_BEFORE;

    STACK_START = STACK + Stack::START;
    STACK_TOP = STACK + Stack::TOP;
    STACK_FLOOR = STACK + Stack::FLOOR;
    STACK_LIMIT = STACK + Stack::LIMIT;
    RETURN_TO = Frame::RETURN_TO * WORD;
    LINK = Frame::LINK * WORD;
    DESTINATION = Frame::DESTINATION * WORD;
    REGISTERS = Frame::HEADER * WORD;

    CHOICES_START = STORE + store::CHOICES_START;
    CHOICES_LENGTH = STORE + store::CHOICES_LENGTH;
    CHOICES_CAPACITY = STORE + store::CHOICES_CAPACITY;
    CHOICE_SIZE = size_of::<Choice>();
    SAVED_PC = store::SAVED + Resumption::PC * WORD;
    SAVED_FRAME = store::SAVED + Resumption::FRAME * WORD;
    SAVED_STACK_TOP = store::SAVED + Resumption::STACK_TOP * WORD;
    SAVED_ALTERNATIVE = store::SAVED + Resumption::ALTERNATIVE * WORD;
    SAVED_HEAP_TOP = store::SAVED_HEAP_TOP;
    SAVED_TRAIL_LENGTH = store::SAVED_TRAIL_LENGTH;
    SAVED_SERIAL = store::SAVED_SERIAL;
}

pub const ENTRY_SHIFT: i8 = ENTRY_SIZE.ilog2() as i8;
const _: () = assert!(store::ENTRY_SIZE.is_power_of_two());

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
