//! Cuts Prolog text into tokens, and those into the sentences that full stops end.

use bytecode_spec::prolog::is_symbol_char;
use dashu_int::IBig;
use toy_text::Lookalike;

use crate::complaint::{Complaint, Complaints};
use crate::limits::{MAX_DIGITS, MAX_TOKENS, too_many_digits};
use crate::source::Span;
use crate::syntax::is_letter;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Atom(String),
    /// An atom in single quotes, which is no operator.
    Quoted(String),
    Variable(String),
    Integer(IBig),
    Float(f64),
    /// In double quotes.
    Text(String),
    /// In back quotes.
    Codes(String),
    Punctuation(char),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The last token is the only `End`.
pub struct Sentence(pub Vec<Token>);

impl Sentence {
    /// No term that it holds is deeper than this.
    pub fn weight(&self) -> usize {
        let weight = |token: &Token| match &token.kind {
            Kind::Text(text) | Kind::Codes(text) => 1 + 2 * text.len(),
            _ => 1,
        };
        self.0.iter().map(weight).sum()
    }
}

/// Stops at the first error, since there is no telling what is inside quotes after it. A goal needs no full stop.
pub fn sentences(file: u32, text: &str, is_goal: bool, complaints: &mut Complaints) -> Vec<Sentence> {
    let mut scanner = Scanner { file, text, start: 0, at: 0 };
    let mut sentences = Vec::new();
    let mut tokens = Vec::new();
    loop {
        match scanner.token() {
            Ok(Some(_)) if tokens.len() == MAX_TOKENS => {
                complaints.push(scanner.error(&format!("a clause may have at most {MAX_TOKENS} tokens")));
                return sentences;
            }
            Ok(Some(kind)) => {
                let is_end = kind == Kind::End;
                tokens.push(Token { kind, span: scanner.span() });
                if is_end {
                    tokens.shrink_to_fit();
                    sentences.push(Sentence(std::mem::take(&mut tokens)));
                }
            }
            Ok(None) => break,
            Err(title) => {
                complaints.push(scanner.error(&title));
                return sentences;
            }
        }
    }
    match tokens.last() {
        Some(last) if !is_goal => complaints.push(Complaint::new(last.span, "this clause has no full stop at its end")),
        Some(&Token { span, .. }) => {
            tokens.push(Token { kind: Kind::End, span: Span { start: span.end, ..span } });
            sentences.push(Sentence(tokens));
        }
        None => {}
    }
    sentences
}

struct Scanner<'a> {
    file: u32,
    text: &'a str,
    /// Of the token that is being read.
    start: usize,
    at: usize,
}

type Scanned<T> = Result<T, String>;

fn is_space(c: char) -> bool {
    c.is_whitespace() && Lookalike::of(c).is_none()
}

impl<'a> Scanner<'a> {
    fn span(&self) -> Span {
        Span::new(self.file, self.start, self.at)
    }

    /// Marks the first line of the token.
    fn error(&self, reason: &str) -> Complaint {
        let line = self.text[self.start..self.at].lines().next().unwrap_or_default();
        Complaint::of_bad_token(Span::new(self.file, self.start, self.start + line.len()), line, reason)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn next(&mut self) -> Option<char> {
        let next = self.rest().chars().next()?;
        self.at += next.len_utf8();
        Some(next)
    }

    fn skip(&mut self, prefix: &str) -> bool {
        let is_there = self.rest().starts_with(prefix);
        if is_there {
            self.at += prefix.len();
        }
        is_there
    }

    fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !accepts(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Skips `prefix` if a digit follows it.
    fn skip_before_digit(&mut self, prefix: &str, radix: u32) -> bool {
        self.rest().strip_prefix(prefix).is_some_and(|rest| rest.starts_with(|c: char| c.is_digit(radix)))
            && self.skip(prefix)
    }

    fn skip_layout(&mut self) -> Scanned<()> {
        loop {
            self.take_while(is_space);
            self.start = self.at;
            if self.skip("%") || (self.at == 0 && self.skip("#!")) {
                self.take_while(|c| c != '\n');
            } else if self.skip("/*") {
                self.at += self.rest().find("*/").ok_or("this comment is never closed")? + 2;
            } else {
                return Ok(());
            }
        }
    }

    fn token(&mut self) -> Scanned<Option<Kind>> {
        self.skip_layout()?;
        let Some(first) = self.rest().chars().next() else { return Ok(None) };
        Ok(Some(match first {
            '0'..='9' => self.number()?,
            _ if first == '_' || (first.is_uppercase() && is_letter(first)) => {
                Kind::Variable(self.take_while(is_letter).to_owned())
            }
            _ if first.is_alphabetic() && is_letter(first) => Kind::Atom(self.take_while(is_letter).to_owned()),
            _ if is_symbol_char(first) => match self.take_while(is_symbol_char) {
                "." if self.rest().chars().next().is_none_or(|c| c.is_whitespace() || c == '%') => Kind::End,
                name => Kind::Atom(name.to_owned()),
            },
            _ => {
                self.next();
                match first {
                    '\'' => Kind::Quoted(self.quoted(first)?),
                    '"' => Kind::Text(self.quoted(first)?),
                    '`' => Kind::Codes(self.quoted(first)?),
                    '!' | ';' => Kind::Atom(first.into()),
                    '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => Kind::Punctuation(first),
                    _ => return Err("this character has no meaning in Prolog".into()),
                }
            }
        }))
    }

    fn number(&mut self) -> Scanned<Kind> {
        if self.skip("0'") {
            let character = match self.next() {
                Some('\\') => self.escape()?,
                Some('\'') => {
                    // The quote may be doubled.
                    self.skip("'");
                    Some('\'')
                }
                other => other,
            };
            return Ok(Kind::Integer(u32::from(character.ok_or("a character must follow `0'`")?).into()));
        }
        for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
            if self.skip_before_digit(prefix, radix) {
                return self.digits(radix).map(Kind::Integer);
            }
        }
        let whole = self.digits(10)?;
        if let Ok(radix @ 2..=36) = u32::try_from(&whole)
            && self.skip_before_digit("'", radix)
        {
            return self.digits(radix).map(Kind::Integer);
        }
        let whole_end = self.at;
        for prefixes in [&["."][..], &["e", "E", "e+", "E+", "e-", "E-"]] {
            if prefixes.iter().any(|prefix| self.skip_before_digit(prefix, 10)) {
                self.take_while(|c| c.is_ascii_digit());
            }
        }
        if self.at == whole_end {
            return Ok(Kind::Integer(whole));
        }
        let float = self.text[self.start..self.at].replace('_', "").parse().ok();
        float.filter(|float: &f64| float.is_finite()).map(Kind::Float).ok_or_else(|| "this float is too large".into())
    }

    fn digits(&mut self, radix: u32) -> Scanned<IBig> {
        let mut digits = self.take_while(|c| c.is_digit(radix)).to_owned();
        while self.skip_before_digit("_", radix) {
            digits.push_str(self.take_while(|c| c.is_digit(radix)));
        }
        if digits.len() > MAX_DIGITS {
            return Err(too_many_digits());
        }
        IBig::from_str_radix(&digits, radix).map_err(|_| "this is not a number".into())
    }

    fn quoted(&mut self, quote: char) -> Scanned<String> {
        let mut text = String::new();
        loop {
            match self.next() {
                None | Some('\n') => return Err("this quotation is not closed on its line".into()),
                Some('\\') => text.extend(self.escape()?),
                Some(c) if c == quote && !self.skip(c.encode_utf8(&mut [0; 4])) => return Ok(text),
                Some(c) => text.push(c),
            }
        }
    }

    /// What follows a backslash; `None` for one that continues the line.
    fn escape(&mut self) -> Scanned<Option<char>> {
        const UNKNOWN: &str = "this has an escape sequence that Prolog does not know";
        let coded =
            |digits: &str, radix| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).ok_or(UNKNOWN);
        if let Some(radix) =
            [("x", 16), ("", 8)].iter().find_map(|&(mark, radix)| self.skip_before_digit(mark, radix).then_some(radix))
        {
            let digits = self.take_while(|c| c.is_digit(radix));
            self.skip("\\");
            return Ok(Some(coded(digits, radix)?));
        }
        Ok(Some(match self.next().ok_or(UNKNOWN)? {
            '\n' => return Ok(None),
            mark @ ('u' | 'U') => {
                let digits = self.rest().get(..if mark == 'u' { 4 } else { 8 }).ok_or(UNKNOWN)?;
                self.at += digits.len();
                coded(digits, 16)?
            }
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            's' => ' ',
            'a' => '\x07',
            'b' => '\x08',
            'v' => '\x0b',
            'f' => '\x0c',
            'e' => '\x1b',
            'd' => '\x7f',
            itself @ ('\\' | '\'' | '"' | '`') => itself,
            _ => return Err(UNKNOWN.into()),
        }))
    }
}
