//! Collects a module's code and tables. A symbol or a constant gets its number when it is first mentioned, so a module
//! holds only what it uses.

use std::collections::VecDeque;

use bytecode_spec::instruction::Instruction;
use bytecode_spec::key::{FIXED_SYMBOLS, Key, SymbolId};
use bytecode_spec::metadata::{self, Line, Metadata, Query, SymbolKind, Type};
use bytecode_spec::operand::{ConstantAt, Entry, TypeId};
use bytecode_spec::{Constant, Primitive, write_module};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Expr, Function, Head, Site};
use crate::program::{Definition, Program};

pub struct Assembler<'a> {
    program: &'a Program,
    code: Vec<u32>,
    constants: Vec<u32>,
    constant_offsets: FxHashMap<Constant, u32>,
    metadata: Metadata,
    /// The module's number for each of the program's symbols.
    numbers: FxHashMap<SymbolId, SymbolId>,
    requested: FxHashSet<SymbolId>,
    requests: VecDeque<SymbolId>,
    /// Functions made here are numbered after the program's symbols.
    next_function: SymbolId,
    fallbacks: FxHashMap<(Primitive, Site), SymbolId>,
    new_fallbacks: Vec<(SymbolId, Function)>,
    site: Option<Site>,
    /// The functions that only take a component of a pair, and whether that is the second.
    pub selectors: FxHashMap<SymbolId, bool>,
}

impl<'a> Assembler<'a> {
    pub fn new(program: &'a Program) -> Self {
        let type_names = program.type_names().into_iter().map(str::to_owned).collect();
        let mut assembler = Self {
            program,
            code: Vec::new(),
            constants: Vec::new(),
            constant_offsets: FxHashMap::default(),
            metadata: Metadata { type_names, files: program.files.clone(), ..Metadata::default() },
            numbers: FxHashMap::default(),
            requested: FxHashSet::default(),
            requests: VecDeque::new(),
            next_function: program.symbols.len() as SymbolId,
            fallbacks: FxHashMap::default(),
            new_fallbacks: Vec::new(),
            site: None,
            selectors: FxHashMap::default(),
        };
        (0..FIXED_SYMBOLS.len()).for_each(|symbol| _ = assembler.symbol(symbol as SymbolId));
        assembler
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
            let (offset, function) = (self.code.len() as u32, site.function.map(|function| self.symbol(function)));
            self.metadata.lines.push(Line {
                offset,
                function,
                file: site.file,
                line: site.line,
                is_integral: site.is_integral,
            });
        }
    }

    fn symbol(&mut self, id: SymbolId) -> SymbolId {
        if !self.numbers.contains_key(&id) {
            let next = self.metadata.symbols.len() as SymbolId;
            let (members, kind) = match self.program.symbol(id).definition {
                Definition::Constructor { first, count } => {
                    (first..first + count, SymbolKind::Constructor { first: next, count })
                }
                _ => (id..id + 1, SymbolKind::Inlined),
            };
            for (member, number) in members.zip(next..) {
                let symbol = self.program.symbol(member);
                let (name, arity, signature) = (symbol.name.clone(), symbol.arity, symbol.signature.clone());
                self.metadata.symbols.push(metadata::Symbol { name, arity, kind, signature, exported: false });
                self.numbers.insert(member, number);
            }
        }
        self.numbers[&id]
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
        if !self.program.symbol(id).is_constructor() {
            self.request_anonymous(id);
        }
        self.symbol(id)
    }

    pub fn export(&mut self, id: SymbolId) {
        let number = self.value_symbol(id);
        self.metadata.symbols[number as usize].exported = true;
    }

    pub fn new_function(&mut self) -> SymbolId {
        self.next_function += 1;
        self.next_function - 1
    }

    /// Stands for a function's entry until [`Self::finish`] knows them all.
    pub fn entry(&mut self, function: SymbolId) -> Entry {
        if (function as usize) < self.program.symbols.len() {
            self.value_symbol(function);
        }
        Entry(function)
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
        self.metadata.variable_types.push(own.clone());
        TypeId(self.metadata.variable_types.len() as u32 - 1)
    }

    pub fn finish(
        mut self,
        entries: &FxHashMap<SymbolId, u32>,
        guesses: Vec<SymbolId>,
        hooks: Vec<u32>,
        strategy: [Option<u32>; 4],
        query: Option<Query>,
    ) -> Option<Vec<u8>> {
        let mut linked = Vec::with_capacity(self.code.len());
        while let Some((mut instruction, _)) = Instruction::decode(&self.code, linked.len()) {
            if let Instruction::Call { entry, .. }
            | Instruction::Suspend { entry, .. }
            | Instruction::SuspendArithmetic { entry, .. }
            | Instruction::SuspendComponent { entry, .. }
            | Instruction::Speculate { entry, .. }
            | Instruction::SpeculateAdd { entry, .. } = &mut instruction
            {
                entry.0 = entries[&entry.0];
            }
            instruction.write(&mut linked);
        }
        for (symbol, &number) in &self.numbers {
            if let Some(&entry) = entries.get(symbol) {
                self.metadata.symbols[number as usize].kind = SymbolKind::Function { entry };
            }
        }
        write_module(&linked, &self.constants, &Metadata { guesses, hooks, strategy, query, ..self.metadata })
    }
}
