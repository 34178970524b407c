//! The commands that deal with the operating system.

use std::path::Path;
use std::process::Command;

use super::Done;
use crate::console::say;

/// Runs a script in which `$1` and so on stand for `arguments`.
pub fn run(script: &str, arguments: &[&str]) -> Done {
    // A shell's own change of folder would be lost with it.
    if let Some(folder) = script.strip_prefix("cd ").map(str::trim).filter(|folder| Path::new(folder).is_dir()) {
        return change_folder(Path::new(folder));
    }
    match Command::new("sh").args(["-c", script, "toy"]).args(arguments).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("error: the command has ended with {status}")),
        Err(error) => Err(format!("error: cannot start `sh`: {error}")),
    }
}

pub fn is_program(name: &str) -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    Path::new(name).is_file() && name.contains('/')
        || std::env::split_paths(&folders).any(|folder| folder.join(name).is_file())
}

pub fn change_folder(folder: &Path) -> Done {
    std::env::set_current_dir(folder).map_err(|error| format!("error: cannot change to {}: {error}", folder.display()))
}

pub fn list(folder: &Path) -> Done {
    let name = |entry: std::fs::DirEntry| {
        format!("{}{}", entry.file_name().display(), if entry.path().is_dir() { "/" } else { "" })
    };
    let names =
        folder.read_dir().and_then(|entries| entries.map(|entry| entry.map(name)).collect::<Result<Vec<_>, _>>());
    let mut names = names.map_err(|error| format!("error: cannot list {}: {error}", folder.display()))?;
    names.sort_unstable();
    names.into_iter().for_each(say);
    Ok(())
}
