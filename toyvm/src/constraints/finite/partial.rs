//! Values that may be undefined: a quotient whose divisor may be zero, and whatever is calculated from one.
//!
//! The solver divides by a stand-in, which is 1 where the divisor is 0. The result is wrapped in a variable that remembers
//! its *guards*, and operations pass those on. A constraint on such a value is false where some divisor is zero. Any
//! other use of it demands that none is.

use bytecode_spec::Primitive::*;
use bytecode_spec::Subject;
use rustc_hash::FxHashSet;
use solvers::fd::{Constraint, Relation, Var};

use super::sums::Recipe;
use crate::constraints::Constraints;
use crate::constraints::truth::{DEFINED, UNDEFINED};
use crate::store::{Step, Stop, Value, tag};
use crate::terms::{Invocation, Outcome};

enum Role {
    Operation,
    Truth,
    Constraint,
}

fn role(call: &Invocation) -> Option<Role> {
    Some(match call.primitive {
        FdAdd | FdSubtract | FdMultiply | FdAddProduct | FdQuotient | FdRemainder | FdPower => Role::Operation,
        FdAbs | FdMinimum | FdMaximum | FdCount => Role::Operation,
        FdReify | FdReifyMember => Role::Truth,
        FdEqual | FdUnequal | FdLess | FdLessOrEqual | FdGreater | FdGreaterOrEqual => Role::Constraint,
        FdExactly | FdDomain | FdMember | FdBelongs | Less | LessOrEqual | Greater | GreaterOrEqual => Role::Constraint,
        primitive if primitive.subject() == Subject::Globals => Role::Constraint,
        primitive if primitive.subject() == Subject::Arithmetic => Role::Operation,
        _ => return None,
    })
}

/// A divisor, its stand-in, and the truth of its being zero.
struct Guard {
    divisor: Value,
    stand_in: Value,
    is_zero: Value,
}

impl Constraints<'_> {
    /// What to divide by in the place of `divisor`, whose variable is `var`, and the guards of the result.
    pub(super) fn guard_divisor(&mut self, divisor: Value, var: Var) -> Step<(Var, Value)> {
        if !self.solvers.finite.solver.contains(var, 0) {
            return Ok((var, Value::NIL));
        }
        let ((is_zero, truth), (stand_in, total)) = (self.new_unknown(), self.new_unknown());
        self.post(Constraint::ReifiedLinear { terms: vec![(1, var)], relation: Relation::Eq, constant: 0, truth })?;
        let terms = vec![(1, var), (1, truth), (-1, total)];
        self.post(Constraint::Linear { terms, relation: Relation::Eq, constant: 0 })?;
        Ok((total, self.store.tuple([divisor, stand_in, is_zero])))
    }

    /// Guards are kept as a tree, whose forks are list cells.
    fn join_guards(&mut self, first: Value, second: Value) -> Value {
        match (first, second) {
            (Value::NIL, only) | (only, Value::NIL) => only,
            _ => self.store.cons(first, second),
        }
    }

    fn read_guards(&self, tree: Value) -> Vec<Guard> {
        let (mut guards, mut parts, mut seen) = (Vec::new(), vec![tree], FxHashSet::default());
        while let Some(part) = parts.pop() {
            match *self.store.arguments(part) {
                _ if !seen.insert(part) => {}
                [divisor, stand_in, is_zero] => guards.push(Guard { divisor, stand_in, is_zero }),
                ref branches => parts.extend(branches.iter().rev()),
            }
        }
        guards
    }

    /// A resolved value that is defined only where `guards` allow.
    pub(super) fn guarded(&mut self, value: Value, mut guards: Value) -> Value {
        if guards == Value::NIL {
            return value;
        }
        let value = self.unwrap_value(value, &mut guards);
        self.solvers.memo.has_made.partial = true;
        self.new_partial(value, guards)
    }

    /// Gives a resolved value without its guards, which are added to `guards`.
    fn unwrap_value(&mut self, value: Value, guards: &mut Value) -> Value {
        let Some(Recipe::Partial { total, guards: own }) = self.recipe(value) else { return value };
        *guards = self.join_guards(*guards, own);
        self.store.resolve(total)
    }

    /// The partial values that are an argument, or elements of it.
    fn partial_parts(&self, argument: Value) -> Vec<Value> {
        let mut parts = if argument.tag() == tag::LIST { self.store.elements(argument).0 } else { vec![argument] };
        parts.retain(|&part| matches!(self.recipe(part), Some(Recipe::Partial { .. })));
        parts
    }

    /// Gives the arguments without their guards, and those.
    pub(super) fn unwrap_arguments(&mut self, arguments: &[Value]) -> (Vec<Value>, Value) {
        let (mut totals, mut guards) = (arguments.to_vec(), Value::NIL);
        for argument in &mut totals {
            if argument.tag() != tag::LIST {
                *argument = self.unwrap_value(*argument, &mut guards);
            } else if !self.partial_parts(*argument).is_empty() {
                let (mut elements, end) = self.store.elements(*argument);
                for element in &mut elements {
                    *element = self.unwrap_value(*element, &mut guards);
                }
                *argument = elements.into_iter().rfold(end, |rest, element| self.store.cons(element, rest));
            }
        }
        (totals, guards)
    }

    /// Demands that no divisor is zero. Each then takes the place of its stand-in.
    pub(super) fn require_defined(&mut self, guards: Value) -> Step {
        self.read_guards(guards).into_iter().try_for_each(|guard| self.identify(guard.stand_in, guard.divisor))
    }

    /// Equates two numbers or unknowns, of which the first is the younger. Unlike an equality of terms, this may be done in
    /// the middle of one.
    pub(super) fn identify(&mut self, younger: Value, older: Value) -> Step {
        let sides = self.settle_all(&[younger, older])?;
        match (sides[0], sides[1]) {
            (first, second) if first == second => Ok(()),
            (variable, other) | (other, variable) if variable.is_cell() => self.terms().bind(variable, other),
            (first, second) => {
                let order = self
                    .store
                    .number(first)
                    .zip(self.store.number(second))
                    .map(|(first, second)| first.compare(&second));
                Stop::unless(order.is_some_and(|order| order.is_eq()))
            }
        }
    }

    /// The number of divisors that are zero.
    fn count_zeros(&mut self, guards: Value) -> Step<Value> {
        let guards = self.read_guards(guards);
        guards
            .into_iter()
            .try_fold(Value::int(0), |total, guard| self.add_later(total, 1, self.store.resolve(guard.is_zero)))
    }

    /// Makes the truth of a constraint on total values 0 where they are undefined.
    pub(super) fn truth_if_defined(&mut self, truth: Value, guards: Value) -> Step<Value> {
        if guards == Value::NIL {
            return Ok(truth);
        }
        let zeros = self.count_zeros(guards)?;
        self.reify(self.store.resolve(truth), Relation::Gt, zeros)
    }

    /// Runs a primitive if some of its arguments are partial.
    #[inline]
    pub fn run_on_partial(&mut self, call: &Invocation, arguments: &[Value]) -> Step<Option<Outcome>> {
        if self.solvers.memo.has_made.partial { self.look_for_partial(call, arguments) } else { Ok(None) }
    }

    #[inline(never)]
    fn look_for_partial(&mut self, call: &Invocation, arguments: &[Value]) -> Step<Option<Outcome>> {
        let Some(role) = role(call) else { return Ok(None) };
        let (totals, guards) = self.unwrap_arguments(arguments);
        if guards == Value::NIL {
            return Ok(None);
        }
        if let Role::Constraint = role {
            return self.constrain_partial(call, arguments, guards).map(Some);
        }
        // A strategy would take the result away before it has its guards.
        let follows_strategy = std::mem::take(&mut self.solvers.cooperation.follows_strategy);
        let outcome = self.run(call, &totals);
        self.solvers.cooperation.follows_strategy = follows_strategy;
        Ok(Some(match (role, outcome?) {
            (Role::Truth, Outcome::Value(truth)) => Outcome::Value(self.truth_if_defined(truth, guards)?),
            (_, Outcome::Value(total)) => Outcome::Value(self.guarded(self.store.resolve(total), guards)),
            (_, other) => other,
        }))
    }

    /// First the arguments are made defined, and the constraint starts again. Then it is false because they are not.
    fn constrain_partial(&mut self, call: &Invocation, arguments: &[Value], guards: Value) -> Step<Outcome> {
        if call.alternative == UNDEFINED {
            let zeros = self.count_zeros(guards)?;
            let linear = self.difference(zeros, Value::int(0))?;
            self.post(linear.against_zero(Relation::Gt)?)?;
            return Ok(Outcome::boolean(false));
        }
        if call.alternative == 0 && !call.must_hold {
            return Ok(Outcome::Choose { first: DEFINED, second: UNDEFINED });
        }
        for partial in arguments.iter().flat_map(|&argument| self.partial_parts(argument)).collect::<Vec<_>>() {
            if let Some(Recipe::Partial { total, .. }) = self.recipe(self.store.resolve(partial)) {
                self.store.set_cell(partial, total);
            }
        }
        self.require_defined(guards).map(|()| Outcome::Repeat)
    }
}
