//! Prolog's atoms, which are constructors that may hold any number of arguments.

use bytecode_spec::Module;
use bytecode_spec::key::{CONS, NIL};
use bytecode_spec::metadata::SymbolKind;
use bytecode_spec::prolog::ATOM_ARITY;

use crate::store::{Store, Value, tag};

/// The name of a resolved atom or compound term.
pub fn atom_name<'m>(store: &Store, module: &'m Module, term: Value) -> Option<&'m str> {
    let id = match term.tag() {
        tag::LIST | tag::STRUCTURE => store.key(term).payload(),
        _ => term.as_atom()?,
    };
    let symbol = module.metadata().symbols.get(id as usize)?;
    match (id, symbol.kind) {
        (NIL, _) => Some("[]"),
        (CONS, _) => Some("[|]"),
        (_, SymbolKind::Constructor { .. }) if symbol.arity == ATOM_ARITY => Some(&symbol.name),
        _ => None,
    }
}
