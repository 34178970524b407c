//! A unit's code as text.

use std::collections::HashMap;
use std::fmt::Write;

use crate::instruction::Instruction;
use crate::key::Key;
use crate::metadata::{abridged, prefix_form};
use crate::operand::{Label, Operand, Target};
use crate::unit::{Contents, Kind, Unit};
use crate::{Constant, Fault};

/// Longer constants are not written out, since any number of instructions may name one.
const MOST_CONSTANT_WORDS: u32 = 200;

struct Listing<'a> {
    unit: &'a Unit,
    contents: &'a Contents,
    function_names: HashMap<u32, String>,
}

/// One instruction a line, with a heading for each function. The code need not be valid.
pub fn disassemble(unit: &Unit) -> Result<String, Fault> {
    let contents = &unit.contents()?;
    let named = contents.symbols.iter().filter_map(|symbol| match symbol.kind {
        Kind::Function { entry } => Some((entry, prefix_form(&abridged(&symbol.name)))),
        _ => None,
    });
    let query = contents.header.query.iter().map(|query| (query.entry, "<query>".to_owned()));
    let listing = Listing { unit, contents, function_names: named.chain(query).collect() };

    let (mut text, mut offset) = (String::new(), 0);
    while let Some((instruction, next)) = Instruction::decode(unit.code(), offset) {
        let mut operands = Vec::new();
        instruction.for_each_operand(|operand| operands.extend(listing.operand(operand, offset)));
        if let Instruction::Function { .. } | Instruction::External { .. } = instruction {
            let _ = writeln!(text, "\n{}:", listing.function(offset as u32));
        }
        let line = format!("{offset:6}  {:18} {}", instruction.name(), operands.join(", "));
        let _ = writeln!(text, "{}", line.trim_end());
        offset = next;
    }
    Ok(text)
}

impl Listing<'_> {
    fn function(&self, entry: u32) -> String {
        let name = match Instruction::decode(self.unit.code(), entry as usize) {
            Some((Instruction::External { symbol, .. }, _)) => self.name(symbol.0),
            _ => self.function_names.get(&entry).cloned(),
        };
        name.unwrap_or_else(|| format!("<{entry}>"))
    }

    fn name(&self, symbol: u32) -> Option<String> {
        self.contents.symbols.get(symbol as usize).map(|symbol| prefix_form(&abridged(&symbol.name)))
    }

    fn operand(&self, operand: Operand, offset: usize) -> Option<String> {
        let label = |label: Label| match label {
            Label::FAIL => "fail".into(),
            _ => format!("@{}", offset + label.0 as usize),
        };
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        Some(match operand {
            Operand::Src(register) => format!("r{}", register.0),
            Operand::Srcs(registers) => list(registers.0.iter().map(|register| format!("r{register}")).collect()),
            Operand::Fields(first) => format!("r{}..", first.0),
            Operand::Target(Target::HOLDS) => "holds".into(),
            Operand::Target(Target::LAST) => "last".into(),
            Operand::Target(Target::TAIL) => "tail".into(),
            Operand::Dst(_) | Operand::Target(_) => format!("r{}", operand.result()?),
            Operand::Label(to) => label(to),
            Operand::Entry(entry) => self.function(entry.0),
            Operand::Word(word) => self.key(word.0)?,
            Operand::Int(word) => self.key(word.0)?,
            Operand::Shape(word) => self.key(word.0)?,
            Operand::Cases(cases) => {
                list(cases.iter().filter_map(|(word, to)| Some(format!("{} {}", self.key(word)?, label(to)))).collect())
            }
            Operand::Index(_) => return None,
            Operand::ConstantAt(offset) => self.constant(offset.0)?,
            Operand::TypeId(id) => self.unit.show(self.contents.header.variable_types.get(id.0 as usize)?),
            Operand::Operation(operation) => operation.primitive()?.name().into(),
            Operand::Number(number) => number.0.to_string(),
        })
    }

    fn key(&self, word: u64) -> Option<String> {
        Some(match Key::decode(word)? {
            Key::Int(n) => n.to_string(),
            Key::Char(c) => format!("{c:?}"),
            Key::Symbol(id, 0) => self.name(id)?,
            Key::Symbol(id, count) => format!("{}/{count}", self.name(id)?),
            Key::Number(offset) => self.constant(offset)?,
        })
    }

    fn constant(&self, offset: u32) -> Option<String> {
        let length = *self.unit.constants().get(offset as usize + 1)?;
        if length > MOST_CONSTANT_WORDS {
            return Some(format!("<a constant of {length} words>"));
        }
        Some(match Constant::read(self.unit.constants(), offset)? {
            Constant::Real(bits) => format!("{:?}", f64::from_bits(bits)),
            Constant::Integer(n) => n.to_string(),
            Constant::Text(text) => format!("{text:?}"),
        })
    }
}
