//! Choice points, guards and backtracking.

use bytecode_spec::instruction::Instruction;
use bytecode_spec::operand::{Dst, Label, Src, Srcs};

use super::layout::*;
use super::operands::{Exits, Wanted};
use super::translator::Translator;
use super::walks::verdict;
use crate::engine::choices::{FAILURES_PER_LOOK, GIVEN};

/// A token holds the count of effects above these bits, of which one says that its guard pushed a choice point.
const TOKEN_SHIFT: i8 = 4;
const PUSHED: i8 = 8;

impl Translator<'_> {
    fn choose(&mut self, Label(alternative): Label) {
        let pc = self.pc(self.here.offset + alternative as usize);
        emit!(self; mov rsi, QWORD pc; xor r10d, r10d; call ->push_choice);
    }

    pub fn try_else(&mut self, alternative: Label) {
        if let Some((Instruction::Unify { left, right, .. }, _)) = self.decode(self.here.next) {
            let alternative = self.follow_label(self.here.offset, alternative);
            self.read(RAX, left);
            self.read(RDX, right);
            emit!(self; call ->clash_plainly; cmp ecx, verdict::CLASH; je =>alternative);
        }
        self.choose(alternative);
    }

    pub fn guard(&mut self, token: Dst, alternative: Label, Srcs(tested): Srcs) {
        let next = self.label_at(self.here.next);
        let make_token = |this: &mut Self| emit!(this; mov rax, [machine + EFFECTS]; shl rax, TOKEN_SHIFT);
        let open = self.aside(move |this| {
            make_token(this);
            emit!(this; or rax, PUSHED.into());
            this.define(token);
            this.choose(alternative);
            emit!(this; jmp =>next);
        });
        for src in tested.iter().copied().map(Src) {
            self.expect(RAX, src, Wanted::Inline, Exits { other: open, variable: open, suspension: open });
        }
        make_token(self);
        self.define(token);
    }

    pub fn commit(&mut self, token: Src) {
        self.read(RAX, token);
        emit!(self; test al, PUSHED; jz >done; call ->commit; done:);
    }

    pub fn otherwise(&mut self, token: Src, alternative: Label, keep: bool) {
        let (alternative, fail) = (self.follow_label(self.here.offset, alternative), self.fail);
        self.read(RAX, token);
        emit!(self
            ; test al, PUSHED
            ; jnz >pushed
            ; shr rax, TOKEN_SHIFT
            ; cmp rax, [machine + EFFECTS]
            ; je =>alternative
            ; jmp =>fail
            ; pushed:
        );
        if keep {
            emit!(self; call ->commit; je =>alternative);
        }
        emit!(self; jmp =>fail);
    }

    /// Protects what the choice point that ends at `r8` needs.
    fn protect(&mut self) {
        emit!(self
            ; mov rax, [machine + STACK_START]
            ; mov rcx, [r8 - CHOICE_SIZE + SAVED_STACK_TOP]
            ; lea rcx, [rax + rcx * 8]
            ; mov [machine + STACK_FLOOR], rcx
            ; mov rcx, [r8 - CHOICE_SIZE + SAVED_HEAP_TOP]
            ; mov [machine + CHOICE_TOP], rcx
            ; cmp rcx, [machine + SURVIVORS_TOP]
            ; cmovb rcx, [machine + SURVIVORS_TOP]
            ; mov [machine + YOUNG], rcx
        );
    }

    pub fn choice_routines(&mut self) {
        self.pushing();
        self.committing();
        self.failing();
    }

    /// `push_choice` takes a position in `rsi` and a `retry` in `r10`. It uses `r8` and `r9`.
    fn pushing(&mut self) {
        emit!(self
            ; full:
            ; call ->reserve
            ; ->push_choice:
            ; mov r8, [machine + CHOICES_LENGTH]
            ; cmp r8, [machine + CHOICES_CAPACITY]
            ; je <full
            ; lea r9, [r8 + 1]
            ; mov [machine + CHOICES_LENGTH], r9
            ; imul r8, r8, CHOICE_SIZE
            ; add r8, [machine + CHOICES_START]
            ; mov [r8 + SAVED_PC], rsi
            ; mov [r8 + SAVED_ALTERNATIVE], r10
            ; mov [r8 + SAVED_HEAP_TOP], heap_top
            ; mov r9, [machine + TRAIL_LENGTH]
            ; mov [r8 + SAVED_TRAIL_LENGTH], r9
            ; mov r9, frame
            ; sub r9, [machine + STACK_START]
            ; shr r9, 3
            ; mov [r8 + SAVED_FRAME], r9
            ; mov r9, stack_top
            ; sub r9, [machine + STACK_START]
            ; shr r9, 3
            ; mov [r8 + SAVED_STACK_TOP], r9
            ; mov r9, [machine + LAST_SERIAL]
            ; inc r9
            ; mov [machine + LAST_SERIAL], r9
            ; mov [r8 + SAVED_SERIAL], r9
            ; inc QWORD [machine + EFFECTS]
            ; mov [machine + STACK_FLOOR], stack_top
            ; mov [machine + CHOICE_TOP], heap_top
            ; mov [machine + YOUNG], heap_top
            ; ret
        );
    }

    /// `commit` takes a token in `rax`, and sets the zero flag if it has removed the guard's choice point.
    fn committing(&mut self) {
        emit!(self
            ; ->commit:
            ; shr rax, TOKEN_SHIFT
            ; lea rcx, [rax + 1]
            ; cmp rcx, [machine + EFFECTS]
            ; jne >done
            ; mov r8, [machine + CHOICES_LENGTH]
            ; cmp r8, 2
            ; jb >done
            ; mov [machine + EFFECTS], rax
            ; dec r8
            ; mov [machine + CHOICES_LENGTH], r8
            ; imul r8, r8, CHOICE_SIZE
            ; add r8, [machine + CHOICES_START]
        );
        self.protect();
        emit!(self; xor eax, eax; done:; ret);
    }

    /// The interpreter backtracks if the search ends, a solver has something to undo, or the clock is due.
    fn failing(&mut self) {
        emit!(self
            ; slow:
            ; mov rsi, r11
            ; jmp ->interpret
            ; .align 16
            ; =>self.fail
            ; mov r11, QWORD GIVEN.as_ptr().expose_provenance() as i64
            ; mov rdx, [machine + CHOICES_LENGTH]
            ; sub rdx, 1
            ; jbe <slow
            ; cmp rdx, [machine + FINITE_MARKED]
            ; jb <slow
            ; cmp rdx, [machine + REALS_MARKED]
            ; jb <slow
            ; mov rcx, [machine + FAILURES]
            ; inc rcx
            ; test ecx, FAILURES_PER_LOOK as i32 - 1
            ; jz <slow
            ; imul r8, rdx, CHOICE_SIZE
            ; add r8, [machine + CHOICES_START]
            ; mov rsi, [r8 + SAVED_PC]
            ; cmp rsi, r11
            ; je <slow
            ; mov [machine + FAILURES], rcx
            ; mov [machine + CHOICES_LENGTH], rdx

            ; mov rdx, [r8 + SAVED_TRAIL_LENGTH]
            ; mov rcx, [machine + TRAIL_LENGTH]
            ; mov r9, rcx
            ; shl r9, ENTRY_SHIFT
            ; sub rcx, rdx
            ; jbe >undone
            ; mov [machine + TRAIL_LENGTH], rdx
            ; add r9, [machine + TRAIL_START]
            ; undo:
            ; sub r9, ENTRY_SIZE
            ; mov rax, [r9 + ENTRY_ADDRESS]
            ; mov rdi, [r9 + ENTRY_BEFORE]
            ; mov [heap + rax * 8], rdi
            ; dec rcx
            ; jnz <undo
            ; undone:
            ; mov heap_top, [r8 + SAVED_HEAP_TOP]
            ; cmp rdx, [machine + TRAIL_SCANNED]
            ; jb >rescan
            ; scanned:
            ; cmp heap_top, [machine + SURVIVORS_TOP]
            ; jb >survivors
            ; restored:
        );
        self.protect();
        emit!(self
            ; mov rcx, [r8 + SAVED_STACK_TOP]
            ; lea stack_top, [rax + rcx * 8]
            ; mov rcx, [r8 + SAVED_FRAME]
            ; lea frame, [rax + rcx * 8]
            ; mov rcx, [r8 + SAVED_ALTERNATIVE]
            ; mov [machine + ALTERNATIVE], rcx
            ; jmp QWORD [places + rsi * 2]

            ; rescan:
            ; mov [machine + TRAIL_SCANNED], rdx
            ; jmp <scanned
            ; survivors:
            ; mov [machine + SURVIVORS_TOP], heap_top
            ; jmp <restored
        );
    }
}
