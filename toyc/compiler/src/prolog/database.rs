//! Collects the clauses of files into predicates, and obeys their directives.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::grammar;
use super::reader::{DoubleQuotes, Syntax};
use super::term::{CONS, Clause, NIL, Shape, Term, indicator};
use super::tokens::Sentence;
use crate::complaint::{Complaint, Complaints};
use crate::source::Span;

pub struct Predicate {
    pub clauses: Vec<Clause>,
    /// Where it is first mentioned.
    pub span: Span,
}

/// By name and by arity.
type Predicates = BTreeMap<(String, usize), Predicate>;

pub struct Database {
    predicates: Predicates,
    /// Operators hold from their declaration on, in later files too.
    pub syntax: Syntax,
    multifile: FxHashSet<(String, usize)>,
}

fn is_control(name: &str, arity: usize) -> bool {
    matches!(
        (name, arity),
        ("," | ";" | "->" | "*->" | ":" | CONS, 2) | ("!", 0) | ("\\+", 1) | ("call", 1..) | (NIL, _)
    )
}

/// What a declaration lists, with commas or in brackets.
fn listed(term: &Term) -> Vec<&Term> {
    match term.elements() {
        (elements, end) if end.as_atom() == Some(NIL) => elements,
        _ => term.conjuncts(),
    }
}

fn small<T: for<'a> TryFrom<&'a dashu_int::IBig>>(term: &Term) -> Option<T> {
    if let Shape::Integer(n) = &term.shape { T::try_from(n).ok() } else { None }
}

/// The predicate that `name/arity` or `name//arity` means.
fn indicated(term: &Term) -> Result<(String, usize), Complaint> {
    let found = match term.parts() {
        Some((slash @ ("/" | "//"), [name, arity])) => {
            name.as_atom().zip(small::<u16>(arity).map(|arity| usize::from(arity) + if slash == "/" { 0 } else { 2 }))
        }
        _ => None,
    };
    let (name, arity) =
        found.ok_or_else(|| Complaint::new(term.span, "expected a name and an arity, as in `edge/2`"))?;
    Ok((name.to_owned(), arity))
}

impl Database {
    /// Only the library may define control constructs, for goals that are built as the program runs.
    pub fn load(files: Vec<Vec<Sentence>>, is_library: bool, complaints: &mut Complaints) -> Self {
        let mut database =
            Self { predicates: Predicates::new(), syntax: Syntax::standard(), multifile: FxHashSet::default() };
        database.extend(files, is_library, complaints);
        database
    }

    pub fn extend(&mut self, files: Vec<Vec<Sentence>>, is_library: bool, complaints: &mut Complaints) {
        for sentences in files {
            let mut own = Predicates::new();
            for sentence in sentences {
                if let Err(error) = self.add(&sentence, &mut own) {
                    complaints.push(error);
                }
            }
            for ((name, arity), predicate) in own {
                if is_control(&name, arity) && !is_library {
                    let title =
                        format!("`{}` is part of Prolog's syntax, and cannot be defined", indicator(&name, arity));
                    complaints.push(Complaint::new(predicate.span, title));
                }
                if let Err(error) = self.merge(name, arity, predicate) {
                    complaints.push(error);
                }
            }
        }
    }

    /// The heads and the bodies of all clauses.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let clauses = self.predicates.values().flat_map(|predicate| &predicate.clauses);
        clauses.flat_map(|clause| [&clause.head, &clause.body])
    }

    pub fn get(&self, name: &str, arity: usize) -> Option<&Predicate> {
        self.predicates.get(&(name.to_owned(), arity))
    }

    /// The predicates of this name, each as that name and its arity.
    pub fn named<'a>(&'a self, name: &str) -> impl Iterator<Item = (&'a str, usize)> + use<'a> {
        self.predicates
            .range((name.to_owned(), 0)..(name.to_owned(), usize::MAX))
            .map(|((name, arity), _)| (name.as_str(), *arity))
    }

    pub fn all(&self) -> impl Iterator<Item = (&str, usize)> {
        self.predicates.keys().map(|(name, arity)| (name.as_str(), *arity))
    }

    /// Prolog would let a later file replace a predicate, which quietly breaks the earlier one's callers.
    fn merge(&mut self, name: String, arity: usize, mut new: Predicate) -> Result<(), Complaint> {
        let Some(old) = self.predicates.get_mut(&(name.clone(), arity)) else {
            self.predicates.insert((name, arity), new);
            return Ok(());
        };
        if old.clauses.is_empty() || new.clauses.is_empty() || self.multifile.contains(&(name.clone(), arity)) {
            old.clauses.append(&mut new.clauses);
        } else if old.clauses != new.clauses {
            let name = indicator(&name, arity);
            return Err(Complaint::new(new.span, format!("`{name}` is defined differently in two files"))
                .related(old.span, "first here")
                .hint(format!("rename one, or join them with `:- multifile {name}.`")));
        }
        Ok(())
    }

    fn add(&mut self, sentence: &Sentence, own: &mut Predicates) -> Result<(), Complaint> {
        let (mut term, variable_count) = self.syntax.read(sentence).map(|(term, names)| (term, names.len()))?;
        let clause = match &mut term.shape {
            Shape::Compound(name, parts) if parts.len() == 1 && matches!(name.as_str(), ":-" | "?-") => {
                return parts[0].conjuncts().into_iter().try_for_each(|directive| self.obey(directive, own));
            }
            Shape::Compound(name, parts) if parts.len() == 2 && matches!(name.as_str(), ":-" | "-->") => {
                let body = parts.remove(1);
                let head = parts.remove(0);
                if name == ":-" {
                    Clause { head, body, variable_count }
                } else {
                    grammar::clause(head, body, variable_count)
                }
            }
            _ => Clause { body: Term::atom("true", term.span), head: term, variable_count },
        };
        let span = clause.head.span;
        let (name, arguments) = clause
            .head
            .parts()
            .ok_or_else(|| Complaint::new(span, "the head of a clause must be an atom or a compound term"))?;
        if matches!((name, arguments.len()), ("term_expansion" | "goal_expansion", 2..)) {
            return Err(Complaint::new(span, format!("`{}` is not supported", indicator(name, arguments.len()))));
        }
        declare(own, (name.to_owned(), arguments.len()), span).clauses.push(clause);
        Ok(())
    }

    fn obey(&mut self, directive: &Term, own: &mut Predicates) -> Result<(), Complaint> {
        let refusal = |title: String| Complaint::new(directive.span, title);
        let (name, arguments) = directive.parts().ok_or_else(|| refusal("this is not a directive".to_owned()))?;
        match (name, arguments) {
            ("op", [priority, form, names]) => {
                let mut declare = |name: &Term| {
                    let name = name.as_atom().filter(|&name| name != ",")?;
                    self.syntax.declare(small(priority)?, form.as_atom()?, name)
                };
                let wanted = "`op/3` takes a priority up to 1200, a form such as `xfx`, and names";
                listed(names).into_iter().try_for_each(&mut declare).ok_or_else(|| refusal(wanted.to_owned()))?;
            }
            ("module", [_, exports]) => {
                let mut operators =
                    listed(exports).into_iter().filter(|export| matches!(export.parts(), Some(("op", _))));
                operators.try_for_each(|operator| self.obey(operator, own))?;
            }
            ("dynamic" | "multifile", [predicates]) => {
                for term in listed(predicates) {
                    declare(own, indicated(term)?, term.span);
                    if name == "multifile" {
                        self.multifile.insert(indicated(term)?);
                    }
                }
            }
            ("set_prolog_flag", [flag, value]) if flag.as_atom() == Some("double_quotes") => {
                self.syntax.double_quotes = match value.as_atom() {
                    Some("codes") => DoubleQuotes::Codes,
                    Some("chars") => DoubleQuotes::Chars,
                    Some("atom") => DoubleQuotes::Atom,
                    _ => return Err(refusal("`double_quotes` may be `codes`, `chars` or `atom`".to_owned())),
                };
            }
            ("use_module" | "ensure_loaded" | "consult" | "include", [files, ..]) => {
                if let Some(file) =
                    listed(files).into_iter().find(|file| !matches!(file.parts(), Some(("library", [_]))))
                {
                    let title = format!("`{}` can load only a `library(...)`", indicator(name, arguments.len()));
                    let hint = "name this file in an `includeclpfd` of the TOY program instead".to_owned();
                    return Err(Complaint::new(file.span, title).hint(hint));
                }
            }
            // With no side effects, none of these can change an answer.
            ("discontiguous" | "meta_predicate" | "mode" | "public" | "initialization" | "set_prolog_flag", _)
            | ("style_check" | "no_style_check" | "encoding" | "det" | "true", _) => {}
            _ => return Err(refusal(format!("the directive `{}` is not supported", indicator(name, arguments.len())))),
        }
        Ok(())
    }
}

fn declare(predicates: &mut Predicates, indicator: (String, usize), span: Span) -> &mut Predicate {
    predicates.entry(indicator).or_insert_with(|| Predicate { clauses: Vec::with_capacity(1), span })
}
