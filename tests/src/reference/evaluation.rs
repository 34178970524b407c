//! Laziness and sharing: from expressions to terms, and from terms to head normal forms.

use std::rc::Rc;

use super::heap::{Comprehension, Head, Operation, Scope, Term};
use super::{Flow, Machine, Skip, With};
use crate::syntax::{Arithmetic, Comparison, Expr, Primitive, Qualifier};

impl<'p> Machine<'p> {
    /// Builds the term for an expression, evaluating nothing.
    pub(super) fn build(&mut self, expr: &'p Expr, scope: &Scope<'p>) -> Term<'p> {
        match expr {
            Expr::Variable(name) => scope[name.as_str()].clone(),
            Expr::Int(value) => Term::int(*value),
            Expr::Symbol(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.build(argument, scope)).collect();
                self.build_application(name, arguments)
            }
            Expr::Primitive(primitive, operands) => {
                let operands = operands.iter().map(|operand| self.build(operand, scope)).collect();
                self.heap.suspend(Operation::Primitive(*primitive, operands))
            }
            Expr::Comprehension(element, qualifiers) => {
                let whole = Comprehension { element, qualifiers, scope: scope.clone() };
                self.build_comprehension(whole, Term::constant(Head::NIL))
            }
        }
    }

    fn build_application(&mut self, name: &'p str, mut arguments: Vec<Term<'p>>) -> Term<'p> {
        match self.program.function(name) {
            Some(function) if arguments.len() >= function.arity() => {
                let surplus = arguments.split_off(function.arity());
                let call = self.heap.suspend(Operation::Call(function, arguments));
                surplus.into_iter().fold(call, |function, argument| {
                    self.heap.suspend(Operation::Primitive(Primitive::Apply, vec![function, argument]))
                })
            }
            _ => Term::Data(Head::Symbol(name, arguments.len()), arguments.into()),
        }
    }

    /// The elements of a comprehension, followed by `rest`.
    fn build_comprehension(&mut self, whole: Comprehension<'p>, rest: Term<'p>) -> Term<'p> {
        let Some((first, qualifiers)) = whole.qualifiers.split_first() else {
            return Term::cons(self.build(whole.element, &whole.scope), rest);
        };
        let inner = Comprehension { qualifiers, ..whole };
        let operation = match first {
            Qualifier::Generator(variable, list) => {
                Operation::Generate { variable, list: self.build(list, &inner.scope), inner, rest }
            }
            Qualifier::Test(test) => {
                let test = self.build(test, &inner.scope);
                Operation::Primitive(Primitive::If, vec![test, self.build_comprehension(inner, rest.clone()), rest])
            }
        };
        self.heap.suspend(operation)
    }

    /// Evaluates a term to head normal form.
    pub(super) fn evaluate(&mut self, term: &Term<'p>, then: With<'_, 'p, Term<'p>>) -> Flow {
        self.step()?;
        self.depth += 1;
        let flow = match self.heap.resolve(term) {
            Term::Suspension(cell, operation) => self.perform(&operation, &mut |m, value| {
                m.heap.set(cell, value.clone());
                then(m, value)
            }),
            value => then(self, value),
        };
        self.depth -= 1;
        flow
    }

    /// Evaluates a term to one of `heads`. An unbound variable is bound to each in turn.
    pub(super) fn narrow(
        &mut self,
        term: &Term<'p>,
        heads: &[Head<'p>],
        then: With<'_, 'p, (Head<'p>, Rc<[Term<'p>]>)>,
    ) -> Flow {
        self.evaluate(term, &mut |m, value| match value {
            Term::Variable(cell) => heads.iter().try_for_each(|head| {
                m.branch(|m| {
                    let instance = m.heap.most_general(*head);
                    m.heap.set(cell, instance.clone());
                    m.wake(&mut |m| m.narrow(&instance, heads, then))
                })
            }),
            Term::Data(head, arguments) if heads.contains(&head) => then(m, (head, arguments)),
            _ => Ok(()),
        })
    }

    fn perform(&mut self, operation: &Operation<'p>, then: With<'_, 'p, Term<'p>>) -> Flow {
        match operation {
            Operation::Call(function, arguments) => self.call(function, arguments, then),
            Operation::Primitive(primitive, operands) => self.primitive(*primitive, operands, then),
            Operation::Project { pattern, subject, variable } => self.project(pattern, subject, variable, then),
            Operation::Generate { variable, list, inner, rest } => {
                self.narrow(list, &[Head::NIL, Head::CONS], &mut |m, (_, fields)| {
                    let [first, others] = &*fields else { return m.evaluate(rest, then) };
                    let later = Operation::Generate {
                        variable,
                        list: others.clone(),
                        inner: inner.clone(),
                        rest: rest.clone(),
                    };
                    let later = m.heap.suspend(later);
                    let mut inner = inner.clone();
                    inner.scope.insert(variable, first.clone());
                    let elements = m.build_comprehension(inner, later);
                    m.evaluate(&elements, then)
                })
            }
        }
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Term<'p>], then: With<'_, 'p, Term<'p>>) -> Flow {
        match (primitive, operands) {
            (Primitive::Arithmetic(operator), [left, right]) => self.number(left, &mut |m, left| {
                m.number(right, &mut |m, right| then(m, Term::int(calculate(operator, left, right)?)))
            }),
            (Primitive::Compare(relation), [left, right]) => self.number(left, &mut |m, left| {
                m.number(right, &mut |m, right| then(m, Term::boolean(holds(relation, left, right))))
            }),
            (Primitive::Equal, [left, right]) => {
                self.decide_equality(left, right, true, &mut |m, equal| then(m, Term::boolean(equal)))
            }
            (Primitive::Differ, [left, right]) => {
                self.decide_equality(left, right, false, &mut |m, equal| then(m, Term::boolean(!equal)))
            }
            (Primitive::If, [test, branches @ ..]) => {
                let heads = &[Head::TRUE, Head::FALSE][..branches.len()];
                self.narrow(test, heads, &mut |m, (head, _)| {
                    m.evaluate(&branches[usize::from(head == Head::FALSE)], then)
                })
            }
            (Primitive::Apply, [function, argument]) => self.evaluate(function, &mut |m, function| {
                let Term::Data(Head::Symbol(name, _), earlier) = function else { return Err(Skip::Unbound.into()) };
                let application = m.build_application(name, earlier.iter().chain([argument]).cloned().collect());
                m.evaluate(&application, then)
            }),
            (Primitive::Fails, [term]) => {
                let forms = self.search(1, |m, found| m.evaluate(term, found))?;
                then(self, Term::boolean(forms.is_empty()))
            }
            (Primitive::Once, [term]) => self.collect(term, 1)?.pop().map_or(Ok(()), |value| then(self, value)),
            (Primitive::Collect, [term]) => {
                let values = self.collect(term, usize::MAX)?;
                then(self, list(values))
            }
            (Primitive::CollectN, [count, term]) => self.number(count, &mut |m, count| {
                let count = usize::try_from(count).map_err(|_| Skip::Unspecified)?;
                let values = m.collect(term, count)?;
                if values.len() == count { then(m, list(values)) } else { Ok(()) }
            }),
            _ => panic!("{primitive:?} with {} operands", operands.len()),
        }
    }

    fn number(&mut self, term: &Term<'p>, then: With<'_, 'p, i64>) -> Flow {
        self.evaluate(term, &mut |m, value| then(m, value.as_int().ok_or(Skip::Unbound)?))
    }
}

fn list(elements: Vec<Term>) -> Term {
    elements.into_iter().rfold(Term::constant(Head::NIL), |tail, head| Term::cons(head, tail))
}

pub(super) fn calculate(operator: Arithmetic, left: i64, right: i64) -> Result<i64, Skip> {
    let result = match operator {
        Arithmetic::Add => left.checked_add(right),
        Arithmetic::Subtract => left.checked_sub(right),
        Arithmetic::Multiply => left.checked_mul(right),
        Arithmetic::Div => left.checked_div(right),
        Arithmetic::Mod => left.checked_rem(right),
    };
    // A literal that nothing makes an `int` is a `real`, and only below 2^53 do the two agree.
    result.filter(|value| value.unsigned_abs() < 1 << 53).ok_or(Skip::OverBudget)
}

fn holds(relation: Comparison, left: i64, right: i64) -> bool {
    match relation {
        Comparison::Less => left < right,
        Comparison::AtMost => left <= right,
        Comparison::Greater => left > right,
        Comparison::AtLeast => left >= right,
    }
}
