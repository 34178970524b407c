//! Damaged TOY programs, Prolog models and goals are compiled, or refused with a place.

use std::fs;
use std::path::{Path, PathBuf};

use rand::Rng;
use rand::seq::IndexedRandom;
use toy_compiler::{Query, Request, Switches};
use toy_tests::Folder;
use toyc::{Files, SourceOptions};

use crate::mutation::mutated;
use crate::{Random, fuzz};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn corpus(extension: &str) -> Vec<(PathBuf, String)> {
    let root = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let folders = ["examples", "benches/programs", "stdlib"].map(|folder| files_under(&root.join(folder)));
    let mut paths = folders.concat();
    paths.retain(|path| path.extension().is_some_and(|own| own == extension));
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// Whether it compiles. An error without a place, such as the verifier's, is a fault of the compiler.
fn compiles(program: &Path, includes: &Path, query: Option<Query>, switches: Switches) -> bool {
    let options = SourceOptions { libraries: vec![includes.to_owned()] };
    let files = Files::new(&options);
    let request = Request { export: true, ..files.request(Some(program), query, switches) };
    let Err(error) = request.compile().map_err(|error| error.to_string()) else { return true };
    assert!(error.contains("--> ") || error.contains(": line "), "{error}");
    false
}

/// `program_for` gives the file to compile for a source, and `query` makes a goal in the source's language.
fn fuzz_sources(extension: &str, program_for: fn(&Folder, &str) -> PathBuf, query: fn(String) -> Query) {
    let try_source = |path: &Path, bytes: &[u8], goal, switches| {
        let (folder, name) = (Folder::with(&[]), path.file_name().unwrap().to_str().unwrap());
        folder.write(name, bytes);
        compiles(&program_for(&folder, name), path.parent().unwrap(), goal, switches)
    };
    // Some are for other systems, or only for the library, and get no further than their first error.
    let corpus = corpus(extension);
    let is_sound = |(path, text): &&(PathBuf, String)| try_source(path, text.as_bytes(), None, Switches::default());
    let (sound, others): (Vec<_>, Vec<_>) = corpus.iter().partition(is_sound);
    let fates = fuzz(300, |random: &mut Random| {
        let from = if others.is_empty() || random.random_ratio(5, 6) { &sound } else { &others };
        let ((path, text), (_, other)) = (from.choose(random).unwrap(), corpus.choose(random).unwrap());
        let bodies: Vec<_> = text.lines().filter_map(|line| line.split_once(":- ").or(line.split_once("= "))).collect();
        let goal = bodies.choose(random).filter(|(_, body)| !body.is_empty() && random.random_ratio(1, 6));
        let goal = goal.map(|(_, body)| query(String::from_utf8_lossy(&mutated(body, other, random)).into_owned()));
        let bytes = if goal.is_some() { text.clone().into() } else { mutated(text, other, random) };
        let switches = match random.random_ratio(1, 8) {
            true => Switches::TRACING,
            false => Switches { optimize: random.random_ratio(3, 4), cut: random.random_ratio(1, 4), trace: false },
        };
        try_source(path, &bytes, goal, switches)
    });
    let accepted = fates.iter().filter(|&&compiles| compiles).count();
    println!("{accepted} of {} compile", fates.len());
    assert!(fates.len() < 100 || (fates.len() / 20..fates.len()).contains(&accepted));
}

#[test]
fn damaged_programs_crash_nothing() {
    fuzz_sources("toy", Folder::path, Query::Goal);
}

#[test]
fn damaged_models_crash_nothing() {
    let includer = |folder: &Folder, model: &str| {
        folder.write("main.toy", format!("includeclpfd {model:?}").as_bytes());
        folder.path("main.toy")
    };
    fuzz_sources("pl", includer, Query::Prolog);
}
