//! The container: a header, a section table and the sections.

use crate::metadata::Metadata;
use crate::{LoadError, codec, verify};

pub const FORMAT_VERSION: u32 = 1;

const MAGIC: &[u8; 8] = b"\x89TBC\r\n\x1a\n";
const VERSION_AT: usize = 8;
const CHECKSUM_AT: usize = 12;
/// The checksum covers everything from here on.
const LENGTH_AT: usize = 16;
const SECTION_COUNT_AT: usize = 20;
const TABLE_AT: usize = 24;
const TABLE_ROW: usize = 12;
const ALIGNMENT: usize = 8;

const CODE: u32 = 1;
const CONSTANTS: u32 = 2;
const METADATA: u32 = 3;

/// A verified module, whose code and constants stay where they were read from.
#[derive(Debug)]
pub struct Module<'a> {
    code: &'a [u32],
    constants: &'a [u32],
    metadata: Metadata,
    widest: usize,
}

impl<'a> Module<'a> {
    /// Checks `bytes`, which must be aligned to four bytes, as a mapping is.
    pub fn parse(bytes: &'a [u8]) -> Result<Self, LoadError> {
        check_header(bytes)?;
        let words = |kind, part| {
            bytemuck::try_cast_slice(section(bytes, kind, part)?)
                .map_err(|_| LoadError::invalid(part, "it is not aligned to whole words"))
        };
        let (code, constants) = (words(CODE, "code section")?, words(CONSTANTS, "constant section")?);
        let metadata = codec::decode(section(bytes, METADATA, "metadata")?)
            .map_err(|reason| LoadError::invalid("metadata", reason))?;
        let widest = verify::verify(code, constants, &metadata)?;
        Ok(Self { code, constants, metadata, widest })
    }

    pub fn code(&self) -> &'a [u32] {
        self.code
    }

    pub fn constants(&self) -> &'a [u32] {
        self.constants
    }

    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// No function has more registers than this, and no instruction more arguments.
    pub fn widest(&self) -> usize {
        self.widest
    }
}

fn field(bytes: &[u8], at: usize) -> Result<u32, LoadError> {
    match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(&field) => Ok(u32::from_le_bytes(field)),
        None => Err(LoadError::Truncated { found: bytes.len(), expected: at + 4 }),
    }
}

fn check_header(bytes: &[u8]) -> Result<(), LoadError> {
    if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
        return Err(LoadError::Foreign);
    }
    match field(bytes, VERSION_AT)? {
        FORMAT_VERSION => {}
        0 => return Err(LoadError::invalid("format version", "there is no version 0")),
        newer => return Err(LoadError::Newer(newer)),
    }
    let length = field(bytes, LENGTH_AT)? as usize;
    if bytes.len() < length {
        return Err(LoadError::Truncated { found: bytes.len(), expected: length });
    }
    if field(bytes, CHECKSUM_AT)? != crc32fast::hash(&bytes[LENGTH_AT..]) {
        return Err(LoadError::Checksum);
    }
    Ok(())
}

fn section<'a>(bytes: &'a [u8], kind: u32, part: &'static str) -> Result<&'a [u8], LoadError> {
    for row in (0..field(bytes, SECTION_COUNT_AT)? as usize).map(|row| TABLE_AT + row * TABLE_ROW) {
        if field(bytes, row)? == kind {
            let (start, length) = (field(bytes, row + 4)? as usize, field(bytes, row + 8)? as usize);
            let contents = bytes.get(start..).and_then(|rest| rest.get(..length));
            return contents.ok_or_else(|| LoadError::invalid(part, "it reaches past the end of the file"));
        }
    }
    Err(LoadError::invalid(part, "it is missing"))
}

/// The bytes of a module; `None` if they would exceed the 4 GiB that the header can describe.
pub fn write_module(code: &[u32], constants: &[u32], metadata: &Metadata) -> Option<Vec<u8>> {
    let metadata = codec::encode(metadata);
    let sections: [(u32, &[u8]); 3] =
        [(CODE, bytemuck::cast_slice(code)), (CONSTANTS, bytemuck::cast_slice(constants)), (METADATA, &metadata)];
    let put = |bytes: &mut [u8], at: usize, value: usize| {
        u32::try_from(value).ok().map(|value| bytes[at..at + 4].copy_from_slice(&value.to_le_bytes()))
    };
    let mut bytes = MAGIC.to_vec();
    bytes.resize(TABLE_AT + sections.len() * TABLE_ROW, 0);
    for (row, (kind, contents)) in sections.into_iter().enumerate() {
        bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
        for (column, value) in [kind as usize, bytes.len(), contents.len()].into_iter().enumerate() {
            put(&mut bytes, TABLE_AT + row * TABLE_ROW + column * 4, value)?;
        }
        bytes.extend(contents);
    }
    for (at, value) in
        [(VERSION_AT, FORMAT_VERSION as usize), (LENGTH_AT, bytes.len()), (SECTION_COUNT_AT, sections.len())]
    {
        put(&mut bytes, at, value)?;
    }
    let checksum = crc32fast::hash(&bytes[LENGTH_AT..]);
    put(&mut bytes, CHECKSUM_AT, checksum as usize)?;
    Some(bytes)
}
