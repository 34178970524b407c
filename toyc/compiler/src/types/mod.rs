//! Hindley-Milner type inference, by groups of mutually recursive functions.

mod infer;
mod numbers;
mod unifier;

use bytecode_spec::key::SymbolId;
use bytecode_spec::metadata::{Type, TypeNode};
use rustc_hash::FxHashMap;

use self::infer::Inference;
use self::unifier::Numbering;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::graph::dependency_groups;
use crate::ir::Var;
use crate::names::tree::Function;
use crate::program::Program;

/// Types can double with each definition, so their size needs a limit.
pub const MAX_TYPE_SIZE: usize = 200_000;

const ROUNDING_HINT: &str = "`round`, `trunc`, `floor` and `ceiling` turn a real into an integer";

/// The type of each extra variable, by its function.
pub type UnknownTypes = FxHashMap<(SymbolId, Var), Type>;

/// The type that fits everywhere. What is wrong gets it, so that one error causes no others.
pub fn anything() -> Type {
    Type(vec![TypeNode::Variable(0)])
}

/// Checks `functions`, and records the signatures of those that declare none.
pub fn check(functions: &[Function], program: &mut Program, diagnostics: &mut Diagnostics) -> UnknownTypes {
    let undeclared = functions.iter().enumerate().filter(|(_, function)| function.declared_at.is_none());
    let position: FxHashMap<SymbolId, usize> = undeclared.map(|(index, function)| (function.symbol, index)).collect();
    let uses = |function: &Function| function.uses.iter().filter_map(|used| position.get(used).copied()).collect();
    let mut unknowns = UnknownTypes::default();
    for group in dependency_groups(&functions.iter().map(uses).collect::<Vec<_>>()) {
        let members: Vec<_> = group.members.iter().map(|&index| &functions[index]).collect();
        check_group(&members, program, diagnostics, &mut unknowns);
    }
    unknowns
}

fn check_group(
    members: &[&Function],
    program: &mut Program,
    diagnostics: &mut Diagnostics,
    unknowns: &mut UnknownTypes,
) {
    let errors_before = diagnostics.count();
    let mut inference = Inference::new(program, diagnostics);
    for function in members.iter().filter(|function| function.declared_at.is_none()) {
        inference.group.insert(function.symbol, inference.unifier.variable());
    }
    let variables: Vec<_> = members.iter().map(|function| inference.function(function)).collect();
    let Inference { mut unifier, flows, group, .. } = inference;
    for span in flows.solve(&mut unifier) {
        let error = Diagnostic::new(span, "type mismatch: expected `int`, found `real`");
        diagnostics.push(error.hint(ROUNDING_HINT.to_owned()));
    }

    let is_sound = diagnostics.count() == errors_before;
    for (function, variables) in members.iter().zip(variables) {
        let mut generalize = |ty| unifier.generalize(ty, &mut Numbering::default());
        unknowns.extend(
            variables.into_iter().map(|(var, ty)| ((function.symbol, var), generalize(ty).unwrap_or_else(anything))),
        );
        let Some(&ty) = group.get(&function.symbol) else { continue };
        let signature = generalize(ty);
        if signature.is_none() {
            let title = format!("the type of this function has more than {MAX_TYPE_SIZE} parts");
            diagnostics.push(Diagnostic::new(function.rules[0].span, title));
        }
        program.symbols[function.symbol as usize].signature = signature.filter(|_| is_sound).unwrap_or_else(anything);
    }
}
