//! The constraints that remain on an answer's variables.

use rustc_hash::FxHashSet;
use solvers::fd::{Constraint, INF, Relation, SUP, Var};

use super::{Format, Writer, Written};
use crate::value::Value;

impl Writer<'_> {
    pub(super) fn constraints(&mut self) -> Written<Vec<String>> {
        let mut shown = self.disequalities()?;
        let vars: Vec<Var> = self.named.iter().filter_map(|&variable| self.machine.solver_variable(variable)).collect();
        let extract = self.machine.finite_domains.extract(&vars);
        shown.extend(extract.constraints.iter().map(|constraint| self.finite_constraint(constraint)));
        for (var, ranges) in &extract.domains {
            if !matches!(ranges[..], [(low, high)] if low == high || (low, high) == (INF, SUP)) {
                shown.push(format!("{} in {}", self.operand(*var), domain(ranges)));
            }
        }
        let mut seen = FxHashSet::default();
        shown.retain(|text| seen.insert(text.clone()));
        Ok(shown)
    }

    /// Writing one may name more variables, whose own are then written too.
    fn disequalities(&mut self) -> Written<Vec<String>> {
        let (machine, mut shown, mut seen) = (self.machine, Vec::new(), FxHashSet::default());
        let mut next = 0;
        while let Some(&variable) = self.named.get(next) {
            next += 1;
            let stored: Vec<_> = machine.live_disequalities(machine.attributes(variable).disequalities).collect();
            for (_, [left, right]) in stored.into_iter().rev() {
                let is_new =
                    seen.insert(if right.is_cell() && right.0 < left.0 { [right, left] } else { [left, right] });
                if is_new && !self.holds(right, left) {
                    let mut text = format!("{} /= ", self.name(left));
                    self.term(right, Format::Text, &mut text)?;
                    shown.push(text);
                }
            }
        }
        Ok(shown)
    }

    /// Whether `variable` occurs in `term`, which makes their disequality true already.
    fn holds(&self, term: Value, variable: Value) -> bool {
        let (heap, mut parts) = (&self.machine.heap, vec![term]);
        while let Some(part) = parts.pop().map(|part| heap.resolve(part)) {
            if part == variable {
                return true;
            }
            parts.extend(heap.arguments(part));
        }
        false
    }

    fn operand(&mut self, var: Var) -> String {
        let domains = &self.machine.finite_domains;
        match (domains.solver().value(var), domains.cell(var)) {
            (Some(value), _) if value < 0 => format!("({value})"),
            (Some(value), _) => value.to_string(),
            // One that has no logic variable is known by its number, which no variable can be mistaken for.
            (None, cell) => self
                .name(cell.map_or(Value::int(var.index() as i64), |cell| self.machine.heap.resolve(cell)))
                .to_owned(),
        }
    }

    fn list(&mut self, vars: &[Var]) -> String {
        format!("[ {} ]", vars.iter().map(|&var| self.operand(var)).collect::<Vec<_>>().join(", "))
    }

    fn finite_constraint(&mut self, constraint: &Constraint) -> String {
        match constraint {
            Constraint::Linear { terms, relation, constant } => self.linear(terms, *relation, *constant),
            Constraint::Product { left, right, product } => {
                format!("{} #* {} #= {}", self.operand(*left), self.operand(*right), self.operand(*product))
            }
            Constraint::Count { value, vars, count } => {
                let value = if *value < 0 { format!("({value})") } else { value.to_string() };
                format!("count {value} {} (#=) {}", self.list(vars), self.operand(*count))
            }
            Constraint::AllDifferent(vars) => format!("all_different {}", self.list(vars)),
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
