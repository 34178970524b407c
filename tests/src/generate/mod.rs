//! Random well-typed programs and goals.
//!
//! A program draws on a handful of types, so that its functions fit together, and on a handful of numbers, so that
//! comparisons go both ways. A function calls only earlier ones, and itself on a smaller argument.

mod expressions;
mod functions;
mod patterns;
mod types;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::syntax::{Expr, Function, Goal, Name, Pattern, Primitive, Program, Rule, Type};
use types::Signature;

// Polymorphic functions that every program has. They make a value non-deterministic, suspended or missing, and they
// give every function type a member.
const EITHER: &str = "either";
const SAME: &str = "same";
const NONE: &str = "none";
const FIRST: &str = "first";

pub struct Generator {
    rng: ChaCha8Rng,
    program: Program,
    /// The first-order types that this program uses. A repeated one is chosen more often.
    palette: Vec<Type>,
    /// The program's own constructors.
    constructors: Vec<Signature>,
    /// The functions finished so far.
    functions: Vec<Signature>,
    scope: Scope,
}

/// What is known inside the rule or goal being written.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<(Name, Type)>,
    names_used: usize,
    /// The function being defined, and the position of the argument that must shrink.
    recursion: Option<(Signature, usize)>,
    /// Expressions that are smaller than that argument.
    smaller: Vec<Expr>,
    in_comprehension: bool,
}

impl Generator {
    /// Writes the program of a seed.
    pub fn new(seed: u64) -> Self {
        let mut generator = Self {
            rng: ChaCha8Rng::seed_from_u64(seed),
            program: Program { data_types: Vec::new(), functions: helpers() },
            palette: Vec::new(),
            constructors: Vec::new(),
            functions: Vec::new(),
            scope: Scope::default(),
        };
        generator.choose_types();
        for number in 1..=generator.rng.random_range(4..=8) {
            generator.define_function(format!("f{number}"));
        }
        generator
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Writes a further goal: a call of one of the program's functions, often among other conditions.
    pub fn goal(&mut self) -> Goal {
        self.scope = Scope::default();
        let mut conditions = self.several(&[6, 3, 1], |g| g.condition(2));
        let Signature { name, parameters, result } = self.pick(&self.functions.clone());
        let call = Expr::Symbol(name, parameters.iter().map(|ty| self.awkward(ty, 2)).collect());
        conditions.push(match self.weighted(&[14, 2, 2, 1]) {
            0 => Primitive::Equal.of([call, self.new_variable(&result)]),
            1 => Primitive::Equal.of([call, self.awkward(&result, 2)]),
            2 => Primitive::Differ.of([call, self.awkward(&result, 2)]),
            _ => Primitive::Equal.of([Primitive::Collect.of([call]), self.new_variable(&Type::list(&result))]),
        });
        conditions.extend(self.several(&[6, 3, 1], |g| g.condition(2)));
        Goal { conditions }
    }

    fn fresh_name(&mut self) -> Name {
        self.scope.names_used += 1;
        format!("X{}", self.scope.names_used)
    }

    /// Brings a new variable into scope.
    fn declare(&mut self, ty: &Type) -> Name {
        let name = self.fresh_name();
        self.scope.variables.push((name.clone(), ty.clone()));
        name
    }

    fn new_variable(&mut self, ty: &Type) -> Expr {
        Expr::Variable(self.declare(ty))
    }

    fn variable_in_scope(&mut self, ty: &Type) -> Option<Name> {
        let fitting: Vec<_> = self.scope.variables.iter().filter(|(_, own)| own == ty).collect();
        fitting.choose(&mut self.rng).map(|(name, _)| name.clone())
    }

    fn small_int(&mut self) -> i64 {
        self.pick(&[-1, 0, 0, 0, 1, 1, 1, 2, 2, 3])
    }

    fn percent(&mut self, chance: u32) -> bool {
        self.rng.random_ratio(chance, 100)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options.choose(&mut self.rng).expect("there is an option").clone()
    }

    /// An index, chosen in proportion to its weight.
    fn weighted(&mut self, weights: &[u32]) -> usize {
        self.rng.sample(rand::distr::weighted::WeightedIndex::new(weights).expect("there is a positive weight"))
    }

    /// Some items: `weights` are the odds of none, one, two and so on.
    fn several<T>(&mut self, weights: &[u32], mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.weighted(weights)).map(|_| make(self)).collect()
    }
}

fn helpers() -> Vec<Function> {
    let projection = |parameters: &[&str], result| {
        Rule::new(parameters.iter().copied().map(Pattern::variable).collect::<Vec<_>>(), Expr::variable(result))
    };
    vec![
        Function::new(EITHER, [projection(&["X", "Y"], "X"), projection(&["X", "Y"], "Y")]),
        Function::new(SAME, [projection(&["X"], "X")]),
        Function::new(NONE, [projection(&[], "X").when(Expr::boolean(false))]),
        Function::new(FIRST, [projection(&["X", "Y"], "X")]),
    ]
}
