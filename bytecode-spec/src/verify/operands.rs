//! Checks what can be seen in one instruction alone.

use super::{Check, Context, require};
use crate::Primitive;
use crate::instruction::Instruction;
use crate::key::{CONS, Key, MAX_ARGUMENTS, TUPLE};
use crate::metadata::SymbolKind;
use crate::operand::{Cases, Entry, Operand};

pub(super) fn check(instruction: Instruction, context: &Context) -> Check {
    let mut verdict = Ok(());
    instruction.for_each_operand(|operand| verdict = verdict.and_then(|()| check_operand(operand, context)));
    verdict?;

    let takes = |entry: Entry, count: usize| {
        let arity = context.arities.get(&entry.0).ok_or("the entry is not the start of a function")?;
        require(*arity as usize == count, "wrong number of arguments")
    };
    match instruction {
        Instruction::Call { entry, args, .. } | Instruction::Suspend { entry, args, .. } => takes(entry, args.0.len()),
        Instruction::SuspendArithmetic { operation, entry, .. } | Instruction::Speculate { operation, entry, .. } => {
            require(operation.primitive().is_some_and(Primitive::is_speculable), "not an arithmetic operation")?;
            takes(entry, 2)
        }
        Instruction::SuspendComponent { entry, .. } | Instruction::SuspendField { entry, .. } => takes(entry, 1),
        Instruction::SpeculateAdd { entry, .. } => takes(entry, 2),
        Instruction::Build { shape, args, .. } | Instruction::ReturnBuild { shape, args } => match Key::decode(shape.0)
        {
            Some(Key::Symbol(CONS, 2)) => Err("list cells are built by `cons`"),
            Some(Key::Symbol(_, count @ 1..)) => require(count as usize == args.0.len(), "wrong number of arguments"),
            _ => Err("not a shape"),
        },
        Instruction::External { .. } => Err("`external` stands inside a function"),
        Instruction::Apply { args, .. } => require(matches!(args.0.len(), 1 | 2), "wrong number of arguments"),
        Instruction::Primitive { operation, args, .. } => {
            let primitive = operation.primitive().ok_or("unknown primitive; the module may need a newer machine")?;
            require(primitive.arity() == args.0.len(), "wrong number of arguments")
        }
        Instruction::Compare { accept, .. } | Instruction::CompareInt { accept, .. } => {
            require(Primitive::comparison(accept.0).is_some(), "unknown comparison")
        }
        Instruction::SwitchMany { cases, index, .. } => require(
            index.0.len() == cases.count()
                && index.0.iter().all(|&position| (position as usize) < cases.count())
                && index.0.is_sorted_by(|&a, &b| cases.get(a as usize).0 < cases.get(b as usize).0),
            "the index does not sort the cases",
        ),
        // These are listed so that a new instruction cannot go unchecked.
        Instruction::Function { .. }
        | Instruction::LoadWord { .. }
        | Instruction::LoadConstant { .. }
        | Instruction::NewVar { .. }
        | Instruction::NewTypedVar { .. }
        | Instruction::Cons { .. }
        | Instruction::Force { .. }
        | Instruction::Return { .. }
        | Instruction::ReturnWord { .. }
        | Instruction::ReturnCons { .. }
        | Instruction::Switch { .. }
        | Instruction::SwitchList { .. }
        | Instruction::Branch { .. }
        | Instruction::Add { .. }
        | Instruction::AddInt { .. }
        | Instruction::Subtract { .. }
        | Instruction::Multiply { .. }
        | Instruction::Divide { .. }
        | Instruction::Modulo { .. }
        | Instruction::Equal { .. }
        | Instruction::EqualWord { .. }
        | Instruction::Unify { .. }
        | Instruction::Separate { .. }
        | Instruction::Fail { .. }
        | Instruction::Try { .. }
        | Instruction::Guard { .. }
        | Instruction::Commit { .. }
        | Instruction::Otherwise { .. }
        | Instruction::NewIntVar { .. }
        | Instruction::NewOpenVar { .. }
        | Instruction::NewAbstractVar { .. }
        | Instruction::MarkWhole { .. } => Ok(()),
    }
}

fn check_operand(operand: Operand, context: &Context) -> Check {
    match operand {
        Operand::Word(word) => require(key(word.0, context)?.is_inline(), "the constant is not a whole value"),
        Operand::Int(word) => require(matches!(key(word.0, context)?, Key::Int(_)), "the constant is no integer"),
        Operand::Shape(word) => key(word.0, context).map(drop),
        Operand::Cases(cases) => {
            require(cases.count() > 0 && cases.0.len() % Cases::WORDS_EACH == 0, "bad table of cases")?;
            cases.iter().try_for_each(|(word, _)| key(word, context).map(drop))
        }
        Operand::Srcs(registers) => require(registers.0.len() <= MAX_ARGUMENTS as usize, "too many arguments"),
        Operand::ConstantAt(offset) => require(context.constants.contains_key(&offset.0), "no such constant"),
        Operand::TypeId(id) => require((id.0 as usize) < context.metadata.variable_types.len(), "no such type"),
        _ => Ok(()),
    }
}

fn key(word: u64, context: &Context) -> Result<Key, &'static str> {
    let key = Key::decode(word).ok_or("malformed constant")?;
    match key {
        Key::Int(_) | Key::Char(_) | Key::Symbol(TUPLE, _) => {}
        Key::Number(offset) => require(context.constants.get(&offset) == Some(&true), "no such number")?,
        Key::Symbol(id, count) => {
            let symbol = context.metadata.symbols.get(id as usize).ok_or("no such symbol")?;
            let fits = match symbol.kind {
                SymbolKind::Constructor { .. } => count <= symbol.arity,
                SymbolKind::Function { .. } => count < symbol.arity,
                SymbolKind::Name => false,
            };
            require(fits, "the symbol cannot hold that many arguments")?;
        }
    }
    Ok(key)
}
