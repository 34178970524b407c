//! The layout rule: cuts a file into sentences, and writes out the braces and semicolons that indentation stands for.
//!
//! Each sentence is parsed alone, so an error in one hides nothing in the next.

use super::scanner::{Kind, Scanner, Token};
use crate::complaint::Complaint;
use crate::limits::{MAX_DIGITS, MAX_NESTING, MAX_TOKENS, too_many_digits};
use crate::source::Span;

/// One declaration, without comments or line ends.
#[derive(Debug)]
pub struct Sentence {
    pub text: String,
    file: u32,
    start: usize,
    /// The offsets in `text` of characters that are not in the source.
    inserted: Vec<usize>,
    /// Grows with the depth that the sentence's trees can reach.
    pub weight: usize,
    /// An error that makes parsing pointless.
    pub error: Option<Complaint>,
}

impl Sentence {
    /// The place in the source of a range of `text`.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let source = |offset| self.start + offset - self.inserted.partition_point(|&inserted| inserted < offset);
        Span::new(self.file, source(start), source(end))
    }

    pub fn is_inserted(&self, offset: usize) -> bool {
        self.inserted.binary_search(&offset).is_ok()
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        Scanner::new(&self.text).map(|token| &self.text[token.range])
    }
}

/// Cuts a program, or a section of a module, into sentences.
pub(super) fn sentences(file: u32, text: &str, tokens: &[Token]) -> Vec<Sentence> {
    let mut rest = tokens;
    let mut sentences = Vec::new();
    let mut open_section: Option<&Token> = None;
    while let Some(first) = rest.first() {
        let mut length = 1;
        match first.kind {
            Kind::Punctuation('{') if open_section.is_none() => open_section = Some(first),
            Kind::Punctuation('}') if open_section.is_some() => open_section = None,
            Kind::Punctuation(';') => {}
            _ => {
                length = sentence_length(rest, text, open_section.is_some());
                sentences.push(Builder::build(file, text, &rest[..length]));
            }
        }
        rest = &rest[length..];
    }
    if let Some(brace) = open_section {
        let mut sentence = Builder::build(file, text, std::slice::from_ref(brace));
        sentence.error = Some(Complaint::new(sentence.span(0, 1), "this `{` is never closed"));
        sentences.push(sentence);
    }
    sentences
}

/// Takes a whole text as one sentence, however it is indented.
pub fn whole(file: u32, text: &str) -> Sentence {
    Builder::build(file, text, &Scanner::new(text).collect::<Vec<_>>())
}

fn sentence_length(tokens: &[Token], text: &str, in_braces: bool) -> usize {
    let mut braces = 0_usize;
    let mut after_where = false;
    let mut previous = "";
    for (index, token) in tokens.iter().enumerate().skip(1) {
        // No declaration starts with one of these, so they may stand in any column.
        let continues = matches!(token.kind, Kind::Punctuation(')' | ']' | ','));
        let outdented = token.starts_line && token.column <= tokens[0].column && !continues;
        match token.kind {
            Kind::Punctuation('}') if braces > 0 => braces -= 1,
            _ if braces == 0 && outdented && !in_braces => return index,
            Kind::Punctuation('}') if in_braces => return index,
            Kind::Punctuation(';') if braces == 0 && !after_where => return index,
            Kind::Punctuation('{') => {
                braces += 1;
                // A `where` with braces of its own ends at the closing one, so a later `;` ends the sentence again.
                after_where &= previous != "where";
            }
            _ => after_where |= &text[token.range.clone()] == "where",
        }
        previous = &text[token.range.clone()];
    }
    tokens.len()
}

struct Builder {
    sentence: Sentence,
    /// Where the previous token ended in the source.
    copied_to: usize,
    /// The column of the definitions of an open `where` without braces.
    block: Option<usize>,
    nesting: usize,
    /// How many written braces are open. Indentation means nothing inside them.
    braces: usize,
    /// The bytes of the strings that may yet turn out to be in a pattern.
    string_bytes: usize,
}

impl Builder {
    fn build(file: u32, source: &str, tokens: &[Token]) -> Sentence {
        let start = tokens.first().map_or(0, |token| token.range.start);
        let sentence = Sentence { text: String::new(), file, start, inserted: Vec::new(), weight: 0, error: None };
        let mut builder = Self { sentence, copied_to: start, block: None, nesting: 0, braces: 0, string_bytes: 0 };
        let mut previous = "";
        for token in tokens {
            let text = &source[token.range.clone()];
            builder.punctuate(token, previous == "where");
            builder.copy(token, text);
            previous = text;
        }
        if builder.block.is_some() {
            builder.insert('}');
        }
        builder.sentence
    }

    fn insert(&mut self, mark: char) {
        self.sentence.inserted.push(self.sentence.text.len());
        self.sentence.text.push(mark);
        self.string_bytes = 0;
    }

    fn punctuate(&mut self, token: &Token, follows_where: bool) {
        match self.block {
            None if follows_where && token.kind != Kind::Punctuation('{') => {
                self.insert('{');
                self.block = Some(token.column);
            }
            _ if !token.starts_line || self.braces > 0 || matches!(token.kind, Kind::Punctuation(')' | ']' | ',')) => {}
            Some(column) if token.column == column => self.insert(';'),
            Some(column) if token.column < column => {
                self.insert('}');
                self.block = None;
            }
            _ => {}
        }
    }

    fn copy(&mut self, token: &Token, text: &str) {
        self.sentence.text.extend(std::iter::repeat_n(' ', token.range.start - self.copied_to));
        self.sentence.text.push_str(text);
        self.copied_to = token.range.end;
        self.weigh(text);
        match token.kind {
            Kind::Punctuation('(' | '[') => self.nesting += 1,
            Kind::Punctuation(')' | ']') => self.nesting = self.nesting.saturating_sub(1),
            Kind::Punctuation('{') => self.braces += 1,
            Kind::Punctuation('}') => self.braces = self.braces.saturating_sub(1),
            _ => {}
        }
        if self.sentence.error.is_none() {
            self.sentence.error = self.fault(token, text);
        }
    }

    fn weigh(&mut self, token: &str) {
        self.sentence.weight += 1;
        match token {
            // A string in a pattern is matched like a list of its characters. Elsewhere it is one constant.
            "=" | "-->" | ":-" | "<-" => self.sentence.weight += 2 * std::mem::take(&mut self.string_bytes),
            ";" | "where" => self.string_bytes = 0,
            _ if token.starts_with('"') => self.string_bytes += token.len(),
            _ => {}
        }
    }

    fn fault(&self, token: &Token, text: &str) -> Option<Complaint> {
        let span = Span::new(self.sentence.file, token.range.start, token.range.end);
        let problem = match token.kind {
            Kind::Invalid(reason) => return Some(Complaint::of_bad_token(span, text, reason)),
            _ if self.nesting + self.braces > MAX_NESTING => format!("brackets may nest at most {MAX_NESTING} deep"),
            _ if self.sentence.weight > MAX_TOKENS => format!("a declaration may have at most {MAX_TOKENS} tokens"),
            _ if text.bytes().take_while(u8::is_ascii_digit).count() > MAX_DIGITS => too_many_digits(),
            _ => return None,
        };
        Some(Complaint::new(span, problem))
    }
}
