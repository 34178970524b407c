//! The facts of a computation tree: `f Arguments -> Result`, with `_` for what was never evaluated.

use bytecode_spec::metadata::{Symbol, is_operator, prefix_form};

use super::{Format, Writer, Written};
use crate::constraints::View;
use crate::store::Value;

/// A term of more characters is cut short.
const LONGEST_TERM: usize = 2000;

pub fn render_fact(
    view: View,
    names: &[String],
    function: &Symbol,
    arguments: &[Value],
    result: Value,
    answer: Option<Value>,
) -> Written<String> {
    let mut writer = Writer { longest: Some(LONGEST_TERM), ..Writer::new(view, names) };
    for (name, value) in names.iter().zip(answer.iter().flat_map(|&list| view.store().elements(list).0)) {
        writer.names.entry(value).or_insert_with(|| name.clone());
    }
    let mut written = |value, is_nested| {
        let mut text = String::new();
        writer.nested_term(value, is_nested, Format::Text, &mut text).map(|()| text)
    };
    let call = match &arguments.iter().map(|&argument| written(argument, true)).collect::<Written<Vec<_>>>()?[..] {
        [left, right] if is_operator(&function.name) => format!("{left} {} {right}", function.name),
        arguments => [&[prefix_form(&function.name)], arguments].concat().join(" "),
    };
    let fact = format!("{call} -> {}", written(result, false)?);
    let constraints = if writer.named.is_empty() { Vec::new() } else { writer.constraints()? };
    Ok(if constraints.is_empty() { fact } else { format!("{fact}  {{ {} }}", constraints.join(", ")) })
}
