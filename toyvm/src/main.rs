use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use toyvm::cli::{self, Image, RunOptions};

/// Runs TOY bytecode
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Run the goal or expression that a module was built with, or else its `main`
    Run {
        #[arg(value_name = "FILE.tbc")]
        file: PathBuf,
        /// A folder of libraries. A module holds all the code that it needs, so this has no effect
        #[arg(short = 'L', value_name = "DIR")]
        _libraries: Vec<PathBuf>,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Verify a module, and show what it holds
    Inspect {
        #[arg(value_name = "FILE.tbc")]
        file: PathBuf,
        /// List its instructions too
        #[arg(long)]
        code: bool,
    },
}

fn main() -> ExitCode {
    let (Ok(status) | Err(status)) = match Command::parse() {
        Command::Run { file, options, .. } => Image::open(&file).and_then(|image| cli::run(&image, &options)),
        Command::Inspect { file, code } => Image::open(&file).and_then(|image| cli::inspect(&image, code)),
    };
    status.into()
}
