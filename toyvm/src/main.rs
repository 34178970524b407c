use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use toyvm::cli::{self, Loaded, RunOptions, ServeOptions, Status};

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::Allocator;

/// Runs TOY bytecode
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Run the goal or expression that a module was built with, or else its `main`
    Run {
        #[command(flatten)]
        module: Module,
        /// Print the values of an exported function for these arguments instead; @FILE reads one from a file
        #[arg(long, value_names = ["FUNCTION", "JSON"], num_args = 1..)]
        call: Vec<OsString>,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Answer calls, one JSON request a line on standard input
    Serve {
        #[command(flatten)]
        module: Module,
        #[command(flatten)]
        options: ServeOptions,
    },
    /// Verify a module, and show what it holds
    Inspect {
        #[command(flatten)]
        module: Module,
        /// List its instructions too
        #[arg(long)]
        code: bool,
    },
}

#[derive(clap::Args)]
struct Module {
    #[arg(value_name = "FILE.tbc")]
    file: PathBuf,
    /// Also look for precompiled libraries in this folder
    #[arg(short = 'L', value_name = "DIR")]
    folders: Vec<PathBuf>,
}

impl Module {
    fn load(&self) -> Result<Loaded, Status> {
        Ok(Loaded::open(&self.file, &self.folders)?)
    }
}

fn run(module: &Module, call: &[OsString], options: &RunOptions) -> Result<Status, Status> {
    let watchdog = options.start_watchdog()?;
    cli::run(module.load()?, call, options, watchdog)
}

fn main() -> ExitCode {
    let (Ok(status) | Err(status)) = match Command::parse_from(cli::protect_negative_numbers(std::env::args_os())) {
        Command::Run { module, call, options } => run(&module, &call, &options),
        Command::Serve { module, options } => module.load().and_then(|loaded| cli::serve(loaded, &options)),
        Command::Inspect { module, code } => cli::inspect(&module.file, &module.folders, code),
    };
    status.into()
}
