//! Runs a module's query, and prints its answers as they come.

use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant};

use bytecode_spec::metadata::QueryKind;

use super::{Image, RunOptions, Status};
use crate::answers::{Format, render};
use crate::machine::{Event, Machine, RunError, Settings, Statistics};

/// Answers that come faster than this are written in batches.
const FLUSH_INTERVAL: Duration = Duration::from_millis(2);

pub fn run(image: &Image, options: &RunOptions) -> Result<Status, Status> {
    let (start, module) = (Instant::now(), image.module()?);
    let deadline = options.timeout.and_then(|timeout| start.checked_add(timeout));
    let settings = Settings {
        memory_limit: options.memory_limit(),
        deadline,
        cooperation: options.cooperation(),
        gc_stress: options.gc_stress,
    };
    let (Some(mut machine), Some(query)) = (Machine::new(&module, settings), &module.metadata().query) else {
        let advice = "give it a goal with `--goal` or an expression with `--eval`, or define `main` without parameters";
        return Err(Status::Refused.after(format_args!("error: {} has nothing to run; {advice}", image.name())));
    };
    let status = match print_answers(&mut machine, &query.kind, options) {
        Ok((_, Some(error))) => if error.is_limit { Status::LimitReached } else { Status::RunTimeError }.after(error),
        Ok((0, None)) => Status::NoAnswer,
        Ok(_) => Status::Success,
        Err(error) => Status::after_write_error(&error),
    };
    Ok(if options.stats { status.after(report(machine.final_statistics(), start.elapsed())) } else { status })
}

/// Gives the number of answers, and the error that ended the search, if one did.
fn print_answers(machine: &mut Machine, kind: &QueryKind, options: &RunOptions) -> io::Result<(u64, Option<RunError>)> {
    let wanted = if *kind == QueryKind::Expression { Some(1) } else { options.answers };
    let (mut output, mut flushed) = (BufWriter::with_capacity(1 << 16, io::stdout().lock()), None::<Instant>);
    let (mut found, mut error) = (0, None);
    while error.is_none() && Some(found) != wanted {
        match machine.run() {
            Event::Answer(_) if options.count => found += 1,
            Event::Answer(result) => match render(machine, result, kind, options.format) {
                Ok(line) => {
                    found += 1;
                    writeln!(output, "{line}")?;
                }
                Err(limit) => error = Some(limit),
            },
            Event::Pause => {}
            Event::Exhausted => break,
            Event::Error(stop) => error = Some(stop),
        }
        if !output.buffer().is_empty() && flushed.is_none_or(|time| time.elapsed() >= FLUSH_INTERVAL) {
            output.flush()?;
            flushed = Some(Instant::now());
        }
    }
    // A count that was cut short would pass for the whole one.
    if options.count && error.is_none() {
        writeln!(output, "{found}")?;
    } else if found == 0 && error.is_none() && options.format == Format::Text {
        writeln!(output, "no")?;
    }
    output.flush().map(|()| (found, error))
}

fn report(statistics: Statistics, time: Duration) -> String {
    let rows = [
        ("time", format!("{:.3} s", time.as_secs_f64())),
        ("peak memory", format!("{:.1} MiB", statistics.peak_bytes as f64 / f64::from(1 << 20))),
        ("reductions", statistics.reductions.to_string()),
        ("choice points", statistics.choice_points.to_string()),
        ("backtracks", statistics.failures.to_string()),
        ("search nodes", statistics.search_nodes.to_string()),
        ("search failures", statistics.search_failures.to_string()),
        ("collections", format!("{} young, {} full", statistics.minor_collections, statistics.full_collections)),
    ];
    rows.map(|(name, value)| format!("{:17}{value}", format!("{name}:"))).join("\n")
}
