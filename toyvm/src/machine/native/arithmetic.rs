//! Operations and tests on what one word holds. The operands are in `rax` and `rdx`.

use bytecode_spec::Primitive;
use bytecode_spec::instruction::Instruction;
use bytecode_spec::operand::ordering::{EQUAL, GREATER, LESS};
use bytecode_spec::operand::{Dst, Entry, Src, Srcs, Target};
use dynasmrt::DynamicLabel;

use super::layout::*;
use super::translator::Translator;
use crate::value::{Value, tag};

/// The tag bits that a small integer lacks, and those that a constant lacks too.
const INTEGER: i8 = 7;
pub const INLINE: i8 = 3;

impl Translator<'_> {
    fn operands(&mut self, left: Src, right: Source, mask: i8) {
        self.evaluate_to(RAX, left.into(), mask);
        self.evaluate_to(RDX, right, mask);
    }

    /// Leaves the result in `rax`, if it is a small integer.
    fn compute(&mut self, operation: Primitive) {
        let slow = self.here.slow;
        match operation {
            Primitive::Add => emit!(self; add rax, rdx; jo =>slow),
            Primitive::Subtract => emit!(self; sub rax, rdx; jo =>slow),
            Primitive::Multiply => emit!(self; sar rdx, 3; imul rax, rdx; jo =>slow),
            Primitive::Div | Primitive::Mod => {
                // A tagged divisor is never -1, so only zero can trap.
                emit!(self; mov rcx, rdx; test rcx, rcx; jz =>slow; cqo; idiv rcx);
                match operation {
                    Primitive::Div => emit!(self; imul rax, rax, 8; jo =>slow),
                    _ => emit!(self; mov rax, rdx),
                }
            }
            Primitive::Negate => emit!(self; neg rax; jo =>slow),
            Primitive::Abs => emit!(self; mov rdx, rax; neg rax; jo =>slow; cmovs rax, rdx),
            Primitive::Min => emit!(self; cmp rax, rdx; cmovg rax, rdx),
            Primitive::Max => emit!(self; cmp rax, rdx; cmovl rax, rdx),
            _ => emit!(self; jmp =>slow),
        }
    }

    pub fn arithmetic(&mut self, dst: Dst, operation: Primitive, left: Src, right: Source) {
        self.operands(left, right, INTEGER);
        self.compute(operation);
        self.define(dst);
    }

    pub fn speculate(&mut self, dst: Dst, operation: Primitive, Entry(entry): Entry, left: Src, right: Source) {
        let (compute, done) = (self.new_label(), self.new_label());
        let test_integers = |this: &mut Self| emit!(this; mov ecx, eax; or ecx, edx; test cl, INTEGER);
        let unresolved = self.aside(move |this| {
            this.resolve(RAX);
            this.resolve(RDX);
            test_integers(this);
            emit!(this; jz =>compute);
            this.make_room();
            this.load(RCX, Source::Constant(Value::suspension(entry, 2, Some(operation))));
            [RCX, RAX, RDX].into_iter().enumerate().for_each(|(position, word)| this.put(position, word));
            this.bump(RAX, tag::CELL, 3);
            emit!(this; jmp =>done);
        });
        self.read(RAX, left);
        self.load(RDX, right);
        test_integers(self);
        emit!(self; jnz =>unresolved; =>compute);
        self.compute(operation);
        self.place(done);
        self.define(dst);
    }

    pub fn primitive(&mut self, target: Target, primitive: Option<Primitive>, Srcs(arguments): Srcs) {
        match (primitive, arguments) {
            (Some(operation @ (Primitive::Abs | Primitive::Negate)), &[only]) => {
                self.evaluate_to(RAX, Source::Register(only), INTEGER);
                self.compute(operation);
            }
            (Some(operation @ (Primitive::Min | Primitive::Max)), &[left, right]) => {
                self.operands(Src(left), Source::Register(right), INTEGER);
                self.compute(operation);
            }
            (Some(test @ (Primitive::Equal | Primitive::Unequal)), &[left, right]) => {
                return self.compare_words(target, test == Primitive::Unequal, Src(left), Src(right));
            }
            _ => return self.interpret(),
        }
        self.deliver(target);
    }

    pub fn compare(&mut self, dst: Dst, accepted: u32, left: Src, right: Source) {
        self.operands(left, right, INTEGER);
        self.decide(dst, accepted);
    }

    pub fn equal(&mut self, dst: Dst, negated: bool, left: Src, right: Source) {
        self.operands(left, right, INLINE);
        self.decide(dst, if negated { LESS | GREATER } else { EQUAL });
    }

    /// Gives `target` whether two constants are the same, or differ.
    pub fn compare_words(&mut self, target: Target, negated: bool, left: Src, right: Src) {
        self.operands(left, right.into(), INLINE);
        let refuted = self.refutation(target);
        self.jump_unless(if negated { LESS | GREATER } else { EQUAL }, refuted);
        self.confirm(target);
    }

    /// Gives `true` to a target.
    pub fn confirm(&mut self, target: Target) {
        if target == Target::HOLDS || target == Target::LAST {
            return self.hold(target);
        }
        self.load(RAX, Source::Constant(Value::TRUE));
        self.deliver(target);
    }

    /// The code that gives `false` to a target.
    pub fn refutation(&mut self, target: Target) -> DynamicLabel {
        if target == Target::HOLDS || target == Target::LAST {
            return self.fail;
        }
        self.aside(move |this| {
            this.load(RAX, Source::Constant(Value::FALSE));
            this.deliver(target);
            if target != Target::TAIL {
                let next = this.label_at(this.here.next);
                emit!(this; jmp =>next);
            }
        })
    }

    /// Ends a test by doing what the `branch` after it would do.
    fn decide(&mut self, dst: Dst, accepted: u32) {
        let Some((Instruction::Branch { on_false, .. }, _)) = self.decode(self.here.next) else {
            return self.interpret();
        };
        emit!(self; mov QWORD [frame + slot(dst.0)], Value::FALSE.0 as i32);
        self.jump_unless(accepted, self.follow_label(self.here.next, on_false));
        self.load(RAX, Source::Constant(Value::TRUE));
        self.define(dst);
        self.skip_branch();
    }

    fn jump_unless(&mut self, accepted: u32, label: DynamicLabel) {
        emit!(self; cmp rax, rdx);
        match [LESS, EQUAL, GREATER].map(|ordering| accepted & ordering != 0) {
            [true, false, false] => emit!(self; jge =>label),
            [true, true, false] => emit!(self; jg =>label),
            [false, false, true] => emit!(self; jle =>label),
            [false, true, true] => emit!(self; jl =>label),
            [false, true, false] => emit!(self; jne =>label),
            _ => emit!(self; je =>label),
        }
    }
}
