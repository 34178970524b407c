use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use toy_compiler::{Source, build_library};

const PREDEFINED: &[&str] = &["runtime.toy", "basic.toy", "reals.toy", "io/actions.toy", "io/windows.toy"];
const INCLUDABLE: &[&str] = &[
    "misc.toy",
    "fd/relations.toy",
    "fd/sets.toy",
    "fd/globals.toy",
    "fd/stepwise.toy",
    "fd/costs.toy",
    "fd/learning.toy",
    "fd/search.toy",
    "fd/cooperation.toy",
    "cflpfd.toy",
    "miscfd.toy",
    "strategies/mates.toy",
    "stratFDDefault.toy",
    "stratRDefault.toy",
    "strat.Default.toy",
    "stratFDwithoutDis.toy",
    "stratRwithoutDis.toy",
    "strat.withoutDis.toy",
    "stratFDOnlyStore.toy",
    "stratROnlyStore.toy",
    "strat.OnlyStore.toy",
];
const PROLOG: &[&str] =
    &["control.pl", "terms.pl", "lists.pl", "solutions.pl", "relations.pl", "globals.pl", "formulas.pl", "search.pl"];

fn read(folder: &str, names: &[&str]) -> std::io::Result<Vec<Source>> {
    names
        .iter()
        .map(|name| Ok(Source { path: name.into(), text: fs::read_to_string(format!("{folder}/{name}"))? }))
        .collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=toy");
    println!("cargo::rerun-if-changed=prolog");
    let library = build_library(read("toy", PREDEFINED)?, read("toy", INCLUDABLE)?, read("prolog", PROLOG)?)
        .inspect_err(|error| eprintln!("{error}"));
    let library = library.map_err(|_| "the standard library does not compile")?;
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(folder.join("checked.bin"), library.checked)?;
    Ok(fs::write(folder.join("unit.bin"), library.unit)?)
}
