//! Finite-domain constraints in TOY syntax.

use solvers::fd::{Consistency, Constraint, INF, Relation, SUP, Var};

use super::Writer;
use crate::value::Value;

fn argument(number: i64) -> String {
    if number < 0 { format!("({number})") } else { number.to_string() }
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
        let extract = self.machine.extract_finite(vars, |_| false);
        let mut shown: Vec<_> =
            extract.constraints.iter().map(|constraint| self.finite_constraint(constraint)).collect();
        for (var, ranges) in &extract.domains {
            if !matches!(ranges[..], [(low, high)] if low == high || (low, high) == (INF, SUP)) {
                shown.push(format!("{} in {}", self.operand(*var), domain(ranges)));
            }
        }
        shown
    }

    fn operand(&mut self, var: Var) -> String {
        let domains = &self.machine.finite_domains;
        // One that has no logic variable is known by its number, which no variable can be mistaken for.
        let identity =
            domains.cell(var.index()).map_or(Value::int(var.index() as i64), |cell| self.machine.heap.resolve(cell));
        domains.solver.value(var).map_or_else(|| self.name(identity).to_owned(), argument)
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
            Linear { terms, relation, constant } => self.linear(terms, *relation, *constant),
            &Product { left, right, product } => self.operation(left, "#*", right, product),
            &Quotient { dividend, divisor, quotient } => self.operation(dividend, "#/", divisor, quotient),
            &Remainder { dividend, divisor, remainder } => self.operation(dividend, "#&", divisor, remainder),
            &Absolute { value, result } => format!("fd_abs {} #= {}", self.operand(value), self.operand(result)),
            Minimum { vars, result } => format!("fd_minimum {} #= {}", self.list(vars), self.operand(*result)),
            Maximum { vars, result } => format!("fd_maximum {} #= {}", self.list(vars), self.operand(*result)),
            &Subset { inner, outer } => format!("subset {} {}", self.operand(inner), self.operand(outer)),
            ReifiedLinear { terms, relation, constant, truth } => {
                format!("truth ({}) #= {}", self.linear(terms, *relation, *constant), self.operand(*truth))
            }
            ReifiedMember { var, ranges, truth } => {
                let set = bracketed(
                    ranges.iter().map(|&(low, high)| format!("interval {} {}", argument(low), argument(high))),
                );
                format!("truth (fdset_member {} {set}) #= {}", self.operand(*var), self.operand(*truth))
            }
            Count { value, vars, count } => {
                format!("exactly {} {} {}", argument(*value), self.list(vars), self.operand(*count))
            }
            AllDifferent(vars) | Distinct { vars, consistency: Consistency::Value } => {
                format!("all_different {}", self.list(vars))
            }
            Distinct { vars, consistency: Consistency::Bounds } => {
                format!("all_different' {} [ on range ]", self.list(vars))
            }
            Distinct { vars, consistency: Consistency::Domain } => {
                format!("all_different' {} [ on domains ]", self.list(vars))
            }
            Element { index, vars, value } => {
                format!("element {} {} {}", self.operand(*index), self.list(vars), self.operand(*value))
            }
            Assignment { forward, backward } => format!("assignment {} {}", self.list(forward), self.list(backward)),
            Circuit(vars) => format!("circuit {}", self.list(vars)),
            Serialized { starts, durations, .. } => {
                format!("serialized {} {}", self.list(starts), self.list(durations))
            }
            Cumulative { starts, durations, heights, limit, .. } => {
                let lists = [starts, durations, heights].map(|vars| self.list(vars));
                format!("cumulative {} {}", lists.join(" "), self.operand(*limit))
            }
            Table { vars, rows } => {
                format!("table {} {}", self.list(vars), bracketed(rows.iter().map(|row| numbers(row))))
            }
            Cardinality { vars, values, counts } => {
                format!("global_cardinality {} {} {}", self.list(vars), numbers(values), self.list(counts))
            }
            Lexicographic { left, right, strict } => {
                format!("lex_less{} {} {}", if *strict { "" } else { "eq" }, self.list(left), self.list(right))
            }
        }
    }

    /// Each term goes on the side where it is positive.
    fn linear(&mut self, terms: &[(i128, Var)], relation: Relation, constant: i128) -> String {
        let (relation, constant) = match (relation, constant) {
            (Relation::Le, -1) => (Relation::Lt, 0),
            (Relation::Ge, 1) => (Relation::Gt, 0),
            other => other,
        };
        let mut sides = [Vec::new(), Vec::new()];
        for &(factor, var) in terms {
            let name = self.operand(var);
            sides[usize::from(factor < 0)].push(if factor.abs() == 1 {
                name
            } else {
                format!("{} #* {name}", factor.abs())
            });
        }
        sides[usize::from(constant > 0)].extend((constant != 0).then(|| constant.unsigned_abs().to_string()));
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
        INF => "inf".to_owned(),
        SUP => "sup".to_owned(),
        _ => value.to_string(),
    };
    let range =
        |&(low, high): &(i64, i64)| if low == high { bound(low) } else { format!("{}..{}", bound(low), bound(high)) };
    ranges.iter().map(range).collect::<Vec<_>>().join(" \\/ ")
}
