//! Proves, once, everything that the interpreter does not check.

mod flow;
mod operands;
mod tables;

use std::collections::HashMap;

use crate::instruction::Instruction;
use crate::key::MAX_ARGUMENTS;
use crate::metadata::Metadata;
use crate::{Constant, LoadError};

/// What operands and metadata may refer to.
struct Context<'a> {
    metadata: &'a Metadata,
    /// The arity of the function at each entry.
    arities: HashMap<u32, u32>,
    /// For each record of the constant section, whether it is a number.
    constants: HashMap<u32, bool>,
}

type Check = Result<(), &'static str>;

fn require(condition: bool, reason: &'static str) -> Check {
    if condition { Ok(()) } else { Err(reason) }
}

/// Checks a module, and gives an upper bound on the registers of a function and the words of an instruction.
pub(crate) fn verify(code: &[u32], constants: &[u32], metadata: &Metadata) -> Result<usize, LoadError> {
    let mut context = Context { metadata, arities: HashMap::new(), constants: constant_records(constants)? };
    let (mut offset, mut widest) = (0, 0);
    while offset < code.len() {
        let invalid = |reason| LoadError::Code { offset, reason };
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
    tables::check(&context).map_err(|reason| LoadError::invalid("metadata", reason))?;
    flow::check(code, &context)?;
    Ok(widest)
}

fn constant_records(section: &[u32]) -> Result<HashMap<u32, bool>, LoadError> {
    let (mut offset, mut records) = (0, HashMap::new());
    while (offset as usize) < section.len() {
        let constant = Constant::read(section, offset)
            .ok_or_else(|| LoadError::invalid("constant section", format!("bad record at word {offset}")))?;
        records.insert(offset, !matches!(constant, Constant::Text(_)));
        offset += 2 + section[offset as usize + 1];
    }
    Ok(records)
}
