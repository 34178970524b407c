//! Inlining, and the clean-ups that make it pay: a suspension with one use moves there, a case on a known constructor
//! is decided, and a case on a case becomes branches.

use bytecode_spec::key::{Key, SymbolId, TUPLE};
use bytecode_spec::{Constant, Primitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::inline::{Variables, applied};
use super::under_bindings;
use crate::ir::{Arm, Binding, Expr, Function, Head, Site, Var};
use crate::lower::apply_symbol;
use crate::program::Program;

const MAX_ROUNDS: usize = 4;
/// A case is pushed into the branches of another only if that has at most this many nodes.
const MAX_INNER_CASE: usize = 100;

struct Simplifier<'a> {
    program: &'a Program,
    inlinable: &'a FxHashMap<SymbolId, Function>,
    variables: &'a mut Variables,
    uses: FxHashMap<Var, u32>,
    /// The variables that are used in a suspension that is made after they are bound.
    captured: FxHashSet<Var>,
    /// Values that are simplified where their one use is.
    moved: FxHashMap<Var, Expr>,
    aliases: FxHashMap<Var, Expr>,
    /// The head and the arguments of variables, on the current path.
    known: FxHashMap<Var, (Head, Vec<Expr>)>,
    worth_repeating: bool,
}

pub fn simplify(
    mut body: Expr,
    program: &Program,
    inlinable: &FxHashMap<SymbolId, Function>,
    variables: &mut Variables,
) -> Expr {
    for _ in 0..MAX_ROUNDS {
        let mut simplifier = Simplifier {
            program,
            inlinable,
            variables,
            uses: FxHashMap::default(),
            captured: FxHashSet::default(),
            moved: FxHashMap::default(),
            aliases: FxHashMap::default(),
            known: FxHashMap::default(),
            worth_repeating: false,
        };
        simplifier.count_uses(&body);
        body = simplifier.strict(body);
        if !simplifier.worth_repeating {
            break;
        }
    }
    body
}

impl Simplifier<'_> {
    fn count_uses(&mut self, expr: &Expr) {
        self.count_uses_at(expr, 0, &mut FxHashMap::default());
    }

    /// `depth` counts the suspensions around `expr`. `depths` has that count for the binding of each variable, unless
    /// it is 0.
    fn count_uses_at(&mut self, expr: &Expr, depth: u32, depths: &mut FxHashMap<Var, u32>) {
        match expr {
            Expr::Var(var) => {
                *self.uses.entry(*var).or_default() += 1;
                if depth > depths.get(var).copied().unwrap_or(0) {
                    self.captured.insert(*var);
                }
            }
            Expr::Let(_, var, ..) if depth > 0 => _ = depths.insert(*var, depth),
            _ => {}
        }
        let may_be_suspended = matches!(expr, Expr::Delay(_))
            || matches!(expr, Expr::Primitive(operation, ..) if operation.is_speculable());
        expr.children(|child| self.count_uses_at(child, depth + u32::from(may_be_suspended), depths));
    }

    /// Whether a value selects from a tuple that is used elsewhere too. Moved into another suspension, it would keep
    /// the whole tuple alive, where the collector frees the other components of one that stands alone.
    fn selects_from_shared_tuple(&self, value: &Expr) -> bool {
        let Expr::Delay(body) = value else { return false };
        let Expr::Case(tuple, arms, _) = &**body else { return false };
        let (Expr::Var(tuple), [Arm { head, fields, body }]) = (&**tuple, &arms[..]) else { return false };
        let result = if let Expr::Let(_, _, field, result) = body
            && field.is_trivial()
        {
            result
        } else {
            body
        };
        *head == Head::symbol(TUPLE, fields.len()) && matches!(result, Expr::Var(_)) && !self.moved.contains_key(tuple)
    }

    fn all_lazy(&mut self, exprs: Vec<Expr>) -> Vec<Expr> {
        exprs.into_iter().map(|expr| self.lazy(expr)).collect()
    }

    fn variable(&mut self, var: Var, simplify: fn(&mut Self, Expr) -> Expr) -> Expr {
        match self.moved.remove(&var) {
            Some(value) => simplify(self, value),
            None => self.aliases.get(&var).cloned().unwrap_or(Expr::Var(var)),
        }
    }

    fn lazy(&mut self, expr: Expr) -> Expr {
        match expr {
            Expr::Var(var) => self.variable(var, Self::lazy),
            // A plain call is suspended as it is; inlining would only make a new function of it.
            Expr::Delay(body) => Expr::Delay(Box::new(match *body {
                Expr::Call(callee, arguments, site) if arguments.iter().all(|part| self.stays_trivial(part)) => {
                    Expr::Call(callee, self.all_lazy(arguments), site)
                }
                body => self.strict(body),
            })),
            Expr::Primitive(primitive, operands, site) => {
                let operands = self.all_lazy(operands);
                if operands.iter().any(|operand| matches!(operand, Expr::Delay(_))) {
                    let strict = |operand| if let Expr::Delay(body) = operand { *body } else { operand };
                    return Expr::Delay(Box::new(Expr::Primitive(
                        primitive,
                        operands.into_iter().map(strict).collect(),
                        site,
                    )));
                }
                fold(primitive, operands, site)
            }
            built => self.strict(built),
        }
    }

    fn stays_trivial(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Var(var) if !self.moved.contains_key(var) && !self.aliases.contains_key(var))
    }

    fn strict(&mut self, expr: Expr) -> Expr {
        match expr {
            Expr::Var(var) => self.variable(var, Self::strict),
            Expr::Build(symbol, arguments) => Expr::Build(symbol, self.all_lazy(arguments)),
            Expr::List(parts) => Expr::List(self.all_lazy(parts)),
            Expr::Call(callee, arguments, site) => self.call(callee, arguments, site),
            Expr::Apply(callee, arguments, site) => self.apply(*callee, arguments, site),
            Expr::Primitive(primitive, operands, site) => {
                fold(primitive, operands.into_iter().map(|operand| self.strict(operand)).collect(), site)
            }
            Expr::Delay(body) => self.strict(*body),
            Expr::Let(binding, var, value, body) => self.binding(binding, var, *value, *body),
            Expr::Fresh(var, _, body) if !self.uses.contains_key(&var) => self.strict(*body),
            Expr::Fresh(var, unknown, body) => Expr::Fresh(var, unknown, Box::new(self.strict(*body))),
            Expr::Case(scrutinee, arms, _) => {
                let scrutinee = self.strict(*scrutinee);
                under_bindings(scrutinee, |scrutinee| self.case(scrutinee, arms))
            }
            Expr::Or(alternatives) => self.choice(alternatives),
            Expr::Atom(_) | Expr::Fail | Expr::Guard(..) | Expr::Commit(_) | Expr::Otherwise { .. } => expr,
        }
    }

    fn call(&mut self, callee: SymbolId, arguments: Vec<Expr>, site: Site) -> Expr {
        let Some(function) = self.inlinable.get(&callee) else {
            return Expr::Call(callee, self.all_lazy(arguments), site);
        };
        let function = self.variables.instantiate_at(function, site, self.program);
        self.count_uses(&function.body);
        self.strict(applied(function, arguments))
    }

    /// The head and arguments of a simplified expression, or the expression back.
    fn take_apart(&self, expr: Expr) -> Result<(Head, Vec<Expr>), Expr> {
        match expr {
            Expr::Atom(Head::Constant(Constant::Text(_))) => Err(expr),
            Expr::Atom(head) => Ok((head.canonical(), Vec::new())),
            Expr::Build(symbol, arguments) => Ok((Head::symbol(symbol, arguments.len()), arguments)),
            Expr::Var(var) => self.known.get(&var).cloned().ok_or(expr),
            _ => Err(expr),
        }
    }

    fn apply(&mut self, callee: Expr, arguments: Vec<Expr>, site: Site) -> Expr {
        let callee = self.strict(callee);
        let mut arguments = self.all_lazy(arguments);
        under_bindings(callee, |callee| match self.take_apart(callee) {
            Ok((Head::Key(Key::Symbol(symbol, _)), mut held)) if self.takes(symbol, held.len() + arguments.len()) => {
                self.worth_repeating = true;
                held.append(&mut arguments);
                apply_symbol(self.program, symbol, held, site)
            }
            // Only an ill-typed value, which opaque decomposition can make, is no function.
            Ok(_) => Expr::Fail,
            Err(callee) => Expr::Apply(Box::new(callee), arguments, site),
        })
    }

    fn takes(&self, symbol: SymbolId, count: usize) -> bool {
        let symbol = self.program.symbol(symbol);
        !symbol.is_constructor() || count <= symbol.arity as usize
    }

    fn binding(&mut self, binding: Binding, var: Var, value: Expr, body: Expr) -> Expr {
        let must_stay = self.captured.contains(&var) && self.selects_from_shared_tuple(&value);
        if binding != Binding::Strict && !must_stay && self.uses.get(&var).is_none_or(|&uses| uses == 1) {
            self.moved.insert(var, value);
            return self.strict(body);
        }
        let value = if binding == Binding::Lazy { self.lazy(value) } else { self.strict(value) };
        match &value {
            _ if binding != Binding::Lazy => {}
            _ if value.is_trivial() => {
                self.aliases.insert(var, value);
                return self.strict(body);
            }
            Expr::Build(symbol, arguments) if arguments.iter().all(Expr::is_trivial) => {
                self.known.insert(var, (Head::symbol(*symbol, arguments.len()), arguments.clone()));
            }
            _ => {}
        }
        Expr::bind(binding, var, value, self.strict(body))
    }

    fn choice(&mut self, alternatives: Vec<Expr>) -> Expr {
        let mut flat = Vec::new();
        for alternative in alternatives {
            match self.strict(alternative) {
                Expr::Fail => {}
                Expr::Or(mut inner) if inner.len() < MAX_INNER_CASE => flat.append(&mut inner),
                alternative => flat.push(alternative),
            }
        }
        Expr::any_of(flat)
    }

    /// `scrutinee` is simplified already.
    fn case(&mut self, scrutinee: Expr, mut arms: Vec<Arm>) -> Expr {
        let is_condition = matches!(&arms[..], [only] if only.head == Head::TRUE);
        let scrutinee = match self.take_apart(scrutinee) {
            Ok((head, arguments)) => {
                let Some(Arm { fields, body, .. }) = arms.into_iter().find(|arm| arm.head == head) else {
                    return Expr::Fail;
                };
                self.worth_repeating |= !fields.is_empty();
                return Expr::bind_all(fields.into_iter().zip(arguments), self.strict(body));
            }
            Err(Expr::Fail) => return Expr::Fail,
            Err(Expr::Primitive(Primitive::Unify, mut sides, _))
                if is_condition && matches!(sides[..], [Expr::Call(..) | Expr::Apply(..), Expr::Atom(Head::TRUE)]) =>
            {
                sides.swap_remove(0)
            }
            Err(scrutinee) => scrutinee,
        };
        let tested = if let Expr::Var(var) = scrutinee { Some(var) } else { None };
        for arm in &mut arms {
            if let Some(var) = tested {
                let fields = arm.fields.iter().copied().map(Expr::Var).collect();
                self.known.insert(var, (arm.head.clone(), fields));
            }
            arm.body = self.strict(arm.body.take());
        }
        if let Some(var) = tested {
            self.known.remove(&var);
        }
        let is_branching = matches!(scrutinee, Expr::Case(..) | Expr::Or(_)) && scrutinee.has_at_most(MAX_INNER_CASE);
        if is_branching && arms.len() <= 2 && arms.iter().all(|arm| arm.fields.is_empty()) {
            return self.case_of_case(scrutinee, arms);
        }
        Expr::case(scrutinee, arms)
    }

    fn case_of_case(&mut self, mut inner: Expr, mut arms: Vec<Arm>) -> Expr {
        let mut reached = vec![0; arms.len()];
        for_each_result(&mut inner, &mut |result| {
            for (arm, reached) in arms.iter().zip(&mut reached) {
                *reached += usize::from(may_give(result, arm));
            }
        });
        let must_share = |arm: &Arm, reached: usize| reached > 1 && !arm.body.is_trivial();
        // Sharing the rest of a rule would make a function of every condition's continuation.
        if arms.len() == 1 && must_share(&arms[0], reached[0]) {
            return Expr::case(inner, arms);
        }
        let mut shared = Vec::new();
        for (arm, _) in arms.iter_mut().zip(reached).filter(|(arm, reached)| must_share(arm, *reached)) {
            let name = self.variables.fresh();
            shared.push((name, std::mem::replace(&mut arm.body, Expr::Var(name))));
        }
        for_each_result(&mut inner, &mut |result| {
            let copy = |arm: &mut Arm| Arm {
                head: arm.head.clone(),
                fields: Vec::new(),
                body: if arm.body.is_trivial() { arm.body.clone() } else { arm.body.take() },
            };
            let mut taken: Vec<Arm> = arms.iter_mut().filter(|arm| may_give(result, arm)).map(copy).collect();
            *result = match result.take() {
                Expr::Atom(Head::Key(_)) | Expr::Fail => taken.pop().map_or(Expr::Fail, |arm| arm.body),
                unknown => Expr::case(unknown, taken),
            };
        });
        self.worth_repeating = true;
        shared.into_iter().fold(inner, |body, (name, code)| Expr::bind(Binding::ByName, name, code, body))
    }
}

fn may_give(result: &Expr, arm: &Arm) -> bool {
    match result {
        Expr::Atom(head @ Head::Key(_)) => *head == arm.head,
        _ => !matches!(result, Expr::Fail),
    }
}

fn for_each_result(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
    match expr {
        Expr::Let(_, _, _, body) | Expr::Fresh(_, _, body) => for_each_result(body, visit),
        Expr::Case(_, arms, _) => {
            for arm in arms {
                for_each_result(&mut arm.body, visit);
            }
        }
        Expr::Or(alternatives) => {
            for alternative in alternatives {
                for_each_result(alternative, visit);
            }
        }
        _ => visit(expr),
    }
}

fn fold(primitive: Primitive, operands: Vec<Expr>, site: Site) -> Expr {
    let folded =
        match (primitive, operands.first().and_then(Expr::small_int), operands.get(1).and_then(Expr::small_int)) {
            (Primitive::Add, Some(a), Some(b)) => a.checked_add(b),
            (Primitive::Subtract, Some(a), Some(b)) => a.checked_sub(b),
            (Primitive::Multiply, Some(a), Some(b)) => a.checked_mul(b),
            (Primitive::Ord, ..) => match operands[..] {
                [Expr::Atom(Head::Key(Key::Char(character)))] => Some(u32::from(character).into()),
                _ => None,
            },
            _ => None,
        };
    match folded.map(|n| Head::integer(n.into())) {
        Some(small @ Head::Key(_)) => Expr::Atom(small),
        _ => Expr::Primitive(primitive, operands, site),
    }
}
