//! Hindley-Milner type inference, by groups of mutually recursive functions.

mod infer;
mod numbers;
mod whole;

use bytecode_spec::key::SymbolId;
use bytecode_spec::types::{self, MAX_TYPE_SIZE, Type};
use bytecode_spec::unifier::{self, Node, Numbering};
use rustc_hash::{FxHashMap, FxHashSet};

use self::infer::Inference;
pub use self::whole::Marking;
use self::whole::{Found, Wholeness};
use crate::complaint::{Complaint, Complaints};
use crate::graph::dependency_groups;
use crate::ir::Var;
use crate::limits::TypeWork;
use crate::names::tree::Function;
use crate::program::{Program, anything};
use crate::source::Span;

type Unifier = unifier::Unifier<TypeWork>;

const ROUNDING_HINT: &str = "`round`, `trunc`, `floor` and `ceiling` turn a real into an integer";

/// What lowering needs to know of the types inside functions.
#[derive(Default)]
pub struct Findings {
    /// The type of each extra variable, by its function.
    pub unknowns: FxHashMap<(SymbolId, Var), Type>,
    /// The calls of primitives whose operands are all of type `int`, literals aside.
    pub integral: FxHashSet<Span>,
    pub wholeness: Wholeness,
    pub work: TypeWork,
}

/// Checks `functions`, and records the signatures of those that declare none.
pub fn check(functions: &[Function], program: &mut Program, complaints: &mut Complaints, findings: &mut Findings) {
    findings.wholeness.forget_types();
    let undeclared = functions.iter().enumerate().filter(|(_, function)| function.declared_at.is_none());
    let position: FxHashMap<SymbolId, usize> = undeclared.map(|(index, function)| (function.symbol, index)).collect();
    let uses = |function: &Function| function.uses.iter().filter_map(|used| position.get(used).copied()).collect();
    for group in dependency_groups(&functions.iter().map(uses).collect::<Vec<_>>()) {
        let members: Vec<_> = group.members.iter().map(|&index| &functions[index]).collect();
        check_group(&members, program, complaints, findings);
    }
}

fn check_group(members: &[&Function], program: &mut Program, complaints: &mut Complaints, findings: &mut Findings) {
    let errors_before = complaints.count();
    let mut inference = Inference::new(program, complaints);
    inference.unifier.work = findings.work;
    for function in members.iter().filter(|function| function.declared_at.is_none()) {
        inference.group.insert(function.symbol, inference.unifier.variable());
    }
    let variables: Vec<_> = members.iter().map(|function| inference.function(function)).collect();
    let Inference { mut unifier, flows, group, operands, calls, matches, .. } = inference;
    flows.decide(&mut unifier);
    let found = Found { members, unknowns: &variables, signatures: &group, flows: &flows, calls, matches };
    findings.wholeness.add_group(found, &mut unifier, program);
    for span in flows.finish(&mut unifier) {
        let error = Complaint::new(span, "type mismatch: expected `int`, found `real`");
        complaints.push(error.hint(ROUNDING_HINT.to_owned()));
    }

    for (span, operands) in operands {
        let are_integers = operands.into_iter().all(|ty| matches!(unifier.node(ty), Node::Apply(types::INT, _)));
        if are_integers {
            findings.integral.insert(span);
        }
    }

    let is_sound = complaints.count() == errors_before;
    for (function, variables) in members.iter().zip(variables) {
        let mut generalize = |ty| unifier.generalize(ty, &mut Numbering::default());
        for (var, ty) in variables {
            findings.unknowns.insert((function.symbol, var), generalize(ty).unwrap_or_else(anything));
        }
        let Some(&ty) = group.get(&function.symbol) else { continue };
        let signature = generalize(ty);
        if signature.is_none() {
            let title = format!("the type of this function has more than {MAX_TYPE_SIZE} parts");
            complaints.push(Complaint::new(function.rules[0].span, title));
        }
        program.symbols[function.symbol as usize].signature = signature.filter(|_| is_sound).unwrap_or_else(anything);
    }
    if let Some(error) = unifier.work.refusal(findings.work, members[0].rules[0].span) {
        complaints.push(error);
    }
    findings.work = unifier.work;
}
