//! Finding the files of libraries.

use std::path::{Path, PathBuf};

use super::Libraries;
use crate::Bytes;

/// Looks beside the file that needs a library, and then in these folders.
pub struct Folders<'a>(pub &'a [PathBuf]);

impl Libraries for Folders<'_> {
    fn find(&self, file: &str, users: &[&Path]) -> Option<PathBuf> {
        let folders = || users.iter().filter_map(|user| user.parent()).chain(self.0.iter().map(PathBuf::as_path));
        // Libraries are often deployed into one folder, wherever their sources were.
        let names = [file, file.rsplit('/').next().unwrap_or(file)];
        names.iter().flat_map(|name| folders().map(move |folder| folder.join(name))).find(|path| path.is_file())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn open(&self, path: &Path) -> Result<Bytes, String> {
        Bytes::open(path).map_err(|error| error.to_string())
    }
}
