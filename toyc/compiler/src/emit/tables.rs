//! A unit's symbols and types. Each gets its number when it is first mentioned, so a unit holds only what it uses.

use bytecode_spec::key::{FIXED_SYMBOLS, SymbolId};
use bytecode_spec::types::{self, Type};
use bytecode_spec::unit::{self, Contents, Header, Kind, Use};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Definition, Origin, Program, Witness};

pub struct Tables<'a> {
    program: &'a Program,
    symbols: Renumbering,
    types: Renumbering,
    variable_types: Vec<Type>,
}

/// From the program's numbers for symbols or for types to the unit's.
#[derive(Default)]
struct Renumbering {
    /// The program's numbers, in the unit's order.
    order: Vec<u32>,
    /// The unit's number for each of those.
    numbers: FxHashMap<u32, u32>,
}

impl Renumbering {
    fn number(&mut self, id: u32) -> u32 {
        *self.numbers.entry(id).or_insert_with(|| {
            self.order.push(id);
            self.order.len() as u32 - 1
        })
    }
}

impl<'a> Tables<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut symbols = Renumbering::default();
        for id in 0..FIXED_SYMBOLS.len() as u32 {
            symbols.number(id);
        }
        let mut types = Renumbering::default();
        let parameters = (0..).zip(&program.types).filter(|(_, own)| own.origin == Origin::Parameter).map(|(id, _)| id);
        for id in (0..types::NAMES.len() as u32).chain(parameters) {
            types.number(id);
        }
        Self { program, symbols, types, variable_types: Vec::new() }
    }

    pub fn symbol(&mut self, id: SymbolId) -> SymbolId {
        if let Definition::Constructor { first, count } = self.program.symbol(id).definition
            && !self.symbols.numbers.contains_key(&id)
        {
            for member in first..first + count {
                self.symbols.number(member);
            }
        }
        self.symbols.number(id)
    }

    pub fn own_type(&mut self, own: &Type) -> Type {
        own.renumbered(|id| self.types.number(id))
    }

    pub fn variable_type(&mut self, own: &Type) -> u32 {
        let own = self.own_type(own);
        self.variable_types.push(own);
        self.variable_types.len() as u32 - 1
    }

    /// The tables, and the uses with just the imports that the unit relies on.
    pub fn finish(mut self, entries: &FxHashMap<SymbolId, u32>) -> Contents {
        let program = self.program;
        let mut uses = Vec::new();
        for Use { file, types, operations, .. } in &program.uses {
            let types = types.iter().map(|(name, bound)| (name.clone(), self.own_type(bound))).collect();
            let operations = operations.iter().map(|(name, bound)| (name.clone(), self.symbol(*bound))).collect();
            uses.push(Use { file: file.clone(), types, operations, ..Use::default() });
        }
        // Both tables grow while they are written out: a symbol mentions types, and an imported type needs the import
        // that it came with, which may be a symbol.
        let mut symbols = Vec::new();
        let mut types = Vec::new();
        let mut witnesses = FxHashSet::default();
        let mut sealed = Vec::new();
        loop {
            if let Some(&id) = self.symbols.order.get(symbols.len()) {
                symbols.push(self.record(id, entries));
                continue;
            }
            let Some(&id) = self.types.order.get(types::NAMES.len() + types.len()) else { break };
            types.push(program.type_definition(id));
            if let Some(hidden) = &program.types[id as usize].hidden {
                sealed.push((self.types.numbers[&id], self.own_type(hidden)));
            }
            match program.types[id as usize].origin {
                Origin::Imported(Witness::Symbol(symbol)) => _ = self.symbol(symbol),
                Origin::Imported(Witness::Type(used, position)) if witnesses.insert((used, position)) => {
                    let (name, meaning) = &program.uses[used].imported_types[position];
                    uses[used].imported_types.push((name.clone(), self.own_type(meaning)));
                }
                _ => {}
            }
        }
        for (used, offered) in uses.iter_mut().zip(&program.uses) {
            let numbered =
                |(name, id): &(String, SymbolId)| self.symbols.numbers.get(id).map(|&number| (name.clone(), number));
            used.imported_symbols.extend(offered.imported_symbols.iter().filter_map(numbered));
        }
        let variable_types = self.variable_types;
        let files = program.files.clone();
        Contents {
            header: Header { types, variable_types, uses, files, ..Header::default() },
            symbols,
            sealed,
            ..Contents::default()
        }
    }

    fn record(&mut self, id: SymbolId, entries: &FxHashMap<SymbolId, u32>) -> unit::Symbol {
        let symbol = self.program.symbol(id);
        let kind = match symbol.definition {
            Definition::Constructor { first, count } => Kind::Constructor { first: self.symbol(first), count },
            _ => entries.get(&id).map_or(Kind::Name, |&entry| Kind::Function { entry }),
        };
        let origin = symbol.origin.for_linking(symbol.fingerprint);
        let signature = self.own_type(&symbol.signature);
        unit::Symbol { name: symbol.name.clone(), origin, arity: symbol.arity, kind, signature }
    }
}
