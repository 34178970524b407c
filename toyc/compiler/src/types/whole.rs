//! Finds what the machine must be told so that no unknown of type `int` takes a fraction.
//!
//! An unknown whose type holds integers and no reals is marked when it is made, and passes the mark on to whatever
//! becomes part of its value. That leaves the unknowns that polymorphic code makes, and the integers in a value that
//! holds reals too. Those are marked where their type becomes known.
//!
//! Another unit may be replaced after this one is compiled, so nothing is assumed of it. Any of its functions may make
//! unknowns, and it may hand over an unknown that holds both kinds of number.

use std::cell::OnceCell;

use bytecode_spec::key::SymbolId;
use bytecode_spec::numbers_held::{Fields, NumbersHeld};
use bytecode_spec::types::{self, Type, TypeNode};
use bytecode_spec::unifier::{Node, Numbering, Ty};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unifier;
use super::numbers::Flows;
use crate::ir::Var;
use crate::names::tree::Function;
use crate::program::{Definition, Origin, Program, TypeConstructor};
use crate::source::Span;

/// How many parts of a type are looked at.
const REACH: usize = 1000;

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
    /// The type variables that only pass integers on, such as that of `fst P` where `P` is an `(int, real)`. One that
    /// occurs in a signature or in the type of an unknown is left out, since it may get other numbers too.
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

/// When the result of a call is marked.
pub enum Marking {
    Always,
    /// If this type turns out to hold only integers, and some unit makes an unknown of a polymorphic type.
    AsLinked(Type),
}

/// The functions that may give an unknown which they could not mark.
#[derive(Default)]
struct Makers {
    /// For a number of either type.
    of_numbers: FxHashSet<SymbolId>,
    /// For a value of any type.
    of_values: FxHashSet<SymbolId>,
}

impl Makers {
    /// A function is a maker through its own unknowns, which hold `own`, or through any maker that it uses.
    fn add_function(&mut self, function: &Function, own: NumbersHeld, program: &Program) {
        let declared = &program.symbol(function.symbol).signature;
        let is_generic =
            function.declared_at.is_none() || declared.0.iter().any(|node| matches!(node, TypeNode::Variable(_)));
        if is_generic && (own.anything || function.uses.iter().any(|used| self.of_values.contains(used))) {
            self.of_values.insert(function.symbol);
        }
        if own.fractions || function.uses.iter().any(|used| self.of_numbers.contains(used)) {
            self.of_numbers.insert(function.symbol);
        }
    }

    fn gives_unknown(&self, call: &Call, program: &Program) -> bool {
        let (parameters, result) = program.symbol(call.callee).signature.split(call.taken);
        let is_maker = |symbol: &SymbolId| self.of_values.contains(symbol);
        let takes_function =
            parameters.iter().filter(|node| **node == TypeNode::Apply(types::FUNCTION, 2)).count() > call.taken;
        let has_maker = is_maker(&call.callee) || (takes_function && call.passed.iter().any(is_maker));
        result.iter().any(|node| match node {
            TypeNode::Variable(_) => has_maker || !parameters.contains(node),
            TypeNode::Numeric(_) => self.of_numbers.contains(&call.callee),
            TypeNode::Apply(..) => false,
        })
    }
}

#[derive(Default)]
pub struct Wholeness {
    /// What each type constructor holds, its arguments aside.
    contents: OnceCell<Vec<NumbersHeld>>,
    unknowns: FxHashSet<(SymbolId, Var)>,
    has_foreign_types: bool,
    own: Makers,
    /// The functions of other units, and those that rely on them.
    imported: Makers,
    /// The calls that may give an unknown without a mark.
    making_calls: FxHashMap<(Span, SymbolId), Marking>,
    /// Without an unknown that holds both kinds of number, the three below need no marks.
    has_mixed_unknown: bool,
    taking_calls: FxHashSet<(Span, SymbolId)>,
    parameters: FxHashSet<(SymbolId, Var)>,
    locals: FxHashSet<(SymbolId, Var)>,
}

impl Wholeness {
    /// Notes what the unit has to do with others, once all its types are declared.
    pub fn meet_other_units(&mut self, is_exported: bool, program: &Program) {
        self.has_mixed_unknown |= is_exported || !program.uses.is_empty();
        self.has_foreign_types = program.types.iter().any(is_foreign);
    }

    /// Whether it depends on other units which numbers the values of a type hold.
    pub fn is_settled_by_linking(&self, own: &Type) -> bool {
        self.has_foreign_types && own.constructors().any(|id| NumbersHeld::built_in(id).is_none())
    }

    pub fn marks_unknown(&self, function: SymbolId, var: Var) -> bool {
        self.unknowns.contains(&(function, var))
    }

    pub fn marking_of_result(&self, call: Span, callee: SymbolId) -> Option<&Marking> {
        let key = (call, callee);
        if self.has_mixed_unknown && self.taking_calls.contains(&key) {
            return Some(&Marking::Always);
        }
        self.making_calls.get(&key)
    }

    /// For a variable in a rule's patterns.
    pub fn marks_parameter(&self, function: SymbolId, var: Var) -> bool {
        self.has_mixed_unknown && self.parameters.contains(&(function, var))
    }

    /// For a variable in the pattern of a local definition or of a generator.
    pub fn marks_local(&self, function: SymbolId, var: Var) -> bool {
        self.has_mixed_unknown && self.locals.contains(&(function, var))
    }

    /// Drops what is cached about type constructors, since more may have been declared.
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
            let (_, declared) = program.symbol(callee).signature.split(taken);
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
        let mut made = NumbersHeld::default();
        for &(var, ty) in unknowns {
            let contents = self.contents_of(ty, unifier, program);
            if contents.is_whole() {
                self.unknowns.insert((function.symbol, var));
            }
            self.has_mixed_unknown |= contents.is_mixed();
            made = made.and(contents);
        }
        self.own.add_function(function, made, program);
        for &used in &function.uses {
            if matches!(program.symbol(used).definition, Definition::External) {
                self.imported.of_values.insert(used);
                self.imported.of_numbers.insert(used);
            }
        }
        self.imported.add_function(function, NumbersHeld::default(), program);
    }

    fn add_making_call(&mut self, call: &Call, unifier: &mut Unifier, program: &Program) {
        let result = self.contents_of(call.result, unifier, program);
        let is_own = self.own.gives_unknown(call, program);
        if !is_own && !self.imported.gives_unknown(call, program) {
            return;
        }
        self.has_mixed_unknown |= result.is_mixed();
        if is_own && result.is_whole() {
            self.making_calls.insert((call.span, call.callee), Marking::Always);
        } else if !result.anything
            && let Some(own) = unifier.generalize(call.result, &mut Numbering::default())
            && (result.is_whole() || own.constructors().any(|id| is_foreign(&program.types[id as usize])))
        {
            self.making_calls.insert((call.span, call.callee), Marking::AsLinked(own));
        }
    }

    fn contents_of(&self, ty: Ty, unifier: &mut Unifier, program: &Program) -> NumbersHeld {
        self.contents_with(ty, &FxHashSet::default(), unifier, program)
    }

    /// `conduits` count as `int`.
    fn contents_with(&self, ty: Ty, conduits: &FxHashSet<Ty>, unifier: &mut Unifier, program: &Program) -> NumbersHeld {
        let mut contents = NumbersHeld::default();
        let mut parts = vec![ty];
        for _ in 0..REACH {
            let Some(part) = parts.pop() else { return contents };
            let is_conduit = conduits.contains(&unifier.find(part));
            contents = contents.and(match unifier.node(part) {
                Node::Variable { rigid: false, .. } if is_conduit => NumbersHeld::INTEGERS,
                Node::Apply(types::FUNCTION, _) | Node::Variable { numeric: true, .. } => NumbersHeld::FRACTIONS,
                Node::Apply(constructor, arguments) => {
                    parts.extend(arguments.iter().take(REACH));
                    NumbersHeld::built_in(*constructor)
                        .unwrap_or_else(|| self.contents.get_or_init(|| declared(program))[*constructor as usize])
                }
                _ => NumbersHeld::ANYTHING,
            });
        }
        contents.and(NumbersHeld::ANYTHING)
    }
}

/// Whether a call with this many arguments has a type variable in its result, and so may need a mark.
pub fn has_polymorphic_result(program: &Program, callee: SymbolId, arguments: usize) -> bool {
    let symbol = program.symbol(callee);
    let is_variable = |node: &TypeNode| !matches!(node, TypeNode::Apply(..));
    if symbol.is_constructor() || symbol.primitive().is_some() {
        return false;
    }
    let (_, result) = symbol.signature.split(arguments);
    result.iter().any(is_variable)
}

/// Whether this unit cannot be sure what the values of a type hold.
fn is_foreign(own: &TypeConstructor) -> bool {
    own.origin != Origin::Own || own.is_sealed
}

/// What each type constructor holds, as far as this unit can tell.
fn declared(program: &Program) -> Vec<NumbersHeld> {
    let mut fields = Fields::new(program.types.len());
    let mut has_constructors = vec![false; program.types.len()];
    for symbol in program.symbols.iter().filter(|symbol| symbol.is_constructor()) {
        if let Some(own) = fields.add_constructor(&symbol.signature, symbol.arity as usize) {
            has_constructors[own as usize] = true;
        }
    }
    fields.numbers_held(|id| {
        let own = &program.types[id];
        own.is_sealed || own.holds_function || (own.origin != Origin::Own && !has_constructors[id])
    })
}
