//! What a name means at a place.

use std::ptr;

use bytecode_spec::key::SymbolId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::complaint::{Complaint, Complaints};
use crate::program::{Program, Scope};
use crate::syntax::ast::{Fixity, Name, Sort};

/// How much of the library a text sees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// What the program includes.
    Program,
    /// Every public name.
    Goal,
    /// Private names too.
    Library,
}

/// The names that one program declares and includes.
#[derive(Default)]
pub struct Namespace {
    pub own: Scope,
    /// What has arrived from other units.
    pub imported: Scope,
    /// The imported names that mean two things, and the modules that those came from.
    pub clashes: FxHashMap<(Sort, String), [String; 2]>,
    /// For each source, its name if it is a plain file, whose declarations other units may have too.
    pub homes: Vec<Option<String>>,
    pub is_module: bool,
    /// The types that a module exports without their definitions.
    pub abstract_types: FxHashSet<String>,
    /// Positions in [`Program::includable`].
    pub included: Vec<usize>,
    /// Words of declarations that did not parse. These may be defined there, so their absence is no further error.
    pub doubtful: FxHashSet<String>,
}

impl Namespace {
    /// Includes a file of the standard library.
    pub fn include(&mut self, position: usize) {
        if !self.included.contains(&position) {
            self.included.push(position);
        }
    }
}

pub struct Visible<'a> {
    pub program: &'a Program,
    namespace: &'a Namespace,
    /// Earlier layers shadow later ones.
    layers: Vec<&'a Scope>,
    /// How many layers the program itself sees.
    program_layers: usize,
}

impl<'a> Visible<'a> {
    pub fn new(program: &'a Program, namespace: &'a Namespace, reach: Reach) -> Self {
        let mut layers = vec![&namespace.own, &namespace.imported];
        layers.extend(namespace.included.iter().map(|&file| &program.includable[file].scope));
        layers.push(&program.predefined);
        let program_layers = layers.len();
        if reach != Reach::Program {
            layers.extend(program.includable.iter().map(|file| &file.scope));
        }
        if reach == Reach::Library {
            layers.push(&program.private);
        }
        Self { program, namespace, layers, program_layers }
    }

    fn clash(&self, sort: Sort, name: &str) -> Option<&[String; 2]> {
        let Namespace { clashes, own, .. } = self.namespace;
        // The unit's own name hides both imported ones.
        if clashes.is_empty() || own.table(sort).contains_key(name) {
            return None;
        }
        clashes.get(&(sort, name.to_owned()))
    }

    pub fn is_ambiguous(&self, sort: Sort, name: &str) -> bool {
        self.clash(sort, name).is_some()
    }

    pub fn find(&self, sort: Sort, name: &str) -> Option<u32> {
        let found = self.layers.iter().find_map(|scope| scope.table(sort).get(name));
        found.copied().filter(|_| !self.is_ambiguous(sort, name))
    }

    pub fn value(&self, name: &str) -> Option<SymbolId> {
        self.find(Sort::Value, name)
    }

    /// An operator that the program defines never takes its fixity from an imported operator that it hides. Nor does it
    /// take one from a library file that only a goal sees, so it groups in a goal as it does in the program.
    pub fn fixity(&self, name: &str) -> Fixity {
        let is_own = self.namespace.own.values.contains_key(name);
        let layers = self.layers[..if is_own { self.program_layers } else { self.layers.len() }].iter();
        let is_hidden =
            |scope: &Scope| is_own && ptr::eq(scope, &self.namespace.imported) && scope.values.contains_key(name);
        layers.filter(|scope| !is_hidden(scope)).find_map(|scope| scope.fixities.get(name)).copied().unwrap_or_default()
    }

    /// Says why [`Self::find`] finds nothing.
    pub fn report_unknown(&self, sort: Sort, name: &Name, fallback_hint: Option<&str>, complaints: &mut Complaints) {
        if let Some(modules) = self.clash(sort, &name.text) {
            return complaints.push(ambiguity(name, modules));
        }
        if self.namespace.doubtful.contains(&name.text) {
            return;
        }
        let what = if sort == Sort::Type { "type" } else { "name" };
        let library_file = self
            .program
            .includable
            .iter()
            .find(|file| file.is_public() && file.scope.table(sort).contains_key(&name.text));
        let candidates = self.layers.iter().flat_map(|scope| scope.table(sort).keys()).map(String::as_str);
        let hint = library_file
            .map(|file| format!("it is in the library: add `include \"{}\"`", file.name))
            .or_else(|| complaints.near_name(&name.text, candidates))
            .or_else(|| fallback_hint.map(str::to_owned));
        complaints.push(Complaint::new(name.span, format!("unknown {what} `{}`", name.text)).hint(hint));
    }
}

pub fn ambiguity(name: &Name, [first, second]: &[String; 2]) -> Complaint {
    let sources = if first == second {
        format!("`{first}` gives two")
    } else {
        format!("`{first}` and `{second}` each give one")
    };
    Complaint::new(name.span, format!("`{}` means two things: {sources}", name.text))
        .hint("in a module, `renaming` can give one of them another name".to_owned())
}
