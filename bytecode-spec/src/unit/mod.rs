//! A unit: the result of compiling one program or module, with the files that it includes as text.

mod records;
mod table;

pub use self::records::*;
use self::table::Table;
use crate::key::SymbolId;
use crate::sections::Sections;
use crate::types::{self, Type};
use crate::{Bytes, Fault, codec};

const CODE: u32 = 1;
const CONSTANTS: u32 = 2;
const HEADER: u32 = 3;
const SYMBOLS: u32 = 4;
const EXPORTS: u32 = 5;
const LINES: u32 = 6;
const SEALED: u32 = 7;

/// A unit as it is made.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub code: Vec<u32>,
    pub constants: Vec<u32>,
    pub header: Header,
    pub symbols: Vec<Symbol>,
    /// By ascending name.
    pub exports: Vec<Export>,
    /// By ascending offset; each holds until the next.
    pub lines: Vec<Line>,
    /// Its abstract synonyms, each with what it stands for.
    pub sealed: Vec<(u32, Type)>,
}

impl Contents {
    /// `None` if it would be larger than 4 GiB.
    pub fn write(&self) -> Option<Vec<u8>> {
        let (header, symbols) = (codec::encode(&self.header), Table::write(&self.symbols));
        let (exports, lines) = (Table::write(&self.exports), Table::write(&self.lines));
        let (code, constants) = (bytemuck::cast_slice(&self.code), bytemuck::cast_slice(&self.constants));
        let sealed = codec::encode(&self.sealed);
        let mut sections = vec![(CODE, code), (CONSTANTS, constants), (HEADER, &header)];
        sections.extend([(SYMBOLS, &symbols[..]), (EXPORTS, &exports), (LINES, &lines)]);
        if !self.sealed.is_empty() {
            sections.push((SEALED, &sealed));
        }
        Sections::write(Vec::new(), &sections)
    }
}

/// A unit where it lies. Its code is not verified until it is linked, and its types are as it numbers them.
pub struct Unit {
    bytes: Bytes,
    code: Bytes,
    constants: Bytes,
    pub header: Header,
    pub(crate) header_bytes: usize,
    symbols: Table<Symbol>,
    exports: Table<Export>,
    lines: Table<Line>,
    pub(crate) sealed: Vec<(u32, Type)>,
}

impl Unit {
    pub fn read(bytes: &Bytes) -> Result<Self, Fault> {
        let sections = Sections::read(bytes, 0)?;
        let words = |kind, part| {
            let section = sections.one(kind, part)?;
            bytemuck::try_cast_slice::<u8, u32>(&section).map_err(|_| Fault::invalid(part, "it is not whole words"))?;
            Ok(section)
        };
        let header = sections.one(HEADER, "header")?;
        let sealed = match sections.all(SEALED).next() {
            Some(section) => codec::decode(section).map_err(|reason| Fault::invalid("abstract synonyms", reason))?,
            None => Vec::new(),
        };
        Ok(Self {
            sealed,
            bytes: bytes.clone(),
            code: words(CODE, "code section")?,
            constants: words(CONSTANTS, "constant section")?,
            header_bytes: header.len(),
            header: codec::decode(&header).map_err(|reason| Fault::invalid("header", reason))?,
            symbols: Table::read(sections.one(SYMBOLS, "symbol table")?, "symbol table")?,
            exports: Table::read(sections.one(EXPORTS, "export table")?, "export table")?,
            lines: Table::read(sections.one(LINES, "line table")?, "line table")?,
        })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn code(&self) -> &[u32] {
        bytemuck::cast_slice(&self.code)
    }

    pub fn constants(&self) -> &[u32] {
        bytemuck::cast_slice(&self.constants)
    }

    pub fn symbol(&self, id: SymbolId) -> Result<Symbol, Fault> {
        self.symbols.get(id)
    }

    pub fn exports(&self) -> impl Iterator<Item = Result<Export, Fault>> {
        self.exports.iter()
    }

    pub fn export(&self, name: &str) -> Result<Option<Export>, Fault> {
        let position = self.exports.partition_point(|index| Ok(self.exports.name(index)? < name.as_bytes()))?;
        let is_found = position < self.exports.count() && self.exports.name(position)? == name.as_bytes();
        is_found.then(|| self.exports.get(position)).transpose()
    }

    /// The lines that hold for the code from `start` to `end`.
    pub fn lines_between(&self, start: usize, end: usize) -> Result<Vec<Line>, Fault> {
        let first =
            self.lines.partition_point(|index| Ok(self.lines.number(index)? as usize <= start))?.saturating_sub(1);
        let lines = (first..self.lines.count()).map(|index| self.lines.get(index));
        // There is no more than one for each word, unless the table is forged.
        lines.take(end - start).take_while(|line| !matches!(line, Ok(line) if line.offset as usize >= end)).collect()
    }

    pub fn has_parameters(&self) -> bool {
        !self.header.parameters.is_empty() || self.header.types.iter().any(|own| own.origin == Origin::Parameter)
    }

    /// One of its types in TOY syntax.
    pub fn show(&self, own: &Type) -> String {
        let defined = |id: usize| self.header.types.get(id - types::NAMES.len()).map(|own| &*own.name);
        own.show_with(|id| types::NAMES.get(id).copied().or_else(|| defined(id))).unwrap_or_default()
    }

    /// Everything in it, decoded.
    pub fn contents(&self) -> Result<Contents, Fault> {
        Ok(Contents {
            code: self.code().to_vec(),
            constants: self.constants().to_vec(),
            header: self.header.clone(),
            symbols: self.symbols.iter().collect::<Result<_, _>>()?,
            exports: self.exports().collect::<Result<_, _>>()?,
            lines: self.lines.iter().collect::<Result<_, _>>()?,
            sealed: self.sealed.clone(),
        })
    }

    /// Its bytes without the names of its source files and the numbers of their lines. Errors still name functions.
    pub fn stripped(&self) -> Result<Vec<u8>, Fault> {
        let mut header = self.header.clone();
        header.files = [false, true].map(|is_library| SourceFile { name: String::new(), is_library }).into();
        let is_library = |line: &Line| self.header.files.get(line.file as usize).is_some_and(|file| file.is_library);
        let bare = |line: Line| Line { file: is_library(&line).into(), line: 0, ..line };
        let mut lines = self.lines.iter().map(|line| line.map(bare)).collect::<Result<Vec<_>, _>>()?;
        lines.dedup_by_key(|line| (line.function, line.file, line.is_integral));

        let (header, lines, sections) = (codec::encode(&header), Table::write(&lines), Sections::read(&self.bytes, 0)?);
        let replace = |(kind, contents)| match kind {
            HEADER => (kind, &header[..]),
            LINES => (kind, &lines[..]),
            _ => (kind, contents),
        };
        Sections::write(Vec::new(), &sections.contents().map(replace).collect::<Vec<_>>())
            .ok_or_else(|| Fault::Limit("it is larger than 4 GiB".to_owned()))
    }
}
