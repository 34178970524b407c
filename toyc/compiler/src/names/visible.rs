//! What a name means at a place.

use bytecode_spec::key::SymbolId;
use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::program::{Program, Scope};
use crate::syntax::ast::{Associativity, Fixity, Name};

const DEFAULT_FIXITY: Fixity = Fixity { priority: 90, associativity: Associativity::Left };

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
    /// Positions in [`Program::includable`].
    pub included: Vec<usize>,
    /// Words of declarations that did not parse. These may be defined there, so their absence is no further error.
    pub doubtful: FxHashSet<String>,
}

pub struct Visible<'a> {
    pub program: &'a Program,
    doubtful: &'a FxHashSet<String>,
    /// Earlier layers shadow later ones.
    layers: Vec<&'a Scope>,
    /// How many layers the program itself sees.
    program_layers: usize,
}

impl<'a> Visible<'a> {
    pub fn new(program: &'a Program, namespace: &'a Namespace, reach: Reach) -> Self {
        let mut layers = vec![&namespace.own];
        layers.extend(namespace.included.iter().map(|&file| &program.includable[file].1));
        layers.push(&program.predefined);
        let program_layers = layers.len();
        if reach != Reach::Program {
            layers.extend(program.includable.iter().map(|(_, scope)| scope));
        }
        if reach == Reach::Library {
            layers.push(&program.private);
        }
        Self { program, doubtful: &namespace.doubtful, layers, program_layers }
    }

    pub fn value(&self, name: &str) -> Option<SymbolId> {
        self.layers.iter().find_map(|scope| scope.values.get(name)).copied()
    }

    pub fn type_constructor(&self, name: &str) -> Option<u32> {
        self.layers.iter().find_map(|scope| scope.types.get(name)).copied()
    }

    /// An operator of the program groups in a goal as it does in the program.
    pub fn fixity(&self, name: &str) -> Fixity {
        let layers = if self.layers[0].values.contains_key(name) { self.program_layers } else { self.layers.len() };
        self.layers[..layers].iter().find_map(|scope| scope.fixities.get(name)).copied().unwrap_or(DEFAULT_FIXITY)
    }

    pub fn report_unknown_value(&self, name: &Name, fallback_hint: Option<&str>, diagnostics: &mut Diagnostics) {
        self.report_unknown("name", name, |scope| &scope.values, fallback_hint, diagnostics);
    }

    pub fn report_unknown_type(&self, name: &Name, diagnostics: &mut Diagnostics) {
        self.report_unknown("type", name, |scope| &scope.types, None, diagnostics);
    }

    fn report_unknown(
        &self,
        what: &str,
        name: &Name,
        table: fn(&Scope) -> &std::collections::BTreeMap<String, u32>,
        fallback_hint: Option<&str>,
        diagnostics: &mut Diagnostics,
    ) {
        if self.doubtful.contains(&name.text) {
            return;
        }
        let library_file = self
            .program
            .includable
            .iter()
            .filter(|(file, _)| !file.contains('/'))
            .find(|(_, scope)| table(scope).contains_key(&name.text));
        let candidates = self.layers.iter().flat_map(|scope| table(scope).keys()).map(String::as_str);
        let hint = library_file
            .map(|(file, _)| format!("it is in the library: add `include \"{file}\"`"))
            .or_else(|| diagnostics.near_name(&name.text, candidates))
            .or_else(|| fallback_hint.map(str::to_owned));
        diagnostics.push(Diagnostic::new(name.span, format!("unknown {what} `{}`", name.text)).hint(hint));
    }
}
