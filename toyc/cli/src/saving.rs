//! Writing a module.

use std::io::{self, Write};
use std::path::Path;

/// Replaces `output` in one step, so that a machine that has it mapped never sees half a module.
pub fn save(module: &[u8], output: &Path, source: &Path) -> Result<(), String> {
    replace(module, output, source).map_err(|error| format!("error: cannot write {}: {error}", output.display()))
}

fn replace(module: &[u8], output: &Path, source: &Path) -> io::Result<()> {
    let existing = output.canonicalize().ok();
    if existing.is_some()
        && (existing == source.canonicalize().ok() || output.extension().is_some_and(|end| end == "toy"))
    {
        return Err(io::Error::other("that would overwrite a source file"));
    }
    // Renaming over a device or a pipe would replace it.
    if output.exists() && !output.is_file() {
        return std::fs::write(output, module);
    }
    let output = existing.as_deref().unwrap_or(output);
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made as any new file is, so that the module gets the usual permissions.
    let mut temporary = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    temporary.write_all(module)?;
    temporary.persist(output).map(drop).map_err(|error| error.error)
}
