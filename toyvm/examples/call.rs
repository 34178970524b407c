//! Prints the first three values of a function: `cargo run -p toyvm --example call -- queens.tbc queens 8`.

use std::time::Duration;

use toyvm::{Limits, Program};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let [file, function, arguments @ ..] = &words[..] else {
        return Err("usage: call FILE.tbc FUNCTION [JSON]...".into());
    };
    let program = Program::load(file)?;
    let limits = Limits::default().timeout(Duration::from_secs(60));
    for answer in program.call_with(function, arguments, limits)?.take(3) {
        println!("{}", answer?.json());
    }
    Ok(())
}
