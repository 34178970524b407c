//! Types in TOY syntax.

use crate::metadata::abridged;
use crate::types::{FUNCTION, LIST, TUPLE, Type, TypeNode, variable_name};

/// A type is cut off after about this many bytes. Many records can name one huge type.
const MOST_SHOWN: usize = 2000;

/// How tightly a type binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Arrow,
    Application,
    Atom,
}

/// What remains to be written.
enum Piece {
    Text(&'static str),
    /// This many types, with a separator between them, each in parentheses if it binds less tightly than the level.
    Types(u32, &'static str, Level),
}

impl Type {
    /// Numeric variables are shown as `Num`, `Num2`, ...
    pub fn show(&self, names: &[impl AsRef<str>]) -> Option<String> {
        self.show_with(|id| names.get(id).map(AsRef::as_ref))
    }

    pub(crate) fn show_with<'a>(&self, name: impl Fn(usize) -> Option<&'a str>) -> Option<String> {
        let one = |level| Piece::Types(1, "", level);
        let (mut text, mut nodes, mut pieces) = (String::new(), self.0.iter(), vec![one(Level::Arrow)]);
        while let Some(piece) = pieces.pop() {
            let wanted = match piece {
                _ if text.len() > MOST_SHOWN => return Some(text + "..."),
                Piece::Text(part) => {
                    text += part;
                    continue;
                }
                Piece::Types(0, ..) => continue,
                Piece::Types(1, _, level) => level,
                Piece::Types(count, separator, level) => {
                    pieces.extend([Piece::Types(count - 1, separator, level), Piece::Text(separator)]);
                    level
                }
            };
            let (level, start, rest) = match *nodes.next()? {
                TypeNode::Variable(n) => (Level::Atom, variable_name(n as usize), vec![]),
                TypeNode::Numeric(0) => (Level::Atom, "Num".into(), vec![]),
                TypeNode::Numeric(n) => (Level::Atom, format!("Num{}", u64::from(n) + 1), vec![]),
                TypeNode::Apply(FUNCTION, 2) => {
                    (Level::Arrow, String::new(), vec![one(Level::Application), Piece::Text(" -> "), one(Level::Arrow)])
                }
                TypeNode::Apply(LIST, 1) => (Level::Atom, "[".into(), vec![one(Level::Arrow), Piece::Text("]")]),
                TypeNode::Apply(TUPLE, count) => {
                    (Level::Atom, "(".into(), vec![Piece::Types(count, ", ", Level::Arrow), Piece::Text(")")])
                }
                TypeNode::Apply(id, 0) => (Level::Atom, abridged(name(id as usize)?).into(), vec![]),
                TypeNode::Apply(id, count) => {
                    let arguments = vec![Piece::Text(" "), Piece::Types(count, " ", Level::Atom)];
                    (Level::Application, abridged(name(id as usize)?).into(), arguments)
                }
            };
            if level < wanted {
                text.push('(');
                pieces.push(Piece::Text(")"));
            }
            text += &start;
            pieces.extend(rest.into_iter().rev());
        }
        nodes.next().is_none().then_some(text)
    }
}
