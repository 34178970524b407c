//! The bridge between terms and the finite-domain solver.

mod extract;
mod globals;
mod labeling;
mod primitives;
mod reflection;
mod relations;
mod sums;

use std::time::Instant;

use num_traits::ToPrimitive;
use solvers::fd::{self, Constraint, Mark, Relation, Solver, Var};

pub use self::extract::Extract;
use crate::machine::{Machine, Step, Stop};
use crate::primitives::Outcome;
use crate::terms::Attributes;
use crate::value::{Value, tag};

const SHARED_CONSTANTS: usize = 256;

pub struct FiniteDomains {
    solver: Solver,
    /// The logic variable for each of the solver's, or `[]`.
    cells: Vec<Value>,
    /// The cells before this one have been through a collection.
    old_cells: usize,
    /// The solver's state before its first change under a choice point, and the number of choice points then. A search
    /// that never touches the solver pays one comparison for it.
    marks: Vec<(usize, Mark)>,
    marked_depth: usize,
    /// The variable last made for a constant, by its low bits. Backtracking may have undone it since.
    constants: [Var; SHARED_CONSTANTS],
    /// What each counter stood at when the program last read it.
    counters_read: [u64; 5],
}

impl From<fd::Stop> for Stop {
    fn from(stop: fd::Stop) -> Self {
        match stop {
            fd::Stop::Failed => Self::Fail,
            fd::Stop::Interrupted => Self::OutOfTime,
            fd::Stop::Overflow => Self::error("the numbers in this finite-domain constraint are too large"),
        }
    }
}

fn require_end(constraint: &str, end: Value) -> Step {
    if end == Value::NIL {
        return Ok(());
    }
    Err(Stop::error(format!("`{constraint}` needs a list of known length, but its end is an unbound variable")))
}

impl FiniteDomains {
    pub fn new(deadline: Option<Instant>) -> Self {
        let mut solver = Solver::default();
        solver.set_deadline(deadline);
        Self {
            solver,
            cells: Vec::new(),
            old_cells: 0,
            marks: Vec::new(),
            marked_depth: 0,
            constants: [Var::from_index(0); SHARED_CONSTANTS],
            counters_read: [0; 5],
        }
    }

    pub fn solver(&self) -> &Solver {
        &self.solver
    }

    /// The logic variable of a solver's variable, if it has one.
    pub fn cell(&self, var: Var) -> Option<Value> {
        self.cells.get(var.index()).copied().filter(|&cell| cell != Value::NIL)
    }

    /// A variable that already stands for `constant`. Lists are full of them once search has begun.
    #[inline]
    fn shared_constant(&self, constant: i64) -> Option<Var> {
        let var = self.constants[constant as usize % SHARED_CONSTANTS];
        (var.index() < self.solver.var_count() && self.solver.value(var) == Some(constant)).then_some(var)
    }

    /// Undoes what was done while there were at least `depth` choice points.
    #[inline(always)]
    pub fn undo_to(&mut self, depth: usize) {
        if self.marked_depth >= depth {
            self.undo_marks(depth);
        }
    }

    #[inline(never)]
    fn undo_marks(&mut self, depth: usize) {
        while let Some((_, mark)) = self.marks.pop_if(|(marked, _)| *marked >= depth) {
            self.solver.undo(mark);
        }
        self.marked_depth = self.marks.last().map_or(0, |&(depth, _)| depth);
        self.cells.truncate(self.solver.var_count());
        self.old_cells = self.old_cells.min(self.cells.len());
    }

    pub fn roots(&mut self) -> &mut [Value] {
        &mut self.cells
    }

    pub fn new_roots(&mut self) -> &mut [Value] {
        &mut self.cells[self.old_cells..]
    }

    pub fn promote(&mut self) {
        self.old_cells = self.cells.len();
    }

    pub fn bytes(&self) -> usize {
        self.solver.memory_bytes() + self.cells.len() * size_of::<Value>()
    }
}

impl Machine<'_> {
    /// The solver, ready for a change that backtracking will undo.
    #[inline]
    fn solver_mut(&mut self) -> &mut Solver {
        self.effects += 1;
        let (domains, depth) = (&mut self.finite_domains, self.choices.len());
        if domains.marked_depth < depth {
            domains.marks.push((depth, domains.solver.mark()));
            domains.marked_depth = depth;
        }
        &mut domains.solver
    }

    /// Changes the solver, and binds the variables that this fixes.
    fn tell(&mut self, change: impl FnOnce(&mut Solver) -> Result<(), fd::Stop>) -> Step {
        change(self.solver_mut())?;
        self.bind_fixed();
        Ok(())
    }

    fn post(&mut self, constraint: Constraint) -> Step {
        self.tell(|solver| solver.post(constraint))
    }

    #[inline]
    fn bind_fixed(&mut self) {
        while let Some((var, value)) = self.finite_domains.solver.take_fixed() {
            if let Some(cell) =
                self.finite_domains.cell(var).map(|cell| self.heap.resolve(cell)).filter(|cell| cell.is_cell())
            {
                let disequalities = self.attributes(cell).disequalities;
                self.heap.set_cell(cell, Value::int(value));
                self.wake(disequalities);
            }
        }
    }

    /// The solver's variable for a resolved value, if it has one.
    #[inline]
    pub fn solver_variable(&self, value: Value) -> Option<Var> {
        self.attributes(value).solver.as_int().map(|index| Var::from_index(index as usize))
    }

    /// Hands an unbound variable over to the solver. Its disequalities are woken, so that they can follow.
    fn enrol(&mut self, variable: Value) -> Var {
        let (var, attributes) = (self.solver_mut().new_var(), self.attributes(variable));
        self.finite_domains.cells.resize(var.index(), Value::NIL);
        self.finite_domains.cells.push(variable);
        self.set_attributes(
            variable,
            Attributes { solver: Value::int(var.index() as i64), disequalities: Value::NIL, ..attributes },
        );
        self.wake(attributes.disequalities);
        var
    }

    /// A value as the solver knows it, if it is an integer within the solver's range.
    fn domain_value(&self, value: Value) -> Option<i64> {
        let integer = value.as_int().or_else(|| self.number(value)?.to_integer()?.to_i64());
        integer.filter(|n| (fd::INF..=fd::SUP).contains(n))
    }

    /// The solver's variable for an integer or an unknown, made if need be.
    #[inline]
    fn solver_operand(&mut self, constraint: &str, value: Value) -> Step<Var> {
        let shared = || self.finite_domains.shared_constant(value.as_int()?);
        self.solver_variable(value).or_else(shared).map_or_else(|| self.introduce(constraint, value), Ok)
    }

    #[inline(never)]
    fn introduce(&mut self, constraint: &str, value: Value) -> Step<Var> {
        let value = self.settle(value)?;
        if self.heap.is_variable(value) {
            return Ok(self.solver_variable(value).unwrap_or_else(|| self.enrol(value)));
        }
        let constant = self.known_integer(constraint, "element", value)?;
        let var = self.solver_mut().constant(constant);
        self.finite_domains.constants[constant as usize % SHARED_CONSTANTS] = var;
        Ok(var)
    }

    fn known_list(&self, constraint: &str, list: Value) -> Step<Vec<Value>> {
        let (elements, end) = self.heap.elements(list);
        require_end(constraint, end).map(|()| elements)
    }

    fn solver_list(&mut self, constraint: &str, list: Value) -> Step<Vec<Var>> {
        let (mut vars, mut rest) = (Vec::with_capacity(16), self.heap.resolve(list));
        while let (tag::LIST, &[head, tail]) = (rest.tag(), self.heap.arguments(rest)) {
            vars.push(self.solver_operand(constraint, self.heap.resolve(head))?);
            rest = self.heap.resolve(tail);
        }
        require_end(constraint, rest).map(|()| vars)
    }

    fn known_integers(&mut self, constraint: &str, list: Value) -> Step<Vec<i64>> {
        self.known_list(constraint, list)?
            .into_iter()
            .map(|element| self.known_integer(constraint, "value", element))
            .collect()
    }

    fn new_unknown(&mut self) -> (Value, Var) {
        let variable = self.heap.new_variable();
        (variable, self.enrol(variable))
    }

    /// A new variable, as a constraint defines it.
    fn define(&mut self, constraint: impl FnOnce(Var) -> Constraint) -> Step<Outcome> {
        let (result, var) = self.new_unknown();
        self.post(constraint(var))?;
        Ok(Outcome::Value(self.heap.resolve(result)))
    }

    fn known_integer(&mut self, constraint: &str, role: &str, value: Value) -> Step<i64> {
        let value = self.settle(value)?;
        self.domain_value(value).ok_or_else(|| {
            Stop::error(match self.number(value) {
                Some(number) => {
                    format!("`{constraint}`: the {role} {number} is not an integer from {} to {}", fd::INF, fd::SUP)
                }
                None => format!("`{constraint}`: the {role} must be known, but is an unbound variable"),
            })
        })
    }

    /// Tells the solver that the variable with the attribute `own` has been bound to `value`.
    pub fn bind_in_solver(&mut self, own: Value, value: Value) -> Step {
        let Some(var) = own.as_int().map(|index| Var::from_index(index as usize)) else {
            return self.equate_sum(own, value);
        };
        match self.solver_variable(value) {
            Some(other) => self.tell(|solver| solver.unify(var, other)),
            None => {
                let value = self.domain_value(value).ok_or(Stop::Fail)?;
                self.tell(|solver| solver.restrict(var, value, value))
            }
        }
    }

    /// Imposes a disequality in the solver, if that knows both sides; tells whether it did.
    pub fn separate_in_solver(&mut self, variable: Value, other: Value) -> Step<bool> {
        match (self.solver_variable(variable), self.solver_variable(other)) {
            (Some(left), Some(right)) => {
                self.post(Constraint::Linear {
                    terms: vec![(1, left), (-1, right)],
                    relation: Relation::Ne,
                    constant: 0,
                })?;
            }
            (Some(var), None) if other.is_number() => {
                self.domain_value(other).map_or(Ok(()), |value| self.tell(|solver| solver.remove(var, value)))?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
