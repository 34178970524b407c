//! Runs a module's query, and says how that went.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use bytecode_spec::metadata::QueryKind;

use super::options::SearchOrder;
use super::{Image, RunOptions, Status};
use crate::answers::Format;
use crate::machine::{Machine, Settings, Statistics};
use crate::parallel::{self, Ending, Plan, Report, Wanted};

/// How many calls are made between looks at the clock, the memory, and idle workers.
const CALLS_PER_PAUSE_ALONE: u32 = 1 << 16;
const CALLS_PER_PAUSE_TOGETHER: u32 = 1 << 10;

/// Comes back only if the run cannot start. Otherwise it ends the process.
pub fn run(image: &Image, options: &RunOptions) -> Result<Status, Status> {
    let (start, module) = (Instant::now(), image.module()?);
    let (deadline, memory_limit) =
        (options.timeout.and_then(|timeout| start.checked_add(timeout)), options.memory_limit());
    let deepens = options.search == SearchOrder::IterativeDeepening;
    let workers = if deepens { 1 } else { options.workers() };
    let calls_per_pause = match workers {
        _ if options.steal_stress => 1,
        1 => CALLS_PER_PAUSE_ALONE,
        _ => CALLS_PER_PAUSE_TOGETHER,
    };
    let settings = Settings {
        memory_limit,
        deadline,
        calls_per_pause,
        deepens,
        cooperation: options.cooperation(),
        gc_stress: options.gc_stress,
    };
    let (Some(mut machine), Some(query)) = (Machine::new(&module, settings), &module.metadata().query) else {
        let advice = "give it a goal with `--goal` or an expression with `--eval`, or define `main` without parameters";
        return Err(Status::Refused.after(format_args!("error: {} has nothing to run; {advice}", image.name())));
    };
    let is_expression = query.kind == QueryKind::Expression;
    if options.shard.is_some() && (is_expression || deepens) {
        return Err(Status::Refused.after("error: `--shard` divides the answers of a goal, searched depth first"));
    }
    let shows_progress = io::stderr().is_terminal();
    if shows_progress {
        machine.finite_domains.solver.measure_searches();
    }
    let most = if is_expression { Some(1) } else { options.answers };
    let plan = Plan {
        kind: &query.kind,
        format: options.format,
        wanted: Wanted { most, only_count: options.count, in_order: is_expression || !options.unordered },
        workers,
        shard: options.shard,
        steal_stress: options.steal_stress,
        memory_limit,
        deadline,
        shows_progress,
    };
    parallel::search(machine, plan, |report| {
        let figures = options.stats.then(|| figures(&report.statistics, start.elapsed()));
        let status = conclude(report, options);
        figures.iter().for_each(|figures| _ = writeln!(io::stderr(), "{figures}"));
        status.map_or_else(end_by_signal, |status| std::process::exit(status as i32))
    })
}

/// Writes what follows the answers, and gives the status, or the signal that has ended the run.
fn conclude(Report { ending, answers, .. }: Report, options: &RunOptions) -> Result<Status, i32> {
    Ok(match ending {
        Ending::Complete => {
            // A count that was cut short would pass for the whole one, so only a complete search has this line.
            let last_line = match answers {
                _ if options.count => writeln!(io::stdout(), "{answers}"),
                0 if options.format == Format::Text => writeln!(io::stdout(), "no"),
                _ => Ok(()),
            };
            let status = if answers == 0 { Status::NoAnswer } else { Status::Success };
            last_line.map_or_else(|error| Status::after_write_error(&error), |()| status)
        }
        Ending::Error(error) => if error.is_limit { Status::LimitReached } else { Status::RunTimeError }.after(error),
        Ending::CannotWrite(error) => Status::after_write_error(&error),
        Ending::NoThread(error) => Status::LimitReached.after(format_args!("error: cannot start a worker: {error}")),
        Ending::Signal(signal) => return Err(signal),
    })
}

/// A shell stops a script only if the command has died of the signal.
fn end_by_signal(signal: i32) -> std::convert::Infallible {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    std::process::exit(128 + signal)
}

fn figures(statistics: &Statistics, time: Duration) -> String {
    let mebibytes = |bytes: f64| format!("{:.1} MiB", bytes / f64::from(1 << 20));
    let mut rows = vec![
        ("time", format!("{:.3} s", time.as_secs_f64())),
        ("peak memory", mebibytes(statistics.peak_bytes as f64)),
        ("reductions", statistics.reductions.to_string()),
        ("choice points", statistics.choice_points.to_string()),
        ("backtracks", statistics.failures.to_string()),
        ("search nodes", statistics.search_nodes.to_string()),
        ("search failures", statistics.search_failures.to_string()),
        ("collections", format!("{} young, {} full", statistics.minor_collections, statistics.full_collections)),
    ];
    if statistics.splits > 0 {
        let (bytes, seconds) = (mebibytes(statistics.split_bytes as f64), statistics.split_time.as_secs_f64());
        rows.push(("splits", format!("{}, from {bytes} in {seconds:.4} s", statistics.splits)));
    }
    rows.iter().map(|(name, value)| format!("{:17}{value}", format!("{name}:"))).collect::<Vec<_>>().join("\n")
}
