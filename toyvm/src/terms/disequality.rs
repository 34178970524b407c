//! Disequality as a constraint, and both relations as functions.

use bytecode_spec::key::TUPLE;
use bytecode_spec::metadata::{Metadata, SymbolKind};
use bytecode_spec::{Hook, Primitive};

use super::{Pairs, Repeats};
use crate::store::{Marks, Step, Stop, Value};
use crate::terms::{Invocation, Outcome, Solvers, Terms};

/// A repeated pair of suspensions is looked for among this many before it.
const NEARBY_PAIRS: usize = 8;

/// In an alternative of [`Terms::separate_by_shape`]: the choice point for the later constructors has been made.
const IS_CHOSEN: u64 = 1 << 32;

/// What becomes of a pair that two terms hold in several places.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Repeated {
    /// It has been compared already.
    Skipped,
    /// Each place is an alternative. A repeated pair of terms is left open whole, to be taken apart when its turn comes.
    Kept,
}

impl<S: Solvers> Terms<'_, S> {
    /// Tells whether two terms clash where they are evaluated. If not, the pairs that could still differ are left open.
    fn clash(&mut self, left: Value, right: Value, repeated: Repeated) -> Step<bool> {
        self.walks.start();
        let (mut pairs, mut first) = (Pairs::default(), Some((left, right)));
        let (mut repeats, mut visited) = (Repeats::default(), 0);
        while let Some((left, right)) = first.take().or_else(|| self.next_pair(&mut pairs)) {
            self.count_parts(&mut visited, 1)?;
            let (left, right) = (self.look(left), self.look(right));
            if left.is_cell() || right.is_cell() {
                match repeated {
                    _ if left == right && !self.store.is_suspended(left) => {}
                    Repeated::Skipped => self.walks.leave_open(left, right),
                    Repeated::Kept => self.walks.open.extend([left, right]),
                }
            } else if left.is_compound() && repeats.is_repeat((left, right)) {
                if repeated == Repeated::Kept && !self.walks.open.is_empty() {
                    self.walks.open.extend([left, right]);
                }
            } else if left.is_compound() && left == right {
                self.pair_suspensions(left)?;
            } else if !self.decompose(left, right, &mut pairs) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `==` if `wanted` is true, and otherwise `/=`, as a function.
    pub fn compare_terms(&mut self, left: Value, right: Value, wanted: bool) -> Step<Outcome> {
        if left != right && (left.is_cell() || right.is_cell()) {
            return Ok(Outcome::call(if wanted { Hook::ChooseEqual } else { Hook::ChooseUnequal }, [left, right]));
        }
        if self.clash(left, right, Repeated::Skipped)? {
            return Ok(Outcome::boolean(!wanted));
        }
        Ok(self.continue_with(if wanted { Hook::AllEqual } else { Hook::AnyUnequal }, wanted))
    }

    pub fn separate(&mut self, call: &Invocation, left: Value, right: Value) -> Step<Outcome> {
        match (left.is_cell(), right.is_cell()) {
            _ if self.store.is_unposted_sum(left) || self.store.is_unposted_sum(right) => {
                self.settle(left)?;
                self.settle(right)?;
                Ok(Outcome::Repeat)
            }
            (true, _) => self.separate_variable(call, left, right),
            (_, true) => self.separate_variable(call, right, left),
            _ if self.clash(left, right, Repeated::Kept)? => Ok(Outcome::boolean(true)),
            _ if left.is_number() => Ok(Outcome::boolean(false)),
            _ => self.separate_open_pairs(),
        }
    }

    fn separate_open_pairs(&mut self) -> Step<Outcome> {
        let positions = (0..self.walks.open.len()).step_by(2);
        if !positions.clone().skip(1).any(|position| self.is_costly_repeat(position)) {
            return self.open_pairs().map(|pairs| Outcome::call(Hook::SeparateAny, pairs)).ok_or(Stop::Fail);
        }
        let mut alternatives = Value::NIL;
        for position in positions.rev() {
            let (left, right) = (self.walks.open[position], self.walks.open[position + 1]);
            let count = if self.is_costly_repeat(position) { self.walks.separations } else { -1 };
            let alternative = self.store.tuple([Value::int(count), left, right]);
            alternatives = self.store.cons(alternative, alternatives);
        }
        Ok(Outcome::call(Hook::SeparateShared, [alternatives]))
    }

    /// Whether the open pair at a position has come before, and may take long to solve.
    fn is_costly_repeat(&self, position: usize) -> bool {
        let (earlier, pair) = (&self.walks.open[..position], &self.walks.open[position..position + 2]);
        if !pair[0].is_cell() && !pair[1].is_cell() {
            return true;
        }
        earlier.rchunks_exact(2).take(NEARBY_PAIRS).any(|other| other == pair)
            && pair.iter().any(|&side| self.store.is_suspended(side))
    }

    /// Two terms can become equal only once their first open pair has, so waiting for that one is enough.
    pub fn differ(&mut self, call: &Invocation, left: Value, right: Value) -> Step<Outcome> {
        if self.clash(left, right, Repeated::Skipped)? {
            return Ok(Outcome::boolean(true));
        }
        let is_finite = |side: Value| self.store.attributes(side).is_finite();
        match self.walks.open[..] {
            ref open if open.iter().any(|&side| self.store.is_suspended(side)) => {
                return Err(Stop::error("the module gives `primDiffer` an unevaluated value"));
            }
            [a, b] if a.is_inline() || b.is_inline() || (is_finite(a) && is_finite(b)) => {
                return self.separate(call, a, b);
            }
            [a, b, ..] => self.store.delay(Primitive::Differ, &[left, right, a, b]),
            _ => return Err(Stop::Fail),
        };
        Ok(Outcome::boolean(true))
    }

    fn separate_variable(&mut self, call: &Invocation, variable: Value, term: Value) -> Step<Outcome> {
        Stop::unless(variable != term)?;
        self.walks.start();
        if term == Value::TRUE || term == Value::FALSE {
            self.bind(variable, Value::boolean(term == Value::FALSE))?;
        } else if !S::separate(self, variable, term)? && !self.occurs(variable, term, Marks::NONE)? {
            if !self.walks.sums.is_empty() {
                return self.post_scanned_sums().map(|()| Outcome::Repeat);
            }
            if !self.walks.suspensions.is_empty() {
                return self.separate_by_shape(call, variable, term);
            }
            self.store.delay(Primitive::Separate, &[variable, term]);
        }
        Ok(Outcome::boolean(true))
    }

    /// A term that is not evaluated yet cannot be stored. The variable gets each other constructor of the type in turn,
    /// which needs no evaluation, and at last the term's own.
    fn separate_by_shape(&mut self, call: &Invocation, variable: Value, term: Value) -> Step<Outcome> {
        let Metadata { symbols, families, .. } = self.module.metadata();
        let shape = self.store.key(term);
        let own = &symbols[shape.payload() as usize];
        let family = match own.kind {
            _ if shape.payload() == TUPLE => &[][..],
            SymbolKind::Constructor { family } if shape.count() == own.arity as usize => &families[family as usize],
            _ => return Ok(Outcome::call(Hook::SeparateNormal, [variable, term])),
        };
        let mut untried = family.iter().copied().zip(0..).skip((call.alternative & !IS_CHOSEN) as usize);
        let Some((other, position)) = untried.find(|&(id, _)| id != shape.payload()) else {
            let same = self.store.most_general(shape.payload(), shape.count(), self.store.marks(variable));
            return self.bind(variable, same).map(|()| Outcome::Repeat);
        };
        if call.alternative & IS_CHOSEN == 0 {
            return Ok(Outcome::Choose { first: position | IS_CHOSEN, second: position + 1 });
        }
        let value = self.store.most_general(other, symbols[other as usize].arity as usize, self.store.marks(variable));
        self.bind(variable, value).map(|()| Outcome::boolean(true))
    }
}
