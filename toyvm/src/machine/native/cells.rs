//! The heap: allocating, following cells, and changing them.

use bytecode_spec::Constant;
use bytecode_spec::operand::{ConstantAt, Dst, Src};
use dynasmrt::DynamicLabel;

use super::layout::*;
use super::translator::Translator;
use crate::memory::Heap;
use crate::value::{CLASS, SUSPENSION, Value, tag};

/// Above this many words, a copy is one instruction.
const MOST_COPIED_SINGLY: u32 = 16;

/// Where to go for a register that does not hold what was hoped for.
#[derive(Clone, Copy)]
pub struct Exits {
    /// After following a cell: to test the value again.
    pub again: DynamicLabel,
    /// For what is no cell.
    pub other: DynamicLabel,
    /// With the cell's content in `rcx`.
    pub variable: DynamicLabel,
    /// `None` evaluates the suspension, and repeats the instruction.
    pub suspension: Option<DynamicLabel>,
}

impl Translator<'_> {
    /// Sets the zero flag if a word has this tag. Like the next two, it uses `r9`.
    pub fn test_tag(&mut self, word: u8, tag: u64) {
        emit!(self; lea r9d, [BYTE Rq(word) - tag as i8]; test r9b, 7);
    }

    /// Clears the zero flag if a cell's content is a value: its tag is neither 6 nor 7.
    pub fn test_value(&mut self, content: u8) {
        emit!(self; lea r9d, [Rq(content) + 2]; test r9b, 6);
    }

    /// Sets the zero flag if a cell's content is the header of a suspension.
    pub fn test_suspension(&mut self, content: u8) {
        emit!(self; lea r9d, [BYTE Rq(content) - SUSPENSION as i8]; test r9b, CLASS as i8);
    }

    /// Follows cells. It falls through with a value, or jumps to `unresolved` with a cell and its content.
    pub fn resolve_or(&mut self, value: u8, content: u8, unresolved: Option<DynamicLabel>) {
        let (again, done) = (self.new_label(), self.new_label());
        self.test_tag(value, tag::CELL);
        emit!(self; jnz =>done; =>again; mov Rq(content), [heap + Rq(value) - 1]);
        self.test_value(content);
        emit!(self; jz =>unresolved.unwrap_or(done); mov Rq(value), Rq(content));
        self.test_tag(value, tag::CELL);
        emit!(self; jz =>again; =>done);
    }

    /// Uses `rcx`.
    pub fn resolve(&mut self, value: u8) {
        self.resolve_or(value, RCX, None);
    }

    /// Reads a register for a test that comes next. If that fails, the value is followed or left to the interpreter.
    pub fn read_for_test(&mut self, value: u8, src: Src) -> Exits {
        self.read(value, src);
        Exits { again: self.mark(), other: self.here.slow, variable: self.here.slow, suspension: None }
    }

    /// The code for a value that has failed its test.
    pub fn detour(&mut self, value: u8, Src(register): Src, exits: Exits) -> DynamicLabel {
        self.aside(move |this| {
            this.test_tag(value, tag::CELL);
            emit!(this; jnz =>exits.other; follow:; mov rcx, [heap + Rq(value) - 1]);
            this.test_value(RCX);
            emit!(this; jz >no_value; mov Rq(value), rcx);
            this.test_tag(RCX, tag::CELL);
            emit!(this
                ; jz <follow
                ; cmp frame, [machine + STACK_FLOOR]
                ; jb =>exits.again
                ; mov [frame + slot(register)], rcx
                ; jmp =>exits.again
                ; no_value:
                ; cmp frame, [machine + STACK_FLOOR]
                ; jb >protected
                ; mov [frame + slot(register)], Rq(value)
                ; protected:
            );
            this.test_suspension(RCX);
            emit!(this; jnz =>exits.variable);
            if value != RAX {
                emit!(this; mov rax, Rq(value));
            }
            this.load_position();
            match exits.suspension {
                Some(label) => emit!(this; jmp =>label),
                None => emit!(this; jmp ->force),
            }
        })
    }

    /// Loads a head normal form.
    pub fn evaluate(&mut self, value: u8, src: Src) {
        self.evaluate_or(value, src, None);
    }

    pub fn evaluate_or(&mut self, value: u8, src: Src, suspension: Option<DynamicLabel>) {
        let done = self.new_label();
        let exits = Exits { again: done, variable: done, suspension, ..self.read_for_test(value, src) };
        let detour = self.detour(value, src, exits);
        self.test_tag(value, tag::CELL);
        emit!(self; jz =>detour; =>done);
    }

    /// Loads a head normal form that has none of the tag bits in `mask`. A variable is for the interpreter.
    pub fn evaluate_to(&mut self, value: u8, source: Source, mask: i8, other: DynamicLabel) {
        let Source::Register(register) = source else { return self.load(value, source) };
        let exits = Exits { other, ..self.read_for_test(value, Src(register)) };
        let detour = self.detour(value, Src(register), exits);
        emit!(self; test Rb(value), mask; jnz =>detour);
    }

    /// The interpreter collects garbage.
    pub fn make_room(&mut self) {
        emit!(self; cmp heap_top, [machine + HEAP_LIMIT]; ja =>self.here.slow);
    }

    /// Writes a word above the top of the heap.
    pub fn put(&mut self, position: usize, word: u8) {
        emit!(self; mov [heap + heap_top * 8 + 8 * position as i32], Rq(word));
    }

    /// Makes an object of the words that have been put.
    pub fn bump(&mut self, pointer: u8, tag: u64, words: usize) {
        emit!(self; lea Rq(pointer), [heap_top * 8 + tag as i32]; add heap_top, words as i32);
    }

    /// Leaves a new object in `rax`.
    pub fn allocate(&mut self, tag: u64, first: Source, rest: impl IntoIterator<Item = Source>) {
        self.make_room();
        let mut words = 0;
        for source in [first].into_iter().chain(rest) {
            self.load(RAX, source);
            self.put(words, RAX);
            words += 1;
        }
        self.bump(RAX, tag, words);
    }

    /// Builds a short string. Other constants are for the interpreter.
    pub fn load_constant(&mut self, dst: Dst, ConstantAt(offset): ConstantAt) {
        let constants = self.module.constants();
        let is_short = 2 * constants[offset as usize + 1] as usize <= Heap::LEAST_SLACK;
        let Some(Constant::Text(text)) = is_short.then(|| Constant::read(constants, offset)).flatten() else {
            return self.interpret();
        };
        self.make_room();
        self.load(RAX, Source::Constant(Value::NIL));
        for character in text.chars().rev() {
            self.load(RCX, Source::Constant(Value::char(character)));
            self.put(0, RCX);
            self.put(1, RAX);
            self.bump(RAX, tag::LIST, 2);
        }
        self.define(dst);
    }

    /// Copies the arguments of the object in `rax` to consecutive registers.
    pub fn unpack(&mut self, tag: u64, first_register: u32, count: u32) {
        let start = if tag == tag::LIST { 0 } else { 8 } - tag as i32;
        if count > MOST_COPIED_SINGLY {
            return emit!(self
                ; lea rsi, [heap + rax + start]
                ; lea rdi, [frame + slot(first_register)]
                ; mov ecx, count as i32
                ; rep movsq
            );
        }
        for position in 0..count {
            emit!(self
                ; mov rcx, [heap + rax + start + 8 * position as i32]
                ; mov [frame + slot(first_register + position)], rcx
            );
        }
    }

    /// Uses `rdi`, `r8` and `r9`.
    pub fn set_cell(&mut self, cell: u8, content: u8) {
        emit!(self
            ; mov rdi, Rq(cell)
            ; shr rdi, 3
            ; cmp rdi, [machine + YOUNG]
            ; jae >young
            ; call ->trail
            ; young:
            ; mov [heap + rdi * 8], Rq(content)
        );
    }

    /// Binds the plain variable in `rax` to the value in `rdx`.
    pub fn bind(&mut self) {
        emit!(self; inc QWORD [machine + EFFECTS]);
        self.set_cell(RAX, RDX);
    }

    /// `trail` notes the word at the address in `rdi`.
    pub fn cell_routines(&mut self) {
        emit!(self
            ; full:
            ; call ->reserve
            ; ->trail:
            ; mov r8, [machine + TRAIL_LENGTH]
            ; cmp r8, [machine + TRAIL_CAPACITY]
            ; je <full
            ; lea r9, [r8 + 1]
            ; mov [machine + TRAIL_LENGTH], r9
            ; shl r8, ENTRY_SHIFT
            ; add r8, [machine + TRAIL_START]
            ; mov r9, [heap + rdi * 8]
            ; mov [r8 + ENTRY_ADDRESS], rdi
            ; mov [r8 + ENTRY_BEFORE], r9
            ; ret
        );
    }
}
