//! Saying where in the program an error has happened.

use bytecode_spec::metadata::{Line, Metadata};

/// The place of the first of `offsets` and, if that is in the library, that of the first one outside it.
pub fn of_error(metadata: &Metadata, offsets: impl Iterator<Item = usize>) -> Vec<String> {
    let mut lines = offsets.filter_map(|offset| metadata.line_at(offset));
    let in_library = |line: &Line| metadata.files[line.file as usize].is_library;
    let first = lines.next();
    let in_program = first.filter(|line| in_library(line)).and_then(|_| lines.find(|line| !in_library(line)));
    first.into_iter().chain(in_program).map(|line| describe(metadata, line)).collect()
}

fn describe(metadata: &Metadata, line: &Line) -> String {
    let file = &metadata.files[line.file as usize];
    match line.function.map(|function| &metadata.symbols[function as usize].name) {
        Some(name) if file.is_library => format!("`{name}`, of the standard library"),
        Some(name) if line.line == 0 => format!("`{name}`"),
        None if line.line == 0 => "the query".to_owned(),
        Some(name) => format!("`{name}`, at {}:{}", file.name, line.line),
        None => format!("{}:{}", file.name, line.line),
    }
}
