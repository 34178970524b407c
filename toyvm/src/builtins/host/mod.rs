//! The world outside the machine: the standard streams, files and windows. Backtracking undoes none of it.

mod input;
mod output;
mod primitives;
mod texts;
mod window;

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;
use std::time::Duration;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use solvers::Deadline;

pub use self::input::read_standard_line;
use self::input::{Input, STANDARD_INPUT};
use self::output::Output;
use self::texts::Texts;
use self::window::Window;
use crate::store::{Step, Stop};

const STDIN: i64 = 0;
const STDOUT: i64 = 1;
const STDERR: i64 = 2;

/// What the machines of one run share.
#[derive(Default)]
pub struct Host {
    arguments: Vec<String>,
    /// Standard input is not the program's, and its standard output is kept for [`Self::take_output`].
    is_detached: bool,
    outputs: Mutex<Outputs>,
    /// Locked apart from the outputs, which can then be flushed while a read waits.
    sources: Mutex<FxHashMap<i64, Source>>,
    texts: Mutex<Texts>,
}

#[derive(Default)]
struct Outputs {
    open: FxHashMap<i64, Output>,
    /// No handle is used twice.
    last_handle: i64,
}

enum Source {
    File(Input),
    Window(Window),
}

fn cannot(verb: &str, name: &str, error: &io::Error) -> Stop {
    Stop::error(format!("cannot {verb} {name}: {error}"))
}

fn message_of(flushed: Step) -> Option<String> {
    if let Err(Stop::Error(message)) = flushed { Some(message.to_string()) } else { None }
}

fn not_open(purpose: &str) -> Stop {
    Stop::error(format!("this file or window is not open for {purpose}"))
}

impl Host {
    pub fn with_arguments(arguments: Vec<String>) -> Self {
        Self { arguments, ..Self::default() }
    }

    pub fn detached() -> Self {
        Self { is_detached: true, ..Self::default() }
    }

    pub fn take_output(&self) -> String {
        self.outputs.lock().open.get_mut(&STDOUT).map(Output::take).unwrap_or_default()
    }

    fn new_handle(&self) -> i64 {
        let last = &mut self.outputs.lock().last_handle;
        *last = STDERR.max(*last) + 1;
        *last
    }

    /// Writes out all that waits, and gives the first error. `ends_line` finishes a line of standard output first.
    pub fn flush(&self, ends_line: bool) -> Step {
        self.outputs.lock().flush(ends_line)
    }

    /// [`Self::flush`] for when the run is over, and a worker may be stuck in a write.
    pub fn flush_at_last(&self, ends_line: bool) -> Option<String> {
        message_of(self.outputs.try_lock_for(Duration::from_secs(1))?.flush(ends_line))
    }

    /// [`Self::flush`] for a thread that does not run the program, and must not wait for it.
    pub fn flush_if_free(&self) -> Option<String> {
        message_of(self.outputs.try_lock()?.flush(false))
    }

    /// Ends the programs of the windows that are still open, unless one is being waited for.
    pub fn close_windows(&self) {
        if let Some(mut sources) = self.sources.try_lock() {
            sources.clear();
        }
    }

    fn open(&self, name: &str, mode: i64, most_bytes: usize) -> Step<i64> {
        let (handle, quoted) = (self.new_handle(), format!("{name:?}"));
        self.flush(false)?;
        if mode == 0 {
            let file = open_to_read(name).map_err(|error| cannot("read", &quoted, &error))?;
            self.sources.lock().insert(handle, Source::File(Input::new(file, quoted)));
        } else {
            self.texts.lock().preserve(Path::new(name), most_bytes)?;
            let file = OpenOptions::new().write(true).create(true).truncate(mode == 1).append(mode != 1).open(name);
            let file = file.map_err(|error| cannot("write to", &quoted, &error))?;
            self.outputs.lock().open.insert(handle, Output::new(Some(Box::new(file)), quoted));
        }
        Ok(handle)
    }

    fn open_window(&self, deadline: Deadline) -> Step<i64> {
        let (handle, window) = (self.new_handle(), Window::open(deadline)?);
        self.sources.lock().insert(handle, Source::Window(window));
        Ok(handle)
    }

    fn close(&self, handle: i64, deadline: Deadline) -> Step {
        if handle <= STDERR {
            return self.flush(false);
        }
        let output = self.outputs.lock().open.remove(&handle);
        output.map_or(Ok(()), |mut output| output.flush())?;
        let source = self.sources.lock().remove(&handle);
        if let Some(Source::Window(window)) = source { window.close(deadline) } else { Ok(()) }
    }

    fn is_open(&self, handle: i64) -> bool {
        handle <= STDERR || self.outputs.lock().open.contains_key(&handle) || self.sources.lock().contains_key(&handle)
    }

    fn write(&self, handle: i64, c: char, most_bytes: usize) -> Step {
        let mut outputs = self.outputs.lock();
        if let (STDOUT | STDERR, false) = (handle, outputs.open.contains_key(&handle)) {
            outputs.open.insert(handle, Output::standard(handle == STDERR, self.is_detached));
        }
        outputs.open.get_mut(&handle).ok_or_else(|| not_open("writing"))?.write(c, most_bytes)
    }

    /// Whoever is to answer must have seen the question, so output is flushed before waiting for input.
    fn read<T>(&self, handle: i64, read: impl FnOnce(&mut Input) -> Step<T>, deadline: Deadline) -> Step<T> {
        let read = |input: &mut Input| {
            if input.must_wait() {
                self.flush(false)?;
            }
            input.deadline = deadline;
            read(input)
        };
        match handle {
            STDIN if self.is_detached => read(&mut Input::empty("standard input")),
            STDIN => read(&mut STANDARD_INPUT.lock()),
            _ => match self.sources.lock().get_mut(&handle) {
                Some(Source::File(input)) => read(input),
                Some(Source::Window(window)) => self.flush(false).and_then(|()| read(window.events(deadline)?)),
                None => Err(not_open("reading")),
            },
        }
    }

    fn with_window<T>(&self, handle: i64, work: impl FnOnce(&mut Window) -> Step<T>) -> Step<T> {
        match self.sources.lock().get_mut(&handle) {
            Some(Source::Window(window)) => work(window),
            _ => Err(window::closed()),
        }
    }
}

impl Outputs {
    fn flush(&mut self, ends_line: bool) -> Step {
        if ends_line && let Some(output) = self.open.get_mut(&STDOUT) {
            output.end_line();
        }
        self.open.values_mut().map(Output::flush).fold(Ok(()), Result::and)
    }
}

fn open_to_read(name: &str) -> io::Result<File> {
    let file = File::open(name)?;
    if file.metadata()?.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(file) }
}
