//! Equality and disequality of terms, and binding variables.
//!
//! Nothing here evaluates or recurses. A step does what it can on the parts that are evaluated, and hands the pairs that
//! remain to a hook, which is written in TOY. Of solvers, this layer knows only the trait [`Solvers`].

mod atoms;
mod disequality;
mod equality;
mod lookahead;
mod outcome;
mod primitives;
pub mod quick;
mod repeats;
mod scan;
mod skeleton;
mod types;
mod variables;
mod walk;
mod whole;

use std::ops::Range;

use bytecode_spec::Module;
use rustc_hash::FxHashSet;

pub use self::atoms::atom_name;
pub use self::outcome::{Invocation, Outcome};
pub use self::repeats::Repeats;
pub use self::types::new_typed_variable;
use crate::store::{Attributes, Step, Store, Value};

/// A store, and what is needed to solve equalities and disequalities in it.
pub struct Terms<'a, S> {
    store: &'a mut Store,
    walks: &'a mut Walks,
    solvers: &'a mut S,
    module: &'a Module,
}

/// Whoever knows what the attributes `finite` and `real` of a variable mean. Each function may bind more variables.
pub trait Solvers: Sized {
    /// A variable with the attributes `own` has been bound to a value that is no variable.
    fn bound(terms: &mut Terms<Self>, own: Attributes, value: Value) -> Step;

    /// Two variables have become one.
    fn merged(terms: &mut Terms<Self>, own: Attributes, other: Attributes) -> Step;

    /// A variable that only remembers a sum is needed as a variable.
    fn post_sum(terms: &mut Terms<Self>, sum: Value) -> Step;

    /// Equates two variables of which one is such a sum, if that is better done without posting it. Tells whether it did.
    fn equate_sum(terms: &mut Terms<Self>, left: Value, right: Value) -> Step<bool>;

    /// Imposes a disequality, if one solver knows both sides. Tells whether it did.
    fn separate(terms: &mut Terms<Self>, variable: Value, other: Value) -> Step<bool>;

    fn memory_bytes(&self) -> usize;
}

impl<'a, S> Terms<'a, S> {
    #[inline(always)]
    pub fn new(store: &'a mut Store, walks: &'a mut Walks, solvers: &'a mut S, module: &'a Module) -> Self {
        Self { store, walks, solvers, module }
    }

    /// What it was made from.
    #[inline(always)]
    pub fn parts(&mut self) -> (&mut Store, &mut Walks, &mut S, &Module) {
        (self.store, self.walks, self.solvers, self.module)
    }
}

/// The state of this layer. It is mostly work lists, kept between steps so that a step allocates nothing.
#[derive(Default)]
pub struct Walks {
    /// What remains of the enclosing terms in a walk of two terms, and of one.
    pairs: Vec<Pairs>,
    ranges: Vec<Range<usize>>,
    /// The addresses of the words in a copy that are still the original's.
    uncopied: Vec<usize>,
    /// The sides of the pairs that are left for a hook.
    open: Vec<Value>,
    /// What the last scan found.
    suspensions: Vec<Value>,
    sums: Vec<Value>,
    /// Suspended arithmetic that the current step has found to have an unknown operand.
    incalculable: FxHashSet<Value>,
    /// Counts the disequalities of shared terms that have succeeded. A repeated pair is not tried again unless one has.
    separations: i64,
    /// Whether to note which terms strict equality has required to be total.
    notes_totality: bool,
}

/// The addresses of the arguments that remain to be compared of two terms.
#[derive(Clone, Copy, Default)]
struct Pairs {
    left: usize,
    right: usize,
    count: usize,
}

impl Walks {
    pub fn new(notes_totality: bool) -> Self {
        Self { notes_totality, ..Self::default() }
    }

    /// The state for a machine that is split off. Each of the two must assume that a disequality succeeds in the other.
    pub fn split(&mut self) -> Self {
        self.separations += 1;
        Self { separations: self.separations, ..Self::new(self.notes_totality) }
    }

    pub fn bytes(&self) -> usize {
        let lists = [&self.open, &self.suspensions, &self.sums];
        size_of_val(&*self.uncopied) + lists.iter().map(|list| size_of_val(&list[..])).sum::<usize>()
    }

    /// The sides of the pairs that the last equality has left open.
    #[inline(always)]
    pub fn open(&self) -> &[Value] {
        &self.open
    }

    /// Leaves a pair open. One that is the same as the last would only be solved again.
    #[inline(always)]
    fn leave_open(&mut self, left: Value, right: Value) {
        if !self.open.ends_with(&[left, right]) {
            self.open.extend([left, right]);
        }
    }

    #[inline(always)]
    fn start(&mut self) {
        self.pairs.clear();
        self.open.clear();
        if !self.incalculable.is_empty() {
            self.incalculable = FxHashSet::default();
        }
    }
}
