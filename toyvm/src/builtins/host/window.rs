//! A window: a `wish` process that reads scripts, and writes events, replies and errors, one a line.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::process::{Child, Command, Stdio};

use solvers::Deadline;

use super::input::{Input, duplicate};
use crate::store::{Step, Stop};

/// The marks that start a line which is no event.
const REPLY: u8 = 1;
const ERROR: u8 = 2;

/// The most bytes of one line from `wish`.
const LONGEST_LINE: usize = 1 << 26;

/// Scripts are read by a handler of our own, so that `wish` ends when we do, however that happens.
const START: &str = r#"
fconfigure stdout -encoding utf-8 -translation lf -buffering line
proc toy_send {mark text} {puts $mark[string map {\\ \\\\ \n \\n \r \\r} $text]}
proc toy_run {is_asked script} {
  if {[catch {uplevel #0 $script} result]} {toy_send \x02 $result} elseif {$is_asked} {toy_send \x01 $result}
}
proc toy_read {} {if {[gets stdin line] >= 0} {uplevel #0 $line} elseif {[eof stdin]} {exit}}
proc bgerror {message} {toy_send \x02 $message}
if {[catch {package require Tk} reason]} {toy_send \x02 $reason; exit}
fconfigure stdin -encoding utf-8 -translation lf; fileevent stdin readable toy_read; toy_send \x01 {}; tkwait window .; exit
"#;

pub struct Window {
    process: Child,
    lines: Input,
    /// The events that have been read and not asked for yet.
    events: Input,
}

pub fn closed() -> Stop {
    Stop::error("the window has been closed")
}

/// A word of one line that stands for `text`.
fn quoted(text: &str) -> String {
    let mut word = String::from('"');
    for c in text.chars() {
        let is_plain = !c.is_ascii() || c.is_ascii_alphanumeric() || c == ' ';
        let _ = if is_plain { word.write_char(c) } else { write!(word, "\\{:03o}", u32::from(c)) };
    }
    word + "\""
}

fn unescaped(bytes: &[u8]) -> String {
    let parts: Vec<_> = String::from_utf8_lossy(bytes)
        .split("\\\\")
        .map(|part| part.replace("\\n", "\n").replace("\\r", "\r"))
        .collect();
    parts.join("\\")
}

impl Window {
    pub fn open(deadline: Deadline) -> Step<Self> {
        let cannot = |reason: &dyn std::fmt::Display| Stop::error(format!("cannot open a window: {reason}"));
        let started = Command::new("wish").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut process = started.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                cannot(&"`wish` is not installed, or not on the PATH; on Debian it is in the package `tk`")
            }
            _ => cannot(&format_args!("`wish` does not start: {error}")),
        })?;
        let output =
            process.stdout.take().map(|output| duplicate(&output)).transpose().map_err(|error| cannot(&error))?;
        let lines =
            output.map_or_else(|| Input::empty("the window"), |output| Input::new(output, "the window".to_owned()));
        let mut window =
            Self { process, lines, events: Input::empty("what the window has written: it has been closed") };
        window.send(START).and_then(|()| window.reply(deadline)).map_err(|stop| match stop {
            Stop::Error(reason) => {
                cannot(&format_args!("it needs a display, and {}", reason.trim_start_matches("Tcl says: ")))
            }
            stop => stop,
        })?;
        Ok(window)
    }

    fn send(&mut self, text: &str) -> Step {
        self.process.stdin.as_mut().and_then(|input| input.write_all(text.as_bytes()).ok()).ok_or_else(closed)
    }

    pub fn tell(&mut self, script: &str) -> Step {
        self.send(&format!("toy_run 0 {}\n", quoted(script)))
    }

    pub fn ask(&mut self, script: &str, deadline: Deadline) -> Step<String> {
        self.send(&format!("toy_run 1 {}\n", quoted(script)))?;
        self.reply(deadline)
    }

    /// Reads one line, and gives it if it is a reply. `None` once the window has gone.
    fn receive(&mut self, deadline: Deadline) -> Step<Option<Option<String>>> {
        self.lines.deadline = deadline;
        Ok(match self.lines.line_bytes(LONGEST_LINE)?.as_deref() {
            Some([ERROR, message @ ..]) => return Err(Stop::error(format!("Tcl says: {}", unescaped(message)))),
            Some([REPLY, text @ ..]) => Some(Some(unescaped(text))),
            Some(event) => {
                self.events.waiting.extend(event.iter().chain(b"\n"));
                Some(None)
            }
            None => None,
        })
    }

    fn reply(&mut self, deadline: Deadline) -> Step<String> {
        loop {
            if let Some(reply) = self.receive(deadline)?.ok_or_else(closed)? {
                return Ok(reply);
            }
        }
    }

    /// The events, of which there is at least one unless the window has gone.
    pub fn events(&mut self, deadline: Deadline) -> Step<&mut Input> {
        while self.events.must_wait() && self.receive(deadline)?.is_some() {}
        Ok(&mut self.events)
    }

    /// Lets the scripts that have been sent finish, so that their errors are not lost.
    pub fn close(mut self, deadline: Deadline) -> Step {
        self.process.stdin = None;
        while self.receive(deadline)?.is_some() {}
        Ok(())
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
