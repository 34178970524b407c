//! Finding and reading source files.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use toy_compiler::{Includes, MAX_SOURCE_BYTES, Source};

/// Looks beside the including file, and then in these folders.
pub struct Folders<'a>(pub &'a [PathBuf]);

impl Includes for Folders<'_> {
    fn find(&self, name: &str, from: &Path) -> Option<PathBuf> {
        let folders = from.parent().into_iter().chain(self.0.iter().map(PathBuf::as_path));
        let precompiled = name.strip_suffix(".toy").map(|stem| format!("{stem}.tbc"));
        let names = || [name].into_iter().chain(precompiled.as_deref());
        folders.flat_map(|folder| names().map(|name| folder.join(name))).find(|path| path.exists())
    }

    fn read(&self, path: &Path) -> Result<Source, String> {
        read_text(path).map(|text| Source { path: path.to_owned(), text })
    }
}

pub fn read_text(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    let limited = File::open(path).map(|file| file.take(MAX_SOURCE_BYTES as u64 + 1));
    limited.and_then(|mut file| file.read_to_end(&mut bytes)).map_err(|error| error.to_string())?;
    if bytes.starts_with(b"\x89TBC") {
        return Err("it is a compiled module, whose name must end in .tbc".to_owned());
    }
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(format!("it is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20));
    }
    toy_text::decode(&bytes).map_err(|error| error.to_string())
}
