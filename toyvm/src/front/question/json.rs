//! Reads arguments in the forms that answers are written in.
//!
//! `serde_json` reads requests, but cannot read these: it recurses, and so refuses deep terms, and it rounds long numbers.

use bytecode_spec::key::MAX_ARGUMENTS;
use json_event_parser::{JsonEvent, SliceJsonParser};
use rustc_hash::FxHashMap;
use toy_text::Lookalike;

use super::terms::{Parts, Term, Terms};
use crate::front::Error;
use crate::store::{Number, RunError};

const FORMS: &str = r#"an object is {"con":NAME,"args":[...]}, {"tuple":[...]}, {"char":C} or {"var":NAME}"#;
/// About what a term or a character takes on the heap.
const BYTES_PER_PART: usize = 16;

/// The arguments of a call, before their types are checked.
#[derive(Default)]
pub struct Arguments {
    pub(super) terms: Terms,
    pub(super) count: usize,
    pub(super) names: Names,
    pub(super) variables: Names,
    characters: usize,
}

/// Numbered in the order of their first use.
#[derive(Default)]
pub(super) struct Names {
    pub all: Vec<String>,
    numbers: FxHashMap<String, u32>,
}

enum Open {
    Array(Parts),
    Object(Vec<(String, Member)>),
}

/// The value of an object's member. The elements of an array are among the terms already.
enum Member {
    Text(String),
    Array(Parts),
    Other,
}

enum Fault {
    Invalid(String),
    TooLarge,
}

impl<T: Into<String>> From<T> for Fault {
    fn from(reason: T) -> Self {
        Self::Invalid(reason.into())
    }
}

impl Names {
    fn number(&mut self, name: &str) -> u32 {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        self.numbers.insert(name.to_owned(), self.all.len() as u32);
        self.all.push(name.to_owned());
        self.all.len() as u32 - 1
    }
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
    /// Gives up as soon as they are seen not to fit in `memory_limit`.
    pub fn parse(texts: &[impl AsRef<str>], memory_limit: usize) -> Result<Self, Error> {
        // No text has more terms than bytes, so every position then fits in 32 bits.
        if texts.iter().map(|text| text.as_ref().len()).sum::<usize>() > u32::MAX as usize {
            return Err(Error::request("the arguments are larger than the limit of 4 GiB"));
        }
        let mut arguments = Self { count: texts.len(), ..Self::default() };
        for (number, text) in (1..).zip(texts) {
            arguments.read(text.as_ref(), memory_limit / BYTES_PER_PART).map_err(|fault| match fault {
                Fault::Invalid(reason) => Error::request(format_args!("argument {number}: {reason}")),
                Fault::TooLarge => Error::run(RunError::out_of_memory(memory_limit)),
            })?;
        }
        Ok(arguments)
    }

    /// The constructors and functions that they mention.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.all.iter().map(String::as_str)
    }

    pub fn has_variables(&self) -> bool {
        !self.variables.all.is_empty()
    }

    fn no_parts(&self) -> Parts {
        Parts { count: 0, start: self.terms.all.len() as u32 }
    }

    fn read(&mut self, text: &str, most_parts: usize) -> Result<(), Fault> {
        let (mut open, earlier_terms) = (Vec::new(), self.terms.all.len());
        for event in SliceJsonParser::new(text.as_bytes()) {
            let term = match event.map_err(|error| format!("it is not JSON: {error}{}", hint(text)))? {
                JsonEvent::Null => return Err("TOY has no `null`".into()),
                JsonEvent::Boolean(truth) => Term::Applied(self.names.number(&truth.to_string()), self.no_parts()),
                JsonEvent::Number(digits) => self.number(Number::parse(&digits).ok_or("a number is too large")?),
                JsonEvent::String(text) => match awaited_member(&mut open) {
                    Some(member) => {
                        *member = Member::Text(text.into_owned());
                        continue;
                    }
                    None => self.text(&text),
                },
                JsonEvent::StartArray => {
                    open.push(Open::Array(self.no_parts()));
                    continue;
                }
                JsonEvent::StartObject => {
                    open.push(Open::Object(Vec::new()));
                    continue;
                }
                JsonEvent::ObjectKey(key) => {
                    match open.last_mut() {
                        Some(Open::Object(members)) if members.len() < 2 => {
                            members.push((key.into_owned(), Member::Other))
                        }
                        _ => return Err(FORMS.into()),
                    }
                    continue;
                }
                JsonEvent::EndArray | JsonEvent::EndObject => match (open.pop(), awaited_member(&mut open)) {
                    (Some(Open::Array(elements)), Some(member)) => {
                        *member = Member::Array(elements);
                        continue;
                    }
                    (Some(Open::Array(elements)), None) => Term::List(elements),
                    (Some(Open::Object(members)), _) => self.object(&members).ok_or(FORMS)?,
                    (None, _) => break,
                },
            };
            if let Some(Open::Array(elements)) = open.last_mut() {
                elements.count += 1;
            }
            self.terms.all.push(term);
            if self.terms.all.len() + self.characters > most_parts {
                return Err(Fault::TooLarge);
            }
        }
        if self.terms.all.len() > earlier_terms { Ok(()) } else { Err("it is empty".into()) }
    }

    fn number(&mut self, number: Number) -> Term {
        if let Number::Small(n) = number {
            return Term::Integer(n);
        }
        self.terms.numbers.push(number);
        Term::Number(self.terms.numbers.len() as u32 - 1)
    }

    fn text(&mut self, text: &str) -> Term {
        let start = self.terms.text.len();
        self.terms.text.push_str(text);
        self.characters += text.chars().count();
        Term::Text(start as u32, self.terms.text.len() as u32)
    }

    fn object(&mut self, members: &[(String, Member)]) -> Option<Term> {
        let mut members: Vec<_> = members.iter().map(|(key, member)| (key.as_str(), member)).collect();
        members.sort_by_key(|&(key, _)| key);
        let is_name =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '\''));
        Some(match members[..] {
            [("con", Member::Text(name))] => Term::Applied(self.names.number(name), self.no_parts()),
            [("args", &Member::Array(parts)), ("con", Member::Text(name))] => {
                Term::Applied(self.names.number(name), parts)
            }
            [("tuple", &Member::Array(parts))] if parts.count != 1 && parts.count <= MAX_ARGUMENTS => {
                Term::Tuple(parts)
            }
            [("char", Member::Text(text))] => Term::Char(text.parse().ok()?),
            [("var", Member::Text(name))] if is_name(name) => Term::Variable(self.variables.number(name)),
            _ => return None,
        })
    }
}

/// The member whose value comes next, if the innermost open value is an object.
fn awaited_member(open: &mut [Open]) -> Option<&mut Member> {
    let Open::Object(members) = open.last_mut()? else { return None };
    members.last_mut().map(|(_, member)| member)
}
