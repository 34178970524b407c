//! Real compiled files, and everything that can be done in this process with a changed one.

use std::time::Duration;

use bytecode_spec::file::read_file;
use bytecode_spec::link::Packing;
use bytecode_spec::{Bytes, disassemble};
use toy_tests::Folder;
use toyc::{BuildOptions, Files, SourceOptions};
use toyvm::cli::Loaded;
use toyvm::{Limits, Program};

use crate::allocation::within_mebibytes;

const BAG: &str = "module Bag
parameters
  type item
  before :: item -> item -> bool
exports
  type bag
  type pair A = (A, item)
  data shape A = dot | line A item
  infixr 40 +>
  empty :: bag
  (+>) :: item -> bag -> bag
  items :: bag -> [item]
  tagged :: A -> shape A -> pair A
body
  type bag = [item]
  empty = []
  X +> [] = [X]
  X +> [Y | Ys] = if before X Y then [X, Y | Ys] else [Y | X +> Ys]
  items Xs = Xs
  tagged _ (line A I) = (A, I)
";

const SORTING: &str = "module Sorting
imports
  Bag (type item to int, op before to (<)) exporting all
exports
  sorted :: [int] -> [int]
  main :: ([int], pair char)
body
  sorted Xs = items (fill Xs)
  fill [] = empty
  fill [X | Xs] = X +> fill Xs
  main = (sorted [3, 1, 2], tagged 'a' (line 'b' 1))
";

const CLIENT: &str = "module Client
imports
  Sorting
  Bag (type item to int, op before to (>)) renaming (type bag to heap, type shape to form, op empty to none,
    op (+>) to add, op items to listed, op tagged to marked, op dot to point, op line to edge)
exports
  run :: ([int], [int], pair bool)
body
  run = (sorted [2, 1], listed (add 1 (add 2 none)), tagged true (line false (size (edge 1 2) + size point)))
  size point = 0
  size (edge _ N) = N
  small = items (1 +> 2 +> empty)
";

const PLAIN: &str = r#"include "cflpfd.toy"
data tree A = leaf | node (tree A) A (tree A)
infixr 40 <+
X <+ leaf = node leaf X leaf
X <+ (node L Y R) = node (X <+ L) Y R <== X < Y
X <+ (node L Y R) = node L Y (X <+ R) <== X >= Y
sorted Xs = Xs <== domain Xs 1 3, all_different Xs, labeling [] Xs
guess = F <== F 1 leaf == node leaf 1 leaf
main = (collect (sorted [A, B]), 1.5 <+ 2 <+ leaf, "text", 12345678901234567890123, X, guess) <== X + Y == 2.5, Y > 1
"#;

const INCLUDER: &str = "include \"plain.tbc\"
depth leaf = 0
depth (node L _ _) = 1 + depth L
run = (depth (1 <+ 2 <+ leaf), sorted [A], guess)
";

pub struct Sample {
    name: &'static str,
    pub bytes: Vec<u8>,
    /// The stem of a source that is compiled against it, and of the file that was.
    user: &'static str,
}

/// In a folder that has the compiled files and the sources of their users, but not their own.
pub struct Corpus {
    folder: Folder,
    pub samples: Vec<Sample>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Fate {
    Refused,
    Ran,
}

fn compile(folder: &Folder, stem: &str, bundle: bool) -> Result<Vec<u8>, String> {
    let (source, options) = (folder.path(&format!("{stem}.toy")), SourceOptions::default());
    let files = Files::new(&options);
    let mut request = files.request(Some(&source), None, BuildOptions::default().switches());
    (request.export, request.packing) = (true, Packing { bundle, strip: bundle });
    request.compile().map_err(|error| error.to_string())
}

impl Corpus {
    pub fn build() -> Self {
        let (folder, mut samples) = (Folder::with(&[]), Vec::new());
        for (name, source, user) in [
            ("Bag", BAG, Some("Client")),
            ("Sorting", SORTING, Some("Client")),
            ("Client", CLIENT, None),
            ("plain", PLAIN, Some("includer")),
            ("includer", INCLUDER, None),
        ] {
            folder.write(&format!("{name}.toy"), source.as_bytes());
            let bytes = compile(&folder, name, false).unwrap_or_else(|errors| panic!("{errors}"));
            folder.write(&format!("{name}.tbc"), &bytes);
            let bundle = compile(&folder, name, true).unwrap();
            if let Some(user) = user {
                std::fs::remove_file(folder.path(&format!("{name}.toy"))).unwrap();
                samples.push(Sample { name, bytes, user });
            }
            samples.push(Sample { name, bytes: bundle, user: user.unwrap_or(name) });
        }
        Self { folder, samples }
    }

    /// Lists, checks and runs a file, runs its user, and compiles that again.
    pub fn try_in_place_of(&self, sample: &Sample, bytes: &[u8]) -> Fate {
        let file = format!("{}.tbc", sample.name);
        let _restore = Restore { folder: &self.folder, file: &file, bytes: self.folder.read(&file) };
        self.folder.write(&file, bytes);
        if sample.user != sample.name {
            let _ = compile(&self.folder, sample.user, true);
        }
        within_mebibytes(128, || {
            read_file(&Bytes::copy(bytes)).iter().flatten().for_each(|(unit, _)| _ = disassemble(unit));
            let _ = Loaded::open(&self.folder.path(&file), &[]).and_then(|loaded| loaded.check());
            let paths = [sample.name, sample.user].map(|stem| self.folder.path(&format!("{stem}.tbc")));
            let ran = paths.iter().filter_map(|path| Program::load(path).ok()).map(|program| call_all(&program));
            if ran.sum::<usize>() > 0 { Fate::Ran } else { Fate::Refused }
        })
    }
}

/// Gives the number of answers and errors.
fn call_all(program: &Program) -> usize {
    let limits = Limits::default().sandbox(true).timeout(Duration::from_millis(20)).max_memory(1 << 20);
    let calls: [(&str, &[&str]); 3] = [("main", &[]), ("run", &[]), ("sorted", &[r#"[2, {"var": "X"}]"#])];
    let started = calls.into_iter().filter_map(|(name, arguments)| program.call_with(name, arguments, limits).ok());
    started.map(|answers| answers.take(3).count()).sum()
}

/// Puts a file back even after a panic, so that each case stands alone.
struct Restore<'a> {
    folder: &'a Folder,
    file: &'a str,
    bytes: Vec<u8>,
}

impl Drop for Restore<'_> {
    fn drop(&mut self) {
        self.folder.write(self.file, &self.bytes);
    }
}
