mod console;
mod debugger;
mod prompt;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bytecode_spec::Bytes;
use clap::Parser;
use toyc::{BuildOptions, Files, SourceOptions};
use toyvm::cli::{self, Loaded, MemoryOption, RunOptions, Status};

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::Allocator;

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
    #[command(flatten)]
    memory: MemoryOption,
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
    let watchdog = options.start_watchdog()?;
    watchdog.on_emergency(|emergency| emergency.end_process("\n  while compiling"));
    let module = match Files::new(sources).request(file, build.query(), build.switches()).compile() {
        Ok(module) => Bytes::copy(&module),
        Err(error) if error.is_limit() => return Err(Status::LimitReached.after(error)),
        Err(errors) => return Err(Status::Refused.after(errors)),
    };
    watchdog.tidy_up();
    let loaded = Loaded::from_bytes(&module, file.unwrap_or(Path::new("`toy run`")), &[])?;
    drop(module);
    cli::run(loaded, &[], options, watchdog)
}

fn converse(file: Option<&Path>, sources: SourceOptions, memory: &MemoryOption) -> Result<Status, Status> {
    Ok(prompt::converse(file, sources, memory.start_watchdog()?))
}

fn main() -> ExitCode {
    let Options { command, file, sources, memory } = Options::parse();
    let (Ok(status) | Err(status)) = match command {
        Some(Command::Run { file, sources, build, options }) => run(file.as_deref(), &sources, &build, &options),
        None => converse(file.as_deref(), sources, &memory),
    };
    status.into()
}
