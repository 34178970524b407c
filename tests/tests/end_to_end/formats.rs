//! Files that a release has written run in every later build.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use bytecode_spec::Primitive;
use bytecode_spec::instruction::INSTRUCTIONS;
use toy_tests::binary;

use crate::documents::{check_page, root};

fn first_version() -> PathBuf {
    root().join("tests/formats/1")
}

fn frozen_operations() -> String {
    fs::read_to_string(first_version().join("operations.txt")).unwrap()
}

#[test]
fn files_of_the_first_version_run() {
    assert_eq!(check_page(&first_version().join("README.md"), &first_version().join(".")), 10);
}

#[test]
fn no_number_changes_its_meaning() {
    let instructions = INSTRUCTIONS.iter().map(|(number, name, operands, _)| {
        let kinds = operands.iter().map(|(_, kind)| format!(" {}", kind.trim_end_matches("<'a>")));
        format!("instruction {number} {name}{}", kinds.collect::<String>())
    });
    let primitives =
        Primitive::ALL.iter().map(|&each| format!("primitive {} {} {}", each as u32, each.name(), each.signature()));
    let current: Vec<_> = instructions.chain(primitives).collect();
    for line in frozen_operations().lines() {
        assert!(current.iter().any(|operation| operation == line), "{line}");
    }
}

#[test]
fn the_files_use_every_instruction() {
    let files = fs::read_dir(first_version()).unwrap().map(|entry| entry.unwrap().path());
    let listing = |file| {
        let done = Command::new(binary("toyvm")).args(["inspect", "--code"]).arg(file).output().unwrap();
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
        String::from_utf8(done.stdout).unwrap()
    };
    let listings: String = files.filter(|file| file.extension().is_some_and(|end| end == "tbc")).map(listing).collect();
    let used: Vec<_> = listings.lines().filter_map(|line| line.split_whitespace().nth(1)).collect();
    let frozen = frozen_operations();
    let names = frozen.lines().filter_map(|line| line.strip_prefix("instruction ")?.split(' ').nth(1));
    assert_eq!(names.filter(|name| !used.contains(name)).collect::<Vec<_>>(), [""; 0]);
}
