//! The bytes of a module, in a form that its code can run from.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use bytecode_spec::Module;
use memmap2::Mmap;

use super::Status;

pub struct Image {
    name: String,
    storage: Storage,
}

enum Storage {
    Mapped(Mmap),
    /// Words, for their alignment, and the length in bytes.
    Copied(Vec<u32>, usize),
}

impl Storage {
    fn copy(bytes: &[u8]) -> Self {
        Self::Copied(bytemuck::pod_collect_to_vec(bytes), bytes.len())
    }

    fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        if !file.metadata()?.is_file() {
            // A pipe cannot be mapped. Whatever does not start like a module is not read to its end.
            let (mut start, mut rest) = (Vec::new(), file.take(8));
            rest.read_to_end(&mut start)?;
            rest.set_limit(if Module::parse(&start).err() == Some(bytecode_spec::LoadError::Foreign) {
                0
            } else {
                u32::MAX.into()
            });
            return rest.read_to_end(&mut start).map(|_| Self::copy(&start));
        }
        // SAFETY: the mapping is only read. `toyc` replaces a module by renaming, which leaves a mapped file as it was;
        // writing into one that is running is ruled out by the manual.
        unsafe { Mmap::map(&file) }.map(Self::Mapped)
    }
}

impl Image {
    pub fn open(path: &Path) -> Result<Self, Status> {
        let name = path.display().to_string();
        match Storage::open(path) {
            Ok(storage) => Ok(Self { name, storage }),
            Err(error) => Err(Status::Refused.after(format_args!("error: cannot load {name}: {error}"))),
        }
    }

    pub fn from_bytes(name: &str, bytes: &[u8]) -> Self {
        Self { name: name.to_owned(), storage: Storage::copy(bytes) }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn module(&self) -> Result<Module<'_>, Status> {
        let bytes = match &self.storage {
            Storage::Mapped(mapping) => mapping,
            Storage::Copied(words, length) => &bytemuck::cast_slice(words)[..*length],
        };
        Module::parse(bytes)
            .map_err(|error| Status::Refused.after(format_args!("error: cannot load {}: {error}", self.name)))
    }
}
