//! Runs a module's query, and says how that went.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use super::call::read_call;
use super::options::threads;
use super::{RunOptions, Status};
use crate::builtins::{Format, Host};
use crate::engine::{Executable, Machine, Statistics};
use crate::front::Error;
use crate::front::answer::render;
use crate::front::loader::Loaded;
use crate::front::question::{Question, Reply};
use crate::process::{Watchdog, signals};
use crate::search::{Ending, Plan, Report, Wanted, search};

/// How many calls are made between looks for idle workers.
const CALLS_PER_PAUSE_TOGETHER: u32 = 1 << 10;

/// The module and the question for `--call` and what follows it, or else for the program's own query.
fn prepare(
    loaded: Loaded,
    call: &[OsString],
    host: Host,
    memory_limit: usize,
) -> Result<(Executable, Question), Error> {
    let Some((function, arguments)) = call.split_first() else {
        let module = loaded.link_query()?;
        let question = Question::query(&module, host).ok_or_else(|| {
            let advice =
                "give it a goal with `--goal` or an expression with `--eval`, or define `main` without parameters";
            Error::request(format!("{} has nothing to run; {advice}", loaded.name()))
        })?;
        return Ok((module, question));
    };
    let (function, arguments) = read_call(function, arguments, memory_limit)?;
    let module = loaded.link_call(&function, &arguments)?;
    let question = Question::call(module.metadata(), &function, arguments, host)?;
    Ok((module, question))
}

/// Comes back only if the run cannot start. Otherwise it ends the process.
pub fn run(
    loaded: Loaded,
    call: &[OsString],
    options: &RunOptions,
    watchdog: &'static Watchdog,
) -> Result<Status, Status> {
    let start = Instant::now();
    let host = Host::with_arguments(options.arguments.clone());
    let (module, question) = prepare(loaded, call, host, watchdog.memory_limit())?;
    let mut settings = options.machine.settings();
    settings.deadline.time = watchdog.deadline();
    settings.deadline.shortage = Some(watchdog.shortage());
    let workers = if settings.deepens { 1 } else { threads(options.jobs) };
    // Shards rely on finding the same answers in the same order.
    settings.learning_workers = if options.shard.is_some() { 1 } else { workers };
    settings.calls_per_pause = match workers {
        _ if options.steal_stress => 1,
        1 => settings.calls_per_pause,
        _ => CALLS_PER_PAUSE_TOGETHER,
    };
    let is_expression = matches!(question.reply, Reply::FirstValue | Reply::Action);
    if options.shard.is_some() && (is_expression || settings.deepens) {
        return Err(Status::Refused.after("error: `--shard` divides the answers of a goal, searched depth first"));
    }
    if question.reply == Reply::Action && settings.deepens {
        return Err(Status::Refused.after("error: iterative deepening would repeat the effects of an action"));
    }
    let mut machine = Machine::new(&module, question.goal.clone(), settings);
    let shows_progress = io::stderr().is_terminal() && question.reply != Reply::Action;
    if shows_progress {
        machine.measure_searches();
    }
    let most = if is_expression { Some(1) } else { options.answers };
    let print = |machine: &Machine, result| {
        let answer = render(machine, question.reply, result, options.format)?;
        Ok((!answer.is_quiet).then(|| answer.into_line(options.format)))
    };
    let plan = Plan {
        print: &print,
        wanted: Wanted { most, only_count: options.count, in_order: is_expression || !options.unordered },
        workers,
        shard: options.shard,
        steal_stress: options.steal_stress,
        memory_limit: settings.memory_limit,
        shows_progress,
    };
    watchdog.tidy_up();
    search(machine, plan, watchdog, |report| {
        let figures = options.stats.then(|| figures(&report.statistics, start.elapsed()));
        let loss = question.goal.host().flush_at_last(matches!(report.ending, Ending::Complete) && report.answers == 0);
        question.goal.host().close_windows();
        let status = conclude(report, options);
        let status =
            loss.map_or(status, |loss| status.and(Ok(Status::RunTimeError.after(format_args!("error: {loss}")))));
        if let Some(figures) = figures {
            let _ = writeln!(io::stderr(), "{figures}");
        }
        match status {
            Ok(status) => std::process::exit(status as i32),
            Err(signal) => signals::die_of(signal),
        }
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
            match (last_line, options.shard) {
                (Err(error), _) => Status::after_write_error(&error),
                _ if !options.receipt => status,
                (_, Some(shard)) => status.after(format_args!("finished shard {shard}, answers: {answers}")),
                (_, None) => status.after(format_args!("finished, answers: {answers}")),
            }
        }
        Ending::Error(error) => Error::run(error).into(),
        Ending::CannotWrite(error) => Status::after_write_error(&error),
        Ending::NoThread(error) => Status::LimitReached.after(format_args!("error: cannot start a worker: {error}")),
        Ending::Signal(signal) => return Err(signal),
    })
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
