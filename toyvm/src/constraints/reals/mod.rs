//! Plain arithmetic on unknowns, and posting to the real solver.

mod operations;
mod optimum;
mod stated;
mod sums;

use solvers::Relation;
use solvers::real::{self, Linear, Rational, Solver, Var};

pub use self::operations::can_wait;
pub use self::stated::Stated;
pub use self::sums::Sum;
use crate::constraints::{Constraints, InSolvers};
use crate::store::{Attributes, Step, Stop, Value, tag};

impl From<real::Stop> for Stop {
    fn from(stop: real::Stop) -> Self {
        match stop {
            real::Stop::Failed => Self::Fail,
            real::Stop::Interrupted => Self::OutOfTime,
            real::Stop::Unbounded => Self::error("the cost is unbounded, so it has no optimum"),
        }
    }
}

impl Constraints<'_> {
    /// The solver, ready for a change that backtracking will undo.
    fn real_solver(&mut self) -> &mut Solver {
        self.store.count_effect();
        self.solvers.real.change(self.store.choices().len())
    }

    /// The solver's variable for an unbound variable that is no sum, made if need be.
    pub fn real_operand(&mut self, variable: Value) -> Var {
        self.store.attributes(variable).real_var().unwrap_or_else(|| {
            let var = self.real_solver().new_var();
            self.attach_real(variable, var);
            var
        })
    }

    fn attach_real(&mut self, variable: Value, var: Var) {
        let attributes = self.store.attributes(variable);
        self.solvers.real.attach(var.index(), variable);
        self.store.set_attributes(variable, Attributes { real: Value::int(var.index() as i64), ..attributes });
        self.store.wake_disequalities(attributes.delayed);
    }

    pub fn fix_real(&mut self, var: Var, value: Rational) -> Step {
        Ok(self.real_solver().post(Linear::offset(var, value).is(Relation::Eq))?)
    }

    pub fn relate_reals(&mut self, left: Var, relation: Relation, right: Var) -> Step {
        let terms = vec![(left, Rational::ONE), (right, Rational::NEG_ONE)];
        Ok(self.real_solver().post(Linear { terms, constant: Rational::ZERO }.is(relation))?)
    }

    /// Tells the solver that the variable with the attribute `own` has been bound to a value that is no variable.
    pub fn bind_real(&mut self, own: Value, value: Value) -> Step {
        match own.tag() {
            tag::INT => self.fix_real(Var::from_index(own.address()), self.store.rational(value)?),
            tag::STRUCTURE => {
                let (mut sum, _) = self.open_sum(own)?;
                sum.constant -= self.store.rational(value)?;
                self.impose(sum, Relation::Eq)
            }
            _ => Ok(()),
        }
    }

    /// Imposes a disequality in the solver, if that knows both sides; tells whether it did.
    pub fn separate_reals(&mut self, variable: Value, other: Value) -> Step<bool> {
        match (
            self.store.attributes(variable).real_var(),
            self.store.attributes(other).real_var(),
            self.store.number(other),
        ) {
            (Some(left), Some(right), _) => self.relate_reals(left, Relation::Ne, right)?,
            (Some(var), _, Some(value)) => {
                self.real_solver().post(Linear::offset(var, value.into_rational()).is(Relation::Ne))?
            }
            _ => return Ok(false),
        }
        self.bind_fixed().map(|()| true)
    }

    /// The same expression over the solver's variables.
    fn linear(&mut self, Sum { terms, constant }: Sum) -> Step<Linear> {
        self.count_operands(terms.len())?;
        let mut linear = Linear { terms: Vec::with_capacity(terms.len()), constant };
        for (value, coefficient) in terms {
            match self.store.resolve(value) {
                variable if variable.is_cell() => linear.terms.push((self.real_operand(variable), coefficient)),
                known => linear.constant += coefficient * self.store.rational(known)?,
            }
        }
        Ok(linear)
    }

    /// Relates a sum to zero in the real solver, and nowhere else.
    pub fn post_real(&mut self, sum: Sum, relation: Relation) -> Step {
        let linear = self.linear(sum)?;
        self.real_solver().post(linear.is(relation))?;
        self.bind_fixed()
    }

    /// Relates a sum to zero, in whichever solver owns its variables.
    fn impose(&mut self, sum: Sum, relation: Relation) -> Step {
        // The solver never forgets a variable, so one that is solved for at once had better stay out of it.
        if let ([(variable, coefficient)], Relation::Eq) = (&sum.terms[..], relation)
            && !self.store.attributes(*variable).is_in_solver()
        {
            let value = self.store.new_rational(-sum.constant / coefficient)?;
            return self.terms().bind(*variable, value);
        }
        if self.are_integers(&sum) {
            let (sum, relation) = sum.rounded(relation)?;
            return match self.are_finite(&sum).then(|| self.finite_linear(&sum)).flatten() {
                Some(linear) => self.post_linear(linear, relation),
                None => self.post_real(sum, relation),
            };
        }
        self.project_to_finite(&sum, relation)?;
        self.post_real(sum, relation)
    }

    pub fn compare_unknowns(&mut self, left: Value, relation: Relation, right: Value) -> Step {
        let (left, right) = (self.sum(left)?, self.sum(right)?);
        let difference = left.minus(right).normalized(self.store)?;
        self.impose(difference, relation)
    }

    /// Solves an equation between variables, if one is a real sum that would get a solver's variable for nothing.
    pub fn equate_real_sum(&mut self, left: Value, right: Value) -> Step<bool> {
        let sides = [self.store.attributes(left), self.store.attributes(right)];
        let is_linear = left != right
            && sides.iter().any(|side| side.real.tag() == tag::STRUCTURE)
            && sides.iter().all(|side| side.is_sum() || side.is_in_solver());
        if is_linear { self.compare_unknowns(left, Relation::Eq, right).map(|()| true) } else { Ok(false) }
    }

    /// Gives a sum a variable of a solver: of the finite-domain one if its terms belong there, or if that is wanted and
    /// they can.
    pub fn settle_real(&mut self, cell: Value, wants_finite: bool) -> Step {
        let sum = self.sum(cell)?;
        match &sum.terms[..] {
            [] => {
                let total = self.store.new_rational(sum.constant)?;
                self.store.set_cell(cell, total);
                return Ok(());
            }
            [(variable, one)] if one.is_one() && sum.constant.is_zero() => {
                self.store.set_cell(cell, *variable);
                return Ok(());
            }
            _ => self.store.set_cell(cell, Value::UNBOUND),
        }
        let is_whole = sum.constant.is_int() && sum.terms.iter().all(|(_, coefficient)| coefficient.is_int());
        let is_integer = |&(variable, _): &(Value, Rational)| self.store.attributes(variable).real == Value::NIL;
        let can_move = wants_finite && self.are_integers(&sum) && sum.terms.iter().all(is_integer);
        if is_whole
            && (can_move || self.are_finite(&sum))
            && let Some(linear) = self.finite_linear(&sum)
        {
            return self.define_sum(cell, linear);
        }
        if is_whole && self.are_integers(&sum) {
            self.store.note_integer(cell);
        }
        let (definition, linear) = (sum.clone().minus(Sum::of(cell)), self.linear(sum)?);
        let var = self.real_solver().define(linear);
        self.attach_real(cell, var);
        if is_whole {
            self.project_definition(&definition, cell)?;
        }
        self.bind_fixed()
    }

    fn are_integers(&self, sum: &Sum) -> bool {
        !sum.terms.is_empty()
            && sum.terms.iter().all(|&(variable, _)| self.store.attributes(variable).finite != Value::NIL)
    }

    /// Whether the finite-domain solver knows some of the variables, and the others are integers that no solver knows.
    fn are_finite(&self, sum: &Sum) -> bool {
        let mut all = sum.terms.iter().map(|&(variable, _)| self.store.attributes(variable));
        all.clone().any(|own| own.finite_var().is_some())
            && all.all(|own| own.finite_var().is_some() || (own.finite == Value::TRUE && own.real == Value::NIL))
    }
}
