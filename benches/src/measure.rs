//! Timing whole processes.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::build::Program;

/// The median wall-clock time of each program. They take turns, so that a busy moment slows all of them alike.
pub fn median_times(programs: &mut [Program], runs: usize) -> Result<Vec<Duration>> {
    let mut samples = vec![Vec::new(); programs.len()];
    for _ in 0..runs {
        for (program, times) in programs.iter_mut().zip(&mut samples) {
            let start = Instant::now();
            program.run()?;
            times.push(start.elapsed());
        }
    }
    Ok(samples.iter_mut().map(|times| *times.select_nth_unstable(runs / 2).1).collect())
}
