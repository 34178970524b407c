//! Finds what the machine must be told so that no unknown of type `int` takes a fraction.
//!
//! An unknown whose type holds integers and no reals is marked when it is made, and passes the mark on to whatever
//! becomes part of its value. That leaves the unknowns that polymorphic code makes, and the integers in a value that
//! holds reals too. Those are marked where their type becomes known.

use std::cell::OnceCell;

use bytecode_spec::key::SymbolId;
use bytecode_spec::types::{self, Type, TypeNode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::numbers::Flows;
use super::unifier::{Node, Ty, Unifier};
use crate::ir::Var;
use crate::names::tree::Function;
use crate::program::{Origin, Program, TypeConstructor};
use crate::source::Span;

/// How many parts of a type are looked at.
const REACH: usize = 1000;

/// What the values of a type can hold.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Contents {
    integers: bool,
    /// Reals, or something that could hide them.
    fractions: bool,
    /// Values of a type variable.
    anything: bool,
}

impl Contents {
    const INTEGERS: Self = Self { integers: true, fractions: false, anything: false };
    const FRACTIONS: Self = Self { integers: false, fractions: true, anything: false };
    const ANYTHING: Self = Self { integers: false, fractions: false, anything: true };

    fn and(self, other: Self) -> Self {
        Self {
            integers: self.integers || other.integers,
            fractions: self.fractions || other.fractions,
            anything: self.anything || other.anything,
        }
    }

    fn is_whole(self) -> bool {
        self == Self::INTEGERS
    }

    fn is_mixed(self) -> bool {
        self.integers && self.fractions
    }
}

/// A call of a function whose result has a type variable.
pub struct Call {
    pub span: Span,
    pub callee: SymbolId,
    /// The number of its arguments, and the types of those that are no literals.
    pub taken: usize,
    pub arguments: Vec<Ty>,
    /// The symbols that its arguments start with.
    pub passed: Vec<SymbolId>,
    pub result: Ty,
}

/// A pattern that takes a value apart.
pub struct Match {
    pub function: SymbolId,
    pub whole: Ty,
    pub variables: Vec<(Var, Ty)>,
    pub is_parameter: bool,
}

/// What inference has found in a group of functions.
pub struct Found<'a> {
    pub members: &'a [&'a Function],
    /// For each member.
    pub unknowns: &'a [Vec<(Var, Ty)>],
    pub signatures: &'a FxHashMap<SymbolId, Ty>,
    pub flows: &'a Flows,
    pub calls: Vec<Call>,
    pub matches: Vec<Match>,
}

impl Found<'_> {
    /// The type variables that only pass integers on, such as that of `fst P` where `P` is an `(int, real)`. One that a
    /// caller or an unknown has a say in may get other numbers too.
    fn conduits(&self, unifier: &mut Unifier) -> FxHashSet<Ty> {
        let mut conduits = self.flows.fed_by_integers(unifier);
        let unknowns = self.unknowns.iter().flatten().map(|&(_, ty)| ty);
        let mut parts: Vec<Ty> = self.signatures.values().copied().chain(unknowns).collect();
        let mut seen = FxHashSet::default();
        while let Some(part) = parts.pop().map(|part| unifier.find(part)) {
            conduits.remove(&part);
            if let Node::Apply(_, arguments) = unifier.node(part)
                && seen.insert(part)
            {
                parts.extend(arguments);
            }
        }
        conduits
    }
}

#[derive(Default)]
pub struct Wholeness {
    /// What each type constructor holds, its arguments aside.
    contents: OnceCell<Vec<Contents>>,
    unknowns: FxHashSet<(SymbolId, Var)>,
    /// The functions that may give an unknown of their own for a number of either type.
    number_makers: FxHashSet<SymbolId>,
    /// The same for a value of any type.
    value_makers: FxHashSet<SymbolId>,
    /// The calls that give unknowns of their own.
    making_calls: FxHashSet<(Span, SymbolId)>,
    /// Without an unknown that holds both kinds of number, the three below need no marks.
    has_mixed_unknown: bool,
    taking_calls: FxHashSet<(Span, SymbolId)>,
    parameters: FxHashSet<(SymbolId, Var)>,
    locals: FxHashSet<(SymbolId, Var)>,
}

impl Wholeness {
    pub fn marks_unknown(&self, function: SymbolId, var: Var) -> bool {
        self.unknowns.contains(&(function, var))
    }

    pub fn marks_result(&self, call: Span, callee: SymbolId) -> bool {
        let key = (call, callee);
        self.making_calls.contains(&key) || (self.has_mixed_unknown && self.taking_calls.contains(&key))
    }

    /// For a variable in a rule's patterns.
    pub fn marks_parameter(&self, function: SymbolId, var: Var) -> bool {
        self.has_mixed_unknown && self.parameters.contains(&(function, var))
    }

    /// For a variable in the pattern of a local definition or of a generator.
    pub fn marks_local(&self, function: SymbolId, var: Var) -> bool {
        self.has_mixed_unknown && self.locals.contains(&(function, var))
    }

    /// More types may have been declared.
    pub(super) fn forget_types(&mut self) {
        self.contents = OnceCell::new();
    }

    pub(super) fn add_group(&mut self, mut found: Found, unifier: &mut Unifier, program: &Program) {
        for (function, unknowns) in found.members.iter().zip(found.unknowns) {
            self.add_unknowns(function, unknowns, unifier, program);
        }
        for call in &found.calls {
            self.add_making_call(call, unifier, program);
        }
        let mut is_mixed = |ty: Ty| self.contents_of(ty, unifier, program).is_mixed();
        found.calls.retain(|call| call.arguments.iter().any(|&argument| is_mixed(argument)));
        found.matches.retain(|each| is_mixed(each.whole));
        if found.calls.is_empty() && found.matches.is_empty() {
            return;
        }
        let conduits = found.conduits(unifier);
        for Call { span, callee, taken, result, .. } in found.calls {
            // A function that computes with numbers of either type may make a fraction of integers.
            let (_, declared) = split(&program.symbol(callee).signature, taken);
            let computes = declared.iter().any(|node| matches!(node, TypeNode::Numeric(_)));
            let trusted = if computes { &FxHashSet::default() } else { &conduits };
            if self.contents_with(result, trusted, unifier, program).is_whole() {
                self.taking_calls.insert((span, callee));
            }
        }
        for Match { function, variables, is_parameter, .. } in found.matches {
            for (var, ty) in variables {
                if self.contents_with(ty, &conduits, unifier, program).is_whole() {
                    let marked = if is_parameter { &mut self.parameters } else { &mut self.locals };
                    marked.insert((function, var));
                }
            }
        }
    }

    fn add_unknowns(&mut self, function: &Function, unknowns: &[(Var, Ty)], unifier: &mut Unifier, program: &Program) {
        let mut makes_numbers = function.uses.iter().any(|used| self.number_makers.contains(used));
        let declared = &program.symbol(function.symbol).signature;
        let is_generic =
            function.declared_at.is_none() || declared.0.iter().any(|node| matches!(node, TypeNode::Variable(_)));
        let mut makes_values = function.uses.iter().any(|used| self.value_makers.contains(used));
        for &(var, ty) in unknowns {
            let contents = self.contents_of(ty, unifier, program);
            if contents.is_whole() {
                self.unknowns.insert((function.symbol, var));
            }
            self.has_mixed_unknown |= contents.is_mixed();
            makes_numbers |= contents.fractions;
            makes_values |= contents.anything;
        }
        if makes_values && is_generic {
            self.value_makers.insert(function.symbol);
        }
        if makes_numbers {
            self.number_makers.insert(function.symbol);
        }
    }

    fn add_making_call(&mut self, call: &Call, unifier: &mut Unifier, program: &Program) {
        if !self.contents_of(call.result, unifier, program).is_whole() {
            return;
        }
        let (parameters, result) = split(&program.symbol(call.callee).signature, call.taken);
        let is_maker = |symbol: &SymbolId| self.value_makers.contains(symbol);
        let takes_function =
            parameters.iter().filter(|node| **node == TypeNode::Apply(types::FUNCTION, 2)).count() > call.taken;
        let has_maker = is_maker(&call.callee) || (takes_function && call.passed.iter().any(is_maker));
        let is_made = |node: &TypeNode| match node {
            TypeNode::Variable(_) => has_maker || !parameters.contains(node),
            TypeNode::Numeric(_) => self.number_makers.contains(&call.callee),
            TypeNode::Apply(..) => false,
        };
        if result.iter().any(is_made) {
            self.making_calls.insert((call.span, call.callee));
        }
    }

    fn contents_of(&self, ty: Ty, unifier: &mut Unifier, program: &Program) -> Contents {
        self.contents_with(ty, &FxHashSet::default(), unifier, program)
    }

    /// `conduits` count as `int`.
    fn contents_with(&self, ty: Ty, conduits: &FxHashSet<Ty>, unifier: &mut Unifier, program: &Program) -> Contents {
        let (mut contents, mut parts) = (Contents::default(), vec![ty]);
        for _ in 0..REACH {
            let Some(part) = parts.pop() else { return contents };
            let is_conduit = conduits.contains(&unifier.find(part));
            contents = contents.and(match unifier.node(part) {
                Node::Variable { rigid: false, .. } if is_conduit => Contents::INTEGERS,
                Node::Apply(types::FUNCTION, _) | Node::Variable { numeric: true, .. } => Contents::FRACTIONS,
                Node::Apply(constructor, arguments) => {
                    parts.extend(arguments.iter().take(REACH));
                    built_in(*constructor)
                        .unwrap_or_else(|| self.contents.get_or_init(|| declared(program))[*constructor as usize])
                }
                _ => Contents::ANYTHING,
            });
        }
        contents.and(Contents::ANYTHING)
    }
}

/// Whether calls of a symbol with so many arguments are of interest.
pub fn has_polymorphic_result(program: &Program, callee: SymbolId, arguments: usize) -> bool {
    let symbol = program.symbol(callee);
    let is_variable = |node: &TypeNode| !matches!(node, TypeNode::Apply(..));
    !symbol.is_constructor()
        && symbol.primitive().is_none()
        && split(&symbol.signature, arguments).1.iter().any(is_variable)
}

/// The nodes of a signature up to its result for so many arguments, and from there on.
fn split(signature: &Type, arguments: usize) -> (&[TypeNode], &[TypeNode]) {
    let mut start = 0;
    for _ in 0..arguments {
        if signature.0.get(start) != Some(&TypeNode::Apply(types::FUNCTION, 2)) {
            break;
        }
        start += 1 + signature.part(start + 1).len();
    }
    signature.0.split_at(start)
}

fn built_in(constructor: u32) -> Option<Contents> {
    match constructor {
        types::INT => Some(Contents::INTEGERS),
        types::REAL | types::FUNCTION => Some(Contents::FRACTIONS),
        types::TUPLE | types::LIST | types::BOOL | types::CHAR => Some(Contents::default()),
        _ => None,
    }
}

/// What each type constructor holds.
fn declared(program: &Program) -> Vec<Contents> {
    let mut has_constructors = vec![false; program.types.len()];
    // For each type, those that have a field of it.
    let mut holders = vec![Vec::new(); program.types.len()];
    for symbol in program.symbols.iter().filter(|symbol| symbol.is_constructor()) {
        let (fields, result) = split(&symbol.signature, symbol.arity as usize);
        let Some(&TypeNode::Apply(own, _)) = result.first() else { continue };
        has_constructors[own as usize] = true;
        for node in fields {
            // The arrows between the fields are no functions. A field that is one shows in `holds_function`.
            if let &TypeNode::Apply(held @ types::TUPLE.., _) = node {
                holders[held as usize].push(own as usize);
            }
        }
    }
    let own_contents = |(id, constructor): (usize, &TypeConstructor)| {
        let is_hidden = constructor.is_sealed || (constructor.origin != Origin::Own && !has_constructors[id]);
        let hidden = if is_hidden || constructor.holds_function { Contents::FRACTIONS } else { Contents::default() };
        built_in(id as u32).unwrap_or(hidden)
    };
    let mut contents: Vec<_> = program.types.iter().enumerate().map(own_contents).collect();
    let mut changed: Vec<_> = (0..contents.len()).collect();
    while let Some(held) = changed.pop() {
        for &holder in &holders[held] {
            let joined = contents[holder].and(contents[held]);
            if std::mem::replace(&mut contents[holder], joined) != joined {
                changed.push(holder);
            }
        }
    }
    contents
}
