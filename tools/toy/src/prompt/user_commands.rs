//! The commands that `toy.ini` defines, as in `command(edit, 1, [File], ["vi ", File, ".toy"]).`

use std::path::PathBuf;

use crate::console::complain;

#[derive(Debug, PartialEq)]
pub struct UserCommand {
    pub name: String,
    pub parameters: usize,
    /// For a shell, which gets the arguments as its own, so that they are never read as commands.
    pub script: String,
}

#[derive(Debug, PartialEq)]
enum Token {
    Word(String),
    Text(String),
    Sign(char),
}

impl Token {
    fn pasted(&self) -> Option<String> {
        let &Self::Sign(sign) = self else { return None };
        toy_text::Lookalike::of(sign).map(|pasted| format!("\nhelp: it holds {pasted}"))
    }
}

/// Those of the current folder hide those of the home folder, and those hide the ones beside the program.
pub fn read() -> Vec<UserCommand> {
    let beside = std::env::current_exe().ok().map(|program| program.with_file_name(""));
    let folders = [Some(PathBuf::new()), std::env::home_dir(), beside].into_iter().flatten();
    let mut commands = Vec::<UserCommand>::new();
    for file in folders.map(|folder| folder.join("toy.ini")).filter(|file| file.is_file()) {
        let text = toyc::read_text(&file)
            .inspect_err(|reason| complain(format_args!("error: cannot read {}: {reason}", file.display())));
        for fact in tokens(&text.unwrap_or_default()).split_inclusive(|(_, token)| *token == Token::Sign('.')) {
            match command(&fact.iter().map(|(_, token)| token).collect::<Vec<_>>()) {
                Some(new) if commands.iter().any(|known| known.name == new.name) => {}
                Some(new) => commands.push(new),
                None => complain(format_args!(
                    "error: {}:{}: expected command(NAME, COUNT, [VARIABLES], [STRINGS AND VARIABLES]).{}",
                    file.display(),
                    fact[0].0,
                    fact.iter().find_map(|(_, token)| token.pasted()).unwrap_or_default()
                )),
            }
        }
    }
    commands
}

/// Each with its line.
fn tokens(text: &str) -> Vec<(usize, Token)> {
    let mut tokens = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let mut characters = line.chars().peekable();
        while let Some(c) = characters.next().filter(|&c| c != '%') {
            let is_letter = |c: &char| c.is_alphanumeric() || *c == '_';
            let token = match c {
                _ if c.is_whitespace() => continue,
                '"' | '\'' => Token::Text(String::from_iter(std::iter::from_fn(|| match characters.next()? {
                    '\\' => Some(characters.next_if(|&next| next == c || next == '\\').unwrap_or('\\')),
                    inner if inner == c => characters.next_if_eq(&c),
                    inner => Some(inner),
                }))),
                _ if is_letter(&c) => {
                    Token::Word([c].into_iter().chain(std::iter::from_fn(|| characters.next_if(is_letter))).collect())
                }
                _ => Token::Sign(c),
            };
            tokens.push((number, token));
        }
    }
    tokens
}

fn command(fact: &[&Token]) -> Option<UserCommand> {
    use Token::{Sign, Text, Word};
    let [Word(head), Sign('('), Word(name) | Text(name), Sign(','), Word(count), Sign(','), Sign('['), lists @ ..] =
        fact
    else {
        return None;
    };
    let (variables, rest) = lists.split_at(lists.iter().position(|token| **token == Sign(']'))?);
    let [_, Sign(','), Sign('['), parts @ .., Sign(']'), Sign(')'), Sign('.')] = rest else { return None };
    let items = |list: &[&'_ Token]| list.iter().skip(1).step_by(2).all(|token| **token == Sign(','));
    let parameters = variables.len().div_ceil(2);
    (head == "command" && count.parse() == Ok(parameters) && items(variables) && items(parts)).then_some(())?;
    let mut script = String::new();
    for part in parts.iter().step_by(2) {
        if let Text(text) = part {
            script += text;
            continue;
        }
        let number = variables.iter().step_by(2).position(|variable| variable == part)? + 1;
        script += &match open_quote(&script) {
            None => format!("\"${{{number}}}\""),
            Some('"') => format!("${{{number}}}"),
            Some(_) => format!("'\"${{{number}}}\"'"),
        };
    }
    Some(UserCommand { name: name.clone(), parameters, script })
}

/// The quotation mark that a shell would find open at the end of `script`.
fn open_quote(script: &str) -> Option<char> {
    let (mut open, mut characters) = (None, script.chars());
    while let Some(c) = characters.next() {
        match (open, c) {
            (None | Some('"'), '\\') => _ = characters.next(),
            (None, '"' | '\'') => open = Some(c),
            _ if open == Some(c) => open = None,
            _ => {}
        }
    }
    open
}
