//! Describes a module.

use std::io::{self, BufWriter, Write};

use bytecode_spec::metadata::QueryKind;
use bytecode_spec::{FORMAT_VERSION, Module, disassemble};

use super::{Image, Status};

pub fn inspect(image: &Image, with_code: bool) -> Result<Status, Status> {
    let written = describe(&image.module()?, with_code, &mut BufWriter::new(io::stdout().lock()));
    written.map(|()| Status::Success).map_err(|error| Status::after_write_error(&error))
}

fn describe(module: &Module, with_code: bool, output: &mut impl Write) -> io::Result<()> {
    let metadata = module.metadata();
    let sources: Vec<&str> = metadata
        .files
        .iter()
        .filter(|file| !file.is_library && !file.name.starts_with('<'))
        .map(|file| file.name.as_str())
        .collect();
    let query = match metadata.query.as_ref().map(|query| &query.kind) {
        None => "none".to_owned(),
        Some(QueryKind::Expression) => "an expression".to_owned(),
        Some(QueryKind::Goal { variables }) if variables.is_empty() => "a goal".to_owned(),
        Some(QueryKind::Goal { variables }) => format!("a goal in {}", variables.join(", ")),
    };
    writeln!(output, "format version: {FORMAT_VERSION}")?;
    writeln!(output, "sources:        {}", sources.join(", "))?;
    writeln!(output, "code:           {} bytes", size_of_val(module.code()))?;
    writeln!(output, "constants:      {} bytes", size_of_val(module.constants()))?;
    writeln!(output, "query:          {query}\nexports:")?;
    for symbol in metadata.symbols.iter().filter(|symbol| symbol.exported) {
        writeln!(
            output,
            "  {} :: {}",
            symbol.prefix_name(),
            symbol.signature.show(&metadata.type_names).unwrap_or_default()
        )?;
    }
    if with_code {
        write!(output, "{}", disassemble(module))?;
    }
    output.flush()
}
