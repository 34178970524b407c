//! Turns a grammar rule into a clause, whose two further arguments are the input before and after.

use super::term::{CONS, Clause, NIL, Shape, Term};
use crate::source::Span;

struct Translation {
    variable_count: usize,
}

pub fn clause(head: Term, body: Term, variable_count: usize) -> Clause {
    let mut translation = Translation { variable_count };
    let span = head.span;
    let [before, after] = [translation.variable(span), translation.variable(span)];
    let (head, body) = match head.parts() {
        Some((",", [head, pushed_back])) => {
            let rest = translation.variable(span);
            let steps =
                vec![translation.body(body, &before, &rest), translation.body(pushed_back.clone(), &after, &rest)];
            (head.clone(), Term::compound(",", steps, span))
        }
        _ => (head, translation.body(body, &before, &after)),
    };
    Clause { head: extended(head, &before, &after), body, variable_count: translation.variable_count }
}

fn extended(mut term: Term, before: &Term, after: &Term) -> Term {
    if let Shape::Compound(_, arguments) = &mut term.shape {
        arguments.extend([before.clone(), after.clone()]);
    }
    term
}

impl Translation {
    fn variable(&mut self, span: Span) -> Term {
        self.variable_count += 1;
        Term { shape: Shape::Variable(self.variable_count - 1), span }
    }

    fn body(&mut self, mut body: Term, before: &Term, after: &Term) -> Term {
        let span = body.span;
        let binary = |name: &str, left, right| Term::compound(name, vec![left, right], span);
        let reading_nothing = |goal| binary(",", goal, binary("=", before.clone(), after.clone()));
        if let (elements, end) = body.elements()
            && end.as_atom() == Some(NIL)
        {
            return binary("=", before.clone(), Term::list(elements.into_iter().cloned().collect(), after.clone()));
        }
        let Shape::Compound(name, parts) = &mut body.shape else {
            return extended(Term::compound("phrase", vec![body], span), before, after);
        };
        match (name.as_str(), parts.len()) {
            ("," | "->", 2) => {
                let middle = self.variable(span);
                let second = parts.remove(1);
                let first = parts.remove(0);
                binary(name, self.body(first, before, &middle), self.body(second, &middle, after))
            }
            (";", 2) => {
                let second = parts.remove(1);
                let first = parts.remove(0);
                binary(";", self.body(first, before, after), self.body(second, before, after))
            }
            ("\\+", 1) => {
                let ignored = self.variable(span);
                reading_nothing(Term::compound("\\+", vec![self.body(parts.remove(0), before, &ignored)], span))
            }
            ("{}", 0) => binary("=", before.clone(), after.clone()),
            ("{}", 1) => reading_nothing(parts.remove(0)),
            ("!", 0) => reading_nothing(body),
            (CONS, 2) => extended(Term::compound("phrase", vec![body], span), before, after),
            _ => extended(body, before, after),
        }
    }
}
