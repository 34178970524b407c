//! Collects a unit's code and constants.

use std::collections::VecDeque;

use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::{Key, SymbolId};
use bytecode_spec::operand::{ConstantAt, Entry, Number, TypeId};
use bytecode_spec::types::Type;
use bytecode_spec::unit::{Contents, Line};
use bytecode_spec::{Constant, Primitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::selectors::Selector;
use super::tables::Tables;
use crate::ir::{Expr, Function, Head, Site};
use crate::program::{Definition, Program};

pub struct Assembler<'a> {
    program: &'a Program,
    pub tables: Tables<'a>,
    code: Vec<u32>,
    constants: Vec<u32>,
    constant_offsets: FxHashMap<Constant, u32>,
    lines: Vec<Line>,
    requested: FxHashSet<SymbolId>,
    requests: VecDeque<SymbolId>,
    /// Functions made here are numbered after the program's symbols.
    next_function: SymbolId,
    pub entries: FxHashMap<SymbolId, u32>,
    fallbacks: FxHashMap<(Primitive, Site), SymbolId>,
    new_fallbacks: Vec<(SymbolId, Function)>,
    /// What stands for applying a symbol of another unit to a number of arguments.
    externals: FxHashMap<(SymbolId, usize), SymbolId>,
    site: Option<Site>,
    pub selectors: FxHashMap<SymbolId, Selector>,
}

impl<'a> Assembler<'a> {
    pub fn new(program: &'a Program) -> Self {
        Self {
            program,
            tables: Tables::new(program),
            code: Vec::new(),
            constants: Vec::new(),
            constant_offsets: FxHashMap::default(),
            lines: Vec::new(),
            requested: FxHashSet::default(),
            requests: VecDeque::new(),
            next_function: program.symbols.len() as SymbolId,
            entries: FxHashMap::default(),
            fallbacks: FxHashMap::default(),
            new_fallbacks: Vec::new(),
            externals: FxHashMap::default(),
            site: None,
            selectors: FxHashMap::default(),
        }
    }

    pub fn offset(&self) -> usize {
        self.code.len()
    }

    /// Appends an instruction, and gives its offset.
    pub fn push(&mut self, instruction: Instruction) -> usize {
        let offset = self.code.len();
        instruction.write(&mut self.code);
        offset
    }

    /// Overwrites an instruction with one of the same size, once its labels are known.
    pub fn rewrite(&mut self, offset: usize, instruction: Instruction) {
        let end = self.push(instruction);
        self.code.copy_within(end.., offset);
        self.code.truncate(end);
    }

    /// Says where the coming instructions are from.
    pub fn mark(&mut self, site: Site) {
        if self.site.replace(site) != Some(site) {
            let offset = self.code.len() as u32;
            let function = site.function.map(|function| self.tables.symbol(function));
            self.lines.push(Line { offset, function, file: site.file, line: site.line, is_integral: site.is_integral });
        }
    }

    pub fn request_anonymous(&mut self, function: SymbolId) {
        if self.requested.insert(function) {
            self.requests.push_back(function);
        }
    }

    pub fn next_request(&mut self) -> Option<SymbolId> {
        self.requests.pop_front()
    }

    /// The number of a symbol that may be called or applied, so that a function's code is needed.
    pub fn value_symbol(&mut self, id: SymbolId) -> SymbolId {
        if self.program.symbol(id).has_code() {
            self.request_anonymous(id);
        }
        self.tables.symbol(id)
    }

    pub fn new_function(&mut self) -> SymbolId {
        self.next_function += 1;
        self.next_function - 1
    }

    /// Stands for a function's entry until [`Self::finish`] knows them all.
    pub fn entry(&mut self, function: SymbolId, arguments: usize) -> Entry {
        let Some(symbol) = self.program.symbols.get(function as usize) else { return Entry(function) };
        let number = self.value_symbol(function);
        if !matches!(symbol.definition, Definition::External) {
            return Entry(function);
        }
        if !self.externals.contains_key(&(number, arguments)) {
            let id = self.new_function();
            self.externals.insert((number, arguments), id);
        }
        Entry(self.externals[&(number, arguments)])
    }

    /// The function that a suspended arithmetic operation runs.
    pub fn fallback(&mut self, primitive: Primitive, site: Site) -> Entry {
        if !self.fallbacks.contains_key(&(primitive, site)) {
            let id = self.new_function();
            let body = Expr::Primitive(primitive, vec![Expr::Var(0), Expr::Var(1)], site);
            self.new_fallbacks.push((id, Function { parameters: vec![0, 1], body, site }));
            self.fallbacks.insert((primitive, site), id);
        }
        Entry(self.fallbacks[&(primitive, site)])
    }

    pub fn take_fallbacks(&mut self) -> Vec<(SymbolId, Function)> {
        std::mem::take(&mut self.new_fallbacks)
    }

    pub fn constant(&mut self, constant: &Constant) -> ConstantAt {
        ConstantAt(*self.constant_offsets.entry(constant.clone()).or_insert_with(|| {
            let offset = self.constants.len() as u32;
            constant.write(&mut self.constants);
            offset
        }))
    }

    pub fn key(&mut self, head: &Head) -> Key {
        match head {
            Head::Key(Key::Symbol(symbol, count)) => Key::Symbol(self.value_symbol(*symbol), *count),
            Head::Key(key) => *key,
            Head::Constant(number) => Key::Number(self.constant(number).0),
        }
    }

    pub fn variable_type(&mut self, own: &Type) -> TypeId {
        TypeId(self.tables.variable_type(own))
    }

    /// The unit, with only those parts of its header that the tables give.
    pub fn finish(mut self) -> Contents {
        let mut externals: Vec<_> = self.externals.drain().collect();
        externals.sort_unstable();
        for ((symbol, arity), id) in externals {
            let offset = self.push(Instruction::External { arity: Number(arity as u32), symbol: Number(symbol) });
            self.entries.insert(id, offset as u32);
        }
        let mut linked = Vec::with_capacity(self.code.len());
        while let Some((mut instruction, _)) = Instruction::decode(&self.code, linked.len()) {
            if let Instruction::Call { entry, .. }
            | Instruction::Suspend { entry, .. }
            | Instruction::SuspendArithmetic { entry, .. }
            | Instruction::SuspendComponent { entry, .. }
            | Instruction::SuspendField { entry, .. }
            | Instruction::Speculate { entry, .. }
            | Instruction::SpeculateAdd { entry, .. } = &mut instruction
            {
                entry.0 = self.entries[&entry.0];
            }
            instruction.write(&mut linked);
        }
        Contents { code: linked, constants: self.constants, lines: self.lines, ..self.tables.finish(&self.entries) }
    }
}
