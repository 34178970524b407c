//! Terms, and the state that backtracking restores.

use std::collections::HashMap;
use std::rc::Rc;

use crate::syntax::{CONS, Expr, FALSE, Function, NIL, Pattern, Primitive, Qualifier, TRUE};

/// The identity of a variable or suspension. Cells are never reused, and an older one has a lower number.
pub type Cell = usize;

pub type Scope<'p> = HashMap<&'p str, Term<'p>>;

/// A variable, and a term without suspensions that it must differ from.
pub type Disequality<'p> = (Cell, Term<'p>);

#[derive(Clone)]
pub enum Term<'p> {
    Data(Head<'p>, Rc<[Term<'p>]>),
    Variable(Cell),
    Suspension(Cell, Rc<Operation<'p>>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head<'p> {
    Int(i64),
    /// A constructor or partially applied function, and how many arguments it has here.
    Symbol(&'p str, usize),
}

/// What a suspension does when its value is needed.
pub enum Operation<'p> {
    Call(&'p Function, Vec<Term<'p>>),
    Primitive(Primitive, Vec<Term<'p>>),
    /// Gives one variable of a `where` pattern.
    Project {
        pattern: &'p Pattern,
        subject: Term<'p>,
        variable: &'p str,
    },
    /// Gives the elements of a comprehension for each value of `variable` in `list`, followed by `rest`.
    Generate {
        variable: &'p str,
        list: Term<'p>,
        inner: Comprehension<'p>,
        rest: Term<'p>,
    },
}

#[derive(Clone)]
pub struct Comprehension<'p> {
    pub element: &'p Expr,
    pub qualifiers: &'p [Qualifier],
    pub scope: Scope<'p>,
}

impl Head<'_> {
    pub const TRUE: Self = Self::Symbol(TRUE, 0);
    pub const FALSE: Self = Self::Symbol(FALSE, 0);
    pub const NIL: Self = Self::Symbol(NIL, 0);
    pub const CONS: Self = Self::Symbol(CONS, 2);
}

impl<'p> Term<'p> {
    pub fn constant(head: Head<'p>) -> Self {
        Self::Data(head, Rc::new([]))
    }

    pub fn int(value: i64) -> Self {
        Self::constant(Head::Int(value))
    }

    pub fn boolean(value: bool) -> Self {
        Self::constant(if value { Head::TRUE } else { Head::FALSE })
    }

    pub fn cons(head: Self, tail: Self) -> Self {
        Self::Data(Head::CONS, Rc::new([head, tail]))
    }

    pub fn is_variable(&self, cell: Cell) -> bool {
        matches!(self, Self::Variable(own) if *own == cell)
    }

    pub fn as_int(&self) -> Option<i64> {
        if let Self::Data(Head::Int(value), _) = self { Some(*value) } else { None }
    }

    // The methods below do not follow bindings: they are for snapshots.

    /// The variables outside any suspension.
    pub fn variables(&self) -> Vec<Cell> {
        match self {
            Self::Data(_, arguments) => arguments.iter().flat_map(Self::variables).collect(),
            Self::Variable(cell) => vec![*cell],
            Self::Suspension(..) => Vec::new(),
        }
    }

    pub fn has_suspensions(&self) -> bool {
        match self {
            Self::Data(_, arguments) => arguments.iter().any(Self::has_suspensions),
            Self::Variable(_) => false,
            Self::Suspension(..) => true,
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::Data(_, arguments) => 1 + arguments.iter().map(Self::depth).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// A copy with each variable and suspension replaced, from left to right.
    pub fn map_leaves(&self, replace: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Data(head, arguments) => Self::Data(*head, arguments.iter().map(|a| a.map_leaves(replace)).collect()),
            leaf => replace(leaf),
        }
    }
}

#[derive(Default)]
pub struct Heap<'p> {
    /// The binding of each variable and the result of each suspension.
    values: Vec<Option<Term<'p>>>,
    /// The cells that are variables.
    variables: Vec<Cell>,
    trail: Vec<Cell>,
    /// Oldest first.
    pub disequalities: Vec<Disequality<'p>>,
}

pub struct Mark<'p> {
    trail_length: usize,
    disequalities: Vec<Disequality<'p>>,
}

impl<'p> Heap<'p> {
    fn cell(&mut self) -> Cell {
        self.values.push(None);
        self.values.len() - 1
    }

    pub fn variable_cell(&mut self) -> Cell {
        let cell = self.cell();
        self.variables.push(cell);
        cell
    }

    pub fn variable(&mut self) -> Term<'p> {
        Term::Variable(self.variable_cell())
    }

    pub fn unbound_variables(&self) -> Vec<Cell> {
        self.variables.iter().copied().filter(|cell| self.values[*cell].is_none()).collect()
    }

    pub fn suspend(&mut self, operation: Operation<'p>) -> Term<'p> {
        Term::Suspension(self.cell(), Rc::new(operation))
    }

    /// The term with this head and fresh variables as arguments.
    pub fn most_general(&mut self, head: Head<'p>) -> Term<'p> {
        let arity = if let Head::Symbol(_, arity) = head { arity } else { 0 };
        Term::Data(head, (0..arity).map(|_| self.variable()).collect())
    }

    pub fn set(&mut self, cell: Cell, value: Term<'p>) {
        assert!(self.values[cell].replace(value).is_none(), "a cell is set once");
        self.trail.push(cell);
    }

    /// Follows bindings and the results of suspensions, at the root only.
    pub fn resolve(&self, term: &Term<'p>) -> Term<'p> {
        match term {
            Term::Variable(cell) | Term::Suspension(cell, _) => {
                self.values[*cell].as_ref().map_or_else(|| term.clone(), |value| self.resolve(value))
            }
            Term::Data(..) => term.clone(),
        }
    }

    /// Removes the disequalities of which a variable side has got a value, or has been made equal to the other.
    pub fn take_woken(&mut self) -> Vec<Disequality<'p>> {
        let mut woken = Vec::new();
        for (cell, other) in std::mem::take(&mut self.disequalities) {
            match (self.resolve(&Term::Variable(cell)), &other, self.resolve(&other)) {
                (Term::Variable(one), Term::Variable(_), Term::Variable(two)) if one != two => {
                    self.disequalities.push((one, Term::Variable(two)));
                }
                (Term::Variable(one), Term::Data(..), _) => self.disequalities.push((one, other)),
                _ => woken.push((cell, other)),
            }
        }
        woken
    }

    pub fn mark(&self) -> Mark<'p> {
        Mark { trail_length: self.trail.len(), disequalities: self.disequalities.clone() }
    }

    pub fn undo(&mut self, mark: Mark<'p>) {
        for cell in self.trail.drain(mark.trail_length..) {
            self.values[cell] = None;
        }
        self.disequalities = mark.disequalities;
    }
}
