//! Proves, once, everything that the interpreter does not check.

mod flow;
mod operands;
mod tables;

use rustc_hash::FxHashMap;

use crate::Constant;
use crate::instruction::Instruction;
use crate::key::MAX_ARGUMENTS;
use crate::metadata::{Metadata, Symbol, SymbolKind};
use crate::prolog::ATOM_ARITY;

/// Why code must not run, and the word at which that shows.
#[derive(Debug, PartialEq, Eq)]
pub struct Flaw {
    pub offset: usize,
    pub reason: &'static str,
}

/// What operands and metadata may refer to.
struct Context<'a> {
    metadata: &'a Metadata,
    /// The arity of the function at each entry.
    arities: FxHashMap<u32, u32>,
    /// For each record of the constants, whether it is a number.
    constants: FxHashMap<u32, bool>,
}

type Check = Result<(), &'static str>;

fn require(condition: bool, reason: &'static str) -> Check {
    if condition { Ok(()) } else { Err(reason) }
}

/// Checks a module, and gives an upper bound on the registers of a function, the words of an instruction and
/// the arity of a symbol that is no Prolog atom.
pub(crate) fn verify(code: &[u32], constants: &[u32], metadata: &Metadata) -> Result<usize, Flaw> {
    let outside_code = |reason| Flaw { offset: code.len(), reason };
    let constants = constant_records(constants).ok_or(outside_code("a constant is malformed"))?;
    let mut context = Context { metadata, arities: FxHashMap::default(), constants };
    let (mut offset, mut widest) = (0, 0);
    while offset < code.len() {
        let invalid = |reason| Flaw { offset, reason };
        let (instruction, next) =
            Instruction::decode(code, offset).ok_or(invalid("unknown or incomplete instruction"))?;
        if let Instruction::Function { arity, registers } = instruction {
            require(arity.0 <= registers.0 && registers.0 <= MAX_ARGUMENTS, "bad register count").map_err(invalid)?;
            context.arities.insert(offset as u32, arity.0);
            widest = widest.max(registers.0 as usize);
        }
        widest = widest.max(next - offset);
        offset = next;
    }
    tables::check(&context).map_err(outside_code)?;
    flow::check(code, &context)?;
    let with_arity = metadata.symbols.iter().filter(|symbol| !is_prolog_atom(symbol, metadata));
    Ok(with_arity.map(|symbol| symbol.arity as usize).fold(widest, usize::max))
}

/// Its arity only says that it takes any number of arguments. As it has no siblings, no term of that size is guessed.
fn is_prolog_atom(symbol: &Symbol, metadata: &Metadata) -> bool {
    let SymbolKind::Constructor { family } = symbol.kind else { return false };
    symbol.arity == ATOM_ARITY && metadata.families.get(family as usize).is_some_and(|family| family.len() == 1)
}

fn constant_records(section: &[u32]) -> Option<FxHashMap<u32, bool>> {
    let (mut offset, mut records) = (0, FxHashMap::default());
    while (offset as usize) < section.len() {
        records.insert(offset, !matches!(Constant::read(section, offset)?, Constant::Text(_)));
        offset += 2 + section[offset as usize + 1];
    }
    Some(records)
}
