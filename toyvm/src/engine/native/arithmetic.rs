//! Operations and tests on what one word holds. The operands are in `rax` and `rdx`.

use bytecode_spec::Primitive;
use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::CHAR_KIND;
use bytecode_spec::operand::ordering::{EQUAL, GREATER, LESS};
use bytecode_spec::operand::{Dst, Entry, Label, Src, Srcs, Target};
use dynasmrt::DynamicLabel;

use super::layout::*;
use super::operands::Wanted;
use super::translator::Translator;
use crate::store::{Value, tag};

const INTEGER: Wanted = Wanted::Tag(tag::INT);
/// Every code below this is a character.
const FIRST_SURROGATE: i64 = 0xd800;

impl Translator<'_> {
    fn integers(&mut self, left: Src, right: Source) {
        self.expect_source(RAX, left.into(), INTEGER, self.here.slow);
        self.expect_source(RDX, right, INTEGER, self.here.slow);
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
            Primitive::Chr => {
                emit!(self; cmp rax, Value::int(FIRST_SURROGATE).0 as i32; jae =>slow; shl rax, 29; or rax, CHAR_KIND.into())
            }
            Primitive::Min => emit!(self; cmp rax, rdx; cmovg rax, rdx),
            Primitive::Max => emit!(self; cmp rax, rdx; cmovl rax, rdx),
            _ => emit!(self; jmp =>slow),
        }
    }

    pub fn arithmetic(&mut self, dst: Dst, operation: Primitive, left: Src, right: Source) {
        self.integers(left, right);
        self.compute(operation);
        self.define(dst);
    }

    pub fn speculate(&mut self, dst: Dst, operation: Primitive, Entry(entry): Entry, left: Src, right: Source) {
        let (compute, done) = (self.new_label(), self.new_label());
        let test_integers = move |this: &mut Self| match right {
            Source::Constant(_) => this.test_tag(RAX, tag::INT),
            Source::Register(_) => emit!(this; mov ecx, eax; or ecx, edx; test cl, 7),
        };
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
            (Some(operation @ (Primitive::Abs | Primitive::Negate | Primitive::Chr)), &[only]) => {
                self.expect_source(RAX, Source::Register(only), INTEGER, self.here.slow);
                self.compute(operation);
            }
            (Some(operation @ (Primitive::Min | Primitive::Max)), &[left, right]) => {
                self.integers(Src(left), Source::Register(right));
                self.compute(operation);
            }
            (Some(test @ (Primitive::Equal | Primitive::Unequal)), &[left, right]) => {
                return self.compare_terms(target, test, Src(left), Src(right));
            }
            (Some(Primitive::Ord), &[only]) => {
                self.evaluate(RAX, Src(only));
                emit!(self; cmp al, CHAR_KIND as i8; jne =>self.here.slow; shr rax, 32; shl rax, 3);
            }
            (Some(Primitive::Defined), &[only]) => {
                self.evaluate(RAX, Src(only));
                return self.confirm(target);
            }
            (Some(Primitive::Keep), &[only]) => {
                self.evaluate(RAX, Src(only));
                self.keep_plainly();
                return self.invoke(target, Primitive::Keep, arguments);
            }
            (Some(Primitive::Known), &[only]) => {
                let unknown = self.refutation(target);
                self.evaluate(RAX, Src(only));
                self.test_tag(RAX, tag::CELL);
                emit!(self; jz =>unknown);
                return self.confirm(target);
            }
            (Some(primitive), _) => return self.invoke(target, primitive, arguments),
            (None, _) => return self.interpret(),
        }
        self.deliver(target);
    }

    pub fn compare(&mut self, dst: Dst, accepted: u32, left: Src, right: Source) {
        self.integers(left, right);
        self.decide(dst, accepted);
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
    pub fn decide(&mut self, dst: Dst, accepted: u32) {
        let Some((Instruction::Branch { src, on_false }, _)) = self.decode(self.here.next) else {
            return self.interpret();
        };
        if on_false != Label::FAIL {
            emit!(self; mov QWORD [frame + slot(dst.0)], Value::FALSE.0 as i32);
        }
        self.jump_unless(accepted, self.follow_label(self.here.next, on_false));
        self.load(RAX, Source::Constant(Value::TRUE));
        self.define(dst);
        self.skip_branch(src, on_false);
    }

    pub fn jump_unless(&mut self, accepted: u32, label: DynamicLabel) {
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
