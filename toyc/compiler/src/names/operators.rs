//! Gives a flat chain of operators its structure.

use std::iter::Peekable;
use std::vec;

use super::visible::Visible;
use crate::complaint::Complaint;
use crate::source::Span;
use crate::syntax::ast::{Associativity, Expr, ExprKind, Fixity, Link, Literal, Name};

const NEGATION: Fixity = Fixity { priority: 70, associativity: Associativity::Left };

type Associated = Result<Expr, Complaint>;

/// Replaces a chain at the top of `expr` by applications, and joins `(F X) Y` into one application.
/// `all_declared` says that `visible` already holds every operator of the program.
pub fn associate(expr: Expr, visible: &Visible, all_declared: bool) -> Associated {
    let span = expr.span;
    let kind = match expr.kind {
        ExprKind::Chain { links, parenthesised } => {
            let links = if all_declared { split_signs(links, visible) } else { links };
            let mut chain = Chain { links: links.into_iter().peekable(), visible };
            (if parenthesised { chain.section()? } else { chain.whole()? }).kind
        }
        ExprKind::Apply(function, mut arguments) => match associate(*function, visible, all_declared)? {
            Expr { kind: ExprKind::Apply(function, mut earlier), .. } => {
                earlier.append(&mut arguments);
                ExprKind::Apply(function, earlier)
            }
            function => ExprKind::Apply(Box::new(function), arguments),
        },
        kind => kind,
    };
    Ok(Expr { kind, span })
}

/// Reads `X==-1` as `X == -1`, unless `==-` is an operator.
fn split_signs(links: Vec<Link>, visible: &Visible) -> Vec<Link> {
    let mut split = Vec::with_capacity(links.len());
    for link in links {
        if let Link::Operator(Name { text, span }) = &link
            && let Some(stem) = text.strip_suffix('-')
            && visible.value(text).is_none()
            && visible.value(stem).is_some()
        {
            let part =
                |text: &str, start, end| Link::Operator(Name { text: text.into(), span: Span { start, end, ..*span } });
            split.extend([part(stem, span.start, span.end - 1), part("-", span.end - 1, span.end)]);
        } else {
            split.push(link);
        }
    }
    split
}

/// The operator to the left of the operand being read.
type Pending<'a> = Option<(&'a Name, Fixity)>;

/// Which operand a section lacks.
#[derive(PartialEq)]
enum Side {
    Left,
    Right,
}

struct Chain<'a> {
    links: Peekable<vec::IntoIter<Link>>,
    visible: &'a Visible<'a>,
}

impl Chain<'_> {
    fn whole(&mut self) -> Associated {
        self.operand_of(None)
    }

    /// A chain in parentheses, which may lack its first operand, its last, or both.
    fn section(&mut self) -> Associated {
        let mut links: Vec<Link> = self.links.by_ref().collect();
        let hole = |operator: &Name| Link::Operand(Expr { kind: ExprKind::Invalid, span: operator.span });
        let missing = match links.as_slice() {
            [Link::Operator(only)] => return Ok(only.clone().into()),
            [Link::Operator(first), ..] if first.text != "-" => Some((Side::Left, first.clone())),
            [.., Link::Operator(last)] => Some((Side::Right, last.clone())),
            _ => None,
        };
        // With a stand-in for the missing operand, the chain can be read like any other.
        match &missing {
            Some((Side::Left, operator)) => links.insert(0, hole(operator)),
            Some((Side::Right, operator)) => links.push(hole(operator)),
            None => {}
        }
        self.links = links.into_iter().peekable();
        let whole = self.whole()?;
        let Some((side, operator)) = missing else { return Ok(whole) };
        match whole.kind {
            ExprKind::Apply(function, mut operands) if function.span == operator.span => {
                if side == Side::Right {
                    operands.remove(1);
                    return Ok(Expr::apply(*function, operands));
                }
                operands[0] = *function;
                Ok(Expr::apply(Expr { kind: ExprKind::BuiltIn("flip"), span: operator.span }, operands))
            }
            _ => Err(Complaint::new(operator.span, format!("`{}` lacks an operand", operator.text))
                .hint("for a section, put its one operand in parentheses".to_owned())),
        }
    }

    /// Reads as much as belongs to the right of `pending`.
    fn operand_of(&mut self, pending: Pending) -> Associated {
        let mut left = self.first_operand(pending)?;
        while let Some(Link::Operator(operator)) = self.links.peek() {
            let operator = operator.clone();
            let fixity = self.visible.fixity(&operator.text);
            if let Some(pending) = pending
                && goes_first(pending, (&operator, fixity))?
            {
                break;
            }
            self.links.next();
            let right = self.operand_of(Some((&operator, fixity)))?;
            left = Expr::apply(operator.into(), vec![left, right]);
        }
        Ok(left)
    }

    fn first_operand(&mut self, pending: Pending) -> Associated {
        match (self.links.next(), pending) {
            (Some(Link::Operand(operand)), _) => Ok(operand),
            (Some(Link::Operator(minus)), _) if minus.text == "-" => self.negation(minus, pending),
            (Some(Link::Operator(found)), _) => {
                Err(Complaint::new(found.span, format!("expected an expression, found `{}`", found.text)))
            }
            (None, pending) => {
                let (operator, _) = pending.expect("a chain is not empty");
                let hint = (operator.text == ".").then(|| "a rule ends without a full stop".to_owned());
                Err(Complaint::new(operator.span, format!("expected an expression after `{}`", operator.text))
                    .hint(hint))
            }
        }
    }

    fn negation(&mut self, minus: Name, pending: Pending) -> Associated {
        let is_signed = |link: &Link| match link {
            Link::Operand(Expr { kind: ExprKind::Literal(_), span }) => span.start == minus.span.end,
            _ => false,
        };
        let operand = match self.links.next_if(is_signed) {
            Some(Link::Operand(number)) => number,
            _ => {
                // In `2 * -X * 3` the sign takes no more than `*` would have taken.
                let tighter = pending.filter(|(_, fixity)| fixity.priority > NEGATION.priority);
                self.operand_of(Some((&minus, tighter.map_or(NEGATION, |(_, fixity)| fixity))))?
            }
        };
        let signed = |literal| Expr { kind: ExprKind::Literal(literal), span: minus.span.to(operand.span) };
        Ok(match &operand.kind {
            ExprKind::Literal(Literal::Integer(n)) => signed(Literal::Integer(-n)),
            ExprKind::Literal(Literal::Real(x)) => signed(Literal::Real(-x)),
            _ => Expr::apply(Expr { kind: ExprKind::BuiltIn("uminus"), span: minus.span }, vec![operand]),
        })
    }
}

/// Whether an operand between two operators belongs to the left one.
fn goes_first((left, left_fixity): (&Name, Fixity), (right, right_fixity): (&Name, Fixity)) -> Result<bool, Complaint> {
    match (left_fixity.associativity, right_fixity.associativity) {
        _ if left_fixity.priority != right_fixity.priority => Ok(left_fixity.priority > right_fixity.priority),
        (Associativity::Left, Associativity::Left) => Ok(true),
        (Associativity::Right, Associativity::Right) => Ok(false),
        _ => {
            let (first, second) = (&left.text, &right.text);
            Err(Complaint::new(right.span, format!("`{first}` and `{second}` cannot be chained"))
                .related(left.span, format!("both have priority {}, and they do not associate", left_fixity.priority))
                .hint(format!("add parentheses: `(A {first} B) {second} C` or `A {first} (B {second} C)`")))
        }
    }
}
