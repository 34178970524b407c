//! Passes types and symbols between the linker's numbering and that of the program being compiled.

use bytecode_spec::key::SymbolId;
use bytecode_spec::link::{Catalog, Identity, Place, World};
use bytecode_spec::types::{self, Type};
use bytecode_spec::unit::{self, Fingerprint, Kind};
use rustc_hash::FxHashMap;

use crate::program::{Definition, Origin, Program, Symbol, TypeConstructor, Witness};

/// `in` is from the linker to the program, and `out` is the other way.
pub struct Numbering<'a> {
    pub world: World<'a>,
    types_in: FxHashMap<u32, u32>,
    types_out: FxHashMap<u32, u32>,
    /// How many of the program's types have been looked at for fingerprints.
    types_seen: usize,
    symbols_in: FxHashMap<Identity, SymbolId>,
    symbols_out: FxHashMap<SymbolId, Place>,
}

fn fingerprint(origin: unit::Origin) -> Option<Fingerprint> {
    if let unit::Origin::Shared(fingerprint) = origin { Some(fingerprint) } else { None }
}

impl<'a> Numbering<'a> {
    pub fn new(catalog: &'a Catalog) -> Self {
        let fixed: FxHashMap<_, _> = (0..types::NAMES.len() as u32).map(|id| (id, id)).collect();
        Self {
            world: World::new(catalog),
            types_in: fixed.clone(),
            types_out: fixed,
            types_seen: 0,
            symbols_in: FxHashMap::default(),
            symbols_out: FxHashMap::default(),
        }
    }

    /// Makes the program's shared types known to the linker, so that they come back as themselves.
    pub fn share_types(&mut self, program: &Program) {
        for id in std::mem::replace(&mut self.types_seen, program.types.len())..program.types.len() {
            if program.types[id].fingerprint.is_some() {
                self.constructor_out(id as u32, program);
            }
        }
    }

    fn constructor_out(&mut self, id: u32, program: &Program) -> u32 {
        *self.types_out.entry(id).or_insert_with(|| {
            let outer = self.world.add_type(&program.type_definition(id));
            self.types_in.entry(outer).or_insert(id);
            outer
        })
    }

    pub fn type_out(&mut self, own: &Type, program: &Program) -> Type {
        own.renumbered(|id| self.constructor_out(id, program))
    }

    pub fn type_in(&mut self, outer: &Type, witness: Witness, program: &mut Program) -> Type {
        outer.renumbered(|outer| {
            *self.types_in.entry(outer).or_insert_with(|| {
                let unit::TypeDefinition { name, origin, holds_function, is_sealed } =
                    self.world.types()[outer as usize].clone();
                let id = program.add_type(TypeConstructor {
                    name,
                    holds_function,
                    is_sealed,
                    origin: Origin::Imported(witness),
                    fingerprint: fingerprint(origin),
                    ..TypeConstructor::default()
                });
                self.types_out.insert(id, outer);
                id
            })
        })
    }

    pub fn symbol_out(&mut self, id: SymbolId, program: &Program) -> Place {
        if let Some(&known) = self.symbols_out.get(&id) {
            return known;
        }
        let Symbol { name, arity, signature, origin, fingerprint, .. } = program.symbol(id);
        let origin = origin.for_linking(*fingerprint);
        let signature = self.type_out(signature, program);
        let place = self.world.add_symbol(unit::Symbol {
            name: name.clone(),
            origin,
            arity: *arity,
            kind: Kind::Name,
            signature,
        });
        self.symbols_out.insert(id, place);
        place
    }

    /// The program's symbol for one that the newest use exports under `name`.
    pub fn symbol_in(&mut self, name: &str, place: Place, outer: unit::Symbol, program: &mut Program) -> SymbolId {
        let id = program.symbols.len() as SymbolId;
        let known = *self.symbols_in.entry(Identity::of(&outer, place)).or_insert(id);
        if known == id {
            let witness = Witness::Symbol(id);
            let definition = match outer.kind.is_constructor() {
                true => Definition::Constructor { first: id, count: 1 },
                false => Definition::External,
            };
            let symbol = Symbol::new(
                &outer.name,
                outer.arity as usize,
                self.type_in(&outer.signature, witness, program),
                definition,
            );
            program.add_symbol(Symbol {
                origin: Origin::Imported(witness),
                fingerprint: fingerprint(outer.origin),
                ..symbol
            });
            if let Some(used) = program.uses.last_mut() {
                used.imported_symbols.push((name.to_owned(), id));
            }
            self.symbols_out.insert(id, place);
        }
        known
    }
}
