//! Turns a failed parse into a message about what was expected and what was found.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::layout::Sentence;
use super::parser::Rule;
use super::scanner::Scanner;
use crate::complaint::Complaint;

const EXPRESSION: &str = "an expression";
const OPERATOR: &str = "an operator";

pub fn syntax_error(error: &Error<Rule>, sentence: &Sentence, what: &str) -> Complaint {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let attempts = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => {
            return Complaint::new(sentence.span(0, 0), format!("this {what} is too complex"));
        }
    };
    let rest = &sentence.text[offset..];
    let token = Scanner::new(rest).next().filter(|_| !sentence.is_inserted(offset)).map(|token| &rest[token.range]);
    let found = match token {
        Some(token) if token.len() > 40 => "something else".to_owned(),
        Some(token) => format!("`{token}`"),
        None if rest.is_empty() => format!("the end of the {what}"),
        None => "the end of the definition".to_owned(),
    };
    let expected = expectations(attempts, what);
    Complaint::new(
        sentence.span(offset, offset + token.map_or(0, str::len)),
        format!("expected {expected}, found {found}"),
    )
    .hint(hint(token, attempts).filter(|_| what == "declaration").map(str::to_owned))
}

fn expectations(attempts: &[Rule], what: &str) -> String {
    let in_expression = attempts.iter().any(|&rule| describe(rule) == Some(EXPRESSION));
    let mut wanted: Vec<String> = Vec::new();
    for &rule in attempts {
        let description = match rule {
            Rule::EOI => Some(format!("the end of the {what}")),
            Rule::identifier if in_expression => None,
            _ => describe(rule).map(str::to_owned),
        };
        if let Some(description) = description
            && !wanted.contains(&description)
        {
            wanted.push(description);
        }
    }
    // An expression can always go on, so saying so would only bury what is missing.
    if in_expression && wanted.iter().any(|description| description != EXPRESSION && description != OPERATOR) {
        wanted.retain(|description| description != EXPRESSION && description != OPERATOR);
    }
    match wanted.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => format!("a {what}"),
    }
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::declaration => "a declaration",
        Rule::chain | Rule::conditions | Rule::qualifier | Rule::parentheses | Rule::brackets | Rule::integer => {
            EXPRESSION
        }
        Rule::type_expr | Rule::applied_type | Rule::simple_type => "a type",
        Rule::constructor => "a constructor",
        Rule::local | Rule::open_brace => "a definition",
        Rule::operator => OPERATOR,
        Rule::identifier => "a name",
        Rule::priority => "a priority",
        Rule::equals => "`=`",
        Rule::neck => "`:-`",
        Rule::provided => "`<==`",
        Rule::has_type => "`::`",
        Rule::arrow => "`->`",
        Rule::bar => "`|`",
        Rule::where_word => "`where`",
        Rule::then_word => "`then`",
        Rule::module_name => "the name of a module",
        Rule::type_binding | Rule::type_rename | Rule::type_word => "`type`",
        Rule::op_binding | Rule::op_rename | Rule::op_word => "`op`",
        Rule::to_word => "`to`",
        Rule::renaming_word => "`renaming`",
        Rule::exporting_word => "`exporting`",
        Rule::all_word => "`all`",
        Rule::exported_types | Rule::types_word => "`types`",
        Rule::exported_ops | Rule::ops_word => "`ops`",
        Rule::open_paren => "`(`",
        Rule::comma => "`,`",
        Rule::backquote => "a closing backquote",
        Rule::close_paren => "`)`",
        Rule::close_bracket => "`]`",
        Rule::close_brace => "the end of the block",
        _ => return None,
    })
}

fn hint(found: Option<&str>, attempts: &[Rule]) -> Option<&'static str> {
    let is_unfinished =
        [Rule::close_paren, Rule::close_bracket, Rule::chain].iter().any(|rule| attempts.contains(rule));
    Some(match found {
        Some("=") => "equality is written `==`; if a new declaration starts here, indent it no further than the last",
        Some("<-") => "a list comprehension is written `[E || X <- Xs]`",
        Some("->") => "a rule is written with `=` or `-->`",
        Some("where" | "else" | "then" | "|" | "<==") if attempts.contains(&Rule::declaration) => {
            "indent this line, so that it continues the declaration above"
        }
        None if is_unfinished => "a line that continues a declaration must be indented further than its first line",
        _ => return None,
    })
}
