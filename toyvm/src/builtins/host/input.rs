//! A stream that the program reads. Waiting for it ends at the deadline, or at Ctrl-C.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::sync::LazyLock;

use parking_lot::Mutex;
use solvers::Deadline;
use toy_text::{NotText, Transcoder};

use super::cannot;
use crate::store::{Step, Stop};

const BUFFER_BYTES: usize = 1 << 15;

/// The prompt and the programs that it runs read from one buffer.
pub static STANDARD_INPUT: LazyLock<Mutex<Input>> =
    LazyLock::new(|| Mutex::new(Input { file: duplicate(&io::stdin()).ok(), ..Input::empty("standard input") }));

pub struct Input {
    file: Option<File>,
    name: String,
    /// Only the prompt asks for one. A program alone gets its input as it is.
    transcoder: Option<Transcoder>,
    pub waiting: VecDeque<u8>,
    pub deadline: Deadline,
}

/// The next line of standard input, for the prompt; `None` at its end.
pub fn read_standard_line() -> Option<Result<String, NotText>> {
    let mut input = STANDARD_INPUT.lock();
    input.deadline = Deadline::default();
    input.transcoder.get_or_insert_default();
    input.line_bytes(usize::MAX).ok().flatten().map(toy_text::decode_line)
}

impl Input {
    pub fn empty(name: &str) -> Self {
        Self {
            file: None,
            name: name.to_owned(),
            transcoder: None,
            waiting: VecDeque::new(),
            deadline: Deadline::default(),
        }
    }

    pub fn new(file: File, name: String) -> Self {
        Self { file: Some(file), name, ..Self::empty("") }
    }

    pub fn must_wait(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Reads some more, and tells whether there was any.
    pub fn fill(&mut self) -> Step<bool> {
        let (Some(file), mut buffer) = (&mut self.file, [0; BUFFER_BYTES]) else { return Ok(false) };
        loop {
            if self.deadline.has_passed() {
                return Err(Stop::OutOfTime);
            }
            match is_ready(file).then(|| file.read(&mut buffer)) {
                Some(Ok(length)) => {
                    let before = self.waiting.len();
                    match &mut self.transcoder {
                        Some(transcoder) => self.waiting.extend(transcoder.push(&buffer[..length])),
                        None => self.waiting.extend(&buffer[..length]),
                    }
                    if self.waiting.len() > before || length == 0 {
                        return Ok(self.waiting.len() > before);
                    }
                }
                Some(Err(error)) if error.kind() != io::ErrorKind::Interrupted => {
                    return Err(cannot("read", &self.name, &error));
                }
                _ => {}
            }
        }
    }

    pub fn is_at_end(&mut self) -> Step<bool> {
        Ok(self.waiting.is_empty() && !self.fill()?)
    }

    fn past_end(&self) -> Stop {
        Stop::error(format!("cannot read past the end of {}", self.name))
    }

    pub fn not_text(&self) -> Stop {
        Stop::error(format!("cannot read {}: it is not UTF-8 text", self.name))
    }

    pub fn character(&mut self) -> Step<char> {
        if self.is_at_end()? {
            return Err(self.past_end());
        }
        let length = (self.waiting[0].leading_ones() as usize).clamp(1, 4);
        while self.waiting.len() < length && self.fill()? {}
        let mut bytes = [0; 4];
        self.waiting.drain(..length.min(self.waiting.len())).zip(&mut bytes).for_each(|(byte, place)| *place = byte);
        str::from_utf8(&bytes[..length]).ok().and_then(|text| text.chars().next()).ok_or_else(|| self.not_text())
    }

    /// A line without its end, which may be CR LF; `None` at the end of the input.
    pub fn line_bytes(&mut self, most_bytes: usize) -> Step<Option<Vec<u8>>> {
        let mut line = Vec::new();
        while !self.is_at_end()? {
            let end = self.waiting.iter().position(|&byte| byte == b'\n');
            line.extend(self.waiting.drain(..end.unwrap_or(self.waiting.len())));
            if line.len() > most_bytes {
                return Err(Stop::OutOfMemory);
            }
            if self.waiting.pop_front().is_some() {
                line.pop_if(|byte| *byte == b'\r');
                return Ok(Some(line));
            }
        }
        Ok((!line.is_empty()).then_some(line))
    }

    pub fn line(&mut self, most_bytes: usize) -> Step<String> {
        let line = self.line_bytes(most_bytes)?.ok_or_else(|| self.past_end())?;
        String::from_utf8(line).map_err(|_| self.not_text())
    }
}

#[cfg(unix)]
pub fn duplicate(stream: &impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn duplicate(stream: &impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Waits a moment for something to read.
#[cfg(unix)]
fn is_ready(file: &File) -> bool {
    const MILLISECONDS: i32 = 50;
    let mut wanted = libc::pollfd { fd: std::os::fd::AsRawFd::as_raw_fd(file), events: libc::POLLIN, revents: 0 };
    // SAFETY: there is one record, as the count says.
    unsafe { libc::poll(&mut wanted, 1, MILLISECONDS) > 0 }
}

#[cfg(not(unix))]
fn is_ready(_: &File) -> bool {
    true
}
