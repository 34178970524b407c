//! The pattern of native code that each instruction gets.

use bytecode_spec::Primitive;
use bytecode_spec::instruction::Instruction;
use bytecode_spec::operand::{Dst, Src, Srcs, Target};

use super::layout::*;
use super::translator::Translator;
use crate::store::{Store, Value, tag};

impl<'m> Translator<'m> {
    pub fn instruction(&mut self, instruction: Instruction<'m>) {
        use Instruction as I;
        if let I::Function { arity, registers } = instruction {
            return self.function(arity.0, registers.0);
        }
        let own = self.label_at(self.here.offset);
        if self.continues_run(instruction) {
            // Only the interpreter can come here, having run the start of the run.
            self.aside_at(own, Self::interpret);
        } else {
            self.end_run();
            self.land();
            self.place(own);
        }
        let constant = |word| Source::Constant(Value(word));
        let all = |Srcs(registers): Srcs<'m>| registers.iter().copied().map(Source::Register);
        match instruction {
            I::LoadWord { dst, word } => {
                self.load(RAX, constant(word.0));
                self.define(dst);
            }
            I::LoadConstant { dst, constant } => self.load_constant(dst, constant),
            I::NewVar { dst } | I::NewOpenVar { dst } => self.object(dst, tag::CELL, Value::UNBOUND, []),
            I::NewIntVar { dst } => self.object(dst, tag::CELL, Value::UNBOUND_INTEGER, []),
            I::NewAbstractVar { dst, type_id } => {
                let own = &self.module.metadata().variable_types[type_id.0 as usize];
                let content =
                    if self.module.holds_only_integers(own) { Value::UNBOUND_INTEGER } else { Value::UNBOUND };
                self.object(dst, tag::CELL, content, []);
            }
            I::MarkWhole { src } => self.mark_whole(src),
            I::Cons { dst, head, tail } => {
                self.allocate(tag::LIST, head.into(), [tail.into()]);
                self.define(dst);
            }
            I::Build { dst, shape, args } => self.object(dst, tag::STRUCTURE, Value(shape.0), all(args)),
            I::Suspend { dst, entry, args } => {
                self.object(dst, tag::CELL, Value::suspension(entry.0, args.0.len(), None), all(args))
            }
            I::SuspendArithmetic { dst, operation, entry, left, right } => {
                let header = Value::suspension(entry.0, 2, operation.primitive());
                self.object(dst, tag::CELL, header, [left.into(), right.into()]);
            }
            I::SuspendComponent { dst, second, entry, pair } => {
                self.object(dst, tag::CELL, Value::selection(entry.0, second.0 != 0), [pair.into()])
            }
            I::SuspendField { dst, position, entry, tuple } => {
                let position = Source::Constant(Value::int(position.0.into()));
                self.object(dst, tag::CELL, Value::wide_selection(entry.0), [tuple.into(), position])
            }
            I::Speculate { dst, operation, entry, left, right } => match operation.primitive() {
                Some(operation) => self.speculate(dst, operation, entry, left, right.into()),
                None => self.interpret(),
            },
            I::SpeculateAdd { dst, entry, left, right } => {
                self.speculate(dst, Primitive::Add, entry, left, constant(right.0))
            }
            I::Force { src } => self.evaluate(RAX, src),

            I::Call { target, entry, args } => self.call(target, entry, args),
            I::Apply { target, callee, args } => self.apply(target, callee, args),
            I::Primitive { target, operation, args } => self.primitive(target, operation.primitive(), args),
            I::Return { src } => self.return_register(src),
            I::ReturnWord { word } => {
                self.load(RAX, constant(word.0));
                self.deliver(Target::TAIL);
            }
            I::ReturnCons { head, tail } => {
                self.allocate(tag::LIST, head.into(), [tail.into()]);
                self.end_run();
                self.deliver(Target::TAIL);
            }
            I::ReturnBuild { shape, args } => {
                self.allocate(tag::STRUCTURE, constant(shape.0), all(args));
                self.end_run();
                self.deliver(Target::TAIL);
            }

            I::Switch { src, fields, otherwise, cases } | I::SwitchMany { src, fields, otherwise, cases, .. } => {
                self.switch(src, fields, otherwise, cases)
            }
            I::SwitchList { src, fields, on_nil, order } => self.switch_list(src, fields, on_nil, order.0),
            I::Branch { src, on_false } => self.branch(src, on_false),

            I::Add { dst, left, right } => self.arithmetic(dst, Primitive::Add, left, right.into()),
            I::AddInt { dst, left, right } => self.arithmetic(dst, Primitive::Add, left, constant(right.0)),
            I::Subtract { dst, left, right } => self.arithmetic(dst, Primitive::Subtract, left, right.into()),
            I::Multiply { dst, left, right } => self.arithmetic(dst, Primitive::Multiply, left, right.into()),
            I::Divide { dst, left, right } => self.arithmetic(dst, Primitive::Div, left, right.into()),
            I::Modulo { dst, left, right } => self.arithmetic(dst, Primitive::Mod, left, right.into()),
            I::Compare { dst, accept, left, right } => self.compare(dst, accept.0, left, right.into()),
            I::CompareInt { dst, accept, left, right } => self.compare(dst, accept.0, left, constant(right.0)),
            I::Equal { dst, negated, left, right } => self.equal(dst, negated.0 != 0, left, right.into()),
            I::EqualWord { dst, negated, left, right } => self.equal(dst, negated.0 != 0, left, constant(right.0)),
            I::Unify { target, left, right } => self.unify(target, left, right),
            I::Separate { target, left, right } => self.compare_terms(target, Primitive::Separate, left, right),

            I::Fail {} => emit!(self; jmp =>self.fail),
            I::Try { alternative } => self.try_else(alternative),
            I::Guard { token, alternative, tested } if !tested.0.is_empty() => self.guard(token, alternative, tested),
            I::Commit { token } => self.commit(token),
            I::Otherwise { token, alternative, keep } => self.otherwise(token, alternative, keep.0 != 0),
            I::Guard { .. } | I::NewTypedVar { .. } | I::Function { .. } | I::External { .. } => self.interpret(),
        }
    }

    /// No instruction allocates more words than it has itself, and the heap has room for one more after this many.
    fn continues_run(&self, instruction: Instruction) -> bool {
        use Instruction as I;
        (1..Store::LEAST_SLACK).contains(&self.unclaimed)
            && matches!(
                instruction,
                I::LoadWord { .. }
                    | I::NewVar { .. }
                    | I::NewOpenVar { .. }
                    | I::NewIntVar { .. }
                    | I::NewAbstractVar { .. }
                    | I::Cons { .. }
                    | I::Build { .. }
                    | I::Suspend { .. }
                    | I::SuspendComponent { .. }
                    | I::SuspendField { .. }
                    | I::ReturnCons { .. }
                    | I::ReturnBuild { .. }
            )
    }

    /// There is nothing to do for a value or a suspension.
    fn mark_whole(&mut self, src: Src) {
        let done = self.new_label();
        let unresolved = self.aside(move |this| {
            this.test_suspension(RCX);
            emit!(this; jz =>done; jmp =>this.here.slow);
        });
        self.load(RAX, src.into());
        self.resolve_or(RAX, RCX, Some(unresolved));
        emit!(self; =>done);
    }

    fn object(&mut self, dst: Dst, tag: u64, header: Value, rest: impl IntoIterator<Item = Source>) {
        self.allocate(tag, Source::Constant(header), rest);
        self.define(dst);
    }
}
