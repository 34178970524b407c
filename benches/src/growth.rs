//! How time and memory grow: each shape of problem runs at one size and at ten times that.

use anyhow::Result;

use crate::build::{Builder, Program};
use crate::{measure, report};

pub const GROUP: &str = "growth";
pub const RUNS: usize = 3;
const FACTOR: u64 = 10;

/// A function of `programs/growth/FILE.toy` from a size to a number.
pub struct Shape {
    pub name: &'static str,
    file: &'static str,
    /// The smaller size.
    size: u64,
    result: fn(u64) -> u64,
}

const fn shape(file: &'static str, name: &'static str, size: u64, result: fn(u64) -> u64) -> Shape {
    Shape { name, file, size, result }
}

fn triangle(n: u64) -> u64 {
    n * (n + 1) / 2
}

pub const SHAPES: &[Shape] = &[
    shape("finite", "long_sum", 30_000, |n| n),
    shape("finite", "chain_forwards", 20_000, triangle),
    shape("finite", "chain_backwards", 20_000, triangle),
    shape("finite", "chain_before_domains", 20_000, triangle),
    shape("finite", "table_rows", 20_000, |n| n),
    shape("finite", "element_constants", 20_000, |n| n),
    shape("finite", "element_variables", 20_000, |n| 2 * n),
    shape("finite", "cardinalities", 20_000, |n| triangle(10) * n / 10),
    shape("finite", "counting", 30_000, |n| 2 * n),
    shape("finite", "greatest", 30_000, |_| 7),
    shape("finite", "dictionary_order", 20_000, |_| 1),
    shape("finite", "unified_lists", 20_000, |_| 10),
    shape("finite", "first_fail", 20_000, |n| 3 * n / 2),
    shape("finite", "most_constrained", 20_000, |n| 3 * n / 2),
    shape("finite", "bridged", 20_000, |n| 3 * n / 2),
    shape("finite", "far_optimum", 1_000_000_000, |n| 2 * n),
    shape("finite", "creeping_bounds", 1_000_000_000, |_| 0),
    shape("finite", "permutation", 1000, triangle),
    shape("finite", "tour", 500, triangle),
    shape("finite", "inverse", 300, triangle),
    shape("finite", "one_machine", 100, |n| 3 * n),
    shape("finite", "shared_resource", 200, |n| 5 * n / 2),
    shape("terms", "shared_equality", 50_000, |n| n),
    shape("terms", "shared_disequality", 50_000, |n| n),
    shape("terms", "shared_collect", 50_000, |n| n),
    shape("terms", "splitting", 100_000, |n| n),
    shape("terms", "strict_fold", 200_000, |n| n),
    shape("terms", "lazy_pairs", 500_000, triangle),
    shape("prolog", "grammar", 100_000, |n| n / 2),
    shape("prolog", "base_case_last", 1_000_000, triangle),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    [GROUP].into_iter().chain(SHAPES.iter().map(|shape| shape.name))
}

/// Both figures, and the second as a multiple of the first.
fn cells([small, large]: [f64; 2]) -> [String; 3] {
    [small, large, large / small].map(|figure| format!("{figure:.1}"))
}

fn row(builder: &Builder, shape: &Shape, runs: usize) -> Result<Vec<String>> {
    eprintln!("{GROUP}/{}", shape.name);
    let build = |size| builder.build_call(GROUP, shape.file, shape.name, size, (shape.result)(size));
    let mut programs = [build(shape.size)?, build(FACTOR * shape.size)?];
    let times = measure::median_times(&mut programs, runs)?;
    let [small_peak, large_peak] = programs.map(Program::peak_memory);
    let mut row = vec![shape.name.to_owned(), shape.size.to_string()];
    row.extend(cells([times[0], times[1]].map(|time| time.as_secs_f64() * 1e3)));
    row.extend(cells([small_peak?, large_peak?].map(|bytes| bytes as f64 / f64::from(1 << 20))));
    Ok(row)
}

pub fn table(builder: &Builder, shapes: &[&Shape], runs: usize) -> Result<String> {
    let header = ["shape", "n", "n (ms)", "10n (ms)", "ratio", "n (MiB)", "10n (MiB)", "ratio"];
    let mut lines = vec![header.map(str::to_owned).to_vec()];
    for shape in shapes {
        lines.push(row(builder, shape, runs)?);
    }
    let caption = format!("Median time of {runs} runs, and peak resident memory, at two sizes.");
    Ok(format!("## {GROUP}\n\n{caption}\n\n{}", report::markdown(&lines)))
}
