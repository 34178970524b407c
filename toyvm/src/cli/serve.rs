//! Answers requests, one JSON object a line, with the modules loaded once.

use std::io::{self, BufRead, Read, Write};
use std::time::Duration;

use parking_lot::Mutex;
use serde::Deserialize;
use serde_json::value::RawValue;
use toy_text::Transcoded;

use super::options::{MachineOptions, threads};
use super::{MOST_JSON_BYTES, Status};
use crate::answers::quoted;
use crate::host::Host;
use crate::loader::Loaded;
use crate::question::pasted_into;
use crate::{Error, Limits, Program};

#[derive(Debug, clap::Args)]
pub struct ServeOptions {
    /// Give no request more than N answers
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    answers: Option<u64>,
    /// Work on up to N requests at once, whose replies may then mingle; 0 is one for each core
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=1024))]
    jobs: u16,
    /// Let the program use files, windows and commands
    #[arg(long, conflicts_with = "sandbox")]
    no_sandbox: bool,
    #[command(flatten)]
    machine: MachineOptions,
}

/// Read first, so that even a bad request is answered under its id.
#[derive(Deserialize)]
struct Tag<'a> {
    #[serde(borrow)]
    id: Option<&'a RawValue>,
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

struct Server<'a> {
    program: Program,
    options: &'a ServeOptions,
    limits: Limits,
    input: Mutex<Transcoded<io::Stdin>>,
    /// The first error in reading or writing, which ends the service.
    failure: Mutex<Option<Status>>,
}

pub fn serve(loaded: Loaded, options: &ServeOptions) -> Result<Status, Status> {
    let limits = Limits { settings: options.machine.settings(), timeout: options.machine.timeout };
    let (program, failure) = (Program::link(&loaded)?, Mutex::default());
    drop(loaded);
    let input = Mutex::new(Transcoded::new(io::stdin()));
    let server = &Server { program, options, limits: limits.sandbox(!options.no_sandbox), input, failure };
    std::thread::scope(|scope| {
        // If a thread cannot be had, fewer do the work.
        (1..threads(options.jobs)).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, || server.work()));
        server.work();
    });
    Ok(server.failure.lock().unwrap_or(Status::Success))
}

/// The next line; `Some(false)` if it is too long, and has been skipped.
fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<Option<bool>> {
    let length = input.by_ref().take(MOST_JSON_BYTES + 1).read_until(b'\n', line)?;
    if length as u64 > MOST_JSON_BYTES && line.last() != Some(&b'\n') {
        return input.skip_until(b'\n').map(|_| Some(false));
    }
    Ok((length > 0).then_some(true))
}

impl Server<'_> {
    fn work(&self) {
        while self.failure.lock().is_none() {
            let mut line = Vec::new();
            let read = read_line(&mut *self.input.lock(), &mut line);
            let served = match read {
                Ok(None) => return,
                Ok(Some(true)) => match toy_text::decode_line(line) {
                    Ok(line) => self.answer(line.trim_ascii()),
                    Err(error) => conclude("null", 0, Err(bad(format_args!("it {}", error.fault)))),
                },
                Ok(Some(false)) => {
                    let error =
                        Error::request(format_args!("a request may have at most {} MiB", MOST_JSON_BYTES >> 20));
                    conclude("null", 0, Err(error))
                }
                Err(error) => {
                    let status = Status::RunTimeError.after(format_args!("error: cannot read standard input: {error}"));
                    return *self.failure.lock() = Some(status);
                }
            };
            if let Err(error) = served {
                self.failure.lock().get_or_insert_with(|| Status::after_write_error(&error));
            }
        }
    }

    fn answer(&self, line: &str) -> io::Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        let tag = line.starts_with('{').then(|| serde_json::from_str::<Tag>(line).ok()).flatten();
        let id = tag.and_then(|tag| tag.id).map_or("null", RawValue::get);
        let (mut answers, most) = match self.start(line) {
            Ok(started) => started,
            Err(error) => return conclude(id, 0, Err(error)),
        };
        for count in 0..most {
            let (next, output) = (answers.next_in_json(), answers.take_output());
            if !output.is_empty() {
                reply(id, &format!("\"output\":{}", quoted(&output)))?;
            }
            match next {
                Some(Ok(answer)) => reply(id, &answer.json_members())?,
                Some(Err(error)) => return conclude(id, count, Err(error)),
                None => return conclude(id, count, Ok(())),
            }
        }
        conclude(id, most, Ok(()))
    }

    /// The answers to a request, and how many are wanted. It can tighten the server's limits, but not loosen them.
    fn start(&self, line: &str) -> Result<(crate::Answers<'_>, u64), Error> {
        let misread = |reason: String| bad(reason + &pasted_into(line).unwrap_or_default());
        if !line.starts_with('{') {
            return Err(misread("expected a JSON object".to_owned()));
        }
        let request: Request = serde_json::from_str(line).map_err(|error| misread(error.to_string()))?;
        if request.answers == Some(0) || request.timeout.is_some_and(|seconds| seconds <= 0.0) {
            return Err(bad("`answers` and `timeout` must be above 0"));
        }
        let timeout = request.timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let limits = Limits { timeout: timeout.into_iter().chain(self.limits.timeout).min(), ..self.limits };
        let most = request.answers.into_iter().chain(self.options.answers).min().unwrap_or(u64::MAX);
        Ok((self.program.start(&request.function, request.arguments, limits, Host::detached())?, most))
    }
}

fn bad(reason: impl std::fmt::Display) -> Error {
    Error::request(format_args!("bad request: {reason}"))
}

fn reply(id: &str, members: &str) -> io::Result<()> {
    io::stdout().write_all(format!("{{\"id\":{id},{members}}}\n").as_bytes())
}

/// The last reply to a request has the status that `toyvm run` would end with.
fn conclude(id: &str, answers: u64, outcome: Result<(), Error>) -> io::Result<()> {
    let (status, error) = match outcome {
        Ok(()) => (if answers > 0 { Status::Success } else { Status::NoAnswer }, String::new()),
        Err(error) => (Status::of(error.kind()), format!(",\"error\":{}", quoted(&error.to_string()))),
    };
    reply(id, &format!("\"done\":true,\"answers\":{answers},\"status\":{}{error}", status as u8))
}
