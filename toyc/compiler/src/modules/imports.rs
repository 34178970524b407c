//! Brings the exports of another unit into scope.

use std::collections::BTreeMap;

use bytecode_spec::LoadError;
use bytecode_spec::link::{Bindings, Catalog, UnitId};
use bytecode_spec::types::Type;
use bytecode_spec::unit::{self, Fixity};
use rustc_hash::FxHashMap;

use super::numbering::Numbering;
use super::parameters::{Binder, Bound};
use crate::complaint::Complaint;
use crate::names::Declarer;
use crate::program::{Program, TypeConstructor, Witness};
use crate::prolog;
use crate::syntax::ast::{Exporting, Name, Sort, Use};

/// Another unit, where it is asked for.
pub struct Dependency {
    pub name: Name,
    pub unit: UnitId,
    /// Where its `.tbc` is to be looked for.
    pub file: String,
}

pub struct Importer<'a> {
    catalog: &'a Catalog,
    numbering: Numbering<'a>,
    /// The unit of each entry in [`Program::uses`].
    pub units: Vec<UnitId>,
    /// The module that each imported name first came from.
    sources: FxHashMap<(Sort, String), String>,
}

/// A name that arrives from another unit.
struct Arrival {
    sort: Sort,
    name: String,
    /// A type or a symbol. There are several if a plain program includes modules that clash.
    meanings: Vec<u32>,
    fixity: Option<Fixity>,
}

impl<'a> Importer<'a> {
    pub fn new(catalog: &'a Catalog) -> Self {
        Self { catalog, numbering: Numbering::new(catalog), units: Vec::new(), sources: FxHashMap::default() }
    }

    /// Puts the names of the used unit in scope, and gives those that this unit is to export too.
    pub fn import(&mut self, used: &Use, dependency: &Dependency, declarer: &mut Declarer) -> Vec<(Sort, Name)> {
        let mut arrivals = match self.arrivals(used, dependency, declarer) {
            Ok(Some(arrivals)) => arrivals,
            Ok(None) => return Vec::new(),
            Err(error) => {
                declarer.error(&used.module, error.to_string());
                return Vec::new();
            }
        };
        let positions: Vec<_> = used
            .renamings
            .iter()
            .map(|(sort, old, _)| position(&arrivals, *sort, old, &used.module, declarer))
            .collect();
        for (index, (found, (_, old, new))) in positions.iter().zip(&used.renamings).enumerate() {
            match found {
                Some(_) if positions[..index].contains(found) => {
                    declarer.error(old, format!("`{}` is renamed twice", old.text))
                }
                Some(found) => arrivals[*found].name = new.text.clone(),
                None => {}
            }
        }
        for arrival in &arrivals {
            self.admit(arrival, &used.module, declarer);
        }
        match &used.exporting {
            Exporting::All => {
                let named = arrivals.into_iter().filter(|arrival| !arrival.meanings.is_empty());
                named.map(|arrival| (arrival.sort, Name { text: arrival.name, span: used.module.span })).collect()
            }
            Exporting::Only(listed) => {
                let arrives =
                    |(sort, name): &&(Sort, Name)| position(&arrivals, *sort, name, &used.module, declarer).is_some();
                listed.iter().filter(arrives).cloned().collect()
            }
        }
    }

    /// All that a use offers; `None` after an error in its bindings.
    fn arrivals(
        &mut self,
        used: &Use,
        dependency: &Dependency,
        declarer: &mut Declarer,
    ) -> Result<Option<Vec<Arrival>>, LoadError> {
        let unit = self.catalog.unit(dependency.unit);
        let path = self.catalog.path(dependency.unit);
        self.numbering.share_types(declarer.program);
        let bound = Binder { used, unit, declarer, numbering: &mut self.numbering }.bind();
        let Some(Bound { types, operations }) = bound.map_err(|fault| fault.of(path))? else { return Ok(None) };
        let numbering = &mut self.numbering;
        let program = &mut *declarer.program;
        let bindings = Bindings {
            types: types.iter().map(|(name, bound)| (name.clone(), numbering.type_out(bound, program))).collect(),
            operations: operations
                .iter()
                .map(|(name, id)| (name.clone(), numbering.symbol_out(*id, program)))
                .collect(),
        };
        let instance = numbering.world.instantiate(dependency.unit, &bindings, path)?;
        program.uses.push(unit::Use { file: dependency.file.clone(), types, operations, ..unit::Use::default() });
        self.units.push(dependency.unit);

        let mut names = BTreeMap::new();
        for exporter in numbering.world.exporters(instance) {
            let unit = numbering.world.unit(exporter);
            // A plain program passes on the library files that it includes, and a module does not.
            if !self.catalog.unit(dependency.unit).header.is_module {
                for file in &unit.header.includes {
                    if let Some(position) = program.includable.iter().position(|own| own.name == *file) {
                        declarer.namespace.include(position);
                    }
                }
            }
            for export in unit.exports() {
                let export = numbering.world.read_export(exporter, export)?;
                let fixity = names.entry(export.name).or_insert(None);
                *fixity = export.fixity.or(export.value.map(|_| Fixity::default())).or(*fixity);
            }
        }
        // The linker finds a type again through the import that first mentioned it. That should be its own name, so the
        // simplest types come first, before the synonyms and the functions that mention them.
        let mut types = Vec::new();
        let mut arrivals = Vec::new();
        for name in names.keys() {
            types.push((name, numbering.world.types_named(instance, name)?));
        }
        types.sort_by_key(|(_, found)| found.iter().map(|(_, meaning)| meaning.constructors().count()).max());
        for (name, found) in types {
            let meanings = self.synonyms(name, found, program);
            if !meanings.is_empty() {
                arrivals.push(Arrival { sort: Sort::Type, name: name.clone(), meanings, fixity: None });
            }
        }
        for (name, fixity) in names.into_iter().filter(|(_, fixity)| fixity.is_some()) {
            let values = self.numbering.world.values_named(instance, &name)?.into_iter();
            let meanings =
                values.map(|(place, symbol)| self.numbering.symbol_in(&name, place, symbol, program)).collect();
            arrivals.push(Arrival { sort: Sort::Value, name, meanings, fixity });
        }
        arrivals.retain(|Arrival { sort, name, meanings, .. }| {
            *sort == Sort::Type || !prolog::is_generated(name, meanings, program)
        });
        Ok(Some(arrivals))
    }

    /// An imported name of a type is a synonym for whatever it stands for.
    fn synonyms(&mut self, name: &str, meanings: Vec<(u32, Type)>, program: &mut Program) -> Vec<u32> {
        let used = program.uses.len() - 1;
        let mut synonyms = Vec::new();
        for (arity, outer) in meanings {
            let witness = Witness::Type(used, program.uses[used].imported_types.len());
            let meaning = self.numbering.type_in(&outer, witness, program);
            program.uses[used].imported_types.push((name.to_owned(), meaning.clone()));
            let name = name.to_owned();
            let expansion = Some(meaning);
            synonyms.push(program.add_type(TypeConstructor { name, arity, expansion, ..TypeConstructor::default() }));
        }
        synonyms
    }

    /// Puts a name in scope, and notes a clash if it already means something else.
    fn admit(&mut self, Arrival { sort, name, meanings, fixity }: &Arrival, module: &Name, declarer: &mut Declarer) {
        let namespace = &mut *declarer.namespace;
        let types = &declarer.program.types;
        if let Some(fixity) = fixity {
            namespace.imported.fixities.insert(name.clone(), *fixity);
        }
        for &meaning in meanings {
            let first = *namespace.imported.table_mut(*sort).entry(name.clone()).or_insert(meaning);
            let source = self.sources.entry((*sort, name.clone())).or_insert_with(|| module.text.clone());
            let definition = |id: u32| (types[id as usize].arity, &types[id as usize].expansion);
            if first != meaning && (*sort == Sort::Value || definition(first) != definition(meaning)) {
                namespace.clashes.entry((*sort, name.clone())).or_insert([source.clone(), module.text.clone()]);
            }
        }
    }
}

/// Where a name is among `arrivals`; `None` after an error.
fn position(arrivals: &[Arrival], sort: Sort, name: &Name, module: &Name, declarer: &mut Declarer) -> Option<usize> {
    let is_candidate = |arrival: &Arrival| arrival.sort == sort && !arrival.meanings.is_empty();
    let found = arrivals.iter().position(|arrival| is_candidate(arrival) && arrival.name == name.text);
    if found.is_none() {
        let candidates = arrivals.iter().filter(|arrival| is_candidate(arrival)).map(|arrival| &*arrival.name);
        let what = if sort == Sort::Type { "type" } else { "function or constructor" };
        let error = Complaint::new(name.span, format!("no {what} arrives from `{}` as `{}`", module.text, name.text));
        declarer.complaints.push(error.hint(declarer.complaints.near_name(&name.text, candidates)));
    }
    found
}
