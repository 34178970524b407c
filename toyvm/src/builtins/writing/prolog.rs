//! Prolog's terms, in Prolog's syntax.

use bytecode_spec::prolog::{ARGUMENT_PRIORITY, OPERATORS, quoted_atom};

use super::{Format, Piece, Term, Writer};
use crate::constraints::View;
use crate::store::Value;
use crate::terms::atom_name;

/// An error message shows about this many bytes of a term.
const EXCERPT_BYTES: usize = 200;

/// The start of a term, for an error message.
pub fn excerpt(view: View, reserved: &[String], term: Value) -> String {
    let (mut writer, mut text) =
        (Writer { longest: Some(EXCERPT_BYTES), ..Writer::new(view, reserved) }, String::new());
    // If memory runs out, what has been written will do.
    _ = writer.nested_term(term, false, Format::Text, &mut text);
    text
}

/// The priority of an infix operator, and the greatest that each operand may have.
fn infix(name: &str) -> Option<[u16; 3]> {
    let (priority, form, _) = OPERATORS.iter().find(|(_, form, names)| form.len() == 3 && names.contains(&name))?;
    let side = |index: usize| priority - u16::from(form.as_bytes()[index] == b'x');
    Some([*priority, side(0), side(2)])
}

impl<'a> Writer<'a> {
    /// Writes the start of an atom or a compound term, and queues the rest in order.
    pub(super) fn prolog(&self, name: &'a str, arguments: &[Value], line: &mut String, pieces: &mut Vec<Piece<'a>>) {
        match (arguments, infix(name)) {
            (&[left, right], Some([priority, most_left, most_right])) => {
                let is_tight = priority <= 500 && !name.starts_with(char::is_alphabetic);
                let space = Piece::Text(if is_tight { "" } else { " " });
                self.bracketed(left, most_left, pieces);
                pieces.extend([if name == "," { Piece::Text("") } else { space }, Piece::Text(name), space]);
                // Two signs must not run together.
                let is_negative = matches!(self.view(right), Term::Number(number) if number.to_real() < 0.0);
                let is_sign = |name: &str| name.starts_with(bytecode_spec::prolog::is_symbol_char);
                let is_signed = matches!(self.view(right), Term::Prolog(name, [] | [_]) if is_sign(name));
                if is_tight && (is_negative || is_signed) {
                    pieces.push(Piece::Text(" "));
                }
                self.bracketed(right, most_right, pieces);
            }
            _ => {
                line.push_str(&quoted_atom(name));
                for (position, &argument) in arguments.iter().enumerate() {
                    pieces.push(Piece::Text(if position == 0 { "(" } else { ", " }));
                    self.bracketed(argument, ARGUMENT_PRIORITY, pieces);
                }
                if !arguments.is_empty() {
                    pieces.push(Piece::Text(")"));
                }
            }
        }
    }

    fn bracketed(&self, term: Value, most: u16, pieces: &mut Vec<Piece<'a>>) {
        let binds_less = |name| infix(name).is_some_and(|[priority, ..]| priority > most);
        let term = self.store.resolve(term);
        match atom_name(self.store, self.source.module(), term) {
            Some(name) if self.store.arguments(term).len() == 2 && binds_less(name) => {
                pieces.extend([Piece::Text("("), Piece::Term(term, false), Piece::Text(")")])
            }
            _ => pieces.push(Piece::Term(term, false)),
        }
    }
}
