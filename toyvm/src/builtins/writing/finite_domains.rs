//! Finite-domain constraints in TOY syntax.

use dashu_base::{Signed, UnsignedAbs};
use dashu_int::IBig;
use solvers::fd::{Consistency, Constraint, LARGEST, Relation, Shown, Var};

use super::Writer;
use crate::constraints::within_range;
use crate::store::Value;

fn argument(number: impl Into<IBig>) -> String {
    let number = number.into();
    if number.is_negative() { format!("({number})") } else { number.to_string() }
}

fn bracketed(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    if items.is_empty() { "[]".to_owned() } else { format!("[ {} ]", items.join(", ")) }
}

fn numbers(values: &[i64]) -> String {
    bracketed(values.iter().map(i64::to_string))
}

impl Writer<'_> {
    /// The constraints that bear on `vars`, and then the domains.
    pub(super) fn finite_constraints(&mut self, vars: &[Var]) -> Vec<String> {
        let extract = self.source.extract_finite(vars, |_| false);
        let solver = self.source.solvers().finite();
        // A value beyond the range is written in the place of its variable.
        let is_open = |constraint: &&Constraint| constraint.vars().iter().any(|&var| solver.exact_value(var).is_none());
        let mut shown: Vec<_> =
            extract.constraints.iter().filter(is_open).map(|constraint| self.finite_constraint(constraint)).collect();
        for (var, ranges) in &extract.domains {
            let ranges = within_range(ranges);
            if solver.value(*var).is_none() && !ranges.is_empty() && ranges != [(-LARGEST, LARGEST)] {
                shown.push(format!("{} in {}", self.operand(*var), domain(&ranges)));
            }
        }
        shown
    }

    fn operand(&mut self, var: Var) -> String {
        // One that has no logic variable is known by its number, which no variable can be mistaken for.
        let identity = self.source.of_finite(var).unwrap_or(Value::int(var.index() as i64));
        self.source.solvers().finite().exact_value(var).map_or_else(|| self.name(identity).to_owned(), argument)
    }

    fn list(&mut self, vars: &[Var]) -> String {
        bracketed(vars.iter().map(|&var| self.operand(var)))
    }

    fn operation(&mut self, left: Var, operator: &str, right: Var, result: Var) -> String {
        format!("{} {operator} {} #= {}", self.operand(left), self.operand(right), self.operand(result))
    }

    fn finite_constraint(&mut self, constraint: &Constraint) -> String {
        use Constraint::*;
        match constraint {
            Linear { terms, relation, constant } => self.linear(terms, *relation, constant),
            LargeLinear { terms, relation, constant, truth } => {
                let text = self.linear(terms, *relation, constant);
                truth.map_or_else(|| text.clone(), |truth| format!("truth ({text}) #= {}", self.operand(truth)))
            }
            &Power { base, exponent, power } => self.operation(base, "^", exponent, power),
            &Product { left, right, product } => self.operation(left, "#*", right, product),
            &Quotient { dividend, divisor, quotient } => self.operation(dividend, "#/", divisor, quotient),
            &Remainder { dividend, divisor, remainder } => self.operation(dividend, "#&", divisor, remainder),
            &Absolute { value, result } => format!("fd_abs {} #= {}", self.operand(value), self.operand(result)),
            &Distance { left, right, offset, is_equal, distance } => {
                let shift = match offset.signum() {
                    0 => String::new(),
                    1 => format!(" #+ {offset}"),
                    _ => format!(" #- {}", offset.unsigned_abs()),
                };
                let [left, right, distance] = [left, right, distance].map(|var| self.operand(var));
                let difference = if right == "0" { left } else { format!("{left} #- {right}") };
                format!("fd_abs ({difference}{shift}) {} {distance}", if is_equal { "#=" } else { "#\\=" })
            }
            Reified { constraint, truth } => {
                let text = self.finite_constraint(constraint);
                match self.source.solvers().finite().value(*truth) {
                    Some(0) => format!("not ({text})"),
                    _ => format!("truth ({text}) #= {}", self.operand(*truth)),
                }
            }
            Minimum { vars, result } => format!("fd_minimum {} #= {}", self.list(vars), self.operand(*result)),
            Maximum { vars, result } => format!("fd_maximum {} #= {}", self.list(vars), self.operand(*result)),
            ReifiedLinear { terms, relation, constant, truth } => {
                format!("truth ({}) #= {}", self.linear(terms, *relation, constant), self.operand(*truth))
            }
            ReifiedMember { var, ranges, truth } => {
                let set = bracketed(
                    within_range(ranges)
                        .into_iter()
                        .map(|(low, high)| format!("interval {} {}", argument(low), argument(high))),
                );
                format!("truth (fdset_member {} {set}) #= {}", self.operand(*var), self.operand(*truth))
            }
            Count { value, vars, count } => {
                format!("exactly {} {} {}", argument(*value), self.list(vars), self.operand(*count))
            }
            Distinct { vars, consistency: Consistency::Value } => format!("all_different {}", self.list(vars)),
            Distinct { vars, consistency: Consistency::Bounds } => {
                format!("all_different' {} [ on range ]", self.list(vars))
            }
            Distinct { vars, consistency: Consistency::Domain } => {
                format!("all_different' {} [ on domains ]", self.list(vars))
            }
            Lexicographic { left, right, strict: false } => {
                format!("lex_lesseq {} {}", self.list(left), self.list(right))
            }
            _ => self.global(constraint),
        }
    }

    fn global(&mut self, constraint: &Constraint) -> String {
        let (name, operands) = constraint.as_global().expect("every other constraint has a form of its own");
        let mut words = vec![name.to_owned()];
        for operand in operands {
            words.push(match operand {
                Shown::Var(var) => self.operand(var),
                Shown::Vars(vars) => self.list(vars),
                Shown::Integers(values) => numbers(values),
                Shown::Rows(rows) => bracketed(rows.iter().map(|row| numbers(row))),
            });
        }
        words.join(" ")
    }

    /// Each term goes on the side where it is positive.
    fn linear<N: Clone + Into<IBig>>(&mut self, terms: &[(N, Var)], relation: Relation, constant: &N) -> String {
        let constant: IBig = constant.clone().into();
        let (relation, constant) = match relation {
            Relation::Le if constant == IBig::NEG_ONE => (Relation::Lt, IBig::ZERO),
            Relation::Ge if constant.is_one() => (Relation::Gt, IBig::ZERO),
            _ => (relation, constant),
        };
        let mut sides = [Vec::new(), Vec::new()];
        for (factor, var) in terms {
            let (factor, name): (IBig, _) = (factor.clone().into(), self.operand(*var));
            let size = (&factor).unsigned_abs();
            sides[usize::from(factor.is_negative())].push(if size.is_one() {
                name
            } else {
                format!("{size} #* {name}")
            });
        }
        if !constant.is_zero() {
            sides[usize::from(constant.is_positive())].push(constant.unsigned_abs().to_string());
        }
        let [left, right] = sides.map(|side| if side.is_empty() { "0".to_owned() } else { side.join(" #+ ") });
        let symbol = match relation {
            Relation::Eq => "#=",
            Relation::Ne => "#\\=",
            Relation::Lt => "#<",
            Relation::Le => "#<=",
            Relation::Gt => "#>",
            Relation::Ge => "#>=",
        };
        format!("{left} {symbol} {right}")
    }
}

fn domain(ranges: &[(i64, i64)]) -> String {
    let bound = |value| match value {
        _ if value == -LARGEST => "inf".to_owned(),
        LARGEST => "sup".to_owned(),
        _ => value.to_string(),
    };
    let range = |&(low, high): &(i64, i64)| {
        if low == high && low.abs() < LARGEST { bound(low) } else { format!("{}..{}", bound(low), bound(high)) }
    };
    ranges.iter().map(range).collect::<Vec<_>>().join(" \\/ ")
}
