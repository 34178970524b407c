//! Goes through a module's instructions, and keeps the labels.

use bytecode_spec::instruction::Instruction;
use bytecode_spec::operand::{Dst, Label, Src, Srcs, Target};
use bytecode_spec::{Module, Primitive};
use dynasmrt::x64::X64Relocation;
use dynasmrt::{AssemblyOffset, DynamicLabel, DynasmApi, VecAssembler};
use rustc_hash::FxHashMap;

use super::Tables;
use super::cases::Landing;
use super::layout::*;
use crate::memory::Heap;
use crate::value::{Value, tag};

/// The code is outside the memory limit.
const MOST_BYTES: usize = 64 << 20;

type Aside<'m> = Box<dyn FnOnce(&mut Translator<'m>) + 'm>;

pub struct Translator<'m> {
    pub code: VecAssembler<X64Relocation>,
    pub module: &'m Module,
    pub tables: &'m Tables,
    /// One for each word of bytecode.
    labels: Vec<DynamicLabel>,
    pub fail: DynamicLabel,
    pub force: DynamicLabel,
    /// How many words the current run of allocations has written above the top of the heap.
    pub unclaimed: usize,
    pub here: Here,
    /// The less common paths of this function, which go after it.
    asides: Vec<(Here, DynamicLabel, Aside<'m>)>,
    /// By the offset of the case that each leads into.
    pub landings: FxHashMap<usize, Landing>,
}

/// The instruction that is being translated.
#[derive(Clone, Copy)]
pub struct Here {
    pub offset: usize,
    pub next: usize,
    /// Has the interpreter run it from the start.
    pub slow: DynamicLabel,
}

impl<'m> Translator<'m> {
    pub fn new(module: &'m Module, tables: &'m Tables) -> Self {
        let mut code = VecAssembler::new(0);
        let labels = module.code().iter().map(|_| code.new_dynamic_label()).collect();
        let (fail, force) = (code.new_dynamic_label(), code.new_dynamic_label());
        let (here, (asides, landings)) = (Here { offset: 0, next: 0, slow: fail }, Default::default());
        Self { code, module, tables, labels, fail, force, unclaimed: 0, here, asides, landings }
    }

    /// The native code, and the place in it of each word of bytecode that has one; `None` if it is too large.
    pub fn translate(mut self) -> Option<(Vec<u8>, Vec<Option<AssemblyOffset>>)> {
        self.boundary();
        self.trail_routine();
        self.call_routines();
        self.choice_routines();
        self.walk_routines();
        while let Some((instruction, next)) = self.decode(self.here.next) {
            if self.code.offset().0 > MOST_BYTES {
                return None;
            }
            let offset = self.here.next;
            if let Instruction::Function { .. } = instruction {
                self.write_asides();
            }
            self.start_instruction(offset, next);
            self.instruction(instruction);
        }
        self.write_asides();
        let offsets = self.labels.iter().map(|&label| self.code.labels().resolve_dynamic(label).ok()).collect();
        let code = self.code.finalize();
        debug_assert!(code.is_ok(), "{code:?}");
        Some((code.ok()?, offsets))
    }

    pub fn decode(&self, offset: usize) -> Option<(Instruction<'m>, usize)> {
        Instruction::decode(self.module.code(), offset)
    }

    fn start_instruction(&mut self, offset: usize, next: usize) {
        self.here = Here { offset, next, ..self.here };
        self.here.slow = self.aside(Self::interpret);
    }

    fn instruction(&mut self, instruction: Instruction<'m>) {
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
            _ => self.interpret(),
        }
    }

    /// No instruction allocates more words than it has itself, and the heap has room for one more after this many.
    fn continues_run(&self, instruction: Instruction) -> bool {
        use Instruction as I;
        (1..Heap::LEAST_SLACK).contains(&self.unclaimed)
            && matches!(
                instruction,
                I::LoadWord { .. }
                    | I::NewVar { .. }
                    | I::NewOpenVar { .. }
                    | I::NewIntVar { .. }
                    | I::Cons { .. }
                    | I::Build { .. }
                    | I::Suspend { .. }
                    | I::SuspendComponent { .. }
                    | I::ReturnCons { .. }
                    | I::ReturnBuild { .. }
            )
    }

    /// Leaves the whole instruction to the interpreter.
    pub fn interpret(&mut self) {
        self.load_position();
        emit!(self; jmp ->interpret);
    }

    /// A test has done the work of the `branch` after it, so the code for that goes out of the way.
    pub fn skip_branch(&mut self, src: Src, on_false: Label) {
        self.start_instruction(self.here.next, self.here.next + Instruction::BRANCH_WORDS as usize);
        let (own, next) = (self.label_at(self.here.offset), self.label_at(self.here.next));
        self.aside_at(own, move |this| {
            this.branch(src, on_false);
            emit!(this; jmp =>next);
        });
    }

    /// The label of code that will be written out of the way. It must end in a jump.
    pub fn aside(&mut self, write: impl FnOnce(&mut Self) + 'm) -> DynamicLabel {
        let label = self.new_label();
        self.aside_at(label, write);
        label
    }

    pub fn aside_at(&mut self, label: DynamicLabel, write: impl FnOnce(&mut Self) + 'm) {
        self.asides.push((self.here, label, Box::new(write)));
    }

    fn write_asides(&mut self) {
        let resumed = self.here;
        while let Some((here, label, write)) = self.asides.pop() {
            self.here = here;
            self.place(label);
            write(self);
        }
        self.here = resumed;
    }

    pub fn new_label(&mut self) -> DynamicLabel {
        self.code.new_dynamic_label()
    }

    pub fn place(&mut self, label: DynamicLabel) {
        emit!(self; =>label);
    }

    /// A new label for the code that comes next.
    pub fn mark(&mut self) -> DynamicLabel {
        let label = self.new_label();
        self.place(label);
        label
    }

    pub fn label_at(&self, offset: usize) -> DynamicLabel {
        self.labels[offset]
    }

    /// Where a label of the instruction at `offset` leads.
    pub fn follow_label(&self, offset: usize, label: Label) -> DynamicLabel {
        if label == Label::FAIL { self.fail } else { self.label_at(offset + label.0 as usize) }
    }

    /// The address of a word of bytecode.
    pub fn pc(&self, offset: usize) -> i64 {
        self.module.code().as_ptr().wrapping_add(offset).expose_provenance() as i64
    }

    /// The address of the table of places.
    pub fn table(&self) -> i64 {
        self.tables.places.as_ptr().expose_provenance() as i64
    }

    /// Puts this instruction's position in `rsi`, where routines expect it.
    pub fn load_position(&mut self) {
        let pc = self.pc(self.here.offset);
        emit!(self; mov rsi, QWORD pc);
    }

    pub fn load(&mut self, into: u8, source: Source) {
        match source {
            Source::Register(register) => emit!(self; mov Rq(into), [frame + slot(register)]),
            Source::Constant(Value(word)) => match i32::try_from(word as i64) {
                Ok(small) => emit!(self; mov Rq(into), DWORD small),
                Err(_) => emit!(self; mov Rq(into), QWORD word as i64),
            },
        }
    }

    pub fn read(&mut self, into: u8, src: Src) {
        self.load(into, src.into());
    }

    /// Stores `rax`.
    pub fn define(&mut self, Dst(register): Dst) {
        emit!(self; mov [frame + slot(register)], rax);
    }

    fn object(&mut self, dst: Dst, tag: u64, header: Value, rest: impl IntoIterator<Item = Source>) {
        self.allocate(tag, Source::Constant(header), rest);
        self.define(dst);
    }
}
