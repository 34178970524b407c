//! No suspension for what is evaluated first anyway.
//!
//! Evaluation can choose and bind, so it is not enough that an argument is needed: it must be needed before anything
//! else happens. A function's demands are therefore a sequence, and callers evaluate them in that order.

use bytecode_spec::key::SymbolId;
use rustc_hash::FxHashMap;

use super::inline::Variables;
use crate::ir::{Binding, Expr, Function, Position, Var};

/// How many nodes are read to find what an expression evaluates first.
const LOOKAHEAD: u32 = 40;

type Demands = FxHashMap<SymbolId, Vec<usize>>;

struct Scan<'a> {
    demands: &'a Demands,
    budget: u32,
    evaluated: Vec<Var>,
}

impl Scan<'_> {
    /// Notes the variables that `expr` evaluates first; `true` if it does nothing else.
    fn follow(&mut self, expr: &Expr) -> bool {
        let Some(budget) = self.budget.checked_sub(1) else { return false };
        self.budget = budget;
        match expr {
            Expr::Var(var) => {
                if !self.evaluated.contains(var) {
                    self.evaluated.push(*var);
                }
                true
            }
            Expr::Atom(_) | Expr::Build(..) | Expr::List(_) => true,
            Expr::Primitive(primitive, operands, _) => {
                operands.iter().all(|operand| self.follow(operand)) && primitive.is_speculable()
            }
            Expr::Call(callee, arguments, _) => {
                let demanded = self.demands.get(callee).into_iter().flatten();
                for &position in demanded {
                    if !self.follow(&arguments[position]) {
                        break;
                    }
                }
                false
            }
            Expr::Apply(first, ..) | Expr::Case(first, ..) => {
                self.follow(first);
                false
            }
            Expr::Let(Binding::Strict, _, value, body) => self.follow(value) && self.follow(body),
            Expr::Let(_, _, _, body) | Expr::Fresh(_, _, body) | Expr::Delay(body) => self.follow(body),
            Expr::Or(_) | Expr::Fail | Expr::Guard(..) | Expr::Commit(_) | Expr::Otherwise { .. } => false,
        }
    }
}

fn evaluated_first(expr: &Expr, demands: &Demands) -> Vec<Var> {
    let mut scan = Scan { demands, budget: LOOKAHEAD, evaluated: Vec::new() };
    scan.follow(expr);
    scan.evaluated
}

pub fn demanded_parameters(function: &Function, demands: &Demands) -> Vec<usize> {
    let position = |var| function.parameters.iter().position(|&parameter| parameter == var);
    evaluated_first(&function.body, demands).into_iter().map_while(position).collect()
}

pub fn evaluate_early(body: &mut Expr, demands: &Demands, variables: &mut Variables) {
    rewrite(body, Position::Tail, demands, variables);
}

fn rewrite(expr: &mut Expr, position: Position, demands: &Demands, variables: &mut Variables) {
    let is_suspension = |value: &Expr| matches!(value, Expr::Delay(_) | Expr::Primitive(..));
    match expr {
        Expr::Delay(call) if position == Position::Lazy && call.is_simple_call() => return,
        Expr::Let(binding @ Binding::Lazy, var, value, body)
            if is_suspension(value) && evaluated_first(body, demands).first() == Some(var) =>
        {
            *binding = Binding::Strict;
        }
        Expr::Call(callee, arguments, _) => {
            let demanded = demands.get(callee).map_or(&[][..], Vec::as_slice);
            if let Some(last) = demanded.iter().rposition(|&position| is_suspension(&arguments[position])) {
                let mut early = |&position: &usize| {
                    let var = variables.fresh();
                    (var, std::mem::replace(&mut arguments[position], Expr::Var(var)))
                };
                let early: Vec<_> = demanded[..=last].iter().map(&mut early).collect();
                *expr = early
                    .into_iter()
                    .rfold(expr.take(), |body, (var, value)| Expr::bind(Binding::Strict, var, value, body));
            }
        }
        _ => {}
    }
    expr.children_mut(position, |child, position| rewrite(child, position, demands, variables));
}
