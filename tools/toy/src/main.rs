use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use toyc::{BuildOptions, Keep, SourceOptions, compile};
use toyvm::cli::{self, Image, RunOptions, Status};

/// TOY, a typed, lazy functional logic language with constraints
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Compile a program, and solve a goal or evaluate an expression in it
    Run {
        /// The program; without one, the goal sees only the standard library
        #[arg(value_name = "FILE.toy")]
        file: Option<PathBuf>,
        #[command(flatten)]
        sources: SourceOptions,
        #[command(flatten)]
        build: BuildOptions,
        #[command(flatten)]
        options: RunOptions,
    },
}

fn main() -> ExitCode {
    let Command::Run { file, sources, build, options } = Command::parse();
    let name = file.as_ref().map_or("`toy run`".into(), |file| file.to_string_lossy());
    let module =
        compile(file.as_deref(), &sources, &build, Keep::Needed).map_err(|errors| Status::Refused.after(errors));
    let (Ok(status) | Err(status)) = module.and_then(|module| cli::run(&Image::from_bytes(&name, &module), &options));
    status.into()
}
