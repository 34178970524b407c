//! Finds the tokens of a text, as far as the layout rule needs: where they are, and which open or close something.

use std::ops::Range;

use toy_text::Lookalike;

const TAB_STOP: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Operator,
    Literal,
    Punctuation(char),
    /// Text that is no token, and why.
    Invalid(&'static str),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
    pub column: usize,
    pub starts_line: bool,
}

pub struct Scanner<'a> {
    text: &'a str,
    offset: usize,
    column: usize,
    at_line_start: bool,
}

fn is_symbol(c: char) -> bool {
    "./!#&*+-><=^?@\\|:~%$".contains(c)
}

pub fn is_letter(c: char) -> bool {
    (c.is_alphanumeric() || c == '_') && Lookalike::of(c).is_none()
}

/// The character that a backslash followed by `code` stands for.
pub fn unescape(code: char) -> Option<char> {
    Some(match code {
        '\\' | '\'' | '"' => code,
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        'f' => '\x0c',
        'a' => '\x07',
        'b' => '\x08',
        'd' => '\x7f',
        'e' => '\x1b',
        _ => return None,
    })
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, column: 0, at_line_start: true }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn advance_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.rest().chars().next().filter(|&c| wanted(c))?;
        self.offset += c.len_utf8();
        match c {
            '\n' => {
                self.column = 0;
                self.at_line_start = true;
            }
            '\t' => self.column = (self.column + 1).next_multiple_of(TAB_STOP),
            _ => self.column += 1,
        }
        Some(c)
    }

    fn advance_while(&mut self, wanted: impl Fn(char) -> bool) {
        while self.advance_if(&wanted).is_some() {}
    }

    fn skip(&mut self, mark: &str) -> bool {
        let found = self.rest().starts_with(mark);
        if found {
            self.offset += mark.len();
            self.column += mark.len();
        }
        found
    }

    /// Skips the rest of a block comment; `false` if it never ends.
    fn skip_comment(&mut self) -> bool {
        let mut depth = 1_usize;
        while depth > 0 {
            if self.skip("*/") {
                depth -= 1;
            } else if self.skip("/*") {
                depth += 1;
            } else if self.advance_if(|_| true).is_none() {
                return false;
            }
        }
        true
    }

    fn quoted(&mut self, quote: char) -> Kind {
        let mut length = 0_usize;
        let mut kind = Kind::Literal;
        loop {
            match self.advance_if(|c| c != '\n') {
                None if quote == '"' => return Kind::Invalid("this string has no closing `\"` on its line"),
                None => return Kind::Invalid("this character has no closing `'` on its line"),
                Some('\\') if self.advance_if(|code| unescape(code).is_some()).is_none() => {
                    kind = Kind::Invalid(r#"unknown escape; there are \\ \' \" \n \r \t \v \f \a \b \d and \e"#);
                }
                Some(c) if c == quote => break,
                Some(_) => {}
            }
            length += 1;
        }
        match kind {
            Kind::Literal if quote == '\'' && length != 1 => {
                Kind::Invalid("single quotes hold one character; a string takes double quotes")
            }
            _ => kind,
        }
    }
}

impl Iterator for Scanner<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        loop {
            self.advance_while(|c| c.is_ascii_whitespace());
            let start = self.offset;
            let column = self.column;
            let starts_line = self.at_line_start;
            let token = |kind, end| Some(Token { kind, range: start..end, column, starts_line });
            if self.skip("/*") {
                if self.skip_comment() {
                    continue;
                }
                return token(Kind::Invalid("this comment has no closing `*/`"), start + 2);
            }
            let kind = match self.advance_if(|_| true)? {
                '%' => {
                    self.advance_while(|c| c != '\n');
                    continue;
                }
                quote @ ('"' | '\'') => self.quoted(quote),
                c @ ('(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '`') => Kind::Punctuation(c),
                c if is_letter(c) => {
                    self.advance_while(|c| is_letter(c) || c == '\'');
                    Kind::Word
                }
                c if is_symbol(c) => {
                    while !self.rest().starts_with("/*") && self.advance_if(is_symbol).is_some() {}
                    Kind::Operator
                }
                _ => Kind::Invalid("this character may appear only in strings and comments"),
            };
            self.at_line_start = false;
            return token(kind, self.offset);
        }
    }
}
