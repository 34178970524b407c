//! Goes through a module's code, and keeps the labels and the paths that are written out of the way.

use bytecode_spec::Module;
use bytecode_spec::instruction::Instruction;
use bytecode_spec::operand::{Dst, Label, Src};
use dynasmrt::x64::X64Relocation;
use dynasmrt::{AssemblyOffset, DynamicLabel, DynasmApi, VecAssembler};
use rustc_hash::FxHashMap;

use super::Tables;
use super::cases::Landing;
use super::layout::*;
use crate::store::Value;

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
        let here = Here { offset: 0, next: 0, slow: fail };
        Self {
            code,
            module,
            tables,
            labels,
            fail,
            force,
            unclaimed: 0,
            here,
            asides: Vec::new(),
            landings: FxHashMap::default(),
        }
    }

    /// The native code, and the place in it of each word of bytecode that has one; `None` if it is too large.
    pub fn translate(mut self) -> Option<(Vec<u8>, Vec<Option<AssemblyOffset>>)> {
        self.boundary();
        self.call_routines();
        self.choice_routines();
        self.walk_routines();
        while let Some((instruction, next)) = self.decode(self.here.next) {
            self.check_size()?;
            let offset = self.here.next;
            if let Instruction::Function { .. } = instruction {
                self.write_asides()?;
            }
            self.start_instruction(offset, next);
            self.instruction(instruction);
        }
        self.write_asides()?;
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

    fn check_size(&self) -> Option<()> {
        (self.code.offset().0 <= MOST_BYTES).then_some(())
    }

    fn write_asides(&mut self) -> Option<()> {
        let resumed = self.here;
        while let Some((here, label, write)) = self.asides.pop() {
            self.check_size()?;
            self.here = here;
            self.place(label);
            write(self);
        }
        self.here = resumed;
        Some(())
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
}
