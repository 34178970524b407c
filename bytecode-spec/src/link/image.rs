//! Decides what a linked module must hold, and puts it together.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::code::{Copied, Origins, Routine};
use super::{Bindings, Catalog, Identity, InstanceId, Loaded, Place, UnitId, World};
use crate::key::SymbolId;
use crate::metadata::{Metadata, Named, Query, SymbolKind, TypeConstructor};
use crate::types::{Type, TypeNode};
use crate::unit::{self, Kind, Origin, TypeDefinition};
use crate::{Fault, Hook, Module, Post};

/// What the module is to be able to do.
#[derive(Clone, Copy, Debug)]
pub enum Wanted<'a> {
    /// Run the program's own query.
    Query,
    /// Take calls that mention these names; `guesses` if an argument may be an unknown function.
    Names { names: &'a [&'a str], guesses: bool },
    /// Take any call.
    Everything,
}

/// A module that is being put together. Until it is finished, an entry is a position in `entries`.
pub(super) struct Linker<'a> {
    pub world: World<'a>,
    pub code: Vec<u32>,
    pub constants: Vec<u32>,
    pub metadata: Metadata,
    pub symbols: FxHashMap<Identity, SymbolId>,
    /// What is known of the numbers that instances use.
    pub numbers: FxHashMap<(InstanceId, SymbolId), SymbolId>,
    pub routines: FxHashMap<Routine, u32>,
    pub waiting: VecDeque<Routine>,
    pub entries: Vec<u32>,
    /// The places in `code` that hold an entry.
    pub references: Vec<usize>,
    pub copied: FxHashMap<InstanceId, Copied>,
    pub origins: Origins,
    pub applies: bool,
    pub has_unknown_function: bool,
    /// The machine's own library.
    pub library: InstanceId,
}

/// Links `program` with the machine's own `library`.
pub fn link(catalog: &Catalog, program: UnitId, library: UnitId, wanted: Wanted) -> Loaded<Module> {
    if catalog.unit(program).has_parameters() {
        return Err(Fault::Parameters.of(catalog.path(program)));
    }
    let (mut linker, program, library) =
        Linker::new(World::new(catalog), catalog, program, library, &Bindings::default())?;
    linker.add(program, library, wanted)?;
    linker.finish(program)
}

/// Verifies all of a unit that any use of it could reach.
pub fn check(catalog: &Catalog, program: UnitId, library: UnitId) -> Loaded<()> {
    let (mut world, unit, mut bindings) = (World::new(catalog), catalog.unit(program), Bindings::default());
    for parameter in unit.header.types.iter().filter(|own| own.origin == Origin::Parameter) {
        let id = world.add_type(&TypeDefinition { origin: Origin::Own, ..parameter.clone() });
        bindings.types.push((parameter.name.clone(), Type::generic(id, 0)));
    }
    for &id in &unit.header.parameters {
        let parameter = world.read_symbol(program, id)?;
        let (name, signature) = (parameter.name.clone(), Type(vec![TypeNode::Variable(0)]));
        let stand_in = unit::Symbol { origin: Origin::Own, kind: Kind::Name, signature, ..parameter };
        bindings.operations.push((name, world.add_symbol(stand_in)));
    }
    let (mut linker, program, library) = Linker::new(world, catalog, program, library, &bindings)?;
    linker.add(program, library, Wanted::Query)?;
    linker.add(program, library, Wanted::Everything)?;
    linker.finish(program).map(drop)
}

impl<'a> Linker<'a> {
    /// A linker, and the instances of the program and the library.
    fn new(
        mut world: World<'a>,
        catalog: &Catalog,
        program: UnitId,
        library: UnitId,
        bindings: &Bindings,
    ) -> Loaded<(Self, InstanceId, InstanceId)> {
        let path = catalog.path(program);
        let library = world.instantiate(library, &Bindings::default(), path)?;
        let program = world.instantiate(program, bindings, path)?;
        let mut linker = Self {
            code: Vec::new(),
            constants: Vec::new(),
            metadata: Metadata::default(),
            symbols: FxHashMap::default(),
            numbers: FxHashMap::default(),
            routines: FxHashMap::default(),
            waiting: VecDeque::new(),
            entries: Vec::new(),
            references: Vec::new(),
            copied: FxHashMap::default(),
            origins: Origins::default(),
            applies: false,
            has_unknown_function: world.hides_function,
            library,
            world,
        };
        linker.add_fixed_symbols(library)?;
        linker.metadata.action_type =
            linker.world.types_named(library, "io")?.pop().and_then(|(_, own)| own.constructors().next());
        Ok((linker, program, library))
    }

    fn add(&mut self, program: InstanceId, library: InstanceId, wanted: Wanted) -> Loaded<()> {
        match wanted {
            Wanted::Query => {
                if let Some(Query { entry, kind }) = &self.world.unit(program).header.query {
                    self.metadata.query = Some(Query { entry: self.entry(program, *entry)?, kind: kind.clone() });
                }
            }
            Wanted::Names { names, guesses } => {
                self.has_unknown_function |= guesses;
                names.iter().try_for_each(|name| self.add_name(program, library, name))?;
            }
            Wanted::Everything => {
                self.has_unknown_function = true;
                for instance in self.world.exporters(program).into_iter().chain([library]) {
                    for export in self.world.unit(instance).exports() {
                        let export = self.world.read_export(instance, export)?;
                        self.add_name(program, library, &export.name)?;
                    }
                }
            }
        }
        for post in Post::ALL {
            self.metadata.strategy[post as usize] = self.named_entry(program, post.name())?;
        }
        self.copy_waiting()?;
        // Arguments beyond a function's arity are applied to its result.
        if self.has_unknown_function && (self.applies || !matches!(wanted, Wanted::Query)) {
            self.add_guesses(program, library)?;
        }
        let hooks = Hook::ALL.iter().filter_map(|hook| self.named_entry(library, hook.name()).transpose());
        self.metadata.hooks = hooks.collect::<Loaded<_>>()?;
        self.copy_waiting()
    }

    fn named_entry(&mut self, instance: InstanceId, name: &str) -> Loaded<Option<u32>> {
        let found = self.world.unit(instance).header.entries.iter().find(|(own, _)| own == name);
        found.map(|&(_, offset)| self.entry(instance, offset)).transpose()
    }

    fn add_name(&mut self, program: InstanceId, library: InstanceId, name: &str) -> Loaded<()> {
        let place = |found: &(Place, unit::Symbol)| found.0;
        let named = match &self.world.values_named(program, name)?[..] {
            [only] => Named::Export(self.value_at(place(only))?),
            [] => match self.world.values_named(library, name)?.first() {
                Some(found) => Named::Library(self.value_at(place(found))?),
                None => return Ok(()),
            },
            _ => Named::Ambiguous,
        };
        self.metadata.names.insert(name.to_owned(), named);
        Ok(())
    }

    /// The program's functions, then its constructors, then the library's.
    fn add_guesses(&mut self, program: InstanceId, library: InstanceId) -> Loaded<()> {
        let mut guesses = Vec::new();
        let mut exporters = self.world.exporters(program);
        // A plain file's functions stand where it is included, but a module's are not the program's own.
        exporters.sort_by_key(|&instance| self.world.unit(instance).header.is_module);
        for instance in exporters.into_iter().chain([library]) {
            if instance == library {
                let symbols = &self.metadata.symbols;
                guesses.sort_by_key(|&id| matches!(symbols[id as usize].kind, SymbolKind::Constructor { .. }));
            }
            for &id in &self.world.unit(instance).header.guesses {
                guesses.push(self.value(instance, id)?);
            }
        }
        let mut is_listed = vec![false; self.metadata.symbols.len()];
        guesses.retain(|&id| !std::mem::replace(&mut is_listed[id as usize], true));
        self.metadata.guesses = guesses;
        Ok(())
    }

    fn finish(self, program: InstanceId) -> Loaded<Module> {
        let Self { world, mut code, constants, mut metadata, entries, references, origins, .. } = self;
        let functions = metadata.symbols.iter_mut().filter_map(|symbol| match &mut symbol.kind {
            SymbolKind::Function { entry } => Some(entry),
            _ => None,
        });
        let roots = metadata.hooks.iter_mut().chain(metadata.strategy.iter_mut().flatten());
        let query = metadata.query.iter_mut().map(|query| &mut query.entry);
        functions.chain(roots).chain(query).for_each(|entry| *entry = entries[*entry as usize]);
        for at in references {
            code[at] = entries[code[at] as usize];
        }
        let constructor = |(id, own): (u32, &TypeDefinition)| TypeConstructor {
            name: own.name.clone(),
            holds_function: own.holds_function,
            is_sealed: own.is_sealed,
            stands_for: world.sealed.get(&id).cloned(),
        };
        metadata.types = (0..).zip(world.types()).map(constructor).collect();
        let is_numeric = |node: &TypeNode| matches!(node, TypeNode::Numeric(_));
        metadata.makes_open_unknowns |= metadata.variable_types.iter().flat_map(|own| &own.0).any(is_numeric);
        let length = code.len();
        Module::verified(code, constants, metadata).map_err(|flaw| match origins.find(flaw.offset) {
            Some((instance, offset)) if flaw.offset < length => {
                world.blame(instance, Fault::Code { offset, reason: flaw.reason })
            }
            _ => world.blame(program, Fault::invalid("code or metadata", flaw.reason)),
        })
    }
}
