//! From the core language to a module.

mod assembler;
mod branches;
mod lift;
mod values;

use std::collections::VecDeque;

use bytecode_spec::key::SymbolId;
use bytecode_spec::metadata::{Query, QueryKind};
use rustc_hash::FxHashMap;

use self::assembler::Assembler;
use self::values::Generator;
use crate::link::Plan;
use crate::optimize;
use crate::program::{Program, Scope};

pub struct Contents<'a> {
    /// The program's own names.
    pub own: &'a Scope,
    /// Whether they all go into the module, needed by the query or not.
    pub export: bool,
    pub query: Option<(SymbolId, QueryKind)>,
    pub strategy: [Option<SymbolId>; 4],
}

/// The bytes of the module; `None` if it is too large for the format.
pub fn emit(program: &Program, Contents { own, export, query, strategy }: Contents, optimize: bool) -> Option<Vec<u8>> {
    let mut exports: Vec<_> = own.values.values().copied().filter(|_| export).collect();
    exports.sort_unstable();
    let anonymous: Vec<_> = query.iter().map(|&(symbol, _)| symbol).chain(strategy.into_iter().flatten()).collect();
    let plan = Plan::new(program, own, &[anonymous.as_slice(), &exports].concat());
    let mut functions = optimize::prepare(program, &plan.reachable, optimize);

    let mut assembler = Assembler::new(program);
    assembler
        .selectors
        .extend(functions.iter().filter_map(|(&id, function)| Some((id, function.selected_component()?))));
    anonymous.iter().for_each(|&symbol| assembler.request_anonymous(symbol));
    exports.iter().for_each(|&symbol| assembler.export(symbol));
    let guesses = plan.guesses.iter().map(|&symbol| assembler.value_symbol(symbol)).collect();
    plan.hooks.iter().for_each(|&symbol| _ = assembler.value_symbol(symbol));

    let mut entries = FxHashMap::default();
    while let Some(symbol) = assembler.next_request() {
        let mut function = functions.remove(&symbol).expect("whatever is mentioned is reachable");
        let mut parts = VecDeque::new();
        lift::lift(&mut function, &mut |part| {
            let id = assembler.new_function();
            assembler.selectors.extend(part.selected_component().map(|second| (id, second)));
            parts.push_back((id, part));
            id
        });
        parts.push_front((symbol, function));
        while let Some((id, mut function)) = parts.pop_front() {
            if optimize {
                optimize::guards::add_guards(&mut function.body);
            }
            entries.insert(id, Generator::function(&mut assembler, &function, optimize));
            parts.extend(assembler.take_fallbacks());
        }
    }
    let hooks = plan.hooks.iter().map(|symbol| entries[symbol]).collect();
    let query = query.map(|(symbol, kind)| Query { entry: entries[&symbol], kind });
    assembler.finish(&entries, guesses, hooks, strategy.map(|symbol| Some(entries[&symbol?])), query)
}
