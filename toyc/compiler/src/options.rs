//! What a caller chooses about a compilation.

/// What running the module is to do.
#[derive(Clone, Debug)]
pub enum Query {
    Goal(String),
    Expression(String),
    /// A goal in Prolog, for the program's models.
    Prolog(String),
}

/// How code is generated.
#[derive(Clone, Copy, Debug)]
pub struct Switches {
    /// The answers and their order are the same either way.
    pub optimize: bool,
    /// Dynamic cut.
    pub cut: bool,
    /// Record a computation tree. The other two must be off.
    pub trace: bool,
}

impl Switches {
    pub const TRACING: Self = Self { optimize: false, cut: false, trace: true };
}

impl Default for Switches {
    fn default() -> Self {
        Self { optimize: true, cut: false, trace: false }
    }
}
