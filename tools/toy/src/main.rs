mod console;
mod debugger;
mod prompt;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bytecode_spec::Bytes;
use clap::Parser;
use toyc::{BuildOptions, Files, SourceOptions};
use toyvm::cli::{self, Loaded, RunOptions, Status};

/// TOY, a typed, lazy functional logic language with constraints. Without a command, it offers a prompt
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Options {
    #[command(subcommand)]
    command: Option<Command>,
    /// A program to load at the prompt
    #[arg(value_name = "FILE.toy")]
    file: Option<PathBuf>,
    #[command(flatten)]
    sources: SourceOptions,
}

#[derive(clap::Subcommand)]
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

fn run(
    file: Option<&Path>,
    sources: &SourceOptions,
    build: &BuildOptions,
    options: &RunOptions,
) -> Result<Status, Status> {
    let module = Files::new(sources).request(file, build.query(), build.switches()).compile();
    let module = Bytes::copy(&module.map_err(|errors| Status::Refused.after(errors))?);
    cli::run(Loaded::from_bytes(&module, file.unwrap_or(Path::new("`toy run`")), &[])?, &[], options)
}

fn main() -> ExitCode {
    let Options { command, file, sources } = Options::parse();
    let (Ok(status) | Err(status)) = match command {
        Some(Command::Run { file, sources, build, options }) => run(file.as_deref(), &sources, &build, &options),
        None => Ok(prompt::converse(file.as_deref(), sources)),
    };
    status.into()
}
