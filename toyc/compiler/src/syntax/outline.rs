//! Tells a module from a plain program, and cuts it into its sections.

use super::ast::Name;
use super::layout::{Sentence, sentences};
use super::scanner::{Kind, Scanner, Token};
use crate::complaint::Complaint;
use crate::source::Span;

const SECTIONS: [&str; 6] = ["parameters", "parbody", "extends", "imports", "exports", "body"];

/// The sentences of each section, in the order of [`SECTIONS`]. A plain program is all body.
pub type Sections = [Vec<Sentence>; 6];

/// The name after `module`, if that is all of the first line.
pub fn module_name(file: u32, text: &str) -> Option<Name> {
    let mut tokens = Scanner::new(text);
    let word = tokens.next()?;
    let name = tokens.next()?;
    let is_heading = &text[word.range] == "module" && name.kind == Kind::Word && !name.starts_line;
    (is_heading && tokens.next().is_none_or(|next| next.starts_line)).then(|| Name {
        text: text[name.range.clone()].to_owned(),
        span: Span::new(file, name.range.start, name.range.end),
    })
}

pub fn plain(file: u32, text: &str) -> Vec<Sentence> {
    sentences(file, text, &Scanner::new(text).collect::<Vec<_>>())
}

/// For a text that has a [`module_name`].
pub fn module(file: u32, text: &str) -> Result<Sections, Complaint> {
    let tokens: Vec<Token> = Scanner::new(text).skip(2).collect();
    let word = |token: &Token| &text[token.range.clone()];
    let error =
        |token: &Token, title: String| Complaint::new(Span::new(file, token.range.start, token.range.end), title);
    let mut sections = Sections::default();
    let mut rest = tokens.as_slice();
    let mut next = 0;
    while let Some((heading, after)) = rest.split_first() {
        let order = || format!("a module's sections come in the order {}", SECTIONS.join(", "));
        let position = match SECTIONS.iter().position(|&section| section == word(heading)) {
            Some(position) if position >= next => position,
            _ if next > 0 && !heading.starts_line || word(heading) == "module" => {
                return Err(error(heading, format!("`{}` is a reserved word in a module", word(heading))));
            }
            Some(_) => return Err(error(heading, format!("`{}` is out of place", word(heading))).hint(order())),
            None => return Err(error(heading, "expected the name of a section".to_owned()).hint(order())),
        };
        let length =
            after.iter().take_while(|token| !SECTIONS.contains(&word(token)) && word(token) != "module").count();
        sections[position] = sentences(file, text, &after[..length]);
        rest = &after[length..];
        next = position + 1;
    }
    Ok(sections)
}
