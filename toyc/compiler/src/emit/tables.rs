//! A unit's symbols and types. Each gets its number when it is first mentioned, so a unit holds only what it uses.

use bytecode_spec::key::{FIXED_SYMBOLS, SymbolId};
use bytecode_spec::types::{self, Type};
use bytecode_spec::unit::{self, Contents, Header, Kind, Use};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::{Definition, Origin, Program, Witness};

pub struct Tables<'a> {
    program: &'a Program,
    /// The program's symbols and types in the unit's order, and the unit's number for each.
    symbols: (Vec<SymbolId>, FxHashMap<SymbolId, SymbolId>),
    types: (Vec<u32>, FxHashMap<u32, u32>),
    variable_types: Vec<Type>,
}

fn number((order, numbers): &mut (Vec<u32>, FxHashMap<u32, u32>), id: u32) -> u32 {
    *numbers.entry(id).or_insert_with(|| {
        order.push(id);
        order.len() as u32 - 1
    })
}

impl<'a> Tables<'a> {
    pub fn new(program: &'a Program) -> Self {
        let (mut symbols, mut types) = Default::default();
        (0..FIXED_SYMBOLS.len() as u32).for_each(|id| _ = number(&mut symbols, id));
        let parameters = (0..).zip(&program.types).filter(|(_, own)| own.origin == Origin::Parameter).map(|(id, _)| id);
        (0..types::NAMES.len() as u32).chain(parameters).for_each(|id| _ = number(&mut types, id));
        Self { program, symbols, types, variable_types: Vec::new() }
    }

    pub fn symbol(&mut self, id: SymbolId) -> SymbolId {
        if let Definition::Constructor { first, count } = self.program.symbol(id).definition
            && !self.symbols.1.contains_key(&id)
        {
            (first..first + count).for_each(|member| _ = number(&mut self.symbols, member));
        }
        number(&mut self.symbols, id)
    }

    pub fn own_type(&mut self, own: &Type) -> Type {
        own.renumbered(|id| number(&mut self.types, id))
    }

    pub fn variable_type(&mut self, own: &Type) -> u32 {
        let own = self.own_type(own);
        self.variable_types.push(own);
        self.variable_types.len() as u32 - 1
    }

    /// The tables, and the uses with just the imports that the unit relies on.
    pub fn finish(mut self, entries: &FxHashMap<SymbolId, u32>) -> Contents {
        let (program, mut uses) = (self.program, Vec::new());
        for Use { file, types, operations, .. } in &program.uses {
            let types = types.iter().map(|(name, bound)| (name.clone(), self.own_type(bound))).collect();
            let operations = operations.iter().map(|(name, bound)| (name.clone(), self.symbol(*bound))).collect();
            uses.push(Use { file: file.clone(), types, operations, ..Use::default() });
        }
        // A symbol mentions types, and an imported type needs the import that it came with.
        let (mut symbols, mut types, mut witnesses) = (Vec::new(), Vec::new(), FxHashSet::default());
        let mut sealed = Vec::new();
        loop {
            if let Some(&id) = self.symbols.0.get(symbols.len()) {
                symbols.push(self.record(id, entries));
                continue;
            }
            let Some(&id) = self.types.0.get(types::NAMES.len() + types.len()) else { break };
            types.push(program.type_definition(id));
            if let Some(hidden) = &program.types[id as usize].hidden {
                sealed.push((self.types.1[&id], self.own_type(hidden)));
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
                |(name, id): &(String, SymbolId)| self.symbols.1.get(id).map(|&number| (name.clone(), number));
            used.imported_symbols.extend(offered.imported_symbols.iter().filter_map(numbered));
        }
        let (variable_types, files) = (self.variable_types, program.files.clone());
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
