//! What the machine keeps beside each solver, and the passing of fixed values between the solvers and the heap.

use solvers::{fd, real};

use crate::machine::{Machine, Step};
use crate::value::Value;

pub trait Undoable {
    type Mark: Clone;

    fn mark(&mut self) -> Self::Mark;

    /// Gives the number of variables that are left.
    fn undo(&mut self, mark: Self::Mark) -> usize;
}

impl Undoable for fd::Solver {
    type Mark = fd::Mark;

    fn mark(&mut self) -> fd::Mark {
        self.mark()
    }

    fn undo(&mut self, mark: fd::Mark) -> usize {
        self.undo(mark);
        self.var_count()
    }
}

impl Undoable for real::Solver {
    type Mark = real::Mark;

    fn mark(&mut self) -> real::Mark {
        self.mark()
    }

    fn undo(&mut self, mark: real::Mark) -> usize {
        self.undo(mark);
        self.var_count()
    }
}

/// A solver that follows the machine's backtracking.
#[derive(Clone)]
pub struct Attached<S: Undoable> {
    pub solver: S,
    /// The logic variable for each of the solver's, or `[]`.
    cells: Vec<Value>,
    /// The cells before this one have been through a collection.
    old_cells: usize,
    /// The solver's state before its first change under a choice point, and the number of choice points then. A search
    /// that never touches the solver pays one comparison for it.
    marks: Vec<(usize, S::Mark)>,
    pub marked_depth: usize,
}

impl<S: Undoable> Attached<S> {
    pub fn new(solver: S) -> Self {
        Self { solver, cells: Vec::new(), old_cells: 0, marks: Vec::new(), marked_depth: 0 }
    }

    /// The solver, ready for a change while there are `depth` choice points.
    #[inline]
    pub fn change(&mut self, depth: usize) -> &mut S {
        if self.marked_depth < depth {
            self.marks.push((depth, self.solver.mark()));
            self.marked_depth = depth;
        }
        &mut self.solver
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
            self.cells.truncate(self.solver.undo(mark));
        }
        self.marked_depth = self.marks.last().map_or(0, |&(depth, _)| depth);
        self.old_cells = self.old_cells.min(self.cells.len());
    }

    /// The choice points beyond `depth` have been cut, so what was done under them counts as done under that one.
    #[inline]
    pub fn cut_to(&mut self, depth: usize) {
        if self.marked_depth > depth {
            let first = self.marks.partition_point(|&(marked, _)| marked < depth);
            self.marks.truncate(first + 1);
            (self.marks[first].0, self.marked_depth) = (depth, depth);
        }
    }

    /// Gives the solver's newest variable a logic variable.
    pub fn attach(&mut self, index: usize, cell: Value) {
        self.cells.resize(index, Value::NIL);
        self.cells.push(cell);
    }

    /// The logic variable of a solver's variable, if it has one.
    pub fn cell(&self, index: usize) -> Option<Value> {
        self.cells.get(index).copied().filter(|&cell| cell != Value::NIL)
    }

    pub fn roots(&mut self, only_new: bool) -> &mut [Value] {
        &mut self.cells[if only_new { self.old_cells } else { 0 }..]
    }

    pub fn promote(&mut self) {
        self.old_cells = self.cells.len();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.marks)
    }
}

impl Machine<'_> {
    /// What a solver's logic variable now is, if that is still an unbound variable.
    pub fn unbound(&self, cell: Option<Value>) -> Option<Value> {
        cell.map(|cell| self.heap.resolve(cell)).filter(|cell| cell.is_cell())
    }

    /// Binds the variables that the solvers have fixed. One that both know takes its value from one to the other.
    pub fn bind_fixed(&mut self) -> Step {
        loop {
            while let Some((var, value)) = self.finite_domains.solver.take_fixed() {
                let Some(cell) = self.unbound(self.finite_domains.cell(var.index())) else { continue };
                let attributes = self.attributes(cell);
                self.heap.set_cell(cell, Value::int(value));
                self.wake(attributes.delayed);
                attributes.real_var().map_or(Ok(()), |var| self.fix_real(var, value.into()))?;
            }
            self.bind_large()?;
            let Some((var, value)) = self.reals.solver.take_fixed() else { return Ok(()) };
            let Some(cell) = self.unbound(self.reals.cell(var.index())) else { continue };
            let (attributes, value) = (self.attributes(cell), self.store_rational(value)?);
            self.heap.set_cell(cell, value);
            self.wake(attributes.delayed);
            self.fix_finite(attributes.finite, value)?;
        }
    }

    /// The unbound variables that the solvers' constraints connect to `variables`, where finite-domain ones do not lead
    /// on through those that `is_end` picks.
    pub fn connected(&self, variables: &[Value], is_end: impl Fn(Value) -> bool) -> Vec<Value> {
        let attributes = variables.iter().map(|&variable| self.attributes(variable));
        let finite =
            self.extract_finite(&Vec::from_iter(attributes.clone().filter_map(|own| own.finite_var())), is_end);
        let real = self.reals.solver.connected(&Vec::from_iter(attributes.filter_map(|own| own.real_var())));
        let cells = finite.domains.iter().map(|(var, _)| self.finite_domains.cell(var.index()));
        cells.chain(real.iter().map(|var| self.reals.cell(var.index()))).filter_map(|cell| self.unbound(cell)).collect()
    }

    /// Whether more is known of a variable than one solver can say, so that it cannot be projected away.
    pub fn is_entangled(&self, variable: Value) -> bool {
        let attributes = self.attributes(variable);
        (attributes.finite != Value::NIL && attributes.real != Value::NIL)
            || self.live_records(attributes.delayed).next().is_some()
    }
}
