//! Sends each finite-domain primitive to its subject.

use bytecode_spec::Primitive::{self, *};
use solvers::fd::{Constraint, Relation, Var};

use crate::machine::{Machine, Step, Stop};
use crate::primitives::{Invocation, Outcome};
use crate::value::Value;

/// In the order of their primitives.
const RELATIONS: [Relation; 6] = [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Le, Relation::Gt, Relation::Ge];

/// The entry of `table` that the library has chosen by its number.
pub fn option<T: Copy>(table: &[T], number: Value) -> Step<T> {
    let entry = number.as_int().and_then(|number| table.get(usize::try_from(number).ok()?));
    entry.copied().ok_or_else(|| Stop::error("the module gives a finite-domain primitive an unknown option"))
}

impl Machine<'_> {
    #[inline(never)]
    pub fn finite_domain_primitive(&mut self, call: &Invocation, arguments: &[Value]) -> Step<Outcome> {
        if let Some(outcome) = self.run_on_partial(call, arguments)? {
            return Ok(outcome);
        }
        if let Some(outcome) = self.call_strategy(call, arguments) {
            return Ok(outcome);
        }
        match (call.primitive, arguments) {
            (FdAdd, &[left, right]) => self.add_later(left, 1, right).map(Outcome::Value),
            (FdSubtract, &[left, right]) => self.add_later(left, -1, right).map(Outcome::Value),
            (FdMultiply, &[left, right]) => self.multiply_later(left, right).map(Outcome::Value),
            (FdAddProduct, &[total, weight, term]) => self.add_product_later(total, weight, term).map(Outcome::Value),
            (FdQuotient | FdRemainder, &[dividend, divisor]) => {
                self.divide(call.primitive, dividend, divisor).map(Outcome::Value)
            }
            (FdAbs, &[value]) => self.absolute(value).map(Outcome::Value),
            (FdPower, &[base, exponent]) => {
                let (base, exponent) = (self.solver_operand("^", base)?, self.solver_operand("^", exponent)?);
                self.define(|power| Constraint::Power { base, exponent, power }).map(Outcome::Value)
            }
            (FdMinimum, &[list]) => {
                self.extreme("fd_minimum", list, |vars, result| Constraint::Minimum { vars, result })
            }
            (FdMaximum, &[list]) => {
                self.extreme("fd_maximum", list, |vars, result| Constraint::Maximum { vars, result })
            }
            (FdCount, &[value, list]) => {
                let (value, vars) =
                    (self.known_integer("count", "value to count", value)?, self.solver_list("count", list)?);
                self.define(|count| Constraint::Count { value, vars, count }).map(Outcome::Value)
            }

            (FdEqual | FdUnequal | FdLess | FdLessOrEqual | FdGreater | FdGreaterOrEqual, &[left, right]) => {
                self.relate(call, left, RELATIONS[call.primitive as usize - FdEqual as usize], right)
            }
            (FdReify, &[relation, left, right]) => {
                self.reify(left, option(&RELATIONS, relation)?, right).map(Outcome::Value)
            }
            (FdReifyGlobal, &[name, operands]) => self.reify_global(name, operands).map(Outcome::Value),
            (FdExactly, &[value, list, times]) => self.exactly(call, value, list, times),
            (FdDomain, &[list, low, high]) => self.domain(call, list, low, high),
            (FdMember | FdBelongs, &[value, set]) => self.member(call, value, set),
            (FdReifyMember, &[value, ranges]) => {
                let (ranges, var) = (self.ranges(ranges)?, self.solver_operand("truth", value)?);
                self.define(|truth| Constraint::ReifiedMember { var, ranges, truth }).map(Outcome::Value)
            }

            (FdPending, &[list]) => self.pending(list).map(Outcome::Value),
            (FdCanLabel, &[strategy]) => Ok(Outcome::boolean(self.can_label(strategy))),
            (FdChoose, &[order, list]) => self.choose(order, list).map(Outcome::Value),
            (FdChooser, &[order, list]) => self.chooser(order, list).map(Outcome::Value),
            (FdChooseNext, &[chooser]) => Ok(Outcome::Value(self.choose_next(chooser))),
            (FdLabel, &[strategy, list]) => self.label(call, strategy, list),
            (primitive, _) if (FdIsVariable..=FdStatistics).contains(&primitive) => {
                self.reflect(primitive, arguments).map(Outcome::Value)
            }
            _ => self.post_global(call, arguments),
        }
    }

    /// `primitive` is one of the two for quotients or of the two for remainders.
    pub fn divide(&mut self, primitive: Primitive, dividend: Value, divisor: Value) -> Step<Value> {
        let is_quotient = matches!(primitive, FdQuotient | Div);
        if !dividend.is_cell() && self.number(divisor).is_some_and(|known| !known.is_zero()) {
            return self.calculate_primitive(if is_quotient { Div } else { Mod }, &[dividend, divisor]);
        }
        let dividend = self.solver_operand(primitive.name(), dividend)?;
        let var = self.solver_operand(primitive.name(), self.heap.resolve(divisor))?;
        let (divisor, guards) = self.guard_divisor(divisor, var)?;
        let result = self.define(|result| match is_quotient {
            true => Constraint::Quotient { dividend, divisor, quotient: result },
            false => Constraint::Remainder { dividend, divisor, remainder: result },
        })?;
        Ok(self.guarded(result, guards))
    }

    fn extreme(&mut self, name: &str, list: Value, constraint: fn(Vec<Var>, Var) -> Constraint) -> Step<Outcome> {
        let vars = self.solver_list(name, list)?;
        if vars.is_empty() {
            return Err(Stop::error(format!("`{name}` needs at least one element")));
        }
        self.define(|result| constraint(vars, result)).map(Outcome::Value)
    }
}
