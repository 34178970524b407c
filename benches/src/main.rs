//! Times TOY programs beside the same algorithms in other languages, and prints Markdown tables.
//!
//! What is run is all data, in [`suite`] and [`growth`]. Tables go to standard output and progress to standard error.

mod build;
mod growth;
mod measure;
mod memory;
mod report;
mod suite;

use std::num::NonZeroUsize;

use anyhow::Result;
use clap::Parser;
use clap::builder::PossibleValuesParser;

use build::{Builder, Program};
use report::Row;
use suite::GROUPS;

/// Time TOY programs beside the same algorithms in other languages
#[derive(Parser)]
struct Options {
    /// The benchmarks or groups to run [default: all]
    #[arg(value_name = "NAME", value_parser = PossibleValuesParser::new(suite::names().chain(growth::names())))]
    names: Vec<String>,
    /// How often to run each program [default: the group's own number]
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroUsize>,
}

impl Options {
    fn selects(&self, group: &str, benchmark: &str) -> bool {
        self.names.is_empty() || self.names.iter().any(|name| name == group || name == benchmark)
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    let builder = Builder::new()?;
    for group in GROUPS {
        let runs = options.runs.map_or(group.runs, NonZeroUsize::get);
        let mut rows = Vec::new();
        for benchmark in group.benchmarks.iter().filter(|benchmark| options.selects(group.name, benchmark.name)) {
            eprintln!("{}/{}", group.name, benchmark.name);
            let build = |system| builder.build(group, benchmark, system);
            let mut programs = group.systems.iter().map(build).collect::<Result<Vec<_>>>()?;
            let times = measure::median_times(&mut programs, runs)?;
            let counts = programs.iter().map(Program::counts).collect::<Result<Vec<_>>>()?.concat();
            let measured = programs.into_iter().filter(|_| group.reports_memory);
            let peaks = measured.map(Program::peak_memory).collect::<Result<_>>()?;
            rows.push(Row { name: benchmark.name, times, counts, peaks });
        }
        if !rows.is_empty() {
            println!("{}", report::table(group, runs, &rows));
            if let Some(table) = report::search_table(group, &rows) {
                println!("{table}");
            }
            if group.reports_memory {
                println!("{}", report::memory_table(group, &rows));
            }
        }
    }
    let shapes: Vec<_> = growth::SHAPES.iter().filter(|shape| options.selects(growth::GROUP, shape.name)).collect();
    if !shapes.is_empty() {
        println!("{}", growth::table(&builder, &shapes, options.runs.map_or(growth::RUNS, NonZeroUsize::get))?);
    }
    Ok(())
}
