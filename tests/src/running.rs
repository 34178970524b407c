//! Runs the binaries as a user would, in a folder of their own.

use std::fs;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::{Command, Output};

use tempfile::TempDir;

use crate::{MODES, binary};

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended the process.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text.as_bytes()));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `words` start with the name of a binary.
    pub fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(binary(words[0]));
        command.args(&words[1..]).current_dir(self.0.path());
        command
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// Compiles a source to the `.tbc` of its name, and leaves no source behind.
    #[track_caller]
    pub fn precompile(&self, name: &str, text: &str) {
        self.write(name, text.as_bytes());
        self.run(&["toyc", "build", name]).ends_with(0, "");
        self.remove(name);
    }

    pub fn run(&self, words: &[&str]) -> Run {
        self.feed(words, b"")
    }

    /// Runs a command with this standard input.
    pub fn feed(&self, words: &[&str], input: &[u8]) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input).and_then(|()| file.rewind()).unwrap();
        self.command(words).stdin(file).output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(done: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: done.status.code(), output: text(done.stdout), errors: text(done.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn prints(&self, lines: &[&str]) {
        assert_eq!(self.output.lines().collect::<Vec<_>>(), lines, "{self:?}");
        assert_eq!(self.status, Some((lines == ["no"] || lines.is_empty()).into()), "{self:?}");
    }

    #[track_caller]
    pub fn ends_with(&self, status: i32, words: &str) {
        assert!(self.status == Some(status) && self.errors.contains(words), "wanted {status} and {words:?}: {self:?}");
    }
}

fn in_every_mode(program: &str, query: &[&str]) -> [Run; MODES.len()] {
    let folder = Folder::with(&[("main.toy", program)]);
    MODES.map(|mode| folder.run(&[&["toy", "run", "main.toy", "--timeout=120"], query, mode].concat()))
}

/// Checks all the answers of a goal, in every mode. If the last line is `...`, more may follow.
#[track_caller]
pub fn answers(program: &str, goal: &str, lines: &[&str]) {
    let (lines, limit) = lines.strip_suffix(&["..."]).map_or((lines, lines.len() + 1), |first| (first, first.len()));
    for run in in_every_mode(program, &["--goal", goal, "-n", &limit.to_string()]) {
        run.prints(lines);
    }
}

/// Checks the value of an expression, in every mode.
#[track_caller]
pub fn evaluates(program: &str, expression: &str, value: &str) {
    for run in in_every_mode(program, &["--eval", expression]) {
        run.prints(&[value]);
    }
}

/// Checks the exit status of a goal and some words of its error, in every mode.
#[track_caller]
pub fn fails_with(program: &str, goal: &str, status: i32, words: &str) {
    for run in in_every_mode(program, &["--goal", goal]) {
        run.ends_with(status, words);
    }
}
