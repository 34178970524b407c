//! From the core language to a unit.

mod assembler;
mod branches;
mod lift;
mod selectors;
mod tables;
mod values;

use std::collections::{BTreeMap, VecDeque};

use bytecode_spec::key::SymbolId;
use bytecode_spec::unit::{Contents, Export, Header, Query, QueryKind};

use self::assembler::Assembler;
use self::selectors::Selector;
use self::values::Generator;
use crate::diagnostic::CompileError;
use crate::limits::too_many_captured;
use crate::optimize::{self, Prepared};
use crate::options::Switches;
use crate::program::{Origin, Program, Scope};
use crate::reach::Reachable;

/// What the machine and other units may call in a unit.
#[derive(Default)]
pub struct Interface {
    pub exports: Scope,
    /// The exports that an applied variable may be, in the order of trying.
    pub guesses: Vec<SymbolId>,
    pub query: Option<(SymbolId, QueryKind)>,
    /// Functions that the machine calls by name.
    pub entries: Vec<(&'static str, SymbolId)>,
}

/// The unit, but for its name and what is known of its sources. `export` keeps what its query does not need.
/// The code of the program is used up.
pub fn emit(
    program: &mut Program,
    interface: Interface,
    switches: Switches,
    export: bool,
) -> Result<Contents, CompileError> {
    let Interface { mut exports, mut guesses, query, entries } = interface;
    let anonymous: Vec<_> = query.iter().map(|&(id, _)| id).chain(entries.iter().map(|&(_, id)| id)).collect();
    let mut reachable = Reachable::default();
    reachable.extend(program, &anonymous);
    // Another unit may apply an unknown, which may then be any export.
    if !export && program.uses.is_empty() && !reachable.may_guess() {
        exports = Scope::default();
        guesses.clear();
    }
    let bound = program.uses.iter().flat_map(|used| &used.operations).map(|&(_, id)| id);
    let mut named: Vec<_> = exports.values.values().copied().chain(bound).chain(guesses.iter().copied()).collect();
    named.sort_unstable();
    reachable.extend(program, &named);

    let prepared = optimize::prepare(program, &reachable, switches);
    drop(reachable);
    let program = &*program;
    let mut assembler = Assembler::new(program);
    for &id in &anonymous {
        assembler.request_anonymous(id);
    }
    for &id in &named {
        assembler.value_symbol(id);
    }
    generate(program, prepared, &mut assembler, switches)?;

    let parameters = (0..).zip(&program.symbols).filter(|(_, symbol)| symbol.origin == Origin::Parameter);
    let parameters = parameters.map(|(id, _)| assembler.tables.symbol(id)).collect();
    let guesses = guesses.into_iter().map(|id| assembler.tables.symbol(id)).collect();
    let entries = entries.into_iter().map(|(name, id)| (name.to_owned(), assembler.entries[&id])).collect();
    let query = query.map(|(id, kind)| Query { entry: assembler.entries[&id], kind });
    let exports = export_table(program, exports, &mut assembler);
    let mut unit = Contents { exports, ..assembler.finish() };
    unit.header = Header { parameters, guesses, entries, query, ..unit.header };
    Ok(unit)
}

/// Writes the code of every function that has been asked for, and of all that these ask for.
fn generate(
    program: &Program,
    Prepared { mut functions, cycles }: Prepared,
    assembler: &mut Assembler,
    switches: Switches,
) -> Result<(), CompileError> {
    let optimize = switches.optimize;
    let selectors = functions.iter().filter_map(|(&id, function)| Some((id, Selector::of(function)?)));
    assembler.selectors.extend(selectors);
    while let Some(symbol) = assembler.next_request() {
        let mut function = functions.remove(&symbol).expect("whatever is mentioned is reachable");
        let mut parts = VecDeque::new();
        let is_within_limit = lift::lift(&mut function, &mut |part| {
            let id = assembler.new_function();
            if let Some(selector) = Selector::of(&part) {
                assembler.selectors.insert(id, selector);
            }
            parts.push_back((id, part));
            id
        });
        if !is_within_limit {
            let file = &program.files[function.site.file as usize].name;
            let line = function.site.line;
            return Err(CompileError::plain(format_args!("{file}:{line}: {}", too_many_captured())));
        }
        parts.push_front((symbol, function));
        while let Some((id, mut function)) = parts.pop_front() {
            let may_rewrite = !program.symbol(symbol).is_verbatim;
            if switches.cut && may_rewrite {
                optimize::cut::add_cuts(&mut function.body);
            }
            if optimize && may_rewrite {
                optimize::guards::add_guards(&mut function.body);
                // Dynamic cut depends on which choice points exist, and looking ahead would remove some.
                if let Some(cycle) = cycles.get(&symbol).filter(|_| !switches.cut) {
                    let comes_round = |callee| cycles.get(&callee) == Some(cycle);
                    optimize::lookahead::add_looks(&mut function.body, function.site, &comes_round);
                }
            }
            let entry = Generator::function(assembler, &function, optimize);
            assembler.entries.insert(id, entry);
            parts.extend(assembler.take_fallbacks());
        }
    }
    Ok(())
}

fn export_table(program: &Program, exports: Scope, assembler: &mut Assembler) -> Vec<Export> {
    let mut table = BTreeMap::<String, Export>::new();
    for (name, id) in exports.values {
        table.entry(name).or_default().value = Some(assembler.tables.symbol(id));
    }
    for (name, id) in exports.types {
        let meaning = assembler.tables.own_type(&program.meaning(id));
        table.entry(name).or_default().of_type = Some((program.types[id as usize].arity, meaning));
    }
    for (name, fixity) in exports.fixities {
        table.entry(name).or_default().fixity = Some(fixity);
    }
    table.into_iter().map(|(name, export)| Export { name, ..export }).collect()
}
