//! Dynamic cut: where overlapping rules give the same result, one that applies without choosing or binding anything
//! makes the later ones needless. This drops repeated answers, so it is done only on request.

use bytecode_spec::key::Key;
use rustc_hash::FxHashMap;

use crate::ir::{Binding, Expr, Head, Position, Var};

/// Alternatives with more nodes than this are left alone, since their results are compared in pairs.
const MAX_SIZE: usize = 2000;

/// A way through an alternative, and the result at its end.
struct Path<'a> {
    matched: Vec<(Var, &'a Head, &'a [Var])>,
    aliases: FxHashMap<Var, Var>,
    result: &'a Expr,
}

fn find_paths<'a>(expr: &'a Expr, path: &mut Path<'a>, found: &mut Vec<Path<'a>>) {
    match expr {
        Expr::Fail | Expr::Otherwise { .. } => {}
        Expr::Let(binding, var, value, body) => {
            if let (Binding::Lazy | Binding::Strict, Expr::Var(original)) = (binding, &**value) {
                path.aliases.insert(*var, path.original(*original));
            }
            find_paths(body, path, found);
        }
        Expr::Fresh(_, _, body) | Expr::Commit(body) => find_paths(body, path, found),
        Expr::Or(alternatives) => {
            for alternative in alternatives {
                find_paths(alternative, path, found);
            }
        }
        Expr::Guard(_, first, second) => {
            find_paths(first, path, found);
            find_paths(second, path, found);
        }
        Expr::Case(scrutinee, arms, _) => {
            for arm in arms {
                let known = path.matched.len();
                if let Expr::Var(var) = **scrutinee {
                    path.matched.push((path.original(var), &arm.head, &arm.fields));
                }
                find_paths(&arm.body, path, found);
                path.matched.truncate(known);
            }
        }
        result => found.push(Path { matched: path.matched.clone(), aliases: path.aliases.clone(), result }),
    }
}

impl<'a> Path<'a> {
    fn original(&self, var: Var) -> Var {
        self.aliases.get(&var).copied().unwrap_or(var)
    }

    fn all(expr: &'a Expr) -> Vec<Self> {
        let mut found = Vec::new();
        find_paths(expr, &mut Self { matched: Vec::new(), aliases: FxHashMap::default(), result: expr }, &mut found);
        found
    }
}

/// What is known of the variables when two paths both apply.
#[derive(Default)]
struct Overlap<'a> {
    same: FxHashMap<Var, Var>,
    shapes: FxHashMap<Var, (&'a Head, &'a [Var])>,
}

impl<'a> Overlap<'a> {
    /// `None` if they exclude each other.
    fn of(first: &Path<'a>, second: &Path<'a>) -> Option<Self> {
        let mut overlap = Self::default();
        overlap.same.extend(first.aliases.iter().chain(&second.aliases));
        for &(var, head, fields) in first.matched.iter().chain(&second.matched) {
            let (known, own) = *overlap.shapes.entry(overlap.root(var)).or_insert((head, fields));
            if known != head {
                return None;
            }
            overlap.same.extend(fields.iter().zip(own).filter(|(new, old)| new != old));
        }
        Some(overlap)
    }

    fn root(&self, var: Var) -> Var {
        std::iter::successors(Some(var), |var| self.same.get(var).copied()).last().unwrap_or(var)
    }

    fn are_equal(&self, left: &Expr, right: &Expr) -> bool {
        let all = |a: &[Expr], b: &[Expr]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.are_equal(a, b));
        match (left, right) {
            (Expr::Var(a), Expr::Var(b)) if self.root(*a) == self.root(*b) => true,
            (Expr::Var(var), other) | (other, Expr::Var(var)) if self.shapes.contains_key(&self.root(*var)) => {
                let (head, fields) = self.shapes[&self.root(*var)];
                let fields = fields.iter().copied().map(Expr::Var).collect::<Vec<_>>();
                match head {
                    &Head::Key(Key::Symbol(id, _)) => self.are_equal(&Expr::build(id, fields), other),
                    constant => self.are_equal(&Expr::Atom(constant.clone()), other),
                }
            }
            (Expr::Atom(a), Expr::Atom(b)) => a == b,
            (Expr::Build(f, a), Expr::Build(g, b)) | (Expr::Call(f, a, _), Expr::Call(g, b, _)) => f == g && all(a, b),
            (Expr::Primitive(f, a, _), Expr::Primitive(g, b, _)) => f == g && all(a, b),
            (Expr::Delay(a), Expr::Delay(b)) => self.are_equal(a, b),
            _ => false,
        }
    }
}

fn agree(first: &Expr, later: &Expr) -> bool {
    if !first.has_at_most(MAX_SIZE) || !later.has_at_most(MAX_SIZE) {
        return false;
    }
    let others = Path::all(later);
    let is_harmless =
        |own: &Path, other| Overlap::of(own, other).is_none_or(|both| both.are_equal(own.result, other.result));
    Path::all(first).iter().all(|own| others.iter().all(|other| is_harmless(own, other)))
}

/// Commits before each result. `is_innermost` says that no other choice stands between the guard and `expr`.
fn commit_to_results(expr: &mut Expr, is_innermost: bool) {
    match expr {
        Expr::Fail | Expr::Otherwise { .. } => {}
        Expr::Let(_, _, _, body) | Expr::Fresh(_, _, body) | Expr::Commit(body) => {
            commit_to_results(body, is_innermost)
        }
        Expr::Or(alternatives) => {
            for alternative in alternatives {
                commit_to_results(alternative, false);
            }
        }
        Expr::Guard(_, first, second) => {
            commit_to_results(first, false);
            commit_to_results(second, is_innermost);
        }
        Expr::Case(scrutinee, arms, otherwise) => {
            // A mismatch that backtracked would look like a choice to the guards of the callers.
            if is_innermost && matches!(**scrutinee, Expr::Var(_)) {
                **otherwise = Expr::Otherwise { keep: true };
            }
            for arm in arms {
                commit_to_results(&mut arm.body, is_innermost);
            }
        }
        result => *result = Expr::Commit(Box::new(result.take())),
    }
}

/// For a body whose suspensions and operands have been lifted.
pub fn add_cuts(expr: &mut Expr) {
    expr.children_mut(Position::Tail, |child, _| add_cuts(child));
    let Expr::Or(alternatives) = expr else { return };
    let choose = |later: Expr, mut first: Expr| {
        if !agree(&first, &later) {
            return Expr::Or(vec![first, later]);
        }
        commit_to_results(&mut first, true);
        Expr::Guard(Vec::new(), Box::new(first), Box::new(later))
    };
    *expr = alternatives.drain(..).rev().reduce(choose).unwrap_or(Expr::Fail);
}
