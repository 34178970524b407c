//! Runs the search, and writes what it finds as the FlatZinc specification asks.

use std::io::Write;
use std::time::Instant;

use anyhow::{Result, bail};
use solvers::Deadline;
use solvers::fd::Stop;
use solvers::learning::{self, Learner, Progress, WIDEST};

use crate::Options;
use crate::bounds::{self, Omission};
use crate::model::{Model, Output};
use crate::terms::Term;

/// More threads would only take memory.
const MOST_WORKERS: usize = 256;

fn shown(term: &Term, output: &Output, values: &[i64]) -> String {
    let value = match term {
        Term::Constant(value) => *value,
        Term::Variable(var) => values[var.index()],
        _ => {
            let sets = output.index_sets.iter().map(|(first, last)| format!("{first}..{last}, ")).collect::<String>();
            let elements = term.elements().unwrap_or_default().iter().map(|element| shown(element, output, values));
            return format!("array{}d({sets}[{}])", output.index_sets.len(), elements.collect::<Vec<_>>().join(", "));
        }
    };
    if output.is_boolean { (value == 1).to_string() } else { value.to_string() }
}

fn write_solution(out: &mut impl Write, outputs: &[Output], values: &[i64]) -> Result<()> {
    for output in outputs {
        writeln!(out, "{} = {};", output.name, shown(&output.term, output, values))?;
    }
    writeln!(out, "----------")?;
    Ok(out.flush()?)
}

/// How a search has ended.
#[derive(Default)]
struct Report {
    solutions: u64,
    is_exhausted: bool,
    omission: Omission,
    figures: Vec<(&'static str, String)>,
}

/// A stop that only ends the search is noted in the report.
fn note_stop(stop: Stop, deadline: Deadline, report: &mut Report) -> Result<()> {
    match stop {
        Stop::Failed => report.is_exhausted = true,
        Stop::Interrupted if deadline.has_passed() => {}
        Stop::Interrupted => bail!("the model needs too many variables"),
        Stop::Overflow | Stop::OutOfRange => bail!("values beyond -{WIDEST}..{WIDEST} are not supported"),
    }
    Ok(())
}

fn search(model: Model, options: &Options, deadline: Deadline, start: Instant, out: &mut impl Write) -> Result<Report> {
    let Model { mut problem, outputs, wide, .. } = model;
    let optimises = problem.objective.is_some();
    let shows_each = !optimises || options.all_solutions || options.intermediate || options.num_solutions.is_some();
    let usual = if optimises || options.all_solutions { u64::MAX } else { 1 };
    let most = options.num_solutions.map_or(usual, u64::from);
    let settings = learning::Options {
        workers: options.parallel.get().min(MOST_WORKERS),
        seed: options.random_seed as u64,
        obeys_phases: !options.free_search && !problem.phases.is_empty(),
        ..learning::Options::default()
    };
    let mut report = Report::default();
    let learner = bounds::narrow(&mut problem, &wide, deadline).and_then(|omission| {
        report.omission = omission;
        Learner::new(problem, settings, deadline)
    });
    let mut learner = match learner {
        Ok(learner) => learner,
        Err(stop) => return note_stop(stop, deadline, &mut report).map(|()| report),
    };
    let loaded = Instant::now();
    while report.solutions < most && !report.is_exhausted {
        match learner.advance() {
            Ok(Progress::Paused) => {}
            Ok(Progress::Finished) => report.is_exhausted = true,
            Ok(Progress::Candidate) => {
                if shows_each {
                    write_solution(out, &outputs, &learner.candidate())?;
                }
                learner.accept();
                report.solutions += 1;
            }
            Err(stop) => {
                note_stop(stop, deadline, &mut report)?;
                break;
            }
        }
    }
    if let Some(best) = learner.best().filter(|_| !shows_each) {
        write_solution(out, &outputs, &best)?;
    }
    report.figures = vec![
        ("initTime", (loaded - start).as_secs_f64().to_string()),
        ("solveTime", loaded.elapsed().as_secs_f64().to_string()),
        ("nodes", learner.statistics().decisions.to_string()),
        ("failures", learner.statistics().conflicts.to_string()),
    ];
    report.figures.extend(learner.best_cost().map(|cost| ("objective", cost.to_string())));
    let bound = learner.bound().filter(|_| report.omission.clipped.is_none());
    report.figures.extend(bound.map(|bound| ("objectiveBound", bound.to_string())));
    Ok(report)
}

/// `model` is `None` if the time was up before it had been read.
pub fn solve(
    model: Option<Model>,
    options: &Options,
    deadline: Deadline,
    start: Instant,
    out: &mut impl Write,
) -> Result<()> {
    let report = model.map_or(Ok(Report::default()), |model| search(model, options, deadline, start, out))?;
    let Omission { has_bad_costs, clipped } = &report.omission;
    let doubt = clipped.as_deref().or((*has_bad_costs && report.solutions == 0).then_some("the objective"));
    if let Some(name) = doubt.filter(|_| report.is_exhausted) {
        eprintln!(
            "warning: nothing is proven, since {name} was searched only from -{WIDEST} to {WIDEST}; give it bounds"
        );
    }
    match (report.is_exhausted && doubt.is_none(), report.solutions) {
        (true, 0) => writeln!(out, "=====UNSATISFIABLE=====")?,
        (true, _) => writeln!(out, "==========")?,
        (false, 0) => writeln!(out, "=====UNKNOWN=====")?,
        (false, _) => {}
    }
    if options.statistics {
        for (name, figure) in report.figures.iter().chain([&("nSolutions", report.solutions.to_string())]) {
            writeln!(out, "%%%mzn-stat: {name}={figure}")?;
        }
        writeln!(out, "%%%mzn-stat-end")?;
    }
    Ok(out.flush()?)
}
