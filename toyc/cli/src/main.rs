use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use bytecode_spec::link::Packing;
use clap::Parser;
use toyc::{BuildOptions, Purpose, SourceOptions, compile};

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

fn main() -> ExitCode {
    let done = match Command::parse() {
        Command::Build { file, output, sources, build, bundle, strip } => {
            compile(Some(&file), &sources, &build, Purpose::Keeping(Packing { bundle, strip })).and_then(|module| {
                let output = output.unwrap_or_else(|| file.with_extension("tbc"));
                save(&module, &output, &file)
                    .map_err(|error| format!("error: cannot write {}: {error}", output.display()))
            })
        }
        Command::Check { file, sources } => {
            compile(Some(&file), &sources, &BuildOptions::default(), Purpose::Running).map(drop)
        }
    };
    done.map_or_else(
        |message| {
            let _ = writeln!(io::stderr(), "{message}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Replaces `output` in one step, so that a machine that has it mapped never sees half a module.
fn save(module: &[u8], output: &Path, source: &Path) -> io::Result<()> {
    let existing = output.canonicalize().ok();
    if existing.is_some()
        && (existing == source.canonicalize().ok() || output.extension().is_some_and(|end| end == "toy"))
    {
        return Err(io::Error::other("that would overwrite a source file"));
    }
    // Renaming over a device or a pipe would replace it.
    if output.exists() && !output.is_file() {
        return std::fs::write(output, module);
    }
    let output = existing.as_deref().unwrap_or(output);
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made as any new file is, so that the module gets the usual permissions.
    let mut temporary = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    temporary.write_all(module)?;
    temporary.persist(output).map(drop).map_err(|error| error.error)
}
