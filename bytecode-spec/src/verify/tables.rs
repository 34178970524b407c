//! Checks that the metadata's references lead somewhere.

use super::{Check, Context, require};
use crate::key::{FIXED_SYMBOLS, MAX_ARGUMENTS};
use crate::metadata::{Symbol, SymbolKind, Type, TypeNode};
use crate::{Hook, Post};

pub(super) fn check(context: &Context) -> Check {
    let metadata = context.metadata;
    let has_arity = |entry: u32, arity: u32| context.arities.get(&entry) == Some(&arity);
    let is_constructor = |symbol: &Symbol| matches!(symbol.kind, SymbolKind::Constructor { .. });
    let is_type = |signature: &Type| {
        let is_known = |node| match node {
            TypeNode::Apply(id, count) => (id as usize) < metadata.type_names.len() && count <= MAX_ARGUMENTS,
            TypeNode::Variable(n) | TypeNode::Numeric(n) => (n as usize) < signature.0.len(),
        };
        signature.fold(|node, _| is_known(node).then_some(())).is_some()
    };

    let fixed = metadata.symbols.iter().take_while(|symbol| is_constructor(symbol)).take(FIXED_SYMBOLS.len());
    require(fixed.map(|symbol| (&*symbol.name, symbol.arity)).eq(FIXED_SYMBOLS), "the fixed symbols are missing")?;
    for symbol in &metadata.symbols {
        require(symbol.arity <= MAX_ARGUMENTS && is_type(&symbol.signature), "a symbol has a bad arity or type")?;
        match symbol.kind {
            SymbolKind::Function { entry } => require(has_arity(entry, symbol.arity), "a function has a bad entry")?,
            SymbolKind::Constructor { first, count } => require(
                count > 0 && first as usize + count as usize <= metadata.symbols.len(),
                "a constructor has a bad family",
            )?,
            SymbolKind::Inlined => {}
        }
    }
    require(metadata.variable_types.iter().all(is_type), "a variable has a bad type")?;
    require(metadata.guesses.iter().all(|&id| (id as usize) < metadata.symbols.len()), "a guess is no symbol")?;
    require(
        metadata.hooks.len() == Hook::ALL.len()
            && Hook::ALL.iter().zip(&metadata.hooks).all(|(hook, &entry)| has_arity(entry, hook.arity())),
        "a hook is missing or has a bad entry",
    )?;
    require(
        Post::ALL
            .iter()
            .zip(metadata.strategy)
            .all(|(post, entry)| entry.is_none_or(|entry| has_arity(entry, post.arity()))),
        "a strategy has a bad entry",
    )?;
    require(metadata.query.iter().all(|query| has_arity(query.entry, 0)), "the query has a bad entry")?;
    require(
        metadata.lines.iter().all(|line| {
            (line.file as usize) < metadata.files.len()
                && line.function.is_none_or(|id| (id as usize) < metadata.symbols.len())
        }),
        "a source line names no file or function",
    )
}
