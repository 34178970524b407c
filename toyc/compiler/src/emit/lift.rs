//! Makes functions of the code that cannot stay in line: suspensions, shared branches, and cases that are operands.
//! Afterwards a body is a tree whose branches never join.

use bytecode_spec::key::SymbolId;
use rustc_hash::FxHashMap;

use crate::ir::{Binding, Expr, Function, Position, Site, Var};
use crate::limits::MAX_CAPTURED;

/// A suspension of more variables is made where they are bound, and not inside other suspensions. In a chain such as
/// `f A ++ f B ++ ...`, each would otherwise hold the variables of all that follow.
const MOST_PASSED_ON: usize = 16;

struct Lifter<'a> {
    /// Gives a new function its number.
    define: &'a mut dyn FnMut(Function) -> SymbolId,
    shared: FxHashMap<Var, Expr>,
    /// The site seen last, which is the best one for code that has none.
    site: Site,
    /// The scopes around the code that is being visited, outermost first.
    scopes: Vec<Scope>,
    scope_of: FxHashMap<Var, usize>,
    /// How many suspensions are around that code.
    depth: usize,
    /// New variables count down, since the function's own count up.
    next_var: Var,
    captured: usize,
}

/// The code under the binding of some variables.
struct Scope {
    depth: usize,
    /// Suspensions from further in, to be made first.
    hoisted: Vec<(Var, Expr)>,
}

/// `false` if the new functions would take more than [`MAX_CAPTURED`] variables, and are then of no use.
#[must_use]
pub fn lift(function: &mut Function, define: &mut dyn FnMut(Function) -> SymbolId) -> bool {
    let mut lifter = Lifter {
        define,
        shared: FxHashMap::default(),
        site: function.site,
        scopes: Vec::new(),
        scope_of: FxHashMap::default(),
        depth: 0,
        next_var: Var::MAX,
        captured: 0,
    };
    lifter.visit_scope(&function.parameters, &mut function.body, Position::Tail);
    lifter.captured <= MAX_CAPTURED
}

impl Lifter<'_> {
    fn visit(&mut self, expr: &mut Expr, position: Position) {
        match expr {
            Expr::Var(var) if self.shared.contains_key(var) => *expr = self.shared[var].clone(),
            Expr::Let(Binding::ByName, var, code, body) => {
                self.visit(code, Position::Tail);
                self.outline(code);
                self.shared.insert(*var, code.take());
                *expr = body.take();
                return self.visit(expr, position);
            }
            Expr::Delay(body) if position != Position::Lazy => {
                *expr = body.take();
                return self.visit(expr, position);
            }
            Expr::Delay(body) => {
                self.depth += 1;
                self.visit(body, Position::Tail);
                self.depth -= 1;
                self.outline(body);
                self.hoist(expr);
            }
            Expr::Let(binding, var, value, body) => {
                self.visit(value, binding.position());
                self.visit_scope(&[*var], body, position);
            }
            Expr::Fresh(var, _, body) => self.visit_scope(&[*var], body, position),
            Expr::Case(scrutinee, arms, otherwise) => {
                self.visit(scrutinee, Position::Operand);
                for arm in arms {
                    self.visit_scope(&arm.fields, &mut arm.body, Position::Tail);
                }
                self.visit(otherwise, Position::Tail);
            }
            _ => {
                if let Expr::Call(.., site) | Expr::Apply(.., site) | Expr::Primitive(.., site) = expr {
                    self.site = *site;
                }
                expr.children_mut(position, |child, position| self.visit(child, position));
            }
        }
        if position == Position::Operand && matches!(expr, Expr::Case(..) | Expr::Or(_) | Expr::Fail) {
            self.outline(expr);
        }
    }

    fn visit_scope(&mut self, variables: &[Var], body: &mut Expr, position: Position) {
        self.scope_of.extend(variables.iter().map(|&var| (var, self.scopes.len())));
        self.scopes.push(Scope { depth: self.depth, hoisted: Vec::new() });
        self.visit(body, position);
        let Scope { hoisted, .. } = self.scopes.pop().expect("it was pushed above");
        *body = Expr::bind_all(hoisted.into_iter(), body.take());
    }

    /// Replaces `code` by a simple call.
    fn outline(&mut self, code: &mut Expr) {
        if !code.is_simple_call() {
            let mut parameters = code.free_variables();
            self.captured += parameters.len();
            parameters.retain(|_| self.captured <= MAX_CAPTURED);
            let arguments = parameters.iter().copied().map(Expr::Var).collect();
            let function = (self.define)(Function { parameters, body: code.take(), site: self.site });
            *code = Expr::Call(function, arguments, self.site);
        }
    }

    /// Moves a suspension of many variables out to the innermost scope that binds one of them.
    fn hoist(&mut self, suspension: &mut Expr) {
        let mut count = 0;
        let mut innermost = 0;
        suspension.for_each_use(|var| {
            count += 1;
            innermost = innermost.max(self.scope_of[&var]);
        });
        if count > MOST_PASSED_ON && self.scopes[innermost].depth < self.depth {
            let var = self.next_var;
            self.next_var -= 1;
            self.scope_of.insert(var, innermost);
            self.scopes[innermost].hoisted.push((var, std::mem::replace(suspension, Expr::Var(var))));
        }
    }
}
