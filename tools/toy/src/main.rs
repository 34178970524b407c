use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bytecode_spec::Bytes;
use clap::Parser;
use toyc::{BuildOptions, Purpose, SourceOptions, compile};
use toyvm::cli::{self, Loaded, RunOptions, Status};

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
    let (Ok(status) | Err(status)) = compile(file.as_deref(), &sources, &build, Purpose::Running)
        .map_err(|errors| Status::Refused.after(errors))
        .and_then(|module| {
            let name = file.as_deref().unwrap_or(Path::new("`toy run`"));
            cli::run(Loaded::from_bytes(&Bytes::copy(&module), name, &[])?, &[], &options)
        });
    status.into()
}
