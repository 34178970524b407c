//! Equalities between constants, plain variables, and records of those.

use bytecode_spec::Hook;
use bytecode_spec::operand::{Src, Target};
use dynasmrt::DynamicLabel;

use super::arithmetic::INLINE;
use super::layout::*;
use super::translator::Translator;
use crate::value::{FIRST_COMPONENT, VARIANT_SHIFT, Value, tag};

/// What `unify` leaves in `ecx`.
mod verdict {
    pub const EQUAL: i32 = 0;
    /// Two structures cannot be equal.
    pub const CLASH: i32 = 1;
    /// The sides are two different constants.
    pub const DIFFERENT: i32 = 2;
    /// Only the pair in `rax` and `rdx` is left, and one of them is a suspended call.
    pub const OPEN: i32 = 3;
    /// The machine must start again. What has been bound does no harm.
    pub const UNDECIDED: i32 = 4;
}

impl Translator<'_> {
    pub fn unify(&mut self, target: Target, left: Src, right: Src) {
        let (refuted, hook) = (self.refutation(target), self.module.metadata().hooks[Hook::UnifyOne as usize]);
        let holds = self.new_label();
        let unfinished = self.aside(move |this| {
            let (open, unknown) = (this.new_label(), this.new_label());
            emit!(this
                ; cmp ecx, verdict::DIFFERENT
                ; jb =>this.fail
                ; je =>refuted
                ; cmp ecx, verdict::OPEN
                ; je =>open
            );
            this.read(RAX, left);
            this.read(RDX, right);
            this.unify_plainly(unknown);
            emit!(this; jmp =>holds; =>unknown);
            this.invoke_unify(target, left, right);
            this.place(open);
            this.open_frame(target, |this, _| {
                emit!(this; mov [r11 + slot(0)], rax; mov [r11 + slot(1)], rdx);
                this.start_function(hook);
            });
        });
        self.evaluate(RAX, left);
        self.evaluate(RDX, right);
        emit!(self; call ->unify; test ecx, ecx; jnz =>unfinished; =>holds);
        self.confirm(target);
    }

    pub fn equality_routines(&mut self) {
        self.unifying();
        self.clashing();
    }

    fn conclude(&mut self, label: DynamicLabel, verdict: i32) {
        emit!(self; =>label; mov ecx, verdict; ret);
    }

    pub fn require_structures(&mut self, otherwise: DynamicLabel) {
        for side in [RAX, RDX] {
            self.test_tag(side, tag::STRUCTURE);
            emit!(self; jnz =>otherwise);
        }
    }

    /// Starts a walk of the arguments of two structures, unless their constructors differ. `r10` and `r11` get the addresses
    /// of their last words, and `rsi` counts up to zero.
    fn start_arguments(&mut self, different: DynamicLabel) {
        emit!(self
            ; mov rsi, [heap + rax - 3]
            ; cmp rsi, [heap + rdx - 3]
            ; jne =>different
            ; shr esi, 8
            ; lea r10, [heap + rsi * 8 - 3]
            ; lea r11, [r10 + rdx]
            ; add r10, rax
            ; neg rsi
        );
    }

    /// Puts the next arguments in `rax` and `rdx`, or jumps if there are none.
    fn next_arguments(&mut self, finished: DynamicLabel) {
        emit!(self; inc rsi; jg =>finished; mov rax, [r10 + rsi * 8]; mov rdx, [r11 + rsi * 8]);
    }

    /// `unify` takes two head normal forms in `rax` and `rdx`, and gives a [`verdict`].
    fn unifying(&mut self) {
        let [equal, clash, different, open, undecided, single, stuck] = std::array::from_fn(|_| self.new_label());
        emit!(self; .align 16; ->unify:);
        self.require_structures(single);
        emit!(self; cmp rax, rdx; je =>undecided);
        self.start_arguments(clash);
        let next = self.mark();
        self.next_arguments(equal);
        self.unify_at_once(next, clash, stuck);

        emit!(self; =>stuck; test rsi, rsi; jnz =>undecided);
        self.resolve(RDX);
        [RAX, RDX].into_iter().for_each(|side| self.jump_if_call(side, open));
        emit!(self; jmp =>undecided; =>single);
        self.unify_at_once(equal, different, undecided);

        self.conclude(equal, verdict::EQUAL);
        self.conclude(clash, verdict::CLASH);
        self.conclude(different, verdict::DIFFERENT);
        self.conclude(open, verdict::OPEN);
        self.conclude(undecided, verdict::UNDECIDED);
    }

    /// Decides the equality of `rax` and `rdx` if that takes no more than one plain binding. If not, `rax` is resolved.
    fn unify_at_once(&mut self, equal: DynamicLabel, different: DynamicLabel, stuck: DynamicLabel) {
        let [left_cell, right_cell, both_cells, bind] = std::array::from_fn(|_| self.new_label());
        let integer_mark = (Value::UNBOUND_INTEGER.0 ^ Value::UNBOUND.0) as i32;
        let require_plain = |this: &mut Self, content: u8| {
            emit!(this; mov r8, Rq(content); or r8, integer_mark; cmp r8, Value::UNBOUND_INTEGER.0 as i32; jne =>stuck);
        };
        self.resolve_or(RAX, RCX, Some(left_cell));
        self.resolve_or(RDX, RDI, Some(right_cell));
        emit!(self; mov ecx, eax; or ecx, edx; test cl, INLINE; jnz =>stuck; cmp rax, rdx; je =>equal; jmp =>different);

        self.place(right_cell);
        require_plain(self, RDI);
        emit!(self; test al, INLINE; jnz =>stuck; mov rcx, rax; mov rax, rdx; mov rdx, rcx; jmp =>bind; =>left_cell);
        self.resolve_or(RDX, RDI, Some(both_cells));
        require_plain(self, RCX);
        emit!(self; test dl, INLINE; jnz =>stuck; jmp =>bind);

        // The younger is bound to the older, which takes no fraction if the younger took none.
        self.place(both_cells);
        require_plain(self, RCX);
        require_plain(self, RDI);
        emit!(self
            ; mov r8, rax
            ; cmp rax, rdx
            ; je =>equal
            ; cmovb rax, rdx
            ; cmovb rdx, r8
            ; cmovb rcx, rdi
            ; cmp rcx, Value::UNBOUND.0 as i32
            ; je =>bind
        );
        self.set_cell(RDX, RCX);
        self.place(bind);
        self.bind();
        emit!(self; jmp =>equal);
    }

    /// Jumps if a resolved value is a suspension of anything but arithmetic.
    fn jump_if_call(&mut self, value: u8, call: DynamicLabel) {
        self.test_tag(value, tag::CELL);
        emit!(self; jnz >no_call; mov rcx, [heap + Rq(value) - 1]);
        self.test_suspension(RCX);
        emit!(self; jnz >no_call; shr cl, VARIANT_SHIFT as i8; dec cl; cmp cl, FIRST_COMPONENT as i8 - 1; jae =>call; no_call:);
    }

    /// `clash_plainly` clears the zero flag if `rax` and `rdx` are structures with different constructors, or with different
    /// constants of which one is written in place.
    fn clashing(&mut self) {
        let [no_clash, done] = std::array::from_fn(|_| self.new_label());
        emit!(self; .align 16; ->clash_plainly:);
        self.resolve(RAX);
        self.resolve(RDX);
        self.require_structures(no_clash);
        self.start_arguments(done);
        let next = self.mark();
        self.next_arguments(no_clash);
        emit!(self; test al, INLINE; jz >constant; test dl, INLINE; jnz =>next; mov rcx, rax; mov rax, rdx; mov rdx, rcx; constant:);
        self.resolve_or(RDX, RCX, Some(next));
        emit!(self
            ; test dl, INLINE
            ; jnz =>next
            ; cmp rax, rdx
            ; je =>next
            ; =>done
            ; ret
            ; =>no_clash
            ; xor eax, eax
            ; ret
        );
    }
}
