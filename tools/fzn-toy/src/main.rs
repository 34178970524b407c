//! `fzn-toy`: solves FlatZinc, the language into which MiniZinc translates models for its solvers.

mod annotations;
mod bounds;
mod builtins;
mod model;
mod solving;
mod statements;
mod terms;

use std::io::{self, BufWriter};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Parser;
use solvers::Deadline;

use crate::model::Model;

/// The exit status for a model that cannot be read or solved, as for `toy`.
const REFUSED: u8 = 2;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Solve a FlatZinc model over integers and Booleans
#[derive(Parser)]
#[command(version)]
struct Options {
    /// The model
    file: PathBuf,
    /// Print all solutions, or each better one
    #[arg(short, long)]
    all_solutions: bool,
    /// Stop after this many solutions
    #[arg(short, long, value_name = "N")]
    num_solutions: Option<NonZeroU64>,
    /// Print each better solution of an optimisation
    #[arg(short, long)]
    intermediate: bool,
    /// Take the search annotations as advice only
    #[arg(short, long)]
    free_search: bool,
    /// Use this many threads
    #[arg(short, long, value_name = "N", default_value = "1")]
    parallel: NonZeroUsize,
    /// Seed the random choices
    #[arg(short, long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    random_seed: i128,
    /// Print statistics
    #[arg(short, long)]
    statistics: bool,
    /// Stop after this many milliseconds, with the best solution so far
    #[arg(short, long, value_name = "MS")]
    time_limit: Option<u64>,
}

extern "C" fn interrupt(signal: libc::c_int) {
    IS_INTERRUPTED.store(true, Relaxed);
    // SAFETY: this is among the calls that a handler may make. A second signal then ends the process.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

fn run(options: &Options) -> Result<()> {
    let start = Instant::now();
    for signal in [libc::SIGINT, libc::SIGTERM] {
        // SAFETY: the handler only sets a flag, and resets itself.
        unsafe { libc::signal(signal, interrupt as extern "C" fn(libc::c_int) as libc::sighandler_t) };
    }
    let time = options.time_limit.and_then(|limit| start.checked_add(Duration::from_millis(limit)));
    let deadline = Deadline { time, flag: Some(&IS_INTERRUPTED), ..Deadline::default() };
    let name = options.file.display();
    let bytes = std::fs::read(&options.file).with_context(|| format!("cannot read {name}"))?;
    let model = Model::read(&String::from_utf8_lossy(&bytes), deadline).with_context(|| name.to_string())?;
    drop(bytes);
    solving::solve(model, options, deadline, start, &mut BufWriter::new(io::stdout().lock()))
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.downcast_ref().is_some_and(|own: &io::Error| own.kind() == io::ErrorKind::BrokenPipe) => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(REFUSED)
        }
    }
}
