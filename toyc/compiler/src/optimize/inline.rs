//! Copies of function bodies.

use rustc_hash::FxHashMap;

use crate::ir::{Expr, Function, Position, Site, Var};
use crate::program::Program;

/// The supply of variables for one function.
#[derive(Default)]
pub struct Variables {
    count: Var,
}

impl Variables {
    pub fn fresh(&mut self) -> Var {
        self.count += 1;
        self.count - 1
    }

    /// `function` with new variables, and with every site replaced if one is given.
    pub fn instantiate(&mut self, mut function: Function, site: Option<Site>) -> Function {
        let mut renaming = Renaming { variables: self, names: FxHashMap::default(), site };
        for parameter in &mut function.parameters {
            renaming.rename(parameter);
        }
        renaming.apply(&mut function.body);
        function
    }

    /// A copy of `callee` for a call at `site`. Errors in library code are blamed on the caller's line.
    pub fn instantiate_at(&mut self, callee: &Function, site: Site, program: &Program) -> Function {
        self.instantiate(callee.clone(), program.files[callee.site.file as usize].is_library.then_some(site))
    }
}

struct Renaming<'a> {
    variables: &'a mut Variables,
    names: FxHashMap<Var, Var>,
    site: Option<Site>,
}

impl Renaming<'_> {
    fn rename(&mut self, var: &mut Var) {
        *var = *self.names.entry(*var).or_insert_with(|| self.variables.fresh());
    }

    fn apply(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) | Expr::Let(_, var, ..) | Expr::Fresh(var, ..) => self.rename(var),
            Expr::Case(_, arms, _) => {
                for field in arms.iter_mut().flat_map(|arm| &mut arm.fields) {
                    self.rename(field);
                }
            }
            Expr::Guard(tested, ..) => {
                for var in tested {
                    self.rename(var);
                }
            }
            Expr::Call(.., site) | Expr::Apply(.., site) | Expr::Primitive(.., site) => {
                *site = Site { is_integral: site.is_integral, ..self.site.unwrap_or(*site) }
            }
            _ => {}
        }
        expr.children_mut(Position::Tail, |child, _| self.apply(child));
    }
}

/// The body of an instantiated function, with its parameters bound to `arguments`.
pub fn applied(callee: Function, arguments: Vec<Expr>) -> Expr {
    Expr::bind_all(callee.parameters.into_iter().zip(arguments), callee.body)
}

/// Expands the calls of the library's `inline` functions. This is for the sake of error messages, so it is always done.
pub fn expand_wrappers(expr: &mut Expr, program: &Program, variables: &mut Variables) {
    if let Expr::Call(callee, arguments, site) = expr
        && program.symbol(*callee).always_inline
    {
        *expr =
            applied(variables.instantiate_at(&program.function(*callee), *site, program), std::mem::take(arguments));
        return expand_wrappers(expr, program, variables);
    }
    expr.children_mut(Position::Tail, |child, _| expand_wrappers(child, program, variables));
}
