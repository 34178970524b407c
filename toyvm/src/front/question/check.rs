//! Checks the arguments of a call against the type of its function.

use std::rc::Rc;

use bytecode_spec::Hook;
use bytecode_spec::key::SymbolId;
use bytecode_spec::metadata::{Metadata, Named, Symbol, SymbolKind, prefix_form};
use bytecode_spec::types::{self, MAX_TYPE_SIZE, Type, TypeNode};
use bytecode_spec::unifier::{Node, Numbering, Ty, Unifier, Work};
use rustc_hash::FxHashMap;

use super::terms::{Term, Terms};
use super::{Arguments, Call};
use crate::front::loader::bare;
use crate::store::Number;

/// Longer types are not shown in messages.
const MOST_SHOWN: usize = 200;
const MOST_REMEMBERED: usize = 1 << 12;

/// Without the occurs check, the work grows as the arguments do, and so needs no limit.
#[derive(Default)]
struct Linear;

impl Work for Linear {
    const CHECKS_OCCURRENCES: bool = false;

    fn add(&mut self, _: usize) {}

    fn is_exhausted(&self) -> bool {
        false
    }
}

struct Checker<'a> {
    metadata: &'a Metadata,
    unifier: Unifier<Linear>,
    variables: Vec<Ty>,
    terms: &'a Terms,
    symbols: &'a [SymbolId],
    /// The types of the parts, for forms that have been found to fit a type. The elements of a long list then make no
    /// new types.
    fitted: FxHashMap<(Form, Ty), Rc<[Ty]>>,
}

/// All that the type of a term depends on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Integer,
    Real,
    Char,
    Text,
    Variable(u32),
    List,
    Tuple(u32),
    Applied(SymbolId, u32),
}

/// A term whose parts are being checked.
struct Level {
    /// The positions of those that are left, the last first.
    unchecked: Vec<u32>,
    begun: usize,
    /// The type of each, or of all if they are the elements of a list.
    types: Rc<[Ty]>,
}

pub fn check(metadata: &Metadata, name: &str, arguments: Arguments, variables: usize) -> Result<Call, String> {
    let function = match metadata.names.get(bare(name)) {
        Some(Named::Library(_)) | None => return Err(format!("the program exports no function `{name}`")),
        Some(_) => named(metadata, bare(name))?,
    };
    let symbols = arguments.names().map(|name| named(metadata, name)).collect::<Result<Vec<_>, _>>()?;
    for term in &arguments.terms.all {
        if let &Term::Applied(name, parts) = term {
            let (name, id) = (&arguments.names.all[name as usize], symbols[name as usize]);
            check_arity(name, &metadata.symbols[id as usize], parts.count as usize)?;
        }
    }
    let terms = arguments.terms;
    let mut unifier = Unifier::default();
    let variables = (0..variables).map(|_| unifier.variable()).collect();
    let mut checker =
        Checker { metadata, unifier, variables, terms: &terms, symbols: &symbols, fitted: FxHashMap::default() };

    let signature = &metadata.symbols[function as usize].signature;
    let declared = format!("`{} :: {}`", prefix_form(bare(name)), signature.show(&metadata.types).unwrap_or_default());
    let (mut result, given) = (checker.unifier.instantiate(signature, false), arguments.count);
    for (taken, root) in terms.before(terms.all.len() as u32, given).into_iter().rev().enumerate() {
        let too_many = || format!("{declared} takes {}, but is given {given}", count(taken));
        let parameter = checker.take_parameter(&mut result).ok_or_else(too_many)?;
        checker.check(root, parameter).map_err(|reason| format!("argument {} of {declared}{reason}", taken + 1))?;
    }
    // A function is of no use to a caller outside, and is far more likely to come from a forgotten argument.
    if checker.is_function(result) {
        let more = std::iter::from_fn(|| checker.is_function(result).then(|| checker.take_parameter(&mut result)));
        return Err(format!("{declared} takes {}, but is given {given}", count(given + more.take(MOST_SHOWN).count())));
    }
    let hook = match checker.argument_of(result, metadata.action_type) {
        None => Hook::NormalForm,
        Some(given) if checker.write_out(given, 1) == Some(Type::generic(types::TUPLE, 0)) => Hook::PerformQuietly,
        Some(_) => Hook::Perform,
    };
    let mut budget = MAX_TYPE_SIZE + 16 * terms.all.len();
    let mut variable_types = Vec::new();
    for ty in std::mem::take(&mut checker.variables) {
        let own = checker.write_out(ty, budget).ok_or("the type of a variable is infinite or too large")?;
        budget -= own.0.len();
        variable_types.push(own);
    }
    Ok(Call { hook, function, terms, symbols, variable_types })
}

fn count(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}

fn named(metadata: &Metadata, name: &str) -> Result<SymbolId, String> {
    match metadata.names.get(name) {
        Some(&(Named::Export(id) | Named::Library(id))) => Ok(id),
        Some(Named::Ambiguous) => Err(format!("`{name}` means two things in this program")),
        None => Err(format!("the program exports no constructor or function `{name}`")),
    }
}

fn check_arity(name: &str, symbol: &Symbol, given: usize) -> Result<(), String> {
    let arity = symbol.arity as usize;
    match symbol.kind {
        SymbolKind::Constructor { .. } if given <= arity => Ok(()),
        SymbolKind::Constructor { .. } => Err(format!("`{name}` takes {}, but is given {given}", count(arity))),
        _ if given < arity => Ok(()),
        _ => Err(format!("an argument must be a value, and `{name}` with {} is a call", count(given))),
    }
}

impl Checker<'_> {
    /// The first argument of a type, if it has this constructor.
    fn argument_of(&mut self, ty: Ty, constructor: Option<u32>) -> Option<Ty> {
        match self.unifier.node(ty) {
            Node::Apply(own, arguments) if Some(*own) == constructor => arguments.first().copied(),
            _ => None,
        }
    }

    fn is_function(&mut self, ty: Ty) -> bool {
        self.argument_of(ty, Some(types::FUNCTION)).is_some()
    }

    /// `None` if it has more parts, as one that contains itself does.
    fn write_out(&mut self, ty: Ty, most_parts: usize) -> Option<Type> {
        self.unifier.generalize_within(ty, &mut Numbering::default(), most_parts.min(MAX_TYPE_SIZE))
    }

    /// Gives the parameter of a function's type, and leaves its result.
    fn take_parameter(&mut self, function: &mut Ty) -> Option<Ty> {
        let (from, to) = (self.unifier.variable(), self.unifier.variable());
        let wanted = self.unifier.apply(types::FUNCTION, vec![from, to]);
        self.unifier.unify(wanted, std::mem::replace(function, to)).is_ok().then_some(from)
    }

    fn form(&self, term: Term) -> Form {
        match term {
            Term::Number(position) if self.terms.numbers[position as usize].is_real() => Form::Real,
            Term::Integer(_) | Term::Number(_) => Form::Integer,
            Term::Char(_) => Form::Char,
            Term::Text(..) => Form::Text,
            Term::Variable(number) => Form::Variable(number),
            Term::List(_) => Form::List,
            Term::Tuple(parts) => Form::Tuple(parts.count),
            Term::Applied(name, parts) => Form::Applied(self.symbols[name as usize], parts.count),
        }
    }

    /// The type of a form, and those that its parts must have for that.
    fn shape(&mut self, form: Form) -> Option<(Ty, Vec<Ty>)> {
        let unifier = &mut self.unifier;
        let simple = match form {
            Form::Real => unifier.apply(types::REAL, Vec::new()),
            Form::Integer => unifier.number(),
            Form::Char => unifier.apply(types::CHAR, Vec::new()),
            Form::Variable(number) => self.variables[number as usize],
            Form::Text => {
                let character = unifier.apply(types::CHAR, Vec::new());
                unifier.apply(types::LIST, vec![character])
            }
            Form::List => {
                let element = unifier.variable();
                return Some((unifier.apply(types::LIST, vec![element]), vec![element]));
            }
            Form::Tuple(count) => {
                let components: Vec<_> = (0..count).map(|_| unifier.variable()).collect();
                return Some((unifier.apply(types::TUPLE, components.clone()), components));
            }
            Form::Applied(id, count) => {
                let mut result = unifier.instantiate(&self.metadata.symbols[id as usize].signature, false);
                let parameters = (0..count).map(|_| self.take_parameter(&mut result)).collect::<Option<_>>()?;
                return Some((result, parameters));
            }
        };
        Some((simple, Vec::new()))
    }

    /// Gives a term the expected type, and gives the types of its parts. `levels` are the terms round it.
    fn fit(&mut self, term: Term, expected: Ty, levels: &[Level]) -> Result<Rc<[Ty]>, String> {
        let form = self.form(term);
        if let Some(known) = self.fitted.get(&(form, self.unifier.find(expected))) {
            return Ok(known.clone());
        }
        let (found, wanted) = self.shape(form).ok_or(": a constructor has a bad type")?;
        if self.unifier.unify(found, expected).is_err() {
            let step = |level: &Level| format!("[{}]", level.begun - 1);
            let steps: String = levels.iter().skip(1).take(MOST_SHOWN / 10).map(step).collect();
            let place = if steps.is_empty() { steps } else { format!(", at {steps}") };
            return Err(format!("{place}: expected {}, found {}", self.show(expected), self.describe(term)));
        }
        // The type of a partial application need not show the types of the arguments that it holds.
        let hides_types = self.is_function(expected);
        let wanted: Rc<[Ty]> = wanted.into();
        if !hides_types && self.fitted.len() < MOST_REMEMBERED {
            self.fitted.insert((form, self.unifier.find(expected)), wanted.clone());
        }
        Ok(wanted)
    }

    fn check(&mut self, root: u32, expected: Ty) -> Result<(), String> {
        let mut levels = vec![Level { unchecked: vec![root], begun: 0, types: Rc::new([expected]) }];
        while let Some(level) = levels.last_mut() {
            let Some(position) = level.unchecked.pop() else {
                levels.pop();
                continue;
            };
            let expected = level.types[level.begun.min(level.types.len() - 1)];
            level.begun += 1;
            let term = self.terms.all[position as usize];
            let types = self.fit(term, expected, &levels)?;
            levels.push(Level { unchecked: self.terms.before(position, term.part_count()), begun: 0, types });
        }
        Ok(())
    }

    fn describe(&self, term: Term) -> String {
        let name_of = |name: u32| &self.metadata.symbols[self.symbols[name as usize] as usize].name;
        match term {
            Term::Integer(n) => format!("the number {n}"),
            Term::Number(position) => match &self.terms.numbers[position as usize] {
                Number::Big(_) => "a number".to_owned(),
                real => format!("the real {:?}", real.to_real()),
            },
            Term::Char(_) => "a character".to_owned(),
            Term::Text(..) => "a string".to_owned(),
            Term::Variable(_) => "a variable that has another type".to_owned(),
            Term::List(_) => "a list".to_owned(),
            Term::Tuple(parts) => format!("a tuple of {}", parts.count),
            Term::Applied(name, parts) if parts.count == 0 => format!("`{}`", name_of(name)),
            Term::Applied(name, parts) => format!("`{}` with {}", name_of(name), count(parts.count as usize)),
        }
    }

    fn show(&mut self, ty: Ty) -> String {
        match self.write_out(ty, MOST_SHOWN) {
            Some(own) if matches!(own.0[..], [TypeNode::Numeric(_)]) => "a number".to_owned(),
            Some(own) => format!("`{}`", own.show(&self.metadata.types).unwrap_or_default()),
            None => "another type".to_owned(),
        }
    }
}
