//! The primitives for operations and relations on integer unknowns.

use bytecode_spec::Primitive::{self, Div, FdQuotient, FdRemainder, Mod};
use bytecode_spec::primitive::FiniteDomains;
use solvers::fd::{Constraint, Relation, Var};

use crate::constraints::Constraints;
use crate::store::{Step, Stop, Value};
use crate::terms::{Invocation, Outcome};

/// As `primReify` numbers them.
const RELATIONS: [Relation; 6] = [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge];

/// The entry of `table` that the library has chosen by its number.
pub fn option<T: Copy>(table: &[T], number: Value) -> Step<T> {
    let entry = number.as_int().and_then(|number| table.get(usize::try_from(number).ok()?));
    entry.copied().ok_or_else(|| Stop::error("the module gives a finite-domain primitive an unknown option"))
}

impl Constraints<'_> {
    #[inline(never)]
    pub fn run_finite(&mut self, call: &Invocation, operands: &[Value]) -> Step<Outcome> {
        use FiniteDomains as F;
        if let Some(outcome) = self.run_on_partial(call, operands)? {
            return Ok(outcome);
        }
        if let Some(outcome) = self.call_strategy(call, operands) {
            return Ok(outcome);
        }
        let result = match FiniteDomains::new(call.primitive, operands) {
            F::FdEqual { left, right } => return self.relate(call, left, Relation::Eq, right),
            F::FdUnequal { left, right } => return self.relate(call, left, Relation::Ne, right),
            F::FdLess { left, right } => return self.relate(call, left, Relation::Lt, right),
            F::FdLessOrEqual { left, right } => return self.relate(call, left, Relation::Le, right),
            F::FdGreater { left, right } => return self.relate(call, left, Relation::Gt, right),
            F::FdGreaterOrEqual { left, right } => return self.relate(call, left, Relation::Ge, right),
            F::FdExactly { value, list, times } => return self.exactly(call, value, list, times),
            F::FdDomain { list, low, high } => return self.domain(call, list, low, high),
            F::FdMember { value, set } | F::FdBelongs { value, set } => return self.member(call, value, set),

            F::FdAdd { left, right } => self.add_later(left, 1, right)?,
            F::FdSubtract { left, right } => self.add_later(left, -1, right)?,
            F::FdMultiply { left, right } => self.multiply_later(left, right)?,
            F::FdAddProduct { total, weight, term } => self.add_product_later(total, weight, term)?,
            F::FdQuotient { dividend, divisor } => self.divide(FdQuotient, dividend, divisor)?,
            F::FdRemainder { dividend, divisor } => self.divide(FdRemainder, dividend, divisor)?,
            F::FdAbs { value } => self.absolute(value)?,
            F::FdPower { base, exponent } => {
                let (base, exponent) = (self.solver_operand("^", base)?, self.solver_operand("^", exponent)?);
                self.define(|power| Constraint::Power { base, exponent, power })?
            }
            F::FdMinimum { list } => {
                self.extreme("fd_minimum", list, |vars, result| Constraint::Minimum { vars, result })?
            }
            F::FdMaximum { list } => {
                self.extreme("fd_maximum", list, |vars, result| Constraint::Maximum { vars, result })?
            }
            F::FdCount { value, list } => {
                let value = self.known_integer("count", "value to count", value)?;
                let vars = self.solver_list("count", list)?;
                self.define(|count| Constraint::Count { value, vars, count })?
            }
            F::FdReify { relation, left, right } => self.reify(left, option(&RELATIONS, relation)?, right)?,
            F::FdReifyMember { value, set } => {
                let ranges = self.ranges(set)?;
                let var = self.solver_operand("truth", value)?;
                self.define(|truth| Constraint::ReifiedMember { var, ranges, truth })?
            }

            F::FdPending { list } => self.pending(list)?,
            F::FdCanLabel { strategy } => Value::boolean(self.can_label(strategy)),
            F::FdChoose { order, list } => self.choose(order, list)?,
            F::FdChooser { order, list } => self.chooser(order, list)?,
            F::FdChooseNext { chooser } => self.choose_next(chooser),
        };
        Ok(Outcome::Value(result))
    }

    /// `primitive` is one of the two for quotients or of the two for remainders.
    pub fn divide(&mut self, primitive: Primitive, dividend: Value, divisor: Value) -> Step<Value> {
        let is_quotient = matches!(primitive, FdQuotient | Div);
        if !dividend.is_cell() && self.store.number(divisor).is_some_and(|known| !known.is_zero()) {
            return self.store.calculate_primitive(if is_quotient { Div } else { Mod }, &[dividend, divisor]);
        }
        let dividend = self.solver_operand(primitive.name(), dividend)?;
        let var = self.solver_operand(primitive.name(), self.store.resolve(divisor))?;
        let (divisor, guards) = self.guard_divisor(divisor, var)?;
        let result = self.define(|result| match is_quotient {
            true => Constraint::Quotient { dividend, divisor, quotient: result },
            false => Constraint::Remainder { dividend, divisor, remainder: result },
        })?;
        Ok(self.guarded(result, guards))
    }

    fn extreme(&mut self, name: &str, list: Value, constraint: fn(Vec<Var>, Var) -> Constraint) -> Step<Value> {
        let vars = self.solver_list(name, list)?;
        if vars.is_empty() {
            return Err(Stop::error(format!("`{name}` needs at least one element")));
        }
        self.define(|result| constraint(vars, result))
    }
}
