//! Building our binaries and the benchmark programs, and running commands with clear errors.

use std::fs;
use std::io::ErrorKind;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::memory;
use crate::suite::{Benchmark, Group, System, TOYVM};

const HERE: &str = env!("CARGO_MANIFEST_DIR");

/// A built benchmark program.
pub struct Program {
    command: Command,
    system: &'static System,
    expected: String,
    /// What the last run wrote on standard error.
    remarks: String,
}

impl Program {
    /// Runs the program to its end, and checks what it prints.
    pub fn run(&mut self) -> Result<()> {
        let output;
        [output, self.remarks] = execute(&mut self.command, self.system)?;
        let (printed, expected) = (output.trim(), &self.expected);
        ensure!(printed == expected, "{:?} printed {printed:?} and not {expected:?}", self.command);
        Ok(())
    }

    /// Runs the program a last time, for its peak resident memory in bytes.
    pub fn peak_memory(self) -> Result<u64> {
        memory::peak(self.command)
    }

    /// The counters of the system, as the last run reported them.
    pub fn counts(&self) -> Result<Vec<u64>> {
        let count = |name| {
            let label = format!("search {name}:");
            let figure = self.remarks.lines().find_map(|line| line.strip_prefix(&label)?.trim().parse().ok());
            figure.with_context(|| format!("{:?} did not report its {name}", self.command))
        };
        self.system.counters.iter().map(count).collect()
    }
}

pub struct Builder {
    /// The placeholder and the path of each of our binaries.
    binaries: Vec<(String, String)>,
}

impl Builder {
    /// Builds our binaries.
    pub fn new() -> Result<Self> {
        let build = |name| {
            let cargo = escargot::CargoBuild::new().manifest_path(format!("{HERE}/../Cargo.toml"));
            let binary =
                cargo.arg("--workspace").bin(name).release().run().with_context(|| format!("cannot build {name}"))?;
            Ok((format!("{{{name}}}"), binary.path().display().to_string()))
        };
        eprintln!("building toy, toyc and toyvm");
        Ok(Self { binaries: ["toy", "toyc", "toyvm"].into_iter().map(build).collect::<Result<_>>()? })
    }

    pub fn build(&self, group: &Group, benchmark: &Benchmark, system: &'static System) -> Result<Program> {
        let source = format!("{HERE}/programs/{}/{}.{}", group.name, benchmark.name, system.extension);
        let directory = format!("{HERE}/build/{}/{}", group.name, system.name.replace(' ', "_"));
        let output = format!("{directory}/{}", benchmark.name);
        fs::create_dir_all(&directory).with_context(|| format!("cannot create {directory}"))?;
        let command = |words: &[&str]| {
            let mut words = words.iter().map(|word| self.expand(word, &source, &output));
            let mut command = Command::new(words.next().expect("a command has a program"));
            command.args(words).envs(system.environment.iter().copied());
            command
        };
        if let Some(build) = system.build {
            execute(&mut command(build), system)?;
        }
        let expected = if system.prints_result { benchmark.result.to_owned() } else { String::new() };
        Ok(Program { command: command(system.run), system, expected, remarks: String::new() })
    }

    /// A program that applies a function of `programs/GROUP/FILE.toy` to a number.
    pub fn build_call(&self, group: &str, file: &str, function: &str, argument: u64, result: u64) -> Result<Program> {
        let directory = format!("{HERE}/build/{group}");
        fs::create_dir_all(&directory).with_context(|| format!("cannot create {directory}"))?;
        let source = format!("{HERE}/programs/{group}/{file}.toy");
        let module = format!("{directory}/{function}_{argument}.tbc");
        let binary = |placeholder| Command::new(self.expand(placeholder, &source, &module));
        let call = format!("{function} {argument}");
        execute(binary("{toyc}").args(["build", &source, "--eval", &call, "-o", &module]), &TOYVM)?;
        let mut command = binary("{toyvm}");
        command.args(["run", &module]);
        Ok(Program { command, system: &TOYVM, expected: result.to_string(), remarks: String::new() })
    }

    fn expand(&self, word: &str, source: &str, output: &str) -> String {
        let word = word.replace("{source}", source).replace("{output}", output);
        self.binaries.iter().fold(word, |word, (placeholder, path)| word.replace(placeholder, path))
    }
}

/// The standard output and standard error of a command that must succeed.
fn execute(command: &mut Command, system: &System) -> Result<[String; 2]> {
    let output = match (command.output(), system.package) {
        (Err(error), Some(package)) if error.kind() == ErrorKind::NotFound => {
            let program = command.get_program().display();
            bail!("{program} is not installed; on Debian, run `sudo apt install {package}`")
        }
        (output, _) => output.with_context(|| format!("cannot start {command:?}"))?,
    };
    let [printed, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(output.status.success(), "{command:?} failed ({})\n{printed}{errors}", output.status);
    Ok([printed.into_owned(), errors.into_owned()])
}
