//! Terms in TOY syntax.

use std::fmt::Write;

use bytecode_spec::metadata::{is_operator, prefix_form};

use super::{Piece, Term, Writer, separated};
use crate::store::Value;

impl<'a> Writer<'a> {
    /// Writes the start of a term, and queues the rest in order.
    pub(super) fn text(&mut self, term: Term<'a>, nested: bool, line: &mut String, pieces: &mut Vec<Piece<'a>>) {
        let (open, close) = if nested { ("(", ")") } else { ("", "") };
        match term {
            Term::Number(number) if number.compare(&0.into()).is_lt() => _ = write!(line, "{open}{number}{close}"),
            Term::Number(number) => _ = write!(line, "{number}"),
            Term::Char(c) => quote('\'', [c].into_iter(), line),
            Term::String(text) => quote('"', text.chars(), line),
            Term::Variable(variable) => line.push_str(self.name(variable)),
            Term::List(Value::NIL, _) => line.push_str("[]"),
            Term::List(list, end) => {
                self.queue_elements(list, "[ ", ", ", pieces);
                if let Some(end) = end {
                    pieces.extend([Piece::Text(" | "), Piece::Term(end, false)]);
                }
                pieces.push(Piece::Text(" ]"));
            }
            Term::Tuple(components) => {
                line.push('(');
                separated(components, false, ", ", ")", pieces);
            }
            Term::Prolog(name, arguments) => self.prolog(name, arguments, line, pieces),
            Term::Float(real) => _ = write!(line, "{real:?}"),
            Term::Applied(symbol, []) => line.push_str(&prefix_form(&symbol.name)),
            Term::Applied(symbol, &[left]) if is_operator(&symbol.name) => {
                line.push('(');
                pieces.extend([Piece::Term(left, true), Piece::Text(" "), Piece::Text(&symbol.name), Piece::Text(")")]);
            }
            Term::Applied(symbol, &[left, right]) if is_operator(&symbol.name) => {
                line.push_str(open);
                pieces.extend([Piece::Term(left, true), Piece::Text(" "), Piece::Text(&symbol.name), Piece::Text(" ")]);
                pieces.extend([Piece::Term(right, true), Piece::Text(close)]);
            }
            Term::Applied(symbol, arguments) => {
                let _ = write!(line, "{open}{} ", prefix_form(&symbol.name));
                separated(arguments, true, " ", close, pieces);
            }
        }
    }
}

fn quote(mark: char, characters: impl Iterator<Item = char>, line: &mut String) {
    line.push(mark);
    for c in characters {
        let escape = match c {
            '\n' => Some('n'),
            '\r' => Some('r'),
            '\t' => Some('t'),
            '\x0b' => Some('v'),
            '\x0c' => Some('f'),
            '\x07' => Some('a'),
            '\x08' => Some('b'),
            '\x7f' => Some('d'),
            '\x1b' => Some('e'),
            _ => (c == mark || c == '\\').then_some(c),
        };
        line.extend(escape.map(|_| '\\'));
        line.push(escape.unwrap_or(c));
    }
    line.push(mark);
}
