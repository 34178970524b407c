//! Calls, and the predicates that are compiled in line.

use bytecode_spec::Primitive;
use bytecode_spec::key::{CONS, NIL};
use bytecode_spec::prolog::{Evaluable, kind};

use super::clause::{Step, Translator, integer};
use super::refused;
use super::symbols::{Home, is_helper};
use super::term::{Shape, Term, indicator};
use crate::complaint::Complaint;
use crate::ir::Expr;

fn kinds_tested(name: &str) -> Option<i64> {
    const NUMBER: i64 = kind::INTEGER | kind::FLOAT;
    Some(match name {
        "var" => kind::VARIABLE,
        "nonvar" => NUMBER | kind::ATOM | kind::COMPOUND,
        "integer" => kind::INTEGER,
        "float" => kind::FLOAT,
        "number" => NUMBER,
        "atom" => kind::ATOM,
        "atomic" => NUMBER | kind::ATOM,
        "compound" => kind::COMPOUND,
        "callable" => kind::ATOM | kind::COMPOUND,
        _ => return None,
    })
}

/// How a comparison in the standard order relates the result of `primOrder` to 0.
fn ordering_tested(name: &str) -> Option<Primitive> {
    Some(match name {
        "==" => Primitive::Equal,
        "\\==" => Primitive::Unequal,
        "@<" => Primitive::Less,
        "@=<" => Primitive::LessOrEqual,
        "@>" => Primitive::Greater,
        "@>=" => Primitive::GreaterOrEqual,
        _ => return None,
    })
}

impl Translator<'_, '_> {
    /// The name and the arguments of a goal, unless a model has a predicate of its own for it.
    fn built_in<'t>(&self, goal: &'t Term) -> Option<(&'t str, &'t [Term])> {
        let is_replaced = |name, arity| self.home == Home::Model && self.compiler.models.get(name, arity).is_some();
        goal.parts().filter(|&(name, arguments)| !is_replaced(name, arguments.len()))
    }

    /// A goal that binds nothing, as an expression that gives `true` or `false`.
    pub fn test(&mut self, goal: &Term, steps: &mut Vec<Step>) -> Option<Expr> {
        let (name, arguments) = self.built_in(goal)?;
        if let Some(comparison) = Evaluable::named(name, arguments.len()).filter(|own| own.is_comparison()) {
            return Some(self.calculate(comparison, arguments, goal, steps));
        }
        let (primitive, operands) = match arguments {
            [term] => (Primitive::IsKind, vec![integer(kinds_tested(name)?), self.build(term, steps)]),
            [_, _] => {
                let relation = ordering_tested(name)?;
                let sides = self.build_all(arguments, steps);
                (relation, vec![self.primitive(Primitive::Order, sides, goal), integer(0)])
            }
            _ => return None,
        };
        Some(self.primitive(primitive, operands, goal))
    }

    /// The operands that are not written out as operations are left to the machine to evaluate.
    fn calculate(&mut self, operation: Evaluable, operands: &[Term], goal: &Term, steps: &mut Vec<Step>) -> Expr {
        let mut all = vec![integer(operation as i64)];
        for operand in operands {
            all.push(match function_of(operand) {
                Some(inner) => self.calculate(inner, operand.arguments(), goal, steps),
                None => self.build(operand, steps),
            });
        }
        all.resize(Primitive::Calculate.arity(), integer(0));
        self.primitive(Primitive::Calculate, all, goal)
    }

    pub fn simple_goal(&mut self, goal: &Term, steps: &mut Vec<Step>) {
        if let Some(test) = self.test(goal, steps) {
            return steps.push(Step::Require(test));
        }
        match self.built_in(goal) {
            Some(("true", [])) => {}
            Some(("fail" | "false", [])) => steps.push(Step::Require(Expr::Fail)),
            Some(("=", [left, right])) => self.unify(left, right, steps),
            Some(("is", [result, formula])) => {
                let value = match function_of(formula) {
                    Some(operation) => self.calculate(operation, formula.arguments(), goal, steps),
                    None => self.calculate(Evaluable::Identity, std::slice::from_ref(formula), goal, steps),
                };
                self.match_result(result, value, steps);
            }
            Some(("\\+" | "not", [inner])) => self.decide(inner, [false, true], steps),
            Some(("once", [inner])) => self.decide(inner, [true, false], steps),
            Some(("ignore", [inner])) => self.decide(inner, [true, true], steps),
            Some(("forall", parts @ [_, _])) => self.for_all(parts, steps),
            Some(("findall", parts @ [_, _, list])) => {
                let found = self.find_all(&parts[..2], steps);
                self.match_result(list, found, steps);
            }
            Some(("call", [inner])) if inner.parts().is_some() => self.solve_apart(inner, steps),
            Some((":=", [result, call])) if self.home == Home::Library => {
                let value = self.call(call, steps);
                self.match_result(result, value, steps);
            }
            Some(("return", [result])) if self.home == Home::Library => {
                let value = self.build(result, steps);
                steps.push(Step::Require(value));
            }
            _ => {
                let call = self.call(goal, steps);
                steps.push(Step::Require(call));
            }
        }
    }

    fn call(&mut self, goal: &Term, steps: &mut Vec<Step>) -> Expr {
        let (name, arguments) = match (&goal.shape, goal.parts()) {
            (Shape::Variable(_), _) => return self.call_term(goal, &[], steps),
            (_, Some(("call", [closure, more @ ..]))) => return self.call_term(closure, more, steps),
            (_, Some(("machine", [name, operands @ ..]))) if self.home == Home::Library => {
                return self.call_machine(name, operands, steps);
            }
            (_, Some(parts)) => parts,
            _ => return self.refuse(Complaint::new(goal.span, "a number cannot be a goal")),
        };
        // A model of another unit may have a predicate that replaces the library's.
        let sees_library = self.compiler.imported.is_empty() && !is_helper(name);
        let own = self.compiler.predicate(self.home, name, arguments.len());
        let found =
            own.or_else(|| sees_library.then(|| self.compiler.predicate(Home::Library, name, arguments.len()))?);
        if let Some(predicate) = found {
            return Expr::Call(predicate, self.build_all(arguments, steps), self.site(goal));
        }
        let indicator = indicator(name, arguments.len());
        match refused::reason(&indicator) {
            Some(reason) => {
                let error = Complaint::new(goal.span, format!("`{indicator}` is not supported in Prolog models"));
                self.refuse(error.hint(reason.to_owned()))
            }
            None if self.home == Home::Library => panic!("the library must define `{indicator}`"),
            None if self.compiler.imported.is_empty() => {
                // As a primitive's operand it is no last call, so the error can say where the goal is.
                let call = self.call_term(goal, &[], steps);
                self.primitive(Primitive::Defined, vec![call], goal)
            }
            None => self.call_term(goal, &[], steps),
        }
    }

    fn refuse(&mut self, error: Complaint) -> Expr {
        self.compiler.complaints.push(error);
        Expr::Fail
    }

    fn call_term(&mut self, closure: &Term, more: &[Term], steps: &mut Vec<Step>) -> Expr {
        let mut goal = self.build(closure, steps);
        if !more.is_empty() {
            let elements = self.build_all(more, steps).into_iter();
            let list = elements.rfold(Expr::build(NIL, Vec::new()), |tail, head| Expr::Build(CONS, vec![head, tail]));
            goal = Expr::Var(self.evaluate(self.primitive(Primitive::Extend, vec![goal, list], closure), steps));
        }
        Expr::Call(self.compiler.caller, vec![goal], self.site(closure))
    }

    /// A primitive, or else a private function of TOY's library.
    fn call_machine(&mut self, name: &Term, operands: &[Term], steps: &mut Vec<Step>) -> Expr {
        let text = name.as_atom().unwrap_or_default();
        let operands = self.build_all(operands, steps);
        match Primitive::ALL.iter().find(|primitive| primitive.name() == text) {
            Some(&primitive) => self.primitive(primitive, operands, name),
            None => Expr::Call(self.compiler.program.built_in(text), operands, self.site(name)),
        }
    }
}

fn function_of(term: &Term) -> Option<Evaluable> {
    let (name, operands) = term.parts()?;
    Evaluable::named(name, operands.len()).filter(|operation| !operation.is_comparison())
}
