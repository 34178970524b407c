//! The `Toy>` prompt.

mod commands;
mod continuation;
mod program;
mod shell;
mod solving;
mod user_commands;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use toy_compiler::{Query, Switches};
use toyc::SourceOptions;
use toyvm::cli::{Preferences, Status, Watchdog, signals};

use self::program::Program;
use self::user_commands::UserCommand;
use crate::console::{Console, Typed, complain, say};

/// Raised by Ctrl-C while a goal runs.
static INTERRUPT: AtomicBool = AtomicBool::new(false);

/// Everything is always available, so these only change the prompt and, but for `reals`, `/status`.
#[derive(Default)]
struct Libraries {
    reals: bool,
    finite_domains: bool,
    files: bool,
    graphics: bool,
}

struct Session {
    console: Console,
    watchdog: &'static Watchdog,
    sources: SourceOptions,
    program: Program,
    switches: Switches,
    preferences: Preferences,
    libraries: Libraries,
    statistics_level: u8,
    user_commands: Vec<UserCommand>,
    first_folder: PathBuf,
    is_over: bool,
}

/// The text of an error, after which the prompt goes on.
type Done<T = ()> = Result<T, String>;

/// Makes Ctrl-C stop the goal that runs. This must follow the line editor's start, which claims the signal too.
fn catch_interrupts() {
    extern "C" fn note(_: libc::c_int) {
        INTERRUPT.store(true, Relaxed);
    }
    // SAFETY: the handler only stores to an atomic.
    unsafe { signals::handle_unless_ignored(libc::SIGINT, note) };
}

pub fn converse(file: Option<&Path>, mut sources: SourceOptions, watchdog: &'static Watchdog) -> Status {
    let console = Console::new();
    catch_interrupts();
    // These must still be found after `/cd`.
    for folder in &mut sources.libraries {
        *folder = std::path::absolute(&*folder).unwrap_or(folder.clone());
    }
    let mut session = Session {
        console,
        watchdog,
        sources,
        program: Program::default(),
        switches: Switches::default(),
        preferences: Preferences::default(),
        libraries: Libraries::default(),
        statistics_level: 1,
        user_commands: user_commands::read(),
        first_folder: std::env::current_dir().unwrap_or_default(),
        is_over: false,
    };
    if session.console.is_terminal() {
        say(format_args!("TOY {}. Type /help for the commands, and /q to leave.", env!("CARGO_PKG_VERSION")));
    }
    session.offer_completions();
    if let Some(file) = file {
        session.run_file(file).unwrap_or_else(complain);
    }
    while !session.is_over {
        let Some(entry) = session.read_entry() else { break };
        INTERRUPT.store(false, Relaxed);
        watchdog.tidy_up();
        session.obey(entry.trim()).unwrap_or_else(complain);
    }
    Status::Success
}

impl Session {
    fn prompt(&self) -> &'static str {
        match (self.libraries.reals, self.libraries.finite_domains) {
            (false, false) => "Toy> ",
            (true, false) => "Toy(R)> ",
            (false, true) => "Toy(FD)> ",
            (true, true) => "Toy(R+FD)> ",
        }
    }

    /// A goal, which may take several lines, or a command. `None` at the end of the input.
    fn read_entry(&mut self) -> Option<String> {
        let mut entry = String::new();
        loop {
            let prompt =
                if entry.is_empty() { self.prompt().to_owned() } else { format!("{:>1$}", "| ", self.prompt().len()) };
            match self.console.ask(&prompt) {
                Typed::Interrupt => entry.clear(),
                Typed::End => return Some(entry).filter(|entry| !entry.is_empty()),
                Typed::Line(line) => {
                    entry += &line;
                    if line.trim().is_empty()
                        || entry.trim_start().starts_with('/')
                        || !continuation::is_unfinished(&entry)
                    {
                        self.console.remember(entry.trim());
                        return Some(entry);
                    }
                    entry.push('\n');
                }
            }
        }
    }

    fn obey(&mut self, entry: &str) -> Done {
        match entry.split_at_checked(1) {
            _ if entry.is_empty() || entry.starts_with('%') => Ok(()),
            Some(("/", command)) => self.command(command.trim_start()),
            Some((">", expression)) => self.solve(Query::Expression(expression.trim_start().to_owned())),
            _ => self.solve(Query::Goal(entry.to_owned())),
        }
    }

    fn offer_completions(&mut self) {
        if self.console.is_terminal() {
            let commands = self.command_names().map(|name| format!("/{name}"));
            let words = commands.chain(self.program.names()).collect();
            self.console.complete_with(words);
        }
    }
}
