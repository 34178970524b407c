//! Checks the arguments of a call against the type of its function.

use bytecode_spec::Hook;
use bytecode_spec::key::SymbolId;
use bytecode_spec::metadata::{Metadata, Named, SymbolKind, prefix_form};
use bytecode_spec::types::{self, MAX_TYPE_SIZE, Type, TypeNode};

use super::unifier::{Ty, Unifier};
use super::{Arguments, Call, Term};
use crate::loader::bare;
use crate::number::Number;

/// Longer types are not shown in messages.
const MOST_SHOWN: usize = 200;

struct Checker<'a> {
    metadata: &'a Metadata,
    unifier: Unifier,
    variables: Vec<Ty>,
}

pub fn check(metadata: &Metadata, name: &str, arguments: Arguments, variables: usize) -> Result<Call, String> {
    let function = match metadata.names.get(bare(name)) {
        Some(Named::Library(_)) | None => return Err(format!("the program exports no function `{name}`")),
        Some(_) => named(metadata, bare(name))?,
    };
    let terms = arguments.terms.into_iter().map(|term| resolve(term, metadata)).collect::<Result<Vec<_>, _>>()?;
    let mut unifier = Unifier::default();
    let variables = (0..variables).map(|_| unifier.variable(false)).collect();
    let mut checker = Checker { metadata, unifier, variables };

    let signature = &metadata.symbols[function as usize].signature;
    let declared = format!("`{} :: {}`", prefix_form(bare(name)), signature.show(&metadata.types).unwrap_or_default());
    let (mut result, given) = (checker.unifier.instantiate(signature), arguments.roots.len());
    for (taken, &root) in arguments.roots.iter().enumerate() {
        let too_many = || format!("{declared} takes {}, but is given {given}", count(taken));
        let parameter = checker.take_parameter(&mut result).ok_or_else(too_many)?;
        checker
            .check(&terms, root, parameter)
            .map_err(|reason| format!("argument {} of {declared}{reason}", taken + 1))?;
    }
    // A function is of no use to a caller outside, and is far more likely to come from a forgotten argument.
    if checker.unifier.is_function(result) {
        let more =
            std::iter::from_fn(|| checker.unifier.is_function(result).then(|| checker.take_parameter(&mut result)));
        return Err(format!("{declared} takes {}, but is given {given}", count(given + more.take(MOST_SHOWN).count())));
    }
    let hook = match checker.unifier.argument_of(result, metadata.action_type) {
        None => Hook::NormalForm,
        Some(given) if checker.unifier.write_out(given, &mut 1) == Some(Type::generic(types::TUPLE, 0)) => {
            Hook::PerformQuietly
        }
        Some(_) => Hook::Perform,
    };
    let mut budget = MAX_TYPE_SIZE + 16 * terms.len();
    let variable_types = checker.variables.iter().map(|&ty| checker.unifier.write_out(ty, &mut budget));
    let variable_types =
        variable_types.collect::<Option<_>>().ok_or("the type of a variable is infinite or too large")?;
    Ok(Call { hook, function, terms, arguments: arguments.roots, variable_types })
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

fn resolve(term: Term<String>, metadata: &Metadata) -> Result<Term<SymbolId>, String> {
    Ok(match term {
        Term::Number(number) => Term::Number(number),
        Term::Char(c) => Term::Char(c),
        Term::Text(text) => Term::Text(text),
        Term::Variable(index) => Term::Variable(index),
        Term::List(parts) => Term::List(parts),
        Term::Tuple(parts) => Term::Tuple(parts),
        Term::Applied(name, parts) => {
            let id = named(metadata, &name)?;
            let (arity, given) = (metadata.symbols[id as usize].arity as usize, parts.len());
            match metadata.symbols[id as usize].kind {
                SymbolKind::Constructor { .. } if given <= arity => Term::Applied(id, parts),
                SymbolKind::Constructor { .. } => {
                    return Err(format!("`{name}` takes {}, but is given {given}", count(arity)));
                }
                _ if given < arity => Term::Applied(id, parts),
                _ => return Err(format!("an argument must be a value, and `{name}` with {} is a call", count(given))),
            }
        }
    })
}

impl Checker<'_> {
    /// Gives the parameter of a function's type, and leaves its result.
    fn take_parameter(&mut self, function: &mut Ty) -> Option<Ty> {
        let (from, to) = (self.unifier.variable(false), self.unifier.variable(false));
        let wanted = self.unifier.apply(types::FUNCTION, vec![from, to]);
        self.unifier.unify(wanted, std::mem::replace(function, to)).then_some(from)
    }

    /// The type of a term, and those that its parts must have for that.
    fn shape<'t>(&mut self, term: &'t Term<SymbolId>) -> Option<(Ty, &'t [usize], Vec<Ty>)> {
        let unifier = &mut self.unifier;
        let simple = match term {
            Term::Number(number) if number.is_real() => unifier.apply(types::REAL, Vec::new()),
            Term::Number(_) => unifier.variable(true),
            Term::Char(_) => unifier.apply(types::CHAR, Vec::new()),
            Term::Variable(index) => self.variables[*index],
            Term::Text(_) => {
                let character = unifier.apply(types::CHAR, Vec::new());
                unifier.apply(types::LIST, vec![character])
            }
            Term::List(parts) => {
                let element = unifier.variable(false);
                return Some((unifier.apply(types::LIST, vec![element]), parts, vec![element; parts.len()]));
            }
            Term::Tuple(parts) => {
                let components: Vec<_> = parts.iter().map(|_| unifier.variable(false)).collect();
                return Some((unifier.apply(types::TUPLE, components.clone()), parts, components));
            }
            Term::Applied(id, parts) => {
                let mut result = unifier.instantiate(&self.metadata.symbols[*id as usize].signature);
                let parameters = parts.iter().map(|_| self.take_parameter(&mut result)).collect::<Option<_>>()?;
                return Some((result, parts, parameters));
            }
        };
        Some((simple, &[], Vec::new()))
    }

    fn check(&mut self, terms: &[Term<SymbolId>], root: usize, expected: Ty) -> Result<(), String> {
        let (mut rest, mut path) = (vec![(root, expected, 0, 0)], Vec::new());
        while let Some((position, expected, depth, index)) = rest.pop() {
            path.truncate(depth);
            path.push(index);
            let (found, parts, wanted) = self.shape(&terms[position]).ok_or(": a constructor has a bad type")?;
            if !self.unifier.unify(found, expected) {
                let steps: String = path[1..].iter().take(MOST_SHOWN / 10).map(|index| format!("[{index}]")).collect();
                let place = if steps.is_empty() { steps } else { format!(", at {steps}") };
                let found = self.describe(&terms[position]);
                return Err(format!("{place}: expected {}, found {found}", self.show(expected)));
            }
            let parts = parts.iter().zip(wanted).enumerate().rev();
            rest.extend(parts.map(|(index, (&part, wanted))| (part, wanted, depth + 1, index)));
        }
        Ok(())
    }

    fn describe(&self, term: &Term<SymbolId>) -> String {
        match term {
            Term::Number(Number::Big(_)) => "a number".to_owned(),
            Term::Number(number) if number.is_real() => format!("the real {:?}", number.to_real()),
            Term::Number(number) => format!("the number {number}"),
            Term::Char(_) => "a character".to_owned(),
            Term::Text(_) => "a string".to_owned(),
            Term::Variable(_) => "a variable that has another type".to_owned(),
            Term::List(_) => "a list".to_owned(),
            Term::Tuple(parts) => format!("a tuple of {}", parts.len()),
            Term::Applied(id, parts) if parts.is_empty() => format!("`{}`", self.metadata.symbols[*id as usize].name),
            Term::Applied(id, parts) => {
                format!("`{}` with {}", self.metadata.symbols[*id as usize].name, count(parts.len()))
            }
        }
    }

    fn show(&mut self, ty: Ty) -> String {
        match self.unifier.write_out(ty, &mut { MOST_SHOWN }) {
            Some(own) if matches!(own.0[..], [TypeNode::Numeric(_)]) => "a number".to_owned(),
            Some(own) => format!("`{}`", own.show(&self.metadata.types).unwrap_or_default()),
            None => "another type".to_owned(),
        }
    }
}
