//! A table of sections and their contents. A file is one, and so is each unit in it.

use crate::{Bytes, Fault};

const ROW: usize = 12;
const ALIGNMENT: usize = 8;

/// The word at a byte offset.
pub fn field(bytes: &[u8], at: usize) -> Result<u32, Fault> {
    match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(&field) => Ok(u32::from_le_bytes(field)),
        None => Err(Fault::Truncated { found: bytes.len(), expected: at + 4 }),
    }
}

pub struct Sections(Vec<(u32, Bytes)>);

impl Sections {
    /// The count of sections is at the byte offset `at`.
    pub fn read(bytes: &Bytes, at: usize) -> Result<Self, Fault> {
        let (count, mut sections) = (field(bytes, at)? as usize, Vec::new());
        let mut taken = at + 4 + count * ROW;
        for row in (0..count).map(|row| at + 4 + row * ROW) {
            let (start, length) = (field(bytes, row + 4)? as usize, field(bytes, row + 8)? as usize);
            let contents = bytes.part(start, length).filter(|_| start >= taken && start.is_multiple_of(ALIGNMENT));
            let contents = contents.ok_or_else(|| Fault::invalid("table of sections", "a section is out of place"))?;
            sections.push((field(bytes, row)?, contents));
            taken = start + length;
        }
        Ok(Self(sections))
    }

    pub fn all(&self, kind: u32) -> impl Iterator<Item = &Bytes> {
        self.0.iter().filter(move |(own, _)| *own == kind).map(|(_, contents)| contents)
    }

    pub fn one(&self, kind: u32, part: &'static str) -> Result<Bytes, Fault> {
        self.all(kind).next().cloned().ok_or_else(|| Fault::invalid(part, "it is missing"))
    }

    pub fn contents(&self) -> impl Iterator<Item = (u32, &[u8])> {
        self.0.iter().map(|(kind, contents)| (*kind, &**contents))
    }

    /// Appends a table and its sections to `bytes`; `None` if that would exceed the 4 GiB that offsets can reach.
    pub fn write(mut bytes: Vec<u8>, sections: &[(u32, &[u8])]) -> Option<Vec<u8>> {
        bytes.extend((sections.len() as u32).to_le_bytes());
        let mut end = bytes.len() + sections.len() * ROW;
        for &(kind, contents) in sections {
            let start = end.next_multiple_of(ALIGNMENT);
            end = start + contents.len();
            u32::try_from(end).ok()?;
            bytes.extend([kind, start as u32, contents.len() as u32].into_iter().flat_map(u32::to_le_bytes));
        }
        for (_, contents) in sections {
            bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
            bytes.extend_from_slice(contents);
        }
        Some(bytes)
    }
}
