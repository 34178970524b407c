//! Formulas as TOY and as Prolog.

use dashu_int::IBig;

use crate::model::{Connective, Expression, Formula, Global, Operator};

pub const NAMES: [&str; 3] = ["A", "B", "C"];

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Toy,
    Prolog,
}

impl Language {
    fn pick<T>(self, toy: T, prolog: T) -> T {
        if self == Self::Toy { toy } else { prolog }
    }

    pub fn expression(self, expression: &Expression) -> String {
        match expression {
            Expression::Variable(index) => NAMES[*index].to_owned(),
            Expression::Number(number) if *number < IBig::ZERO => format!("({number})"),
            Expression::Number(number) => number.to_string(),
            Expression::Absolute(operand) => format!("({}({}))", self.pick("fd_abs ", "abs"), self.expression(operand)),
            Expression::Truth(formula) => format!("({}{})", self.pick("truth ", ""), self.formula(formula)),
            Expression::Binary(operator, sides) => {
                let [left, right] = sides.each_ref().map(|side| self.expression(side));
                let symbol = match operator {
                    Operator::Minimum | Operator::Maximum => {
                        let name = if *operator == Operator::Minimum { "min" } else { "max" };
                        return self
                            .pick(format!("(fd_{name}imum [{left}, {right}])"), format!("{name}({left}, {right})"));
                    }
                    Operator::Add => self.pick("#+", "+"),
                    Operator::Subtract => self.pick("#-", "-"),
                    Operator::Multiply => self.pick("#*", "*"),
                    Operator::Quotient => self.pick("#/", "//"),
                    Operator::Remainder => self.pick("#&", "rem"),
                    Operator::Floored => "div",
                    Operator::Modulo => "mod",
                    Operator::Power => "^",
                };
                format!("({left} {symbol} {right})")
            }
        }
    }

    /// With `{a}`, `{b}` and `{c}` for the operands.
    fn template(self, global: Global) -> &'static str {
        match global {
            Global::AllDifferent => self.pick("all_different [{a}, {b}, {c}]", "all_different([{a}, {b}, {c}])"),
            Global::AllDistinct => self.pick("all_different' [{a}, {b}, {c}] [on domains]", "all_distinct([{a}, {b}, {c}])"),
            Global::Element => self.pick("element {a} [{b}, 1] {c}", "element({a}, [{b}, 1], {c})"),
            Global::Circuit => self.pick("circuit [{a}, {b}, {c}]", "circuit([{a}, {b}, {c}])"),
            Global::Assignment => self.pick("assignment [{a}, {b}] [{c}, 1]", "assignment([{a}, {b}], [{c}, 1])"),
            Global::Table => self.pick(
                "table [{a}, {b}, {c}] [[0, 1, 1], [1, 0, 2], [2, 2, 2]]",
                "tuples_in([[{a}, {b}, {c}]], [[0, 1, 1], [1, 0, 2], [2, 2, 2]])",
            ),
            Global::Cardinality => self.pick(
                "global_cardinality [{a}, {b}] [0, 1] [{c}, 2 #- {c}]",
                "global_cardinality([{a}, {b}], [0-{c}, 1-{c}]) #\\/ {a} #= {b} #/\\ {a} in 0..1 #/\\ {c} #= 2 - 2 * {a}",
            ),
            Global::Lexicographic => self.pick("lex_lesseq [{a}, {b}] [{c}, {a}]", "lex_chain([[{a}, {b}], [{c}, {a}]])"),
            Global::Serialized => self.pick("serialized [{a}, {b}, 0] [2, 1, {c}]", "serialized([{a}, {b}, 0], [2, 1, {c}])"),
            Global::Cumulative => {
                self.pick("cumulative [{a}, {b}] [2, 1] [1, 2] {c}", "cumulative([{a}, {b}], [2, 1], [1, 2], {c})")
            }
            Global::Domain => self.pick("domain [{a}, {b}, {c}] 0 2", "[{a}, {b}, {c}] ins 0..2"),
        }
    }

    pub fn formula(self, formula: &Formula) -> String {
        match formula {
            Formula::Relation(accepts, [left, right]) => {
                let symbol = match accepts {
                    [true, false, false] => "#<",
                    [true, true, false] => self.pick("#<=", "#=<"),
                    [false, true, false] => "#=",
                    [true, false, true] => "#\\=",
                    [false, true, true] => "#>=",
                    _ => "#>",
                };
                format!("({} {symbol} {})", self.expression(left), self.expression(right))
            }
            Formula::Global(global, operands) => {
                let [a, b, c] = operands.each_ref().map(|operand| self.expression(operand));
                format!("({})", self.template(*global).replace("{a}", &a).replace("{b}", &b).replace("{c}", &c))
            }
            Formula::Not(formula) => format!("({} {})", self.pick("not", "#\\"), self.formula(formula)),
            Formula::Joined(connective, sides) => {
                let symbol = match connective {
                    Connective::And => self.pick("/\\", "#/\\"),
                    Connective::Or => "#\\/",
                    Connective::Implies => self.pick("#=>", "#==>"),
                    Connective::Equivalent => self.pick("#<=>", "#<==>"),
                };
                format!("({} {symbol} {})", self.formula(&sides[0]), self.formula(&sides[1]))
            }
        }
    }
}
