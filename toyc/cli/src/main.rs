mod allocator;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use bytecode_spec::link::Packing;
use clap::Parser;
use toy_compiler::{CompileError, Request, Switches};
use toyc::{BuildOptions, Files, SourceOptions, save};

/// Compiles TOY programs to bytecode
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Compile a program into a module for `toyvm`
    Build {
        #[arg(value_name = "FILE.toy")]
        file: PathBuf,
        /// Where to write the module [default: FILE.tbc]
        #[arg(short, long, value_name = "OUT.tbc")]
        output: Option<PathBuf>,
        #[command(flatten)]
        sources: SourceOptions,
        #[command(flatten)]
        build: BuildOptions,
        /// Put the precompiled libraries that it uses into the module too
        #[arg(long)]
        bundle: bool,
        /// Leave out the names of source files and the numbers of lines
        #[arg(long)]
        strip: bool,
    },
    /// Report a program's errors, and write nothing
    Check {
        #[arg(value_name = "FILE.toy")]
        file: PathBuf,
        #[command(flatten)]
        sources: SourceOptions,
    },
}

const REFUSED: u8 = 2;

fn report(message: impl Display, status: u8) -> ExitCode {
    let _ = writeln!(io::stderr(), "{message}");
    ExitCode::from(status)
}

fn report_errors(error: CompileError) -> ExitCode {
    report(&error, if error.is_limit() { allocator::LIMIT_REACHED } else { REFUSED })
}

fn obey(command: Command) -> Result<(), ExitCode> {
    match command {
        Command::Build { file, output, sources, build, bundle, strip } => {
            let (files, packing) = (Files::new(&sources), Packing { bundle, strip });
            let request =
                Request { export: true, packing, ..files.request(Some(&file), build.query(), build.switches()) };
            let module = request.compile().map_err(report_errors)?;
            let output = output.unwrap_or_else(|| file.with_extension("tbc"));
            save(&module, &output, &file).map_err(|message| report(message, REFUSED))
        }
        Command::Check { file, sources } => {
            let module = Files::new(&sources).request(Some(&file), None, Switches::default()).compile();
            module.map(drop).map_err(report_errors)
        }
    }
}

fn main() -> ExitCode {
    obey(Command::parse()).err().unwrap_or(ExitCode::SUCCESS)
}
