//! No choice point where cheap tests decide between rules.
//!
//! If the tests that an alternative starts with exclude all later alternatives, the choice becomes a `Guard`. Whether
//! the tested values are really fixed, and not unknown or non-deterministic, the machine finds out as it runs.

use bytecode_spec::Primitive;
use bytecode_spec::key::Key;
use bytecode_spec::operand::ordering::{EQUAL, GREATER, LESS};

use crate::ir::{Arm, Binding, Expr, Head, Position, Var};

/// How many nodes of the later alternatives are read to refute them.
const LOOKAHEAD: u32 = 200;
const MAX_TESTS: usize = 6;
const MAX_TEST_SIZE: usize = 16;

#[derive(Clone, Copy)]
enum Side<'a> {
    Expr(&'a Expr),
    Head(&'a Head),
}

/// Says that `left` compares with `right` as one of `orderings`. For terms, less or greater just means different.
#[derive(Clone, Copy)]
struct Fact<'a> {
    left: &'a Expr,
    right: Side<'a>,
    orderings: u32,
}

/// The orderings with the two sides swapped.
fn mirrored(orderings: u32) -> u32 {
    orderings & EQUAL | (orderings & LESS) << 2 | (orderings & GREATER) >> 2
}

fn is_operand(expr: &Expr) -> bool {
    expr.has_at_most(MAX_TEST_SIZE) && (expr.is_trivial() || expr.is_arithmetic())
}

fn same(a: &Expr, b: &Expr) -> bool {
    match (a, b) {
        (Expr::Var(a), Expr::Var(b)) => a == b,
        (Expr::Atom(a), Expr::Atom(b)) => a == b,
        (Expr::Primitive(f, a, _), Expr::Primitive(g, b, _)) => f == g && a.iter().zip(b).all(|(a, b)| same(a, b)),
        _ => false,
    }
}

impl<'a> Fact<'a> {
    /// What taking `arm` tells, if the scrutinee is a cheap test.
    fn of(scrutinee: &'a Expr, arm: &'a Arm) -> Option<Self> {
        if is_operand(scrutinee) {
            return Some(Self { left: scrutinee, right: Side::Head(&arm.head), orderings: EQUAL });
        }
        let Expr::Primitive(primitive, operands, _) = scrutinee else { return None };
        let accepted = match primitive {
            Primitive::Equal | Primitive::Unify => EQUAL,
            Primitive::Unequal | Primitive::Separate => LESS | GREATER,
            comparison => comparison.accepted_orderings()?,
        };
        let orderings = if arm.head == Head::TRUE { accepted } else { (LESS | EQUAL | GREATER) ^ accepted };
        Some(match &operands[..] {
            _ if !operands.iter().all(is_operand) => return None,
            [left, Expr::Atom(head)] => Self { left, right: Side::Head(head), orderings },
            [Expr::Atom(head), left] => Self { left, right: Side::Head(head), orderings: mirrored(orderings) },
            _ => Self { left: &operands[0], right: Side::Expr(&operands[1]), orderings },
        })
    }

    fn contradicts(self, other: Self) -> bool {
        let (own, others) = (self.orderings, other.orderings);
        match (self.right, other.right) {
            (Side::Expr(a), Side::Expr(b)) if same(self.left, other.left) && same(a, b) => own & others == 0,
            (Side::Expr(a), Side::Expr(b)) if same(self.left, b) && same(a, other.left) => own & mirrored(others) == 0,
            (Side::Head(a), Side::Head(b)) if same(self.left, other.left) => match (a, b) {
                _ if a == b => own & others == 0,
                (Head::Key(Key::Int(a)), Head::Key(Key::Int(b))) => {
                    let (lower, upper) = if a < b { (own, others) } else { (others, own) };
                    lower & GREATER == 0 && upper & LESS == 0
                }
                _ => own == EQUAL && others == EQUAL,
            },
            _ => false,
        }
    }
}

/// Skips bindings that evaluate nothing.
fn first_action(mut expr: &Expr) -> &Expr {
    while let Expr::Let(Binding::Lazy, _, _, body) | Expr::Fresh(_, _, body) = expr {
        expr = body;
    }
    expr
}

/// Whether every path through `expr`, before it does anything but cheap tests, fails or takes an arm that `stops`
/// accepts.
fn always_stops(expr: &Expr, budget: &mut u32, stops: &impl Fn(&Expr, Fact) -> bool) -> bool {
    *budget = budget.saturating_sub(1);
    match first_action(expr) {
        _ if *budget == 0 => false,
        Expr::Fail | Expr::Otherwise { .. } => true,
        Expr::Or(alternatives) => alternatives.iter().all(|alternative| always_stops(alternative, budget, stops)),
        Expr::Guard(_, first, second) => always_stops(first, budget, stops) && always_stops(second, budget, stops),
        Expr::Commit(body) => always_stops(body, budget, stops),
        Expr::Case(scrutinee, arms, _) => {
            arms.len() < *budget as usize
                && arms.iter().all(|arm| {
                    Fact::of(scrutinee, arm)
                        .is_some_and(|fact| stops(scrutinee, fact) || always_stops(&arm.body, budget, stops))
                })
        }
        _ => false,
    }
}

/// Finds how deep each path of an alternative must go before the later ones are excluded.
struct Search<'a> {
    later: &'a Expr,
    facts: Vec<Fact<'a>>,
    /// Variables bound since the choice, which the guard cannot look at.
    inner: Vec<Var>,
    tested: Vec<Var>,
}

/// The tests to keep under a guard.
enum Plan {
    Commit,
    Test { keep: bool, arms: Vec<Plan> },
}

impl<'a> Search<'a> {
    fn plan(&mut self, mut expr: &'a Expr, mut keep: bool) -> Option<Plan> {
        let contradicted = |_: &Expr, fact: Fact| self.facts.iter().any(|known| known.contradicts(fact));
        if !self.facts.is_empty() && always_stops(self.later, &mut { LOOKAHEAD }, &contradicted) {
            return Some(Plan::Commit);
        }
        while let Expr::Let(Binding::Lazy, var, _, body) | Expr::Fresh(var, _, body) = expr {
            self.inner.push(*var);
            expr = body;
        }
        let Expr::Case(scrutinee, arms, _) = expr else { return None };
        if Fact::of(scrutinee, arms.first()?).is_none() || self.facts.len() >= MAX_TESTS {
            return None;
        }
        for var in scrutinee.free_variables() {
            if self.inner.contains(&var) {
                return None;
            }
            keep &= always_stops(self.later, &mut { LOOKAHEAD }, &|test, _| test.free_variables().contains(&var));
            if !self.tested.contains(&var) {
                self.tested.push(var);
            }
        }
        // An equality of two terms can evaluate their parts too, which the later alternatives may leave alone.
        let (compares_terms, is_function) = match &**scrutinee {
            Expr::Primitive(primitive, sides, _) if matches!(sides[..], [Expr::Var(_), Expr::Var(_)]) => {
                (primitive.accepted_orderings().is_none(), matches!(primitive, Primitive::Equal | Primitive::Unequal))
            }
            _ => (false, false),
        };
        let plan_arm = |arm: &'a Arm| {
            let outer = self.inner.len();
            self.facts.push(Fact::of(scrutinee, arm)?);
            self.inner.extend(&arm.fields);
            let plan = self.plan(&arm.body, keep && !compares_terms);
            self.inner.truncate(outer);
            self.facts.pop();
            plan
        };
        Some(Plan::Test { keep: keep && !is_function, arms: arms.iter().map(plan_arm).collect::<Option<_>>()? })
    }
}

fn carry_out(plan: Plan, mut expr: &mut Expr) {
    let Plan::Test { keep, arms: plans } = plan else {
        *expr = Expr::Commit(Box::new(expr.take()));
        return;
    };
    while let Expr::Let(_, _, _, body) | Expr::Fresh(_, _, body) = expr {
        expr = body;
    }
    if let Expr::Case(_, arms, otherwise) = expr {
        **otherwise = Expr::Otherwise { keep };
        for (plan, arm) in plans.into_iter().zip(arms) {
            carry_out(plan, &mut arm.body);
        }
    }
}

/// Turns the choices in a function's body into guards where it can.
pub fn add_guards(expr: &mut Expr) {
    expr.children_mut(Position::Tail, |child, _| add_guards(child));
    let Expr::Or(alternatives) = expr else { return };
    let choose = |later: Expr, mut first: Expr| {
        let mut search = Search { later: &later, facts: Vec::new(), inner: Vec::new(), tested: Vec::new() };
        let Some(plan) = search.plan(&first, true) else { return Expr::Or(vec![first, later]) };
        let tested = search.tested;
        carry_out(plan, &mut first);
        Expr::Guard(tested, Box::new(first), Box::new(later))
    };
    *expr = alternatives.drain(..).rev().reduce(choose).unwrap_or(Expr::Fail);
}
