//! Describes a module.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bytecode_spec::file::{Wiring, read_file};
use bytecode_spec::metadata::{abridged, prefix_form};
use bytecode_spec::types::{Type, variable_name};
use bytecode_spec::unit::{Associativity, Export, Origin, QueryKind, Symbol, Unit};
use bytecode_spec::{Bytes, FORMAT_VERSION, Fault, disassemble};

use super::Status;
use crate::front::Error;
use crate::front::loader::Loaded;

/// The description comes first, so that it can be read even if a library is missing.
pub fn inspect(path: &Path, folders: &[PathBuf], with_code: bool) -> Result<Status, Status> {
    let refusal = |fault: Fault| Error::load(fault.of(path));
    let bytes = Bytes::open(path).map_err(|error| refusal(Fault::Unreadable(error.to_string())))?;
    let text = read_file(&bytes).and_then(|units| describe(&units, with_code)).map_err(refusal)?;
    io::stdout().write_all(text.as_bytes()).map_err(|error| Status::after_write_error(&error))?;
    Loaded::from_bytes(&bytes, path, folders)?.check()?;
    Ok(Status::Success)
}

fn describe(units: &[(Unit, Wiring)], with_code: bool) -> Result<String, Fault> {
    let (main, others) = units.split_last().map(|((main, _), others)| (main, others)).expect("a file has a unit");
    let header = &main.header;
    let sources = header.files.iter().filter(|file| !file.is_library && !file.name.starts_with('<'));
    let sources: Vec<_> = sources.map(|file| if file.name.is_empty() { "stripped" } else { &file.name }).collect();
    let uses = units.iter().flat_map(|(unit, wiring)| unit.header.uses.iter().zip(wiring));
    let mut needs: Vec<_> = uses.filter(|(_, position)| position.is_none()).map(|(used, _)| &*used.file).collect();
    needs.sort_unstable();
    needs.dedup();
    let query = match header.query.as_ref().map(|query| &query.kind) {
        None => "none".to_owned(),
        Some(QueryKind::Action) => "an action".to_owned(),
        Some(QueryKind::Expression) => "an expression".to_owned(),
        Some(QueryKind::Goal { variables }) if variables.is_empty() => "a goal".to_owned(),
        Some(QueryKind::Goal { variables }) => format!("a goal in {}", variables.join(", ")),
    };
    let size = |part: fn(&Unit) -> &[u32]| {
        format!("{} bytes", units.iter().map(|(unit, _)| size_of_val(part(unit))).sum::<usize>())
    };
    let rows = [
        ("format version", FORMAT_VERSION.to_string()),
        ("module", if header.is_module { header.name.clone() } else { String::new() }),
        ("sources", sources.join(", ")),
        ("holds", others.iter().map(|(unit, _)| &*unit.header.name).collect::<Vec<_>>().join(", ")),
        ("needs", needs.join(", ")),
        ("code", size(Unit::code)),
        ("constants", size(Unit::constants)),
        ("query", query),
    ];
    let mut text = String::new();
    for (name, value) in rows.iter().filter(|(_, value)| !value.is_empty()) {
        let _ = writeln!(text, "{:16}{value}", format!("{name}:"));
    }
    // Any number of records may name one large symbol, so each is decoded once.
    let symbols = main.contents()?.symbols;
    for (heading, lines) in [("parameters", parameters(main, &symbols)?), ("exports", exports(main, &symbols)?)] {
        if !lines.is_empty() {
            text += &format!("{heading}:\n  {}\n", lines.join("\n  "));
        }
    }
    for (position, (unit, _)) in units.iter().rev().enumerate().filter(|_| with_code) {
        if position > 0 {
            text += &format!("\nunit {}\n", unit.header.name);
        }
        text += &disassemble(unit)?;
    }
    Ok(text)
}

fn declaration(unit: &Unit, name: &str, signature: &Type) -> String {
    format!("{} :: {}", prefix_form(&abridged(name)), unit.show(signature))
}

fn symbol(symbols: &[Symbol], id: u32) -> Result<&Symbol, Fault> {
    symbols
        .get(id as usize)
        .ok_or_else(|| Fault::Invalid { part: "symbol table", reason: format!("it has no record {id}") })
}

fn parameters(unit: &Unit, symbols: &[Symbol]) -> Result<Vec<String>, Fault> {
    let types = unit.header.types.iter().filter(|own| own.origin == Origin::Parameter);
    let operation = |&id| symbol(symbols, id).map(|symbol| declaration(unit, &symbol.name, &symbol.signature));
    types.map(|own| Ok(format!("type {}", own.name))).chain(unit.header.parameters.iter().map(operation)).collect()
}

/// Types, then fixities, and then constructors and functions in the order of their declarations.
fn exports(unit: &Unit, symbols: &[Symbol]) -> Result<Vec<String>, Fault> {
    let (mut types, mut fixities, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for export in unit.exports() {
        let Export { name, value, of_type, fixity } = export?;
        if let Some((arity, meaning)) = of_type {
            let head =
                (0..meaning.0.len().min(arity as usize)).fold(name.clone(), |head, n| head + " " + &variable_name(n));
            let meaning = unit.show(&meaning);
            types.push(if head == meaning { format!("type {head}") } else { format!("type {head} = {meaning}") });
        }
        if let Some(fixity) = fixity.filter(|&fixity| fixity != Default::default()) {
            let side = match fixity.associativity {
                Associativity::Left => "l",
                Associativity::Right => "r",
                Associativity::None => "",
            };
            fixities.push(format!("infix{side} {} {name}", fixity.priority));
        }
        if let Some(id) = value {
            values.push((id, declaration(unit, &name, &symbol(symbols, id)?.signature)));
        }
    }
    values.sort();
    Ok(types.into_iter().chain(fixities).chain(values.into_iter().map(|(_, line)| line)).collect())
}
