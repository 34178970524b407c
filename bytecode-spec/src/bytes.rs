//! The bytes of a file, aligned so that its code can be read where it lies.

use std::fs::File;
use std::io::{self, Read};
use std::ops::{Deref, Range};
use std::path::Path;
use std::sync::Arc;

use memmap2::Mmap;

use crate::file::is_bytecode;

enum Storage {
    Mapped(Mmap),
    Copied(Vec<u32>),
    Embedded(&'static [u8]),
}

/// A part of a file, which keeps the whole alive.
#[derive(Clone)]
pub struct Bytes {
    storage: Arc<Storage>,
    range: Range<usize>,
}

impl Bytes {
    fn new(storage: Storage, length: usize) -> Self {
        Self { storage: Arc::new(storage), range: 0..length }
    }

    pub fn copy(bytes: &[u8]) -> Self {
        Self::new(Storage::Copied(bytemuck::pod_collect_to_vec(bytes)), bytes.len())
    }

    /// For bytes that are aligned to a word.
    pub fn embedded(bytes: &'static [u8]) -> Self {
        Self::new(Storage::Embedded(bytes), bytes.len())
    }

    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        if !file.metadata()?.is_file() {
            // A pipe cannot be mapped. Whatever does not start like a module is not read to its end.
            let (mut start, mut rest) = (Vec::new(), file.take(8));
            rest.read_to_end(&mut start)?;
            rest.set_limit(if is_bytecode(&start) { u32::MAX.into() } else { 0 });
            return rest.read_to_end(&mut start).map(|_| Self::copy(&start));
        }
        // SAFETY: the mapping is only read, and only while linking. `toyc` replaces a file by renaming, which leaves a
        // mapped one as it was, and the manual asks the same of whoever deploys.
        let mapping = unsafe { Mmap::map(&file) }?;
        let length = mapping.len();
        Ok(Self::new(Storage::Mapped(mapping), length))
    }

    pub(crate) fn part(&self, start: usize, length: usize) -> Option<Self> {
        self.get(start..)?.get(..length)?;
        let start = self.range.start + start;
        Some(Self { storage: self.storage.clone(), range: start..start + length })
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        let all: &[u8] = match &*self.storage {
            Storage::Mapped(mapping) => mapping,
            Storage::Copied(words) => bytemuck::cast_slice(words),
            Storage::Embedded(bytes) => bytes,
        };
        &all[self.range.clone()]
    }
}
