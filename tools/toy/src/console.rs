//! Talking to the user: line editing on a terminal, and plain lines from a pipe.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use toyvm::cli::read_standard_line;

const MOST_REMEMBERED: usize = 1000;

pub enum Typed {
    Line(String),
    Interrupt,
    End,
}

pub struct Console {
    editor: Option<Editor<Completion, FileHistory>>,
    /// A line that has been read too early.
    put_back: Option<String>,
}

#[derive(Default)]
struct Completion {
    /// In ascending order. Commands start with `/`.
    words: Vec<String>,
    files: FilenameCompleter,
}

/// Writes a line on standard output. With nobody left to read it, there is nothing more to do.
pub fn say(text: impl Display) {
    if writeln!(io::stdout(), "{text}").is_err() {
        std::process::exit(0);
    }
}

pub fn complain(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

fn history_file() -> Option<PathBuf> {
    std::env::home_dir().map(|home| home.join(".toy_history"))
}

impl Console {
    pub fn new() -> Self {
        let editor = (io::stdin().is_terminal() && io::stdout().is_terminal()).then(|| {
            let config =
                Config::builder().completion_type(CompletionType::List).max_history_size(MOST_REMEMBERED).ok()?;
            let mut editor = Editor::with_config(config.build()).ok()?;
            editor.set_helper(Some(Completion::default()));
            if let Some(file) = history_file() {
                let _ = editor.load_history(&file);
            }
            Some(editor)
        });
        Self { editor: editor.flatten(), put_back: None }
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    pub fn ask(&mut self, prompt: &str) -> Typed {
        if let Some(editor) = &mut self.editor {
            return match editor.readline(prompt) {
                Ok(line) => Typed::Line(line),
                Err(ReadlineError::Interrupted) => Typed::Interrupt,
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Typed::Interrupt,
                Err(_) => Typed::End,
            };
        }
        // Nothing echoes the user's line end.
        say(prompt.trim_end());
        match self.put_back.take().map(Ok).or_else(read_standard_line) {
            Some(Ok(line)) => Typed::Line(line),
            Some(Err(error)) => {
                complain(format_args!("error: this line {}", error.fault));
                Typed::Interrupt
            }
            None => Typed::End,
        }
    }

    pub fn put_back(&mut self, line: String) {
        self.put_back = Some(line);
    }

    pub fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.editor {
            // History is a convenience, so a home that cannot be written to is no error.
            let _ = editor
                .add_history_entry(entry)
                .and_then(|_| history_file().map_or(Ok(()), |file| editor.append_history(&file)));
        }
    }

    pub fn complete_with(&mut self, mut words: Vec<String>) {
        words.sort_unstable();
        words.dedup();
        self.editor
            .iter_mut()
            .filter_map(Editor::helper_mut)
            .for_each(|completion| completion.words = std::mem::take(&mut words));
    }
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let takes_file = before.starts_with('/') && before.contains('(') && !before.starts_with("/type");
        if takes_file || before.matches('"').count() % 2 == 1 {
            return self.files.complete_path(line, cursor);
        }
        let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || matches!(c, '_' | '\'')).len();
        let start = if &before[..start] == "/" { 0 } else { start };
        let matches = self.words.iter().filter(|word| start < cursor && word.starts_with(&before[start..]));
        Ok((start, matches.map(|word| Pair { display: word.clone(), replacement: word.clone() }).collect()))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::Helper for Completion {}
