//! Checks that the metadata's references lead somewhere.

use super::{Check, Context, require};
use crate::key::{FIXED_SYMBOLS, MAX_ARGUMENTS};
use crate::metadata::{Symbol, SymbolKind};
use crate::types::Type;
use crate::{Hook, Post};

pub(super) fn check(context: &Context) -> Check {
    let metadata = context.metadata;
    let has_arity = |entry: u32, arity: u32| context.arities.get(&entry) == Some(&arity);
    let is_constructor = |symbol: &Symbol| matches!(symbol.kind, SymbolKind::Constructor { .. });
    let is_type = |signature: &Type| signature.is_well_formed(metadata.types.len());

    let fixed = metadata.symbols.iter().take_while(|symbol| is_constructor(symbol)).take(FIXED_SYMBOLS.len());
    require(fixed.map(|symbol| (&*symbol.name, symbol.arity)).eq(FIXED_SYMBOLS), "the fixed symbols are missing")?;
    for symbol in &metadata.symbols {
        require(symbol.arity <= MAX_ARGUMENTS && is_type(&symbol.signature), "a symbol has a bad arity or type")?;
        match symbol.kind {
            SymbolKind::Function { entry } => require(has_arity(entry, symbol.arity), "a function has a bad entry")?,
            SymbolKind::Constructor { family } => {
                require((family as usize) < metadata.families.len(), "a constructor has no family")?
            }
            SymbolKind::Name => {}
        }
    }
    let mut members = metadata.families.iter().flatten().map(|&id| metadata.symbols.get(id as usize));
    require(members.all(|member| member.is_some_and(is_constructor)), "a family holds what is no constructor")?;
    require(metadata.variable_types.iter().all(is_type), "a variable has a bad type")?;
    require(metadata.types.iter().flat_map(|own| &own.stands_for).all(is_type), "a synonym has a bad type")?;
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
