//! The heap: allocating objects, taking them apart, and changing cells.

use bytecode_spec::Constant;
use bytecode_spec::operand::{ConstantAt, Dst};

use super::layout::*;
use super::translator::Translator;
use crate::store::{Store, Value, tag};

/// Above this many words, a copy is one instruction.
const MOST_COPIED_SINGLY: u32 = 16;

impl Translator<'_> {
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

    /// Leaves a new object in `rax`. A run of these shares one test for room, and [`Self::end_run`] claims their words.
    pub fn allocate(&mut self, tag: u64, first: Source, rest: impl IntoIterator<Item = Source>) {
        let start = self.unclaimed;
        if start == 0 {
            self.make_room();
        }
        for source in [first].into_iter().chain(rest) {
            self.load(RAX, source);
            self.put(self.unclaimed, RAX);
            self.unclaimed += 1;
        }
        emit!(self; lea rax, [heap_top * 8 + Value::pointer(tag, start).0 as i32]);
    }

    pub fn end_run(&mut self) {
        if self.unclaimed > 0 {
            emit!(self; add heap_top, self.unclaimed as i32);
            self.unclaimed = 0;
        }
    }

    /// Builds a short string. Other constants are for the interpreter.
    pub fn load_constant(&mut self, dst: Dst, ConstantAt(offset): ConstantAt) {
        let constants = self.module.constants();
        let is_short = 2 * constants[offset as usize + 1] as usize <= Store::LEAST_SLACK;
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
        let has_room = self.new_label();
        let full = self.aside(move |this| emit!(this; call ->reserve; jmp =>has_room));
        emit!(self
            ; mov rdi, Rq(cell)
            ; shr rdi, 3
            ; cmp rdi, [machine + YOUNG]
            ; jae >young
            ; mov r8, [machine + TRAIL_LENGTH]
            ; cmp r8, [machine + TRAIL_CAPACITY]
            ; je =>full
            ; =>has_room
            ; lea r9, [r8 + 1]
            ; mov [machine + TRAIL_LENGTH], r9
            ; shl r8, ENTRY_SHIFT
            ; add r8, [machine + TRAIL_START]
            ; mov r9, [heap + rdi * 8]
            ; mov [r8 + ENTRY_ADDRESS], rdi
            ; mov [r8 + ENTRY_BEFORE], r9
            ; young:
            ; mov [heap + rdi * 8], Rq(content)
        );
    }

    /// Binds the plain variable in `rax` to the value in `rdx`.
    pub fn bind(&mut self) {
        emit!(self; inc QWORD [machine + EFFECTS]);
        self.set_cell(RAX, RDX);
    }
}
