//! Copies functions into a linked module, and renumbers what they refer to.

use rustc_hash::FxHashMap;

use super::image::Linker;
use super::{InstanceId, Loaded, Place};
use crate::instruction::{Instruction, Opcode};
use crate::key::{CONS, Key, MAX_ARGUMENTS, SymbolId, TUPLE};
use crate::metadata::{Line, Symbol, SymbolKind, prefix_form};
use crate::operand::{Cases, Codec, Dst, Entry, Number, Operand, Shape, Src, Srcs, Target, Word};
use crate::{Constant, Fault, LoadError};

/// Entries must fit in a word, with room to spare.
const MAX_WORDS: usize = 1 << 30;

const ADAPTER_BYTES_PER_ARGUMENT: usize = 32;

/// A function of the linked module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Routine {
    /// The one at this offset in an instance's code.
    Copy(InstanceId, u32),
    /// Applies a symbol to a number of arguments that it is not a function of.
    Adapter(SymbolId, u32),
    /// Stands in for a parameter of this arity that is not bound.
    Failure(u32),
}

/// What has been taken from one instance.
#[derive(Default)]
pub struct Copied {
    code_words: usize,
    constant_words: usize,
    constants: FxHashMap<u32, u32>,
    variable_types: FxHashMap<u32, u32>,
    files: FxHashMap<u32, u32>,
    functions: FxHashMap<SymbolId, SymbolId>,
}

/// For each copied function: where it starts, and the instance and offset that it comes from.
#[derive(Default)]
pub struct Origins(Vec<(usize, InstanceId, usize)>);

impl Origins {
    pub fn find(&self, offset: usize) -> Option<(InstanceId, usize)> {
        let &(start, instance, own) = self.0[..self.0.partition_point(|&(start, ..)| start <= offset)].last()?;
        Some((instance, own + offset - start))
    }
}

impl Linker<'_> {
    pub fn request(&mut self, routine: Routine) -> u32 {
        let new = self.routines.len() as u32;
        *self.routines.entry(routine).or_insert_with(|| {
            self.waiting.push_back(routine);
            new
        })
    }

    /// The entry for an offset in an instance's code.
    pub fn entry(&mut self, instance: InstanceId, offset: u32) -> Loaded<u32> {
        let routine = match Instruction::decode(self.world.unit(instance).code(), offset as usize) {
            Some((Instruction::External { arity, symbol }, _)) if arity.0 < MAX_ARGUMENTS / 2 => {
                let number = self.value(instance, symbol.0)?;
                match &self.metadata.symbols[number as usize] {
                    &Symbol { kind: SymbolKind::Function { entry }, arity: own, .. } if own == arity.0 => {
                        return Ok(entry);
                    }
                    _ if self.routines.contains_key(&Routine::Adapter(number, arity.0)) => {}
                    _ => self.world.spend(instance, ADAPTER_BYTES_PER_ARGUMENT * arity.0 as usize)?,
                }
                Routine::Adapter(number, arity.0)
            }
            _ => Routine::Copy(instance, offset),
        };
        Ok(self.request(routine))
    }

    fn flaw(&self, instance: InstanceId, offset: usize, reason: &'static str) -> LoadError {
        self.world.blame(instance, Fault::Code { offset, reason })
    }

    pub fn copy_waiting(&mut self) -> Loaded<()> {
        while let Some(routine) = self.waiting.pop_front() {
            self.entries.push(self.code.len() as u32);
            match routine {
                Routine::Copy(instance, offset) => self.copy(instance, offset as usize)?,
                Routine::Adapter(symbol, count) => self.adapt(symbol, count),
                Routine::Failure(arity) => {
                    Instruction::Function { arity: Number(arity), registers: Number(arity) }.write(&mut self.code);
                    Instruction::Fail {}.write(&mut self.code);
                }
            }
        }
        Ok(())
    }

    fn copy(&mut self, instance: InstanceId, entry: usize) -> Loaded<()> {
        let (source, start, mut offset) = (self.world.unit(instance).code(), self.code.len(), entry);
        self.origins.0.push((start, instance, entry));
        if source.get(entry) != Some(&(Opcode::Function as u32)) {
            return Err(self.flaw(instance, entry, "the entry is not the start of a function"));
        }
        while offset < source.len() {
            let incomplete = || self.flaw(instance, offset, "unknown or incomplete instruction");
            let (instruction, next) = Instruction::decode(source, offset).ok_or_else(incomplete)?;
            match instruction {
                Instruction::Function { .. } | Instruction::External { .. } if offset > entry => break,
                Instruction::Apply { .. } => self.applies = true,
                Instruction::NewOpenVar { .. } | Instruction::NewTypedVar { .. } => {
                    self.has_unknown_function = true;
                    self.metadata.makes_open_unknowns |= instance != self.library;
                }
                _ => {}
            }
            let at = self.code.len();
            self.code.extend(&source[offset..next]);
            self.renumber(instance, offset, instruction, at)?;
            offset = next;
        }
        self.world.spend(instance, size_of_val(&source[entry..offset]))?;
        let copied = self.copied.entry(instance).or_default();
        copied.code_words += offset - entry;
        if copied.code_words > source.len() {
            return Err(self.flaw(instance, entry, "functions overlap"));
        }
        if self.code.len().max(self.constants.len()) > MAX_WORDS {
            return Err(self
                .world
                .blame(instance, Fault::Limit("once linked, it has more than 4 GiB of code".to_owned())));
        }
        self.copy_lines(instance, entry, offset, start)
    }

    /// Rewrites the operands of the instruction that has been copied from `offset` to `at`.
    fn renumber(&mut self, instance: InstanceId, offset: usize, instruction: Instruction, at: usize) -> Loaded<()> {
        if let Instruction::NewOpenVar { .. } = instruction {
            self.code[at] = Opcode::NewVar as u32;
        }
        let (mut at, mut cases_at, mut outcome) = (at + 1, 0..0, Ok(()));
        let mut rewrite = |operand: Operand| -> Loaded<()> {
            match operand {
                Operand::Entry(entry) => {
                    self.code[at] = self.entry(instance, entry.0)?;
                    self.references.push(at);
                }
                Operand::Word(_) | Operand::Shape(_) => self.renumber_key(instance, offset, at)?,
                Operand::Cases(cases) => {
                    cases_at = at + 1..at + 1 + cases.count() * Cases::WORDS_EACH;
                    cases_at
                        .clone()
                        .step_by(Cases::WORDS_EACH)
                        .try_for_each(|at| self.renumber_key(instance, offset, at))?;
                }
                Operand::Index(index) => {
                    let (cases, mut index) = (Cases(&self.code[cases_at.clone()]), index.0.to_vec());
                    index.sort_by_key(|&case| ((case as usize) < cases.count()).then(|| cases.get(case as usize).0));
                    self.code[at + 1..][..index.len()].copy_from_slice(&index);
                }
                Operand::ConstantAt(constant) => self.code[at] = self.constant(instance, offset, constant.0)?,
                Operand::TypeId(id) => self.code[at] = self.variable_type(instance, offset, id.0)?,
                _ => {}
            }
            at += operand.width();
            Ok(())
        };
        instruction.for_each_operand(|operand| {
            if outcome.is_ok() {
                outcome = rewrite(operand);
            }
        });
        outcome
    }

    fn renumber_key(&mut self, instance: InstanceId, offset: usize, at: usize) -> Loaded<()> {
        // The number of a symbol or a constant is the high half of its key.
        self.code[at + 1] = match u64::read(&mut &self.code[at..]).and_then(Key::decode) {
            Some(Key::Number(constant)) => self.constant(instance, offset, constant)?,
            Some(Key::Symbol(id, held)) if id != TUPLE => {
                let number = self.value(instance, id)?;
                let symbol = &self.metadata.symbols[number as usize];
                if let (SymbolKind::Function { .. }, true) = (symbol.kind, held >= symbol.arity)
                    && let Place::In(home, _) = self.world.place(instance, id)
                    && home != instance
                {
                    let (name, library) = (prefix_form(&symbol.name), self.world.unit(home).header.name.clone());
                    let difference = format!("`{name}` now has too few parameters for a partial application of it");
                    return Err(self.world.blame(instance, Fault::Misfit { library, difference }));
                }
                number
            }
            _ => return Ok(()),
        };
        Ok(())
    }

    fn constant(&mut self, instance: InstanceId, offset: usize, own: u32) -> Loaded<u32> {
        let (source, copied) = (self.world.unit(instance).constants(), self.copied.entry(instance).or_default());
        if let Some(&known) = copied.constants.get(&own) {
            return Ok(known);
        }
        let (start, constant) = (self.constants.len(), Constant::read(source, own));
        copied.constant_words += source.get(own as usize + 1).map_or(0, |&length| length as usize + 2);
        let Some(constant) = constant.filter(|_| copied.constant_words <= source.len()) else {
            return Err(self.flaw(instance, offset, "no such constant"));
        };
        constant.write(&mut self.constants);
        self.world.spend(instance, size_of_val(&self.constants[start..]))?;
        copied.constants.insert(own, start as u32);
        Ok(start as u32)
    }

    fn variable_type(&mut self, instance: InstanceId, offset: usize, own: u32) -> Loaded<u32> {
        if let Some(&known) = self.copied.entry(instance).or_default().variable_types.get(&own) {
            return Ok(known);
        }
        let written = self.world.unit(instance).header.variable_types.get(own as usize);
        let (written, id) = (
            written.ok_or_else(|| self.flaw(instance, offset, "no such type"))?,
            self.metadata.variable_types.len() as u32,
        );
        self.metadata.variable_types.push(self.world.translate(instance, written)?);
        self.copied.entry(instance).or_default().variable_types.insert(own, id);
        Ok(id)
    }

    /// Copies the lines of the code from `entry` to `end`, which now starts at `start`.
    fn copy_lines(&mut self, instance: InstanceId, entry: usize, end: usize, start: usize) -> Loaded<()> {
        let unit = self.world.unit(instance);
        for line in unit.lines_between(entry, end).map_err(|fault| self.world.blame(instance, fault))? {
            self.world.spend(instance, size_of::<Line>())?;
            let function = line.function.map(|id| self.function_named(instance, id)).transpose()?;
            let unknown = || self.world.blame(instance, Fault::invalid("line table", "a line names no file"));
            let source = unit.header.files.get(line.file as usize).ok_or_else(unknown)?;
            let file = *self.copied.entry(instance).or_default().files.entry(line.file).or_insert_with(|| {
                self.metadata.files.push(source.clone());
                self.metadata.files.len() as u32 - 1
            });
            let offset = (start + (line.offset as usize).saturating_sub(entry)) as u32;
            self.metadata.lines.push(Line { offset, function, file, ..line });
        }
        Ok(())
    }

    fn function_named(&mut self, instance: InstanceId, id: SymbolId) -> Loaded<SymbolId> {
        if let Some(&known) = self.copied.entry(instance).or_default().functions.get(&id) {
            return Ok(known);
        }
        let (number, _) = self.name_at(self.world.place(instance, id))?;
        self.copied.entry(instance).or_default().functions.insert(id, number);
        Ok(number)
    }

    /// Writes a function that applies a symbol to its `count` arguments.
    fn adapt(&mut self, id: SymbolId, count: u32) {
        let symbol = &self.metadata.symbols[id as usize];
        let (code, arguments) = (&mut self.code, Vec::from_iter(0..count));
        let (first, rest) = arguments.split_at(count.min(symbol.arity) as usize);
        Instruction::Function { arity: Number(count), registers: Number(count + 1 + rest.len() as u32) }.write(code);
        let (dst, key) = (Dst(count), Key::Symbol(id, first.len() as u32));
        match (symbol.kind, key) {
            (SymbolKind::Function { entry }, _) if count >= symbol.arity => {
                self.references.push(code.len() + 2);
                Instruction::Call { target: Target(count), entry: Entry(entry), args: Srcs(first) }
            }
            (_, Key::Symbol(_, 0)) => Instruction::LoadWord { dst, word: Word(key.encode()) },
            (_, Key::Symbol(CONS, 2)) => Instruction::Cons { dst, head: Src(0), tail: Src(1) },
            _ => Instruction::Build { dst, shape: Shape(key.encode()), args: Srcs(first) },
        }
        .write(code);
        for (callee, argument) in (count..).zip(rest) {
            let target = if argument + 1 == count { Target::TAIL } else { Target(callee + 1) };
            Instruction::Apply { target, callee: Src(callee), args: Srcs(&[*argument]) }.write(code);
        }
        match rest {
            [] => Instruction::Return { src: Src(count) }.write(code),
            _ => self.applies = true,
        }
    }
}
