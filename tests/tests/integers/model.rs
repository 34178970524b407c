//! Goals over three integers, and what they mean when every value is tried.

use dashu_int::IBig;
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Quotient,
    Remainder,
    Minimum,
    Maximum,
    /// These three are only in Prolog.
    Floored,
    Modulo,
    Power,
}

#[derive(Clone, Debug)]
pub enum Expression {
    Variable(usize),
    Number(IBig),
    Binary(Operator, Box<[Expression; 2]>),
    Absolute(Box<Expression>),
    Truth(Box<Formula>),
}

#[derive(Clone, Copy, Debug)]
pub enum Connective {
    And,
    Or,
    Implies,
    Equivalent,
}

/// Each takes three operands, and has constants for its other arguments.
#[derive(Clone, Copy, Debug)]
pub enum Global {
    AllDifferent,
    AllDistinct,
    Element,
    Circuit,
    Assignment,
    Table,
    Cardinality,
    Lexicographic,
    Serialized,
    Cumulative,
    Domain,
}

#[derive(Clone, Debug)]
pub enum Formula {
    /// Whether it accepts less, equal and greater.
    Relation([bool; 3], [Expression; 2]),
    Global(Global, [Expression; 3]),
    Not(Box<Formula>),
    Joined(Connective, Box<[Formula; 2]>),
}

pub struct Goal {
    /// In ascending order.
    pub domains: [Vec<i64>; 3],
    pub formulas: Vec<Formula>,
    /// The cost, and whether it is maximised.
    pub objective: Option<(Expression, bool)>,
}

pub type Values = [i64; 3];

fn power(base: &IBig, exponent: i64) -> Option<IBig> {
    let is_unit = *base == IBig::ONE || *base == IBig::NEG_ONE;
    (exponent >= 0 || is_unit).then(|| base.pow(exponent.unsigned_abs() as usize))
}

impl Operator {
    fn apply(self, left: IBig, right: IBig) -> Option<IBig> {
        let modulo = || (&left % &right + &right) % &right;
        Some(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Minimum => left.min(right),
            Self::Maximum => left.max(right),
            Self::Power => power(&left, right.try_into().unwrap())?,
            _ if right.is_zero() => return None,
            Self::Quotient => left / right,
            Self::Remainder => left % right,
            Self::Floored => (&left - modulo()) / &right,
            Self::Modulo => modulo(),
        })
    }
}

impl Expression {
    pub fn value(&self, values: Values) -> Option<IBig> {
        match self {
            Self::Variable(index) => Some(values[*index].into()),
            Self::Number(number) => Some(number.clone()),
            Self::Binary(operator, sides) => operator.apply(sides[0].value(values)?, sides[1].value(values)?),
            Self::Absolute(operand) => operand.value(values).map(|value| value.clone().max(-value)),
            Self::Truth(formula) => Some(u8::from(formula.holds(values)).into()),
        }
    }
}

impl Global {
    fn holds(self, [a, b, c]: [IBig; 3]) -> bool {
        let small = [&a, &b, &c].map(|value| i64::try_from(value).unwrap_or(i64::MAX));
        let overlap = &a + 2 > b && &b + 1 > a;
        match self {
            Self::AllDifferent | Self::AllDistinct => a != b && b != c && a != c,
            Self::Element => small[0] == 1 && b == c || small[0] == 2 && small[2] == 1,
            Self::Circuit => small == [2, 3, 1] || small == [3, 1, 2],
            Self::Assignment => small == [2, 1, 2],
            Self::Table => [[0, 1, 1], [1, 0, 2], [2, 2, 2]].contains(&small),
            Self::Cardinality => small == [1, 1, 0] || small == [0, 1, 1] || small == [1, 0, 1] || small == [0, 0, 2],
            Self::Lexicographic => (&a, &b) <= (&c, &a),
            Self::Serialized => !overlap && (c.is_zero() || c > IBig::ZERO && apart(&a, 2, &c) && apart(&b, 1, &c)),
            Self::Cumulative => c >= if overlap { 3 } else { 2 }.into(),
            Self::Domain => small.iter().all(|value| (0..=2).contains(value)),
        }
    }
}

/// Whether a task misses one that starts at 0 and lasts for `other`.
fn apart(start: &IBig, duration: i32, other: &IBig) -> bool {
    start + duration <= IBig::ZERO || start >= other
}

impl Formula {
    /// A constraint that holds an undefined value is false.
    pub fn holds(&self, values: Values) -> bool {
        match self {
            Self::Relation(accepts, [left, right]) => match (left.value(values), right.value(values)) {
                (Some(left), Some(right)) => accepts[(left.cmp(&right) as i32 + 1) as usize],
                _ => false,
            },
            Self::Global(global, operands) => match operands.each_ref().map(|operand| operand.value(values)) {
                [Some(a), Some(b), Some(c)] => global.holds([a, b, c]),
                _ => false,
            },
            Self::Not(formula) => !formula.holds(values),
            Self::Joined(connective, sides) => {
                let [p, q] = sides.each_ref().map(|side| side.holds(values));
                match connective {
                    Connective::And => p && q,
                    Connective::Or => p || q,
                    Connective::Implies => !p || q,
                    Connective::Equivalent => p == q,
                }
            }
        }
    }
}

impl Goal {
    /// In ascending order. With an objective, only the first optimum.
    pub fn solutions(&self) -> Vec<Values> {
        let all = self.domains.iter().multi_cartesian_product().map(|values| [*values[0], *values[1], *values[2]]);
        let solutions = all.filter(|&values| self.formulas.iter().all(|formula| formula.holds(values)));
        let Some((cost, is_maximised)) = &self.objective else { return solutions.collect() };
        let sign = if *is_maximised { -1 } else { 1 };
        let best = solutions.filter_map(|values| Some((cost.value(values)? * sign, values))).min();
        best.into_iter().map(|(_, values)| values).collect()
    }
}
