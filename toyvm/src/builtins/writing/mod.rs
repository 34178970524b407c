//! Terms, and the constraints on their variables, as text and as JSON.

mod constraints;
mod facts;
mod finite_domains;
mod json;
mod prolog;
mod reals;
mod text;

use bytecode_spec::key::TUPLE;
use bytecode_spec::metadata::Symbol;
use bytecode_spec::prolog::ATOM_ARITY;
use bytecode_spec::types::variable_name;
use rustc_hash::FxHashMap;

pub use self::facts::render_fact;
pub use self::json::quoted;
pub use self::prolog::excerpt;
use crate::constraints::View;
use crate::store::{Number, RunError, Store, Value, is_time_to_look, tag};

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
    /// A list that is no string, and its end unless that is `[]`.
    List(Value, Option<Value>),
    Tuple(&'a [Value]),
    Applied(&'a Symbol, &'a [Value]),
    /// An atom or a compound term.
    Prolog(&'a str, &'a [Value]),
    /// One of Prolog's, which is written so as not to look like an integer.
    Float(f64),
}

/// What remains to be written of a term. These are kept on a stack, so that no depth is too great.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a str),
    /// A term, and whether it needs parentheses if it is made of several words.
    Term(Value, bool),
    /// The elements from this list cell on, each after the text. A long list is never queued whole.
    Elements(Value, &'a str),
    /// A text, so many times.
    Repeated(&'a str, usize),
}

pub struct Writer<'a> {
    source: View<'a>,
    store: &'a Store,
    /// The names of the goal's variables, which no other variable may get.
    reserved: &'a [String],
    names: FxHashMap<Value, String>,
    /// The variables that have been named, in order.
    named: Vec<Value>,
    invented_names: usize,
    /// The length of the terms that are finished.
    bytes_written: usize,
    bytes_named: usize,
    pieces_written: usize,
    /// Terms are cut short at this many bytes.
    longest: Option<usize>,
}

type Written<T = ()> = Result<T, RunError>;

impl<'a> Writer<'a> {
    pub fn new(source: View<'a>, reserved: &'a [String]) -> Self {
        Self {
            source,
            store: source.store(),
            reserved,
            names: FxHashMap::default(),
            named: Vec::new(),
            invented_names: 0,
            bytes_written: 0,
            bytes_named: 0,
            pieces_written: 0,
            longest: None,
        }
    }

    /// Gives a resolved value a name, if it is a variable that has none yet. Tells whether it did.
    pub fn try_naming(&mut self, value: Value, name: &str) -> bool {
        let is_new = value.is_cell() && !self.names.contains_key(&value);
        if is_new {
            self.names.insert(value, name.to_owned());
            self.named.push(value);
        }
        is_new
    }

    pub fn term(&mut self, value: Value, format: Format) -> Written<String> {
        let mut text = String::new();
        self.nested_term(value, false, format, &mut text)?;
        Ok(text)
    }

    /// Stops the run if names had to be left out for lack of memory.
    pub fn finish(self) -> Written {
        let limit = self.store.limits().memory;
        if self.bytes_named > limit { Err(RunError::out_of_memory(limit)) } else { Ok(()) }
    }

    fn nested_term(&mut self, value: Value, is_nested: bool, format: Format, line: &mut String) -> Written {
        let mut pieces = vec![Piece::Term(value, is_nested)];
        while let Some(piece) = pieces.pop() {
            if is_time_to_look(&mut self.pieces_written, 1) {
                self.store.check_limits(self.source.solvers().bytes()).map_err(|stop| self.store.error_for(stop))?;
            }
            if self.longest.is_some_and(|longest| line.len() > longest) {
                line.push_str(" ...");
                break;
            }
            let first_new = pieces.len();
            match (piece, format) {
                (Piece::Text(text), _) => line.push_str(text),
                (Piece::Repeated(text, count), _) => line.extend(std::iter::repeat_n(text, count)),
                (Piece::Elements(list, before), _) => self.queue_elements(list, before, before, &mut pieces),
                (Piece::Term(value, nested), Format::Text) => self.text(self.view(value), nested, line, &mut pieces),
                (Piece::Term(value, _), Format::Json) => self.json(self.view(value), line, &mut pieces),
            }
            pieces[first_new..].reverse();
            // Shared parts are written out each time, so a small term can make a huge line.
            if self.bytes_written + line.len() + size_of_val(&*pieces) / 2 > self.store.limits().memory {
                return Err(RunError::out_of_memory(self.store.limits().memory));
            }
        }
        self.bytes_written += line.len();
        Ok(())
    }

    /// Queues the first element of a list, if it has one, and a piece for the others.
    fn queue_elements(&self, list: Value, before: &'a str, between: &'a str, pieces: &mut Vec<Piece<'a>>) {
        if let Some((head, tail)) = self.list_cell(list) {
            pieces.extend([Piece::Text(before), Piece::Term(head, false), Piece::Elements(tail, between)]);
        }
    }

    fn list_cell(&self, list: Value) -> Option<(Value, Value)> {
        let store = self.store;
        match (list.tag(), store.arguments(list)) {
            (tag::LIST, &[head, tail]) => Some((store.resolve(head), store.resolve(tail))),
            _ => None,
        }
    }

    /// The elements of a list, each with what follows it, as far as they can be shown.
    fn list_cells(&self, list: Value) -> impl Iterator<Item = (Value, Value)> {
        let cells = std::iter::successors(self.list_cell(list), |&(_, tail)| self.list_cell(tail));
        cells.take(self.longest.unwrap_or(usize::MAX))
    }

    fn view_list(&self, list: Value) -> Term<'a> {
        let end = self.list_cells(list).last().map(|(_, end)| end).filter(|&end| end != Value::NIL);
        let text = self.list_cells(list).map(|(element, _)| element.as_char()).collect();
        match (text, end) {
            (Some(text), None) => Term::String(text),
            _ => Term::List(list, end),
        }
    }

    fn name(&mut self, variable: Value) -> &str {
        if self.store.is_suspended(variable) {
            return "_";
        }
        // A fact has the goal's names at hand, but lists only the variables that it shows.
        if self.longest.is_some() && self.names.contains_key(&variable) && !self.named.contains(&variable) {
            self.named.push(variable);
        }
        let name = self.names.entry(variable).or_insert_with(|| {
            self.named.push(variable);
            loop {
                self.invented_names += 1;
                let name = format!("_{}", variable_name(self.invented_names - 1));
                // A caller may have given one of its own variables such a name.
                if !self.reserved.contains(&name) {
                    return name;
                }
            }
        });
        // A solver's constraint can repeat a long name any number of times. Past the limit, `finish` reports an error.
        self.bytes_named += name.len();
        if self.bytes_named > self.store.limits().memory { "" } else { name }
    }

    fn view(&self, value: Value) -> Term<'a> {
        let (store, symbols) = (self.store, &self.source.module().metadata().symbols);
        let value = store.resolve(value);
        if let Some(simple) = self.store.number(value).map(Term::Number).or_else(|| value.as_char().map(Term::Char)) {
            return simple;
        }
        match (value.tag(), store.key(value).payload()) {
            (tag::CELL, _) => Term::Variable(value),
            _ if value == Value::NIL => Term::List(value, None),
            (tag::LIST, _) => self.view_list(value),
            (_, TUPLE) => match store.arguments(value) {
                &[real] => Term::Float(self.store.number(store.resolve(real)).map_or(0.0, |real| real.to_real())),
                components => Term::Tuple(components),
            },
            (_, atom) if symbols[atom as usize].arity == ATOM_ARITY => {
                Term::Prolog(&symbols[atom as usize].name, store.arguments(value))
            }
            (_, symbol) => Term::Applied(&symbols[symbol as usize], store.arguments(value)),
        }
    }
}

/// Queues `values` with `separator` between them, and then `end`.
fn separated<'a>(values: &[Value], nested: bool, separator: &'a str, end: &'a str, pieces: &mut Vec<Piece<'a>>) {
    for (position, &value) in values.iter().enumerate() {
        if position > 0 {
            pieces.push(Piece::Text(separator));
        }
        pieces.push(Piece::Term(value, nested));
    }
    pieces.push(Piece::Text(end));
}
