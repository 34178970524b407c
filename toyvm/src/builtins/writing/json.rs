//! Terms as JSON. `serde_json` quotes the strings; the nesting is done here, because its writer recurses.

use std::fmt::Write;

use super::{Piece, Term, Writer, separated};

pub fn quoted(text: &str) -> String {
    serde_json::to_string(text).expect("any text can be quoted")
}

impl<'a> Writer<'a> {
    /// Writes the start of a term, and queues the rest in order.
    pub(super) fn json(&mut self, term: Term<'a>, line: &mut String, pieces: &mut Vec<Piece<'a>>) {
        let _ = match term {
            Term::Number(number) => write!(line, "{number}"),
            Term::Char(c) => write!(line, "{{\"char\":{}}}", quoted(&c.to_string())),
            Term::String(text) => write!(line, "{}", quoted(&text)),
            Term::Variable(variable) => write!(line, "{{\"var\":{}}}", quoted(self.name(variable))),
            Term::List(list, None) => {
                self.queue_elements(list, "", ",", pieces);
                pieces.push(Piece::Text("]"));
                write!(line, "[")
            }
            Term::List(list, Some(end)) => {
                let between = ",{\"con\":\":\",\"args\":[";
                self.queue_elements(list, &between[1..], between, pieces);
                pieces.extend([Piece::Text(","), Piece::Term(end, false)]);
                pieces.push(Piece::Repeated("]}", self.list_cells(list).count()));
                Ok(())
            }
            Term::Tuple(components) => {
                separated(components, false, ",", "]}", pieces);
                write!(line, "{{\"tuple\":[")
            }
            Term::Prolog(name, arguments) => {
                separated(arguments, false, ",", "]}", pieces);
                write!(line, "{{\"con\":{},\"args\":[", quoted(name))
            }
            Term::Float(real) => write!(line, "{real:?}"),
            Term::Applied(symbol, []) if matches!(&*symbol.name, "true" | "false") => write!(line, "{}", symbol.name),
            Term::Applied(symbol, arguments) => {
                separated(arguments, false, ",", "]}", pieces);
                write!(line, "{{\"con\":{},\"args\":[", quoted(&symbol.name))
            }
        };
    }
}
