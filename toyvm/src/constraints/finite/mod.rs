//! Posting to the finite-domain solver.

mod distances;
mod extract;
mod globals;
mod labeling;
mod large;
mod learning;
mod partial;
mod primitives;
mod reflection;
mod relations;
mod sums;

use bytecode_spec::key::MAX_INTEGER_BITS;
use solvers::fd::{self, Constraint, LARGEST, Relation, Solver, Var};

pub use self::extract::Extract;
use self::large::compared_with;
pub use self::large::within_range;
pub use self::learning::{Find, Learning};
pub use self::sums::Linear;
use self::sums::Recipe;
use crate::constraints::{Constraints, InSolvers};
use crate::store::{Attributes, Step, Stop, Value, tag};

const SHARED_CONSTANTS: usize = 256;

/// What is remembered of dealings with the solver, whatever backtracking does.
pub struct Memo {
    /// The variable last made for a constant, by its low bits. It may have been undone since.
    constants: [Var; SHARED_CONSTANTS],
    /// What each counter stood at when the program last read it.
    counters_read: [u64; 5],
    has_made: Made,
    /// The nodes of the searches that the library makes step by step.
    pub library_nodes: u64,
}

/// Which rare things have ever been made. Until then, no constraint or labeling needs to look for one.
#[derive(Clone, Copy, Default)]
struct Made {
    partial: bool,
    distance: bool,
}

impl Memo {
    /// For a machine that is split off.
    pub fn inherited(&self) -> Self {
        Self { has_made: self.has_made, ..Self::default() }
    }
}

impl Default for Memo {
    fn default() -> Self {
        Self {
            constants: [Var::from_index(0); SHARED_CONSTANTS],
            counters_read: [0; 5],
            has_made: Made::default(),
            library_nodes: 0,
        }
    }
}

impl From<fd::Stop> for Stop {
    fn from(stop: fd::Stop) -> Self {
        match stop {
            fd::Stop::Failed => Self::Fail,
            fd::Stop::Interrupted => Self::OutOfTime,
            fd::Stop::Overflow => Self::error(format!(
                "a value in this finite-domain constraint is too large: it would have more than {MAX_INTEGER_BITS} bits"
            )),
            fd::Stop::OutOfRange => Self::error(format!(
                "a finite-domain variable would be too large: it has no value left in the range from -{LARGEST} to {LARGEST}"
            )),
        }
    }
}

fn require_end(constraint: &str, end: Value) -> Step {
    if end == Value::NIL {
        return Ok(());
    }
    Err(Stop::error(format!("`{constraint}` needs a list of known length, but its end is an unbound variable")))
}

impl Constraints<'_> {
    /// The solver, ready for a change that backtracking will undo.
    #[inline]
    pub fn finite_solver(&mut self) -> &mut Solver {
        self.store.count_effect();
        self.solvers.finite.change(self.store.choices().len())
    }

    /// Changes the solver, and binds the variables that this fixes.
    fn tell(&mut self, change: impl FnOnce(&mut Solver) -> Result<(), fd::Stop>) -> Step {
        change(self.finite_solver())?;
        self.bind_fixed()
    }

    pub fn post(&mut self, constraint: Constraint) -> Step {
        self.tell(|solver| solver.post_lazily(constraint))
    }

    /// The solver's variable for a resolved value, if it has one.
    #[inline]
    pub fn solver_variable(&self, value: Value) -> Option<Var> {
        self.store.attributes(value).finite_var()
    }

    /// The solver's variable for an unbound variable that is no sum, made if need be.
    #[inline]
    pub fn finite_operand(&mut self, variable: Value) -> Var {
        self.solver_variable(variable).unwrap_or_else(|| self.enrol(variable, false))
    }

    /// Hands a value over to the solver as part of an expression, if it is a variable that is no sum and is not there yet.
    fn enrol_intermediate(&mut self, value: Value) {
        let value = self.store.resolve(value);
        if self.store.is_variable(value) && self.solver_variable(value).is_none() && !self.store.is_unposted_sum(value)
        {
            self.enrol(value, true);
        }
    }

    /// Hands an unbound variable over to the solver. One that the real solver knows may have any value already.
    fn enrol(&mut self, variable: Value, is_intermediate: bool) -> Var {
        let attributes = self.store.attributes(variable);
        let solver = self.finite_solver();
        let may_be_large = is_intermediate || attributes.real_var().is_some();
        let var = if may_be_large { solver.new_intermediate() } else { solver.new_var() };
        self.solvers.finite.attach(var.index(), variable);
        self.store.set_attributes(variable, Attributes { finite: Value::int(var.index() as i64), ..attributes });
        self.store.wake_disequalities(attributes.delayed);
        var
    }

    /// A value as the solver knows it, if it is an integer within the solver's range.
    fn domain_value(&self, value: Value) -> Option<i64> {
        let integer = value.as_int().or_else(|| self.store.integer(value)?.try_into().ok());
        integer.filter(|n| (-LARGEST..=LARGEST).contains(n))
    }

    /// Whether a resolved value is an integer or a variable of the solver, and cannot be negative.
    pub fn is_natural(&self, value: Value) -> bool {
        let least = self.solver_variable(value).map(|var| self.solvers.finite.solver.min(var));
        least.or(value.as_int()).is_some_and(|least| least >= 0)
    }

    /// A variable that already stands for `constant`. Lists are full of them once search has begun.
    #[inline]
    fn shared_constant(&self, constant: i64) -> Option<Var> {
        let (var, solver) =
            (self.solvers.memo.constants[constant as usize % SHARED_CONSTANTS], &self.solvers.finite.solver);
        (var.index() < solver.var_count() && solver.value(var) == Some(constant)).then_some(var)
    }

    /// The solver's variable for an integer or an unknown, made if need be.
    #[inline]
    pub fn solver_operand(&mut self, constraint: &str, value: Value) -> Step<Var> {
        let shared = || self.shared_constant(value.as_int()?);
        self.solver_variable(value).or_else(shared).map_or_else(|| self.introduce(constraint, value), Ok)
    }

    #[inline(never)]
    fn introduce(&mut self, constraint: &str, value: Value) -> Step<Var> {
        let value = self.settle(value)?;
        if self.store.is_variable(value) {
            return Ok(self.finite_operand(value));
        }
        if self.domain_value(value).is_none()
            && let Some(large) = self.store.integer(value)
        {
            return self.large_constant(large);
        }
        let constant = self.known_integer(constraint, "element", value)?;
        let var = self.finite_solver().constant(constant);
        self.solvers.memo.constants[constant as usize % SHARED_CONSTANTS] = var;
        Ok(var)
    }

    pub fn known_list(&self, constraint: &str, list: Value) -> Step<Vec<Value>> {
        let (elements, end) = self.store.elements(list);
        require_end(constraint, end).map(|()| elements)
    }

    fn solver_list(&mut self, constraint: &str, list: Value) -> Step<Vec<Var>> {
        let (mut vars, mut rest) = (Vec::with_capacity(16), self.store.resolve(list));
        while let (tag::LIST, &[head, tail]) = (rest.tag(), self.store.arguments(rest)) {
            vars.push(self.solver_operand(constraint, self.store.resolve(head))?);
            rest = self.store.resolve(tail);
        }
        self.count_operands(vars.len())?;
        require_end(constraint, rest).map(|()| vars)
    }

    /// The rest of a list from the first cell that holds something unevaluated, or `[]`. Unlike a normal form, this leaves
    /// the elements that may be undefined as they are.
    fn pending(&mut self, list: Value) -> Step<Value> {
        let mut rest = list;
        while rest.tag() == tag::LIST {
            let head = self.store.resolve(self.store.first(rest));
            if self.store.is_suspended(head) {
                return Ok(rest);
            }
            if self.solver_variable(head).is_none() && self.store.is_unposted_sum(head) {
                self.settle_unless_partial(head)?;
            }
            let tail = self.store.resolve(self.store[rest.address() + 1]);
            if self.store.is_suspended(tail) {
                return Ok(rest);
            }
            rest = tail;
        }
        Ok(Value::NIL)
    }

    #[inline(never)]
    fn settle_unless_partial(&mut self, sum: Value) -> Step {
        if matches!(self.recipe(sum), Some(Recipe::Partial { .. })) { Ok(()) } else { self.settle(sum).map(drop) }
    }

    fn known_integers(&mut self, constraint: &str, list: Value) -> Step<Vec<i64>> {
        self.known_list(constraint, list)?
            .into_iter()
            .map(|element| self.known_integer(constraint, "value", element))
            .collect()
    }

    fn new_unknown(&mut self) -> (Value, Var) {
        let variable = self.store.new_variable();
        (variable, self.enrol(variable, true))
    }

    /// A new variable, as a constraint defines it.
    pub fn define(&mut self, constraint: impl FnOnce(Var) -> Constraint) -> Step<Value> {
        let (result, var) = self.new_unknown();
        self.post(constraint(var))?;
        Ok(self.store.resolve(result))
    }

    fn known_integer(&mut self, constraint: &str, role: &str, value: Value) -> Step<i64> {
        let value = self.settle(value)?;
        self.domain_value(value).ok_or_else(|| {
            Stop::error(match self.store.number(value) {
                Some(number) => {
                    format!("`{constraint}`: the {role} {number} is not an integer from -{LARGEST} to {LARGEST}")
                }
                None => format!("`{constraint}`: the {role} must be known, but is an unbound variable"),
            })
        })
    }

    /// Tells the solver that the variable with the attribute `own` has been bound to a value that is no variable.
    pub fn bind_finite(&mut self, own: Value, value: Value) -> Step {
        if own.tag() == tag::STRUCTURE { self.equate_sum(own, value) } else { self.fix_finite(own, value) }
    }

    /// The same, for a variable that is no sum. What this fixes is left to be bound.
    pub fn fix_finite(&mut self, own: Value, value: Value) -> Step {
        if let Some(index) = own.as_int() {
            let var = Var::from_index(index as usize);
            let Some(small) = self.domain_value(value) else {
                let large = self.store.integer(value).ok_or(Stop::Fail)?;
                return Ok(self.finite_solver().post(compared_with(var, Relation::Eq, large))?);
            };
            return Ok(self.finite_solver().restrict(var, small, small)?);
        }
        Stop::unless(
            own == Value::NIL
                || value.is_inline()
                || self.store.number(value).is_some_and(|number| number.to_integer().is_some()),
        )
    }

    /// Imposes a disequality in the solver, if that knows both sides; tells whether it did.
    pub fn separate_finite(&mut self, variable: Value, other: Value) -> Step<bool> {
        match (self.solver_variable(variable), self.solver_variable(other)) {
            (Some(left), Some(right)) => {
                self.post(Constraint::Linear {
                    terms: vec![(1, left), (-1, right)],
                    relation: Relation::Ne,
                    constant: 0,
                })?;
            }
            (Some(var), None) if other.is_number() => {
                if let Some(value) = self.domain_value(other) {
                    self.tell(|solver| solver.remove(var, value))?;
                } else if let Some(large) = self.store.integer(other)
                    && self.solvers.finite.solver.is_intermediate(var)
                {
                    self.post(compared_with(var, Relation::Ne, large))?;
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
