//! The commands in the README and the manual print what those say.

use std::fs;
use std::path::Path;
use std::process::Command;

use bytecode_spec::Primitive;
use bytecode_spec::instruction::INSTRUCTIONS;
use toy_tests::{Folder, binary};

pub fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// Types what follows each prompt of a transcript, and expects the rest.
fn check_session(transcript: &str, folder: &Folder) {
    let (mut typed, mut expected) = (String::new(), Vec::new());
    for line in transcript.lines() {
        let is_prompt = |end: &usize| {
            ["Toy", "sol.", "valid (", "debugger (", "   |"].iter().any(|start| line[..*end].starts_with(start))
        };
        let end = line
            .find(['>', '|', '?'])
            .map(|end| if line.starts_with("valid") { line.find(")?").unwrap() + 2 } else { end + 1 });
        let (shown, input) = line.split_at(end.filter(is_prompt).unwrap_or(line.len()));
        typed.extend(end.filter(is_prompt).map(|_| format!("{}\n", input.trim())));
        expected.push(shown);
    }
    let mut shell = Command::new("sh");
    let done =
        shell.args(["-c", "printf %s \"$1\" | \"$0\" 2>&1"]).arg(binary("toy")).arg(typed).current_dir(folder.path(""));
    let printed = String::from_utf8(done.output().unwrap().stdout).unwrap();
    let timeless = |line| if str::contains(line, "Elapsed time:") { "      Elapsed time: 0 ms." } else { line };
    let mut printed: Vec<_> = printed.lines().map(timeless).collect();
    printed.pop_if(|line| line.starts_with("Toy"));
    assert_eq!(printed.join("\n"), expected.join("\n"));
}

#[test]
fn transcripts_are_true() {
    let pages =
        fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path()).chain([root().join("README.md")]);
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let checked: usize = pages.map(|page| check_page(&page, &root().join("examples"))).sum();
    assert!(checked >= 10);
}

/// Runs a page's commands in order, in a folder that has a copy of `files`. Gives their number.
pub fn check_page(page: &Path, files: &Path) -> usize {
    let programs = ["toy", "toyc", "toyvm"].map(binary);
    let path = format!("{}:{}", programs[0].parent().unwrap().display(), std::env::var("PATH").unwrap());
    let (text, folder) = (fs::read_to_string(page).unwrap(), Folder::with(&[]));
    assert!(Command::new("cp").arg("-R").arg(files).arg(folder.path("")).status().unwrap().success());
    for block in text.split("```toy-session\n").skip(1).map(|block| block.split("\n```").next().unwrap()) {
        check_session(block, &folder);
    }
    let blocks = text.split("```console").skip(1).map(|block| block.split("\n```").next().unwrap());
    let steps: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for step in &steps {
        let (command, output) = step.split_once('\n').unwrap_or((step, ""));
        let script = format!("exec 2>&1; {}", command.replace("cargo run --release --", "toy"));
        let done = Command::new("sh").args(["-c", &script]).env("PATH", &path).current_dir(folder.path("")).output();
        let printed = String::from_utf8(done.unwrap().stdout).unwrap();
        assert_eq!(printed.trim(), output.trim(), "{}: {command}", page.display());
    }
    steps.len()
}

/// `docs/instructions.md` is made from the tables in the code. `INSTA_UPDATE=always cargo test` writes it.
#[test]
fn the_instruction_reference_is_current() {
    let mut page = String::from(
        "# Instructions and primitives\n\nThis page is generated from the tables in `bytecode-spec`. \
         [The bytecode](bytecode.md) explains the kinds of operand.\n\n## Instructions\n\n\
         | opcode | name | operands | effect |\n| --- | --- | --- | --- |\n",
    );
    for (number, name, operands, effect) in INSTRUCTIONS {
        let operands: Vec<_> =
            operands.iter().map(|(name, kind)| format!("`{name}`: {}", kind.trim_end_matches("<'a>"))).collect();
        page += &format!("| {number} | `{name}` | {} |{effect} |\n", operands.join(", "));
    }
    page += "\n## Primitives\n\nThose without a description are the language's functions of the same name.\n\n\
             | number | name | type | description |\n| --- | --- | --- | --- |\n";
    for &primitive in Primitive::ALL {
        page += &format!(
            "| {} | `{}` | `{}` |{} |\n",
            primitive as u32,
            primitive.name(),
            primitive.signature(),
            primitive.description()
        );
    }
    let path = root().join("docs/instructions.md");
    if std::env::var("INSTA_UPDATE").is_ok_and(|when| when == "always") {
        fs::write(&path, &page).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == page, "run the tests with INSTA_UPDATE=always");
}
