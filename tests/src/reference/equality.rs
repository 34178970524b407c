//! `==` and `/=`, as conditions and as values.

use super::evaluation::calculate;
use super::heap::{Cell, Disequality, Head, Operation, Term};
use super::{Flow, Machine, Skip, Then, With};
use crate::syntax::{Primitive, TUPLE};

type Pair<'p> = (Term<'p>, Term<'p>);

/// The open pairs of two snapshots, or `None` if they clash.
fn open_pairs<'p>(left: &Term<'p>, right: &Term<'p>) -> Option<Vec<Pair<'p>>> {
    match (left, right) {
        (Term::Data(one, _), Term::Data(other, _)) if one != other => None,
        (Term::Data(_, lefts), Term::Data(_, rights)) => {
            let nested = lefts.iter().zip(rights.iter()).map(|(left, right)| open_pairs(left, right));
            Some(nested.collect::<Option<Vec<_>>>()?.concat())
        }
        (Term::Variable(one), Term::Variable(other)) if one == other => Some(Vec::new()),
        _ => Some(vec![(left.clone(), right.clone())]),
    }
}

impl<'p> Machine<'p> {
    /// A term as it stands now: bindings and finished suspensions are followed throughout.
    pub(super) fn snapshot(&mut self, term: &Term<'p>) -> Result<Term<'p>, Skip> {
        self.step()?;
        match self.heap.resolve(term) {
            Term::Data(head, arguments) => Ok(Term::Data(
                head,
                arguments.iter().map(|argument| self.snapshot(argument)).collect::<Result<_, _>>()?,
            )),
            leaf => Ok(leaf),
        }
    }

    /// A snapshot in which suspended arithmetic on known integers counts as its result.
    fn snapshot_with_arithmetic(&mut self, term: &Term<'p>) -> Result<Term<'p>, Skip> {
        let snapshot = self.snapshot(term)?;
        let settled = snapshot.map_leaves(&mut |leaf| self.known_integer(leaf).map_or_else(|| leaf.clone(), Term::int));
        // `known_integer` gives up quietly when the budget runs out, so that is reported here.
        self.step().map(|()| settled)
    }

    fn look(&mut self, term: &Term<'p>) -> Term<'p> {
        self.known_integer(term).map_or_else(|| self.heap.resolve(term), Term::int)
    }

    fn known_integer(&mut self, term: &Term<'p>) -> Option<i64> {
        self.step().ok()?;
        match self.heap.resolve(term) {
            Term::Suspension(_, operation) => {
                let Operation::Primitive(Primitive::Arithmetic(operator), operands) = &*operation else { return None };
                calculate(*operator, self.known_integer(&operands[0])?, self.known_integer(&operands[1])?).ok()
            }
            value => value.as_int(),
        }
    }

    fn evaluate_both(&mut self, left: &Term<'p>, right: &Term<'p>, then: Then<'_, 'p>) -> Flow {
        self.evaluate(left, &mut |m, _| m.evaluate(right, &mut |m, _| then(m)))
    }

    /// `left == right` as a condition.
    pub(super) fn equal(&mut self, left: &Term<'p>, right: &Term<'p>, then: Then<'_, 'p>) -> Flow {
        self.evaluate_both(left, right, &mut |m| {
            let mut kept = Vec::new();
            if m.unify(left, right, &mut kept)? { m.wake(&mut |m| m.all_equal(&kept, then)) } else { Ok(()) }
        })
    }

    fn all_equal(&mut self, pairs: &[Pair<'p>], then: Then<'_, 'p>) -> Flow {
        let Some(((left, right), others)) = pairs.split_first() else { return then(self) };
        self.equal(left, right, &mut |m| m.all_equal(others, then))
    }

    /// The walk of `==`: binds variables, keeps the pairs with a suspension, and says whether it got through.
    fn unify(&mut self, left: &Term<'p>, right: &Term<'p>, kept: &mut Vec<Pair<'p>>) -> Result<bool, Skip> {
        self.step()?;
        match (self.look(left), self.look(right)) {
            pair @ ((Term::Suspension(..), _) | (_, Term::Suspension(..))) => kept.push(pair),
            (Term::Variable(one), Term::Variable(other)) if one == other => {}
            // The older variable survives, so one from outside a `collect` stays itself.
            (Term::Variable(one), Term::Variable(other)) => {
                self.heap.set(one.max(other), Term::Variable(one.min(other)))
            }
            (Term::Variable(cell), data) | (data, Term::Variable(cell)) => {
                let data = self.snapshot_with_arithmetic(&data)?;
                if data.variables().contains(&cell) {
                    return Ok(false);
                }
                let copy = data.map_leaves(&mut |leaf| {
                    let Term::Suspension(..) = leaf else { return leaf.clone() };
                    let fresh = self.heap.variable();
                    kept.push((fresh.clone(), leaf.clone()));
                    fresh
                });
                self.heap.set(cell, copy);
            }
            (Term::Data(one, _), Term::Data(other, _)) if one != other => return Ok(false),
            (Term::Data(_, lefts), Term::Data(_, rights)) => {
                for (left, right) in lefts.iter().zip(rights.iter()) {
                    if !self.unify(left, right, kept)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// Solves again the disequalities of the variables that have just been bound.
    pub(super) fn wake(&mut self, then: Then<'_, 'p>) -> Flow {
        let woken = self.heap.take_woken();
        self.all_differ(&woken, then)
    }

    fn all_differ(&mut self, disequalities: &[Disequality<'p>], then: Then<'_, 'p>) -> Flow {
        let Some(((cell, other), later)) = disequalities.split_first() else { return then(self) };
        self.differ(&Term::Variable(*cell), other, &mut |m| m.all_differ(later, then))
    }

    /// `left /= right` as a condition.
    pub(super) fn differ(&mut self, left: &Term<'p>, right: &Term<'p>, then: Then<'_, 'p>) -> Flow {
        self.evaluate_both(left, right, &mut |m| match (
            m.snapshot_with_arithmetic(left)?,
            m.snapshot_with_arithmetic(right)?,
        ) {
            (Term::Variable(cell), other) | (other, Term::Variable(cell)) => m.variable_differs(cell, other, then),
            (left, right) => match open_pairs(&left, &right) {
                None => then(m),
                Some(pairs) => pairs.iter().try_for_each(|(left, right)| m.branch(|m| m.differ(left, right, then))),
            },
        })
    }

    fn variable_differs(&mut self, cell: Cell, other: Term<'p>, then: Then<'_, 'p>) -> Flow {
        let variable = Term::Variable(cell);
        match other {
            Term::Variable(same) if same == cell => Ok(()),
            Term::Data(Head::TRUE, _) => self.equal(&variable, &Term::boolean(false), then),
            Term::Data(Head::FALSE, _) => self.equal(&variable, &Term::boolean(true), then),
            _ if other.variables().contains(&cell) => then(self),
            Term::Data(head, _) if other.has_suspensions() => match self.other_constructors(head) {
                Some(heads) => {
                    self.narrow(&variable, &heads, &mut |m, _| then(m))?;
                    self.narrow(&variable, &[head], &mut |m, _| m.differ(&variable, &other, then))
                }
                None => {
                    let value = self.heap.variable();
                    self.equal(&other, &value, &mut |m| m.differ(&variable, &value, then))
                }
            },
            _ => {
                self.heap.disequalities.push((cell, other));
                then(self)
            }
        }
    }

    /// The rest of the type of a constructor with arguments, or `None` for a partial application.
    fn other_constructors(&self, head: Head<'p>) -> Option<Vec<Head<'p>>> {
        match head {
            Head::CONS => Some(vec![Head::NIL]),
            Head::Symbol(TUPLE, _) => Some(Vec::new()),
            Head::Symbol(name, arity) => {
                let (data, _) = self.program.constructor(name).filter(|(_, own)| own.fields.len() == arity)?;
                let others = data.constructors.iter().filter(|other| other.name != name);
                Some(others.map(|other| Head::Symbol(&other.name, other.fields.len())).collect())
            }
            Head::Int(_) => unreachable!("a number has no arguments"),
        }
    }

    /// Says whether two terms are equal. On a variable both outcomes are imposed, beginning with `first`.
    pub(super) fn decide_equality(
        &mut self,
        left: &Term<'p>,
        right: &Term<'p>,
        first: bool,
        then: With<'_, 'p, bool>,
    ) -> Flow {
        self.evaluate_both(left, right, &mut |m| {
            let (left, right) = (m.snapshot_with_arithmetic(left)?, m.snapshot_with_arithmetic(right)?);
            let Some(pairs) = open_pairs(&left, &right) else { return then(m, false) };
            if pairs.is_empty() || matches!((&left, &right), (Term::Data(..), Term::Data(..))) {
                return m.decide_pairs(&pairs, first, then);
            }
            [first, !first].into_iter().try_for_each(|equal| {
                let impose = if equal { Self::equal } else { Self::differ };
                m.branch(|m| impose(m, &left, &right, &mut |m| then(m, equal)))
            })
        })
    }

    fn decide_pairs(&mut self, pairs: &[Pair<'p>], first: bool, then: With<'_, 'p, bool>) -> Flow {
        let Some(((left, right), others)) = pairs.split_first() else { return then(self, true) };
        self.decide_equality(left, right, first, &mut |m, equal| {
            if equal { m.decide_pairs(others, first, then) } else { then(m, false) }
        })
    }
}
