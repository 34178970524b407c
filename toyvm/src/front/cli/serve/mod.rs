//! Answers requests, one JSON object a line, with the modules loaded once.
//!
//! The server only passes lines to its workers, and their replies on. A worker is a process, so one that is stuck in a
//! long operation, or holds too much memory, can be ended and replaced.

mod identity;
mod replies;
mod requests;
mod worker;

use std::io::{self, BufRead, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use toy_text::Transcoded;

use self::identity::IdFinder;
use self::replies::Kind;
use self::requests::Service;
use self::worker::Worker;
use super::options::{MachineOptions, threads};
use super::{MOST_JSON_BYTES, Status};
use crate::front::loader::Loaded;
use crate::front::{Error, ErrorKind, Limits, Program};
use crate::process::signals;
use crate::store::RunError;

const TICK: Duration = Duration::from_millis(50);
/// A longer reply is passed on in parts.
const MOST_HELD_BYTES: u64 = 1 << 16;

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

struct Server {
    service: Service,
    input: Mutex<Transcoded<io::Stdin>>,
    /// Locked for a whole line.
    output: Mutex<io::Stdout>,
}

/// A line of input that has been read to its end.
struct Received {
    id: IdFinder,
    /// Why no worker has it.
    refusal: Option<Error>,
}

/// The server's locks are the standard library's, since those share no table that a new worker could inherit locked.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn serve(loaded: Loaded, options: &ServeOptions) -> Result<Status, Status> {
    signals::catch();
    let limits = Limits { settings: options.machine.settings(), timeout: options.machine.timeout };
    let service = Service::new(Program::link(&loaded)?, limits.sandbox(!options.no_sandbox), options.answers);
    drop(loaded);
    let input = Mutex::new(Transcoded::new(io::stdin()));
    let server: &Server = Box::leak(Box::new(Server { service, input, output: Mutex::new(io::stdout()) }));

    // A process must not be copied while one of its threads starts or ends. So no input is read until all have started,
    // and none ever ends.
    let (closed_input, (report, reports)) = (lock(&server.input), mpsc::channel());
    let mut running = 0;
    for _ in 0..threads(options.jobs) {
        let report = report.clone();
        let work = move || {
            let _ = report.send(Ok(()));
            let _ = report.send(server.work());
            loop {
                std::thread::park();
            }
        };
        match std::thread::Builder::new().spawn(work) {
            Ok(_) => running += usize::from(reports.recv().is_ok()),
            // If a thread cannot be had, fewer do the work.
            Err(_) if running > 0 => break,
            Err(error) => return Err(cannot_start(&error).into()),
        }
    }
    drop(closed_input);

    while running > 0 {
        match reports.recv_timeout(TICK) {
            Ok(outcome) => running -= outcome.map(|()| 1)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if let Some(signal) = signals::received() {
            server.die_between_lines(signal);
        }
    }
    Ok(Status::Success)
}

fn cannot_start(error: &io::Error) -> Error {
    Error::new(ErrorKind::Limit, format_args!("cannot start a worker: {error}"))
}

impl Server {
    /// Serves until the input ends. An error in reading or writing ends the whole service.
    fn work(&'static self) -> Result<(), Status> {
        let mut worker = None;
        let unreadable = |error| Status::RunTimeError.after(format_args!("error: cannot read standard input: {error}"));
        while let Some(request) = self.pass_request(&mut worker).map_err(unreadable)? {
            self.pass_replies(request, &mut worker).map_err(|error| Status::after_write_error(&error))?;
        }
        Ok(())
    }

    /// Gives the worker the next line as it arrives, so that the server holds none of it.
    fn pass_request(&'static self, worker: &mut Option<Worker>) -> io::Result<Option<Received>> {
        let mut input = lock(&self.input);
        if input.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut request = Received { id: IdFinder::default(), refusal: None };
        if !worker.as_mut().is_some_and(Worker::is_alive) {
            *worker = Worker::start(&self.service).map_err(|error| request.refusal = Some(cannot_start(&error))).ok();
        }
        let mut length = 0;
        loop {
            let waiting = input.fill_buf()?;
            let taken = waiting.iter().position(|&byte| byte == b'\n').map_or(waiting.len(), |end| end + 1);
            let part = if taken == 0 { b"\n" } else { &waiting[..taken] };
            let is_last = part.ends_with(b"\n");
            length += part.len() - usize::from(is_last);
            request.id.read(part);
            if let Some(refusal) = self.refusal_of_length(length) {
                (request.refusal, *worker) = (Some(refusal), None);
            }
            if let Some(worker) = worker {
                worker.send(part);
            }
            input.consume(taken);
            if is_last {
                return Ok(Some(request));
            }
        }
    }

    fn refusal_of_length(&self, length: usize) -> Option<Error> {
        if length as u64 > MOST_JSON_BYTES {
            return Some(Error::request(format_args!("a request may have at most {} MiB", MOST_JSON_BYTES >> 20)));
        }
        let limit = self.service.memory_limit();
        (length > limit).then(|| Error::run(RunError::out_of_memory(limit)))
    }

    /// Passes on what the worker says of a request. If it has none, or dies, the last reply is made here.
    fn pass_replies(&self, request: Received, worker: &mut Option<Worker>) -> io::Result<()> {
        let mut answers = 0;
        while let Some(busy) = worker {
            match self.pass_reply(busy.replies())? {
                Some(Kind::Answer) => answers += 1,
                Some(Kind::Output) => {}
                Some(Kind::Last) => return Ok(()),
                Some(Kind::Farewell) => {
                    *worker = None;
                    return Ok(());
                }
                None => break,
            }
        }
        let death = worker.take().map(|dead| dead.cause_of_death(self.service.memory_limit()));
        let error = death.or(request.refusal).expect("a request has a worker, or a reason to have none");
        let line = replies::line(&request.id.into_json(), &replies::conclusion(answers, Err(error)));
        self.start_line().write_all(line.as_bytes())
    }

    /// `None` if the worker has died.
    fn pass_reply(&self, replies: &mut impl BufRead) -> io::Result<Option<Kind>> {
        let mut read_part = |part: &mut Vec<u8>| {
            part.clear();
            let length = io::Read::take(&mut *replies, MOST_HELD_BYTES).read_until(b'\n', part).unwrap_or(0);
            part.ends_with(b"\n") || length as u64 == MOST_HELD_BYTES
        };
        let mut part = Vec::new();
        if !read_part(&mut part) {
            return Ok(None);
        }
        let kind = Kind::from_mark(part.remove(0));
        if part == b"\n" {
            return Ok(kind);
        }
        let mut output = self.start_line();
        loop {
            output.write_all(&part)?;
            if part.ends_with(b"\n") {
                return Ok(kind);
            }
            if !read_part(&mut part) {
                return output.write_all(b"\n").map(|()| None);
            }
        }
    }

    fn start_line(&self) -> MutexGuard<'_, io::Stdout> {
        let output = lock(&self.output);
        if let Some(signal) = signals::received() {
            signals::die_of(signal);
        }
        output
    }

    fn die_between_lines(&self, signal: i32) -> ! {
        let start = Instant::now();
        while self.output.try_lock().is_err() && start.elapsed() < signals::PATIENCE {
            std::thread::sleep(TICK);
        }
        signals::die_of(signal)
    }
}
