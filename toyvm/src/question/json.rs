//! Reads arguments in the forms that answers are written in.

use bytecode_spec::key::MAX_ARGUMENTS;
use json_event_parser::{JsonEvent, SliceJsonParser};
use rustc_hash::FxHashMap;
use toy_text::Lookalike;

use super::Term;
use crate::Error;
use crate::number::Number;

const FORMS: &str = r#"an object is {"con":NAME,"args":[...]}, {"tuple":[...]}, {"char":C} or {"var":NAME}"#;

/// The arguments of a call, before their types are checked.
#[derive(Default)]
pub struct Arguments {
    pub(super) terms: Vec<Term<String>>,
    pub(super) roots: Vec<usize>,
    pub(super) variables: Vec<String>,
    positions: FxHashMap<String, usize>,
}

enum Open {
    Array(Vec<usize>),
    Object(Vec<String>, Vec<usize>),
}

/// A remark to follow an error, if what spoils the JSON has been pasted from a typeset page.
pub fn pasted_into(json: &str) -> Option<String> {
    let (mut in_string, mut characters) = (false, json.chars());
    let pasted = loop {
        match characters.next() {
            None => break Lookalike::closing(json, '"').filter(|_| in_string)?,
            Some('"') => in_string = !in_string,
            Some('\\') if in_string => _ = characters.next(),
            Some(c) => match Lookalike::of(c) {
                Some(pasted) if !in_string => break pasted,
                _ => {}
            },
        }
    };
    Some(format!("; it holds {pasted}"))
}

fn hint(json: &str) -> String {
    let unquoted = || json.starts_with(char::is_alphabetic).then(|| "; a string needs double quotes".to_owned());
    pasted_into(json).or_else(unquoted).unwrap_or_default()
}

impl Arguments {
    pub fn parse(texts: &[impl AsRef<str>]) -> Result<Self, Error> {
        let mut arguments = Self::default();
        for (number, text) in (1..).zip(texts) {
            let root = arguments.read(text.as_ref());
            arguments.roots.push(root.map_err(|reason| Error::request(format_args!("argument {number}: {reason}")))?);
        }
        Ok(arguments)
    }

    /// The constructors and functions that they mention.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.terms.iter().filter_map(|term| if let Term::Applied(name, _) = term { Some(&**name) } else { None })
    }

    pub fn has_variables(&self) -> bool {
        !self.variables.is_empty()
    }

    fn read(&mut self, text: &str) -> Result<usize, String> {
        let mut open = Vec::new();
        for event in SliceJsonParser::new(text.as_bytes()) {
            let term = match event.map_err(|error| format!("it is not JSON: {error}{}", hint(text)))? {
                JsonEvent::Null => return Err("TOY has no `null`".to_owned()),
                JsonEvent::Boolean(truth) => Term::Applied(truth.to_string(), Vec::new()),
                JsonEvent::Number(digits) => Term::Number(Number::parse(&digits).ok_or("a number is too large")?),
                JsonEvent::String(text) => Term::Text(text.into_owned()),
                JsonEvent::StartArray => {
                    open.push(Open::Array(Vec::new()));
                    continue;
                }
                JsonEvent::StartObject => {
                    open.push(Open::Object(Vec::new(), Vec::new()));
                    continue;
                }
                JsonEvent::ObjectKey(key) => {
                    if let Some(Open::Object(keys, _)) = open.last_mut() {
                        keys.push(key.into_owned());
                    }
                    continue;
                }
                JsonEvent::EndArray | JsonEvent::EndObject => match open.pop() {
                    Some(Open::Array(elements)) => Term::List(elements),
                    Some(Open::Object(keys, values)) => self.object(&keys, &values).ok_or(FORMS)?,
                    None => break,
                },
            };
            if let Some(Open::Array(parts) | Open::Object(_, parts)) = open.last_mut() {
                parts.push(self.terms.len());
            }
            self.terms.push(term);
        }
        self.terms.len().checked_sub(1).ok_or_else(|| "it is empty".to_owned())
    }

    fn object(&mut self, keys: &[String], values: &[usize]) -> Option<Term<String>> {
        let take = |&position: &usize| std::mem::replace(&mut self.terms[position], Term::List(Vec::new()));
        let mut members: Vec<_> = keys.iter().map(String::as_str).zip(values.iter().map(take)).collect();
        members.sort_by_key(|&(key, _)| key);
        Some(match &mut members[..] {
            [("con", Term::Text(name))] => Term::Applied(std::mem::take(name), Vec::new()),
            [("args", Term::List(parts)), ("con", Term::Text(name))] => {
                Term::Applied(std::mem::take(name), std::mem::take(parts))
            }
            [("tuple", Term::List(parts))] if parts.len() != 1 && parts.len() <= MAX_ARGUMENTS as usize => {
                Term::Tuple(std::mem::take(parts))
            }
            [("char", Term::Text(text))] => Term::Char(text.parse().ok()?),
            [("var", Term::Text(name))] => Term::Variable(self.variable(name)?),
            _ => return None,
        })
    }

    fn variable(&mut self, name: &str) -> Option<usize> {
        let is_name = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '\''));
        let new = is_name.then_some(self.variables.len())?;
        let position = *self.positions.entry(name.to_owned()).or_insert(new);
        self.variables.extend((position == new).then(|| name.to_owned()));
        Some(position)
    }
}
