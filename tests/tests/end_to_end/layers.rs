//! Which parts of the code may use which others.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use regex::Regex;

use crate::documents::root;

/// Lowest first.
const MACHINE: &str = "store terms constraints builtins engine process search front";
const COMPILER: &str = "source graph options diagnostic complaint limits ir syntax program names types lower reach \
                        optimize emit prolog modules unit build describe library request";

/// A Rust file of a crate.
struct Source {
    path: PathBuf,
    /// The top-level module that it belongs to.
    layer: String,
    /// How many `super`s it takes to leave that.
    depth: usize,
    text: String,
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

fn sources(folder: &str) -> Vec<Source> {
    let folder = root().join(folder);
    let mut sources = Vec::new();
    for path in files_under(&folder).into_iter().filter(|path| path.extension().is_some_and(|kind| kind == "rs")) {
        let module = path.strip_prefix(&folder).unwrap().with_extension("");
        let parts: Vec<_> = module.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        if !matches!(parts[..], ["lib" | "main"]) {
            let text = fs::read_to_string(&path).unwrap();
            sources.push(Source { layer: parts[0].to_owned(), depth: parts.len(), text, path });
        }
    }
    sources
}

fn check_imports(folder: &str, layers: &str) {
    let height = |name: &str| layers.split_whitespace().position(|layer| layer == name);
    let from_root = Regex::new(r"\bcrate::(\w*)").unwrap();
    // An indented `super` may be in a module inside the file, and so needs one more.
    let from_above = Regex::new(r"(?m)^(?:pub )?use ((?:super::)+)").unwrap();
    for Source { path, layer, depth, text } in sources(folder) {
        let own = height(&layer).unwrap_or_else(|| panic!("{path:?} is in no layer"));
        for found in from_root.captures_iter(&text) {
            assert!(height(&found[1]).is_some_and(|used| used <= own), "{path:?} may not use `{}`", &found[0]);
        }
        for found in from_above.captures_iter(&text) {
            assert!(found[1].matches("super").count() < depth, "{path:?} leaves its layer by `super`");
        }
    }
}

#[test]
fn each_layer_of_the_machine_uses_only_those_below() {
    check_imports("toyvm/src", MACHINE);
}

#[test]
fn each_module_of_the_compiler_uses_only_those_below() {
    check_imports("toyc/compiler/src", COMPILER);
}

#[test]
fn only_its_own_layer_adds_methods_to_a_type() {
    let owners = [("Store", "store"), ("Terms<", "terms"), ("Constraints", "constraints"), ("Machine", "engine")];
    let sources = sources("toyvm/src");
    for (name, owner) in owners {
        let methods = Regex::new(&format!(r"(?m)^impl(<[^>]*>)? {name}[^A-Z]")).unwrap();
        let extending: Vec<_> = sources.iter().filter(|source| methods.is_match(&source.text)).collect();
        assert!(!extending.is_empty(), "there is no {name}");
        assert!(name != "Machine" || extending.len() <= 20, "{} files add methods to the machine", extending.len());
        for source in extending {
            assert_eq!(source.layer, owner, "{:?} adds methods to {name}", source.path);
        }
    }
}

#[test]
fn the_machine_links_no_compiler_and_the_compiler_no_machine() {
    let uses = |package: &str| {
        let tree = Command::new(env!("CARGO"))
            .args(["tree", "--offline", "-e", "normal", "-p", package])
            .current_dir(root())
            .output();
        String::from_utf8(tree.unwrap().stdout).unwrap()
    };
    let (machine, compiler, solvers) = (uses("toyvm"), uses("toyc"), uses("solvers"));
    assert!(machine.contains("bytecode-spec") && !machine.contains("toy-compiler") && !machine.contains("pest"));
    assert!(compiler.contains("bytecode-spec") && !compiler.contains("toyvm") && !compiler.contains("solvers"));
    assert!(solvers.contains("solvers") && !solvers.contains("bytecode-spec"));
}
