//! Building the standard library.

use std::path::{Path, PathBuf};

use bytecode_spec::key::{FIXED_SYMBOLS, SymbolId};
use bytecode_spec::link::{Catalog, Libraries};
use bytecode_spec::types::{self, TypeNode};
use bytecode_spec::unit::Fingerprint;
use bytecode_spec::{Bytes, Hook, Post, codec};
use rustc_hash::FxHashSet;

use crate::build::Build;
use crate::diagnostic::CompileError;
use crate::emit::{self, Interface};
use crate::options::Switches;
use crate::program::{Definition, Includable, Packed, Program, Scope};
use crate::source::{Includes, Source};
use crate::unit::Purpose;

pub struct Library {
    /// The library in the core language, which every request needs.
    pub checked: Vec<u8>,
    /// The unit that the machine has: its hooks, and all that a guess or a caller may name.
    pub unit: Vec<u8>,
}

/// The library includes only itself.
struct NoFiles;

impl Includes for NoFiles {
    fn find(&self, _: &str, _: &Path) -> Option<PathBuf> {
        None
    }

    fn read(&self, path: &Path) -> Result<Source, String> {
        Err(format!("there is no {}", path.display()))
    }
}

impl Libraries for NoFiles {
    fn find(&self, _: &str, _: &[&Path]) -> Option<PathBuf> {
        None
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn open(&self, path: &Path) -> Result<Bytes, String> {
        Err(format!("there is no {}", path.display()))
    }
}

/// Every program sees the `predefined` files, and may include the others. Each file sees those before it.
/// The `prolog` files are kept as text.
pub fn build_library(
    predefined: Vec<Source>,
    includable: Vec<Source>,
    prolog: Vec<Source>,
) -> Result<Library, CompileError> {
    let mut program = Program::bare();
    let mut taken = FxHashSet::default();
    let mut input_and_output = FxHashSet::default();
    for source in predefined {
        let is_about_io = source.path.starts_with("io");
        let scope = add_file(source, &mut program, &mut taken)?;
        if is_about_io {
            input_and_output.extend(scope.values.values());
        }
        program.predefined.absorb(scope);
    }
    for source in includable {
        let name = source.path.to_string_lossy().into_owned();
        let scope = add_file(source, &mut program, &mut taken)?;
        program.includable.push(Includable { name, scope });
    }
    program.prolog =
        prolog.into_iter().map(|Source { path, text }| (path.to_string_lossy().into_owned(), text)).collect();
    let mut exports = Scope::default();
    let scopes = program.includable.iter().map(|file| &file.scope).rev().chain([&program.predefined]);
    for scope in scopes {
        exports.values.extend(scope.values.clone());
    }
    exports.types.insert("io".to_owned(), program.io_type());
    let entries = Hook::ALL.iter().map(|hook| (hook.name(), program.built_in(hook.name()))).collect();
    let interface = Interface { exports, guesses: guesses(&program, &input_and_output), query: None, entries };
    for symbol in &mut program.symbols {
        if let Definition::Function(function) = &symbol.definition {
            symbol.definition = Definition::Packed(Packed::new(function));
        }
    }
    let checked = codec::encode(&program);
    let unit = emit::emit(&mut program, interface, Switches::default(), true)?.write();
    Ok(Library { checked, unit: unit.ok_or_else(CompileError::too_large)? })
}

/// `taken` has the names that earlier files define.
fn add_file(source: Source, program: &mut Program, taken: &mut FxHashSet<String>) -> Result<Scope, CompileError> {
    let file = source.path.clone();
    let first_symbol = program.symbols.len();
    let first_type = program.types.len();
    let mut build = Build::new(&NoFiles, &NoFiles, &[], Switches::default());
    let outline = build.library_outline(source, program)?;
    let namespace =
        outline.with_stack(|outline| outline.check(program, &Catalog::default(), Purpose::default()))?.namespace;

    // These fingerprints are part of the format: the linker matches the symbols of an old unit with a newer library by
    // them.
    let named = namespace.own.values.values().chain(program.private.values.values());
    let mut named: Vec<_> =
        named.map(|&id| id as usize).filter(|&id| id >= first_symbol.max(FIXED_SYMBOLS.len())).collect();
    named.sort_unstable();
    for id in named {
        let symbol = &mut program.symbols[id];
        let home = if taken.insert(symbol.name.clone()) { String::new() } else { file.to_string_lossy().into_owned() };
        symbol.fingerprint = Some(Fingerprint::of(&("library value", home, &symbol.name, symbol.arity)));
    }
    for own in &mut program.types[first_type..] {
        own.fingerprint = Some(Fingerprint::of(&("library type", &own.name)));
    }
    let mut scope = Scope::default();
    for &file in &namespace.included {
        scope.absorb(program.includable[file].scope.clone());
    }
    scope.absorb(namespace.own);
    Ok(scope)
}

/// Guessing these would give programs answers that they did not have before the library had them.
const NEVER_GUESSED: &[&str] = &[
    "timeLimit",
    "bound",
    "subcircuit",
    "regular",
    "diffn",
    "bin_packing",
    "nvalue",
    "serialized_optional",
    "cumulative_optional",
];

/// The library's functions and constructors that an applied variable may be, in the order of trying.
fn guesses(program: &Program, left_out: &FxHashSet<SymbolId>) -> Vec<SymbolId> {
    // A guess that takes a function leads to further guesses without end, and a primitive or its wrapper may refuse an
    // unknown, so these come after the ones that can give answers.
    let rank = |&id: &SymbolId| {
        let symbol = program.symbol(id);
        let arrows = symbol.signature.0.iter().filter(|node| matches!(node, TypeNode::Apply(types::FUNCTION, _)));
        (arrows.count() > symbol.arity as usize, symbol.always_inline, symbol.primitive().is_some(), id)
    };
    let scopes = program.includable.iter().map(|file| &file.scope).chain([&program.predefined]);
    let mut guesses: Vec<_> = scopes.flat_map(|scope| scope.values.values().copied()).collect();
    guesses.retain(|&id| {
        program.symbol(id).arity > 0 && Post::ALL.iter().all(|post| post.name() != program.symbol(id).name)
    });
    // Actions and widgets cannot be looked into, so guessing one would tell nothing.
    guesses.retain(|id| !left_out.contains(id));
    guesses.retain(|&id| !NEVER_GUESSED.contains(&program.symbol(id).name.as_str()));
    guesses.sort_by_key(rank);
    guesses.dedup();
    guesses
}
