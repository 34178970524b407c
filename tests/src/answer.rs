//! Answers in a canonical form, so that two are equal exactly when they say the same.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};

use itertools::Itertools;
use serde_json::Value;

use crate::syntax::{Expr, Name, TUPLE};

#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    bindings: Vec<String>,
    disequalities: BTreeSet<String>,
}

impl Answer {
    /// Takes the disequalities as pairs of source text. Variables that are not the goal's start with an underscore.
    ///
    /// Those are renumbered in order of appearance in the bindings. One that appears in no binding loses its name,
    /// since the disequalities come in no fixed order.
    pub fn new(bindings: &BTreeMap<Name, Expr>, disequalities: &[[String; 2]]) -> Self {
        let anonymous: Vec<&str> = bindings.values().flat_map(Expr::variables).filter(is_anonymous).unique().collect();
        let rename = |token: &str| match anonymous.iter().position(|name| *name == token) {
            Some(index) => format!("_{index}"),
            None if is_anonymous(&token) => "_".to_owned(),
            None => token.to_owned(),
        };
        let binding =
            |(name, value): (&Name, &Expr)| format!("{name} -> {}", tokens(&value.to_string()).map(rename).join(""));
        let side = |text: &String| tokens(text).filter(|token| !" ()".contains(token)).map(rename).join(" ");
        Self {
            bindings: bindings.iter().map(binding).collect(),
            disequalities: disequalities.iter().map(|sides| sides.iter().map(side).sorted().join(" /= ")).collect(),
        }
    }

    /// Reads a line printed under `--format json`.
    pub fn from_json(line: &str) -> Option<Self> {
        let answer: Value = serde_json::from_str(line).ok()?;
        let binding = |(name, value): (&Name, &Value)| Some((name.clone(), term_from_json(value)?));
        let disequality = |text: &Value| text.as_str()?.split("/=").map(str::to_owned).collect_array();
        let bindings = answer["bindings"].as_object()?.iter().map(binding).collect::<Option<_>>()?;
        let disequalities: Vec<_> = answer["constraints"].as_array()?.iter().map(disequality).collect::<Option<_>>()?;
        Some(Self::new(&bindings, &disequalities))
    }
}

impl Display for Answer {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let parts = [self.bindings.join(", "), self.disequalities.iter().join(", ")];
        let text = parts.iter().filter(|part| !part.is_empty()).map(|part| format!("{{ {part} }}")).join(" ");
        f.write_str(if text.is_empty() { "yes" } else { &text })
    }
}

fn is_anonymous(name: &&str) -> bool {
    name.starts_with('_')
}

/// Splits text into names, numbers and single other characters, blanks included.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let word = text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '-').unwrap_or(text.len());
        let (token, rest) = text.split_at(word.max(first.len_utf8()));
        text = rest;
        Some(token)
    })
}

fn term_from_json(value: &Value) -> Option<Expr> {
    let terms = |array: &Value| array.as_array()?.iter().map(term_from_json).collect::<Option<Vec<_>>>();
    Some(match value {
        Value::Bool(value) => Expr::boolean(*value),
        Value::Number(number) => Expr::Int(number.as_i64()?),
        Value::Array(_) => Expr::list(terms(value)?),
        _ if value["var"].is_string() => Expr::variable(value["var"].as_str()?),
        _ if value["tuple"].is_array() => Expr::symbol(TUPLE, terms(&value["tuple"])?),
        _ => Expr::symbol(value["con"].as_str()?, terms(&value["args"])?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bindings: &str, constraints: &str) -> Answer {
        Answer::from_json(&format!(r#"{{"bindings":{{{bindings}}},"constraints":[{constraints}]}}"#)).unwrap()
    }

    #[test]
    fn every_form_of_term_is_read() {
        let open_list = r#"{"con":":","args":[-1,{"var":"_A"}]}"#;
        let answer = read(&format!(r#""T":{{"tuple":[[true],{open_list},{{"con":"z","args":[]}}]}}"#), r#""_A /= []""#);
        assert_eq!(answer.to_string(), "{ T -> ([true], [-1 | _0], z) } { [ ] /= _0 }");
    }

    #[test]
    fn spelling_does_not_matter() {
        assert_eq!(
            read(r#""L":[{"var":"_A"},{"var":"_B"}]"#, r#""_A /= (s _C)", "X /= [ 1 | _B ]""#),
            read(r#""L":[{"var":"_B"},{"var":"_A"}]"#, r#""[1|_A] /= X", "_B /= s _D""#),
        );
    }

    #[test]
    fn the_identity_of_variables_matters() {
        let pair = r#""L":[{"var":"_A"},{"var":"_B"}]"#;
        assert_ne!(read(pair, ""), read(r#""L":[{"var":"_A"},{"var":"_A"}]"#, ""));
        assert_ne!(read(pair, r#""_A /= 1""#), read(pair, r#""_B /= 1""#));
    }
}
