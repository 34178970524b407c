//! Answers as text and as JSON.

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
use crate::machine::{Machine, RunError};
use crate::number::Number;
use crate::question::{Question, Reply};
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

struct Writer<'a> {
    machine: &'a Machine<'a>,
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

/// One result, in parts that are each written in some format.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Rendered {
    /// Not for a goal.
    pub value: Option<String>,
    pub bindings: Vec<(String, String)>,
    pub constraints: Vec<String>,
    /// Whether the value alone says all.
    is_plain: bool,
    /// Whether the value is that of an action of type `io unit`, which is not printed.
    pub is_quiet: bool,
}

/// The parts of one result of the machine's question.
pub fn render(machine: &Machine, result: Value, format: Format) -> Written<Rendered> {
    let mut writer = Writer::new(machine);
    let (mut values, mut rendered) = (machine.heap.elements(result).0.into_iter(), Rendered::default());
    let Question { reply, variables, .. } = &*machine.question;
    rendered.is_quiet = *reply == Reply::Action && values.len() == 0;
    let own = (*reply != Reply::Answers).then(|| values.next().unwrap_or(Value::atom(TUPLE)));
    let mut bindings = Vec::new();
    for (name, value) in variables.iter().zip(values) {
        if value.is_cell() && !writer.names.contains_key(&value) {
            writer.names.insert(value, name.clone());
            writer.named.push(value);
        } else {
            bindings.push((name, value));
        }
    }
    let mut written = |value| {
        let mut text = String::new();
        writer.term(value, format, &mut text).map(|()| text)
    };
    rendered.value = own.map(&mut written).transpose()?;
    for (name, value) in bindings {
        rendered.bindings.push((name.clone(), written(value)?));
    }
    if matches!(reply, Reply::Answers | Reply::Values) {
        rendered.constraints = writer.constraints()?;
    }
    if writer.bytes_named > machine.settings.memory_limit {
        return Err(RunError::out_of_memory(machine.settings.memory_limit));
    }
    rendered.is_plain = own.is_some() && variables.is_empty() && rendered.constraints.is_empty();
    Ok(rendered)
}

impl Rendered {
    pub fn into_text(self) -> String {
        self.into_line(Format::Text)
    }

    pub fn into_line(self, format: Format) -> String {
        match format {
            _ if self.is_plain => self.value.unwrap_or_default(),
            Format::Json => {
                let mut line = self.into_json_members();
                line.insert(0, '{');
                line + "}"
            }
            Format::Text => {
                let mut line = self.value.unwrap_or_default();
                let bindings = self.bindings.into_iter().map(|(name, value)| (name + " -> ", value));
                append_group(&mut line, bindings);
                append_group(&mut line, self.constraints.into_iter().map(|constraint| (String::new(), constraint)));
                if line.is_empty() { "yes".to_owned() } else { line }
            }
        }
    }

    /// What stands between the braces of a JSON object, if the parts are in JSON.
    pub fn into_json_members(self) -> String {
        let mut line = String::new();
        if let Some(value) = self.value {
            line.push_str("\"value\":");
            append(&mut line, value);
        }
        if self.is_plain {
            return line;
        }
        line.push_str(if line.is_empty() { "\"bindings\":{" } else { ",\"bindings\":{" });
        for (position, (name, value)) in self.bindings.into_iter().enumerate() {
            line.extend([if position > 0 { "," } else { "" }, &json::quoted(&name), ":"]);
            append(&mut line, value);
        }
        line.push_str("},\"constraints\":[");
        for (position, constraint) in self.constraints.into_iter().enumerate() {
            line.extend([if position > 0 { "," } else { "" }, &json::quoted(&constraint)]);
        }
        line + "]"
    }
}

/// Moves the shorter of the two into the longer, so that a huge answer is not held twice.
fn append(line: &mut String, mut part: String) {
    if part.len() > line.len() {
        part.insert_str(0, line);
        *line = part;
    } else {
        line.push_str(&part);
    }
}

/// Appends `{ a, b }`, unless there are no items. Each has a label before it.
fn append_group(line: &mut String, items: impl Iterator<Item = (String, String)>) {
    let mut is_open = false;
    for (label, item) in items {
        let before = match (is_open, line.is_empty()) {
            (true, _) => ", ",
            (false, true) => "{ ",
            (false, false) => " { ",
        };
        line.extend([before, &label]);
        append(line, item);
        is_open = true;
    }
    if is_open {
        line.push_str(" }");
    }
}

impl<'a> Writer<'a> {
    fn new(machine: &'a Machine<'a>) -> Self {
        let (names, named) = Default::default();
        Self {
            machine,
            names,
            named,
            invented_names: 0,
            bytes_written: 0,
            bytes_named: 0,
            pieces_written: 0,
            longest: None,
        }
    }

    fn term(&mut self, value: Value, format: Format, line: &mut String) -> Written {
        self.nested_term(value, false, format, line)
    }

    fn nested_term(&mut self, value: Value, is_nested: bool, format: Format, line: &mut String) -> Written {
        let mut pieces = vec![Piece::Term(value, is_nested)];
        while let Some(piece) = pieces.pop() {
            self.machine.count_parts(&mut self.pieces_written, 1).map_err(|stop| self.machine.error_for(stop))?;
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
            if self.bytes_written + line.len() + size_of_val(&*pieces) / 2 > self.machine.settings.memory_limit {
                return Err(RunError::out_of_memory(self.machine.settings.memory_limit));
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
        let heap = &self.machine.heap;
        match (list.tag(), heap.arguments(list)) {
            (tag::LIST, &[head, tail]) => Some((heap.resolve(head), heap.resolve(tail))),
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
        if self.machine.heap.is_suspended(variable) {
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
                if !self.machine.question.variables.contains(&name) {
                    return name;
                }
            }
        });
        // A solver's constraint can repeat a long name any number of times. The answer is given up once it is written.
        self.bytes_named += name.len();
        if self.bytes_named > self.machine.settings.memory_limit { "" } else { name }
    }

    fn view(&self, value: Value) -> Term<'a> {
        let (heap, symbols) = (&self.machine.heap, &self.machine.module.metadata().symbols);
        let value = heap.resolve(value);
        if let Some(simple) = self.machine.number(value).map(Term::Number).or_else(|| value.as_char().map(Term::Char)) {
            return simple;
        }
        match (value.tag(), heap.key(value).payload()) {
            (tag::CELL, _) => Term::Variable(value),
            _ if value == Value::NIL => Term::List(value, None),
            (tag::LIST, _) => self.view_list(value),
            (_, TUPLE) => match heap.arguments(value) {
                &[real] => Term::Float(self.machine.number(heap.resolve(real)).map_or(0.0, |real| real.to_real())),
                components => Term::Tuple(components),
            },
            (_, atom) if symbols[atom as usize].arity == ATOM_ARITY => {
                Term::Prolog(&symbols[atom as usize].name, heap.arguments(value))
            }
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
