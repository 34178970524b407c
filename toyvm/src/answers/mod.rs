//! Answers as text and as JSON.

mod constraints;
mod finite_domains;
mod json;
mod reals;
mod text;

use std::fmt::Write;

use bytecode_spec::key::TUPLE;
use bytecode_spec::metadata::{QueryKind, Symbol, variable_name};
use rustc_hash::FxHashMap;

use crate::machine::{Machine, RunError};
use crate::number::Number;
use crate::value::{Value, tag};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

/// The outermost part of a term, as it is shown.
enum Term<'a> {
    Number(Number),
    Char(char),
    Variable(Value),
    String(String),
    /// The elements, and the end unless that is `[]`.
    List(Vec<Value>, Option<Value>),
    Tuple(&'a [Value]),
    Applied(&'a Symbol, &'a [Value]),
}

/// What remains to be written of a term. These are kept on a stack, so that no depth is too great.
enum Piece<'a> {
    Text(&'a str),
    /// A term, and whether it needs parentheses if it is made of several words.
    Term(Value, bool),
}

struct Writer<'a> {
    machine: &'a Machine<'a>,
    names: FxHashMap<Value, String>,
    /// The variables that have been named, in order.
    named: Vec<Value>,
    invented_names: usize,
}

type Written<T = ()> = Result<T, RunError>;

/// The line for one result of the module's query.
pub fn render(machine: &Machine, result: Value, kind: &QueryKind, format: Format) -> Written<String> {
    let mut writer = Writer { machine, names: FxHashMap::default(), named: Vec::new(), invented_names: 0 };
    let values = machine.heap.elements(result).0;
    let mut line = String::new();
    match kind {
        QueryKind::Goal { variables } => writer.answer(variables, values, format, &mut line)?,
        QueryKind::Expression => values.into_iter().try_for_each(|value| writer.term(value, format, &mut line))?,
    }
    Ok(line)
}

impl<'a> Writer<'a> {
    fn answer(&mut self, variables: &[String], values: Vec<Value>, format: Format, line: &mut String) -> Written {
        let mut bindings = Vec::new();
        for (name, value) in variables.iter().zip(values) {
            if value.is_cell() && !self.names.contains_key(&value) {
                self.names.insert(value, name.clone());
                self.named.push(value);
            } else {
                bindings.push((name, value));
            }
        }
        line.push_str(match format {
            Format::Text if bindings.is_empty() => "",
            Format::Text => "{ ",
            Format::Json => "{\"bindings\":{",
        });
        for (position, &(name, value)) in bindings.iter().enumerate() {
            let _ = match format {
                Format::Text => write!(line, "{}{name} -> ", if position > 0 { ", " } else { "" }),
                Format::Json => write!(line, "{}{}:", if position > 0 { "," } else { "" }, json::quoted(name)),
            };
            self.term(value, format, line)?;
        }
        let constraints = self.constraints()?;
        let _ = match (format, bindings.is_empty(), constraints.is_empty()) {
            (Format::Json, ..) => write!(line, "}},\"constraints\":{}}}", serde_json::Value::from(constraints)),
            (Format::Text, true, true) => write!(line, "yes"),
            (Format::Text, false, true) => write!(line, " }}"),
            (Format::Text, true, false) => write!(line, "{{ {} }}", constraints.join(", ")),
            (Format::Text, false, false) => write!(line, " }} {{ {} }}", constraints.join(", ")),
        };
        Ok(())
    }

    fn term(&mut self, value: Value, format: Format, line: &mut String) -> Written {
        let mut pieces = vec![Piece::Term(value, false)];
        while let Some(piece) = pieces.pop() {
            let first_new = pieces.len();
            match (piece, format) {
                (Piece::Text(text), _) => line.push_str(text),
                (Piece::Term(value, nested), Format::Text) => self.text(self.view(value), nested, line, &mut pieces),
                (Piece::Term(value, _), Format::Json) => self.json(self.view(value), line, &mut pieces),
            }
            pieces[first_new..].reverse();
            // Shared parts are written out each time, so a small term can make a huge line.
            if line.len() > self.machine.settings.memory_limit {
                return Err(RunError::out_of_memory(self.machine.settings.memory_limit));
            }
        }
        Ok(())
    }

    fn name(&mut self, variable: Value) -> &str {
        self.names.entry(variable).or_insert_with(|| {
            self.named.push(variable);
            self.invented_names += 1;
            format!("_{}", variable_name(self.invented_names - 1))
        })
    }

    fn view(&self, value: Value) -> Term<'a> {
        let (heap, symbols) = (&self.machine.heap, &self.machine.module.metadata().symbols);
        let value = heap.resolve(value);
        if let Some(simple) = self.machine.number(value).map(Term::Number).or_else(|| value.as_char().map(Term::Char)) {
            return simple;
        }
        match (value.tag(), heap.key(value).payload()) {
            (tag::CELL, _) => Term::Variable(value),
            _ if value == Value::NIL => Term::List(Vec::new(), None),
            (tag::LIST, _) => match heap.elements(value) {
                (elements, Value::NIL) => match elements.iter().map(|element| element.as_char()).collect() {
                    Some(text) => Term::String(text),
                    None => Term::List(elements, None),
                },
                (elements, end) => Term::List(elements, Some(end)),
            },
            (_, TUPLE) => Term::Tuple(heap.arguments(value)),
            (_, symbol) => Term::Applied(&symbols[symbol as usize], heap.arguments(value)),
        }
    }
}

/// Queues `values` with `separator` between them, and then `end`.
fn separated<'a>(values: &[Value], nested: bool, separator: &'a str, end: &'a str, pieces: &mut Vec<Piece<'a>>) {
    for (position, &value) in values.iter().enumerate() {
        pieces.extend((position > 0).then_some(Piece::Text(separator)));
        pieces.push(Piece::Term(value, nested));
    }
    pieces.push(Piece::Text(end));
}
