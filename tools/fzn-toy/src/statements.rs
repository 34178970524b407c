//! Divides a text into statements, so that each can be parsed alone and an error can name its line.

use anyhow::{Result, anyhow, bail};
use flatzinc::Stmt;

/// The parser recurses, and FlatZinc has no use for more.
const MOST_NESTING: usize = 32;
const LONGEST_QUOTATION: usize = 60;

pub struct Statements<'a> {
    rest: &'a str,
    /// Where the last statement starts, and where the rest does.
    pub line: usize,
    next_line: usize,
}

impl<'a> Statements<'a> {
    pub fn of(text: &'a str) -> Self {
        Statements { rest: text.trim_start_matches('\u{feff}'), line: 1, next_line: 1 }
    }

    /// The next one, or `None` at the end.
    pub fn parse_next(&mut self) -> Result<Option<Stmt>> {
        let Some(text) = self.next_text()? else { return Ok(None) };
        let quotation = || text.chars().take(LONGEST_QUOTATION).collect::<String>();
        text.parse().map(Some).map_err(|_| anyhow!("this is not FlatZinc: `{}`", quotation()))
    }

    fn take_char(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let taken = chars.next()?;
        self.rest = chars.as_str();
        self.next_line += usize::from(taken == '\n' || (taken == '\r' && !self.rest.starts_with('\n')));
        Some(taken)
    }

    /// On one line, and without comments.
    fn next_text(&mut self) -> Result<Option<String>> {
        let (mut text, mut depth) = (String::new(), 0_usize);
        while let Some(next) = self.take_char() {
            if text.is_empty() {
                self.line = self.next_line;
            }
            match next {
                '%' => self.rest = self.rest.trim_start_matches(|own| own != '\n' && own != '\r'),
                '"' => {
                    self.skip_string();
                    text.push_str("\"\"");
                }
                ';' => return Ok(Some(text + ";")),
                _ if next.is_whitespace() && text.is_empty() => {}
                _ if next.is_whitespace() => text.push(' '),
                '(' | '[' | '{' if depth == MOST_NESTING => bail!("brackets are nested more than {MOST_NESTING} deep"),
                _ => {
                    depth += usize::from(matches!(next, '(' | '[' | '{'));
                    depth = depth.saturating_sub(matches!(next, ')' | ']' | '}').into());
                    text.push(next);
                }
            }
        }
        if text.is_empty() { Ok(None) } else { bail!("the last statement does not end with `;`") }
    }

    /// Strings occur only in annotations that make no difference here.
    fn skip_string(&mut self) {
        while let Some(next) = self.take_char().filter(|&next| next != '"') {
            if next == '\\' {
                self.take_char();
            }
        }
    }
}
