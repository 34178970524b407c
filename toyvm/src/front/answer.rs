//! One result of a question, as it is printed.

use bytecode_spec::key::TUPLE;

use crate::builtins::{Format, Writer, quoted};
use crate::engine::Machine;
use crate::front::question::Reply;
use crate::store::{RunError, Value};

/// One result, in parts that are each written in some format.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Rendered {
    /// Not for a goal.
    pub value: Option<String>,
    pub bindings: Vec<(String, String)>,
    pub constraints: Vec<String>,
    /// Whether the value alone says all.
    is_plain: bool,
    /// Whether the value is that of an action of type `io unit`, which is not printed.
    pub is_quiet: bool,
}

/// The parts of one result of a machine that has been asked for this kind of reply.
pub fn render(machine: &Machine, reply: Reply, result: Value, format: Format) -> Result<Rendered, RunError> {
    let (view, variables) = (machine.view(), machine.goal().variables());
    let mut writer = Writer::new(view, variables);
    let mut values = view.store().elements(result).0.into_iter();
    let mut rendered = Rendered { is_quiet: reply == Reply::Action && values.len() == 0, ..Rendered::default() };
    let own = (reply != Reply::Answers).then(|| values.next().unwrap_or(Value::atom(TUPLE)));
    let bindings: Vec<_> =
        variables.iter().zip(values).filter(|&(name, value)| !writer.try_naming(value, name)).collect();
    rendered.value = own.map(|value| writer.term(value, format)).transpose()?;
    for (name, value) in bindings {
        rendered.bindings.push((name.clone(), writer.term(value, format)?));
    }
    if matches!(reply, Reply::Answers | Reply::Values) {
        rendered.constraints = writer.constraints()?;
    }
    writer.finish()?;
    rendered.is_plain = own.is_some() && variables.is_empty() && rendered.constraints.is_empty();
    Ok(rendered)
}

impl Rendered {
    pub fn into_text(self) -> String {
        self.into_line(Format::Text)
    }

    pub fn into_line(self, format: Format) -> String {
        match format {
            _ if self.is_plain => self.value.unwrap_or_default(),
            Format::Json => {
                let mut line = self.into_json_members();
                line.insert(0, '{');
                line + "}"
            }
            Format::Text => {
                let mut line = self.value.unwrap_or_default();
                let bindings = self.bindings.into_iter().map(|(name, value)| (name + " -> ", value));
                append_group(&mut line, bindings);
                append_group(&mut line, self.constraints.into_iter().map(|constraint| (String::new(), constraint)));
                if line.is_empty() { "yes".to_owned() } else { line }
            }
        }
    }

    /// What stands between the braces of a JSON object, if the parts are in JSON.
    pub fn into_json_members(self) -> String {
        let mut line = String::new();
        if let Some(value) = self.value {
            line.push_str("\"value\":");
            append(&mut line, value);
        }
        if self.is_plain {
            return line;
        }
        line.push_str(if line.is_empty() { "\"bindings\":{" } else { ",\"bindings\":{" });
        for (position, (name, value)) in self.bindings.into_iter().enumerate() {
            line.extend([if position > 0 { "," } else { "" }, &quoted(&name), ":"]);
            append(&mut line, value);
        }
        line.push_str("},\"constraints\":[");
        for (position, constraint) in self.constraints.into_iter().enumerate() {
            line.extend([if position > 0 { "," } else { "" }, &quoted(&constraint)]);
        }
        line + "]"
    }
}

/// Moves the shorter of the two into the longer, so that a huge answer is not held twice.
fn append(line: &mut String, mut part: String) {
    if part.len() > line.len() {
        part.insert_str(0, line);
        *line = part;
    } else {
        line.push_str(&part);
    }
}

/// Appends `{ a, b }`, unless there are no items. Each has a label before it.
fn append_group(line: &mut String, items: impl Iterator<Item = (String, String)>) {
    let mut is_open = false;
    for (label, item) in items {
        let before = match (is_open, line.is_empty()) {
            (true, _) => ", ",
            (false, true) => "{ ",
            (false, false) => " { ",
        };
        line.extend([before, &label]);
        append(line, item);
        is_open = true;
    }
    if is_open {
        line.push_str(" }");
    }
}
