//! What a worker does: it reads requests, and answers each on a machine of its own.

use std::io::{self, BufRead, BufReader, BufWriter, PipeReader, PipeWriter, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::identity::id_of;
use super::lock;
use super::replies::{self, Kind};
use crate::builtins::{Host, quoted};
use crate::front::question::pasted_into;
use crate::front::{Answers, Error, Limits, Program};
use crate::process::{Emergency, Watchdog};

/// A program, and the most that a request may ask of it.
pub struct Service {
    program: Program,
    limits: Limits,
    most_answers: Option<u64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object")]
struct Request<'a> {
    #[serde(default, rename = "id")]
    _id: serde::de::IgnoredAny,
    function: String,
    #[serde(borrow, default, alias = "args")]
    arguments: Vec<&'a RawValue>,
    answers: Option<u64>,
    timeout: Option<f64>,
}

struct Clerk<'a> {
    service: &'a Service,
    /// Only a worker that is a process has one.
    watchdog: Option<&'static Watchdog>,
    /// Locked for a whole line, so that an emergency cuts none short.
    replies: Arc<Mutex<BufWriter<PipeWriter>>>,
}

impl Service {
    pub fn new(program: Program, limits: Limits, most_answers: Option<u64>) -> Self {
        Self { program, limits, most_answers }
    }

    pub fn memory_limit(&self) -> usize {
        self.limits.settings.memory_limit
    }

    /// Answers requests until the server has gone. If `watchdog` finds an emergency, `die` is called between two lines.
    pub fn work(
        &self,
        requests: PipeReader,
        replies: PipeWriter,
        watchdog: Option<&'static Watchdog>,
        die: fn(Emergency),
    ) -> io::Result<()> {
        let clerk = Clerk { service: self, watchdog, replies: Arc::new(Mutex::new(BufWriter::new(replies))) };
        if let Some(watchdog) = watchdog {
            let replies = clerk.replies.clone();
            watchdog.on_emergency(move |emergency| {
                let _between_lines = lock(&replies);
                die(emergency);
            });
        }
        let mut requests = BufReader::new(requests);
        while !requests.fill_buf()?.is_empty() {
            clerk.take_request(&mut requests)?;
        }
        Ok(())
    }
}

impl Clerk<'_> {
    fn take_request(&self, requests: &mut impl BufRead) -> io::Result<()> {
        if let Some(watchdog) = self.watchdog {
            watchdog.set_busy_threads(1);
        }
        let mut line = Vec::new();
        requests.read_until(b'\n', &mut line)?;
        let last_line = match toy_text::decode_line(line) {
            Ok(line) if line.trim_ascii().is_empty() => "\n".to_owned(),
            Ok(line) => self.answer(line)?,
            Err(error) => replies::line("null", &replies::conclusion(0, Err(bad(format_args!("it {}", error.fault))))),
        };
        let mut kind = Kind::Last;
        if let Some(watchdog) = self.watchdog {
            // Freed memory that the process still holds would count against the next request.
            if watchdog.has_seen_much_memory() {
                kind = Kind::Farewell;
            }
            watchdog.set_deadline(None);
            watchdog.set_busy_threads(0);
        }
        self.send(kind, &[&last_line])
    }

    /// Sends all replies but the last, and gives that.
    fn answer(&self, line: String) -> io::Result<String> {
        let (id, started) = (id_of(line.trim_ascii()).to_owned(), self.start(line.trim_ascii()));
        drop(line);
        let conclude = |count, outcome| Ok(replies::line(&id, &replies::conclusion(count, outcome)));
        let (mut answers, most) = match started {
            Ok(started) => started,
            Err(error) => return conclude(0, Err(error)),
        };
        for count in 0..most {
            let (next, output) = (answers.next_in_json(), answers.take_output());
            if !output.is_empty() {
                self.send(Kind::Output, &replies::parts(&id, &format!("\"output\":{}", quoted(&output))))?;
            }
            match next {
                Some(Ok(answer)) => self.send(Kind::Answer, &replies::parts(&id, &answer.into_json_members()))?,
                Some(Err(error)) => return conclude(count, Err(error)),
                None => return conclude(count, Ok(())),
            }
        }
        conclude(most, Ok(()))
    }

    /// The answers to a request, and how many are wanted. It can tighten the server's limits, but not loosen them.
    fn start(&self, line: &str) -> Result<(Answers<'_>, u64), Error> {
        let misread = |reason: String| bad(reason + &pasted_into(line).unwrap_or_default());
        if !line.starts_with('{') {
            return Err(misread("expected a JSON object".to_owned()));
        }
        let request: Request = serde_json::from_str(line).map_err(|error| misread(error.to_string()))?;
        if request.answers == Some(0) || request.timeout.is_some_and(|seconds| seconds <= 0.0) {
            return Err(bad("`answers` and `timeout` must be above 0"));
        }
        let Service { ref program, mut limits, most_answers } = *self.service;
        let timeout = request.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        limits.timeout = timeout.into_iter().chain(limits.timeout).min();
        if let Some(watchdog) = self.watchdog {
            watchdog.set_deadline(limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout)));
            limits.settings.deadline.shortage = Some(watchdog.shortage());
        }
        let most = request.answers.into_iter().chain(most_answers).min().unwrap_or(u64::MAX);
        let arguments: Vec<_> = request.arguments.into_iter().map(RawValue::get).collect();
        Ok((program.start(&request.function, &arguments, limits, Host::detached())?, most))
    }

    fn send(&self, kind: Kind, parts: &[&str]) -> io::Result<()> {
        let mut replies = lock(&self.replies);
        replies.write_all(&[kind.mark()])?;
        parts.iter().try_for_each(|part| replies.write_all(part.as_bytes()))?;
        replies.flush()
    }
}

fn bad(reason: impl std::fmt::Display) -> Error {
    Error::request(format_args!("bad request: {reason}"))
}
