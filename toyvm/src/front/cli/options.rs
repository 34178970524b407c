use std::time::{Duration, Instant};

use crate::builtins::Format;
use crate::constraints::Cooperation;
use crate::engine::{Settings, Translation};
use crate::front::Error;
use crate::process::{Watchdog, default_memory_limit};
use crate::search::Shard;
use crate::store::{LEAST_MEMORY, MOST_MEMORY};

#[derive(Debug, clap::Args)]
pub struct MemoryOption {
    /// Stop rather than use more memory than this, as in 512M or 2G [default: 4G, or less if the system allows less]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
}

impl MemoryOption {
    pub fn limit(&self) -> usize {
        self.max_memory.unwrap_or_else(default_memory_limit)
    }
}

/// How the machine behaves, whatever it is asked.
#[derive(Debug, clap::Args)]
pub struct MachineOptions {
    /// The order of the search
    #[arg(long, value_enum, default_value_t)]
    search: SearchOrder,
    /// Post each linear constraint in both solvers, across bridges
    #[arg(long)]
    proj: bool,
    /// Call the program's post functions in the place of primitive constraints
    #[arg(long)]
    strat: bool,
    /// Let the real end of a bridge be this far from an integer
    #[arg(long, value_name = "E", value_parser = tolerance, default_value_t = 0.0)]
    tolerance: f64,
    /// Say in answers which variables must be total
    #[arg(long)]
    tot: bool,
    /// Stop after this much time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) timeout: Option<Duration>,
    #[command(flatten)]
    memory: MemoryOption,
    /// Deny the program files, windows and commands
    #[arg(long)]
    sandbox: bool,
    /// When to translate the program to the processor's own code
    #[arg(long, value_enum, value_name = "WHEN", default_value_t)]
    native: Translation,
    /// Collect garbage at every safe point; slow, and only for testing the machine
    #[arg(long)]
    gc_stress: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Run options")]
pub struct RunOptions {
    /// Stop after N answers [default: all]
    #[arg(short = 'n', long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) answers: Option<u64>,
    /// Print only the number of answers
    #[arg(long)]
    pub(super) count: bool,
    /// How answers are written, one a line
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Format,
    /// Search on N threads; 0 is one for each core
    #[arg(short, long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(..=1024))]
    pub(super) jobs: u16,
    /// Print answers as workers find them, and not in the order of one worker
    #[arg(long)]
    pub(super) unordered: bool,
    /// Search only part I, from 0, of N parts that together cover the search once
    #[arg(long, value_name = "I/N")]
    pub(super) shard: Option<Shard>,
    /// If the search finishes, say so on standard error, with the number of answers
    #[arg(long)]
    pub(super) receipt: bool,
    #[command(flatten)]
    pub(super) machine: MachineOptions,
    /// Print time, memory and counts on standard error
    #[arg(long)]
    pub(super) stats: bool,
    /// Hand work to idle workers at every chance; slow, and only for testing the machine
    #[arg(long)]
    pub(super) steal_stress: bool,
    /// What `getArgs` gives the program; put `--` before any that start with a dash
    #[arg(value_name = "ARGUMENT", help_heading = "Arguments")]
    pub(super) arguments: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum SearchOrder {
    #[default]
    DepthFirst,
    /// Also finds the answers that lie beyond an infinite branch; uses one worker
    IterativeDeepening,
}

/// The number of threads for a `--jobs` option.
pub(super) fn threads(jobs: u16) -> usize {
    if jobs == 0 { std::thread::available_parallelism().map_or(1, usize::from) } else { jobs.into() }
}

impl MemoryOption {
    /// Starts to keep this limit, and no other.
    pub fn start_watchdog(&self) -> Result<&'static Watchdog, Error> {
        Watchdog::start(self.limit(), None).map_err(Error::run)
    }
}

impl RunOptions {
    /// Starts the clock. The limits hold for all that the process does from here on.
    pub fn start_watchdog(&self) -> Result<&'static Watchdog, Error> {
        let deadline = self.machine.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Watchdog::start(self.machine.memory.limit(), deadline).map_err(Error::run)
    }
}

impl MachineOptions {
    /// Without the deadline, which depends on when the work starts.
    pub(super) fn settings(&self) -> Settings {
        Settings {
            deepens: self.search == SearchOrder::IterativeDeepening,
            cooperation: Cooperation { projects: self.proj, follows_strategy: self.strat, tolerance: self.tolerance },
            translation: self.native,
            sandbox: self.sandbox,
            shows_totality: self.tot,
            gc_stress: self.gc_stress,
            ..Settings::within(self.memory.limit())
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|tolerance| (0.0..1.0).contains(tolerance)).ok_or("expected a number from 0 to below 1")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(1),
        "M" | "MB" | "MIB" => Some(2),
        "G" | "GB" | "GIB" => Some(3),
        "T" | "TB" | "TIB" => Some(4),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * 1024_f64.powi(power));
    match bytes.ok_or("expected a size such as 512M or 2G")? {
        bytes if bytes < LEAST_MEMORY as f64 => Err("the machine needs at least 64K"),
        bytes => Ok((bytes as usize).min(MOST_MEMORY)),
    }
}
