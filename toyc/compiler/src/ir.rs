//! The core language: first order, with explicit suspensions, cases and choices.
//!
//! An expression in a strict position is evaluated to head normal form. One in a lazy position is only built, and is a
//! variable, a constant, a `Build`, a `List`, a `Delay`, or speculable arithmetic on these. A comparison of terms can
//! tell those kinds apart, so no pass may turn a `Delay` in a lazy position into anything else.
//!
//! Within a function, each variable is bound in one place.

use bytecode_spec::key::{CONS, Key, MAX_SMALL_INT, MIN_SMALL_INT, NIL, SymbolId};
use bytecode_spec::types::Type;
use bytecode_spec::{Constant, Primitive};
use dashu_int::IBig;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

pub type Var = u32;

/// This many elements at the start of a list are built as nested cells, which the optimiser can take apart.
const MOST_NESTED_ELEMENTS: usize = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub parameters: Vec<Var>,
    pub body: Expr,
    pub site: Site,
}

/// The place that a run-time error names, and what the machine may need to know of the types there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Site {
    /// `None` in a query.
    pub function: Option<SymbolId>,
    pub file: u32,
    pub line: u32,
    /// The operands here are of type `int`, or known.
    pub is_integral: bool,
}

/// The outermost part of a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Head {
    Key(Key),
    Constant(Constant),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Expr {
    Var(Var),
    /// A value without arguments.
    Atom(Head),
    /// A constructor or a partial application, with at least one argument.
    Build(SymbolId, Vec<Expr>),
    /// The far part of a long list, as its elements and then its end, so that no pass recurses along it.
    List(Vec<Expr>),
    Call(SymbolId, Vec<Expr>, Site),
    Apply(Box<Expr>, Vec<Expr>, Site),
    Primitive(Primitive, Vec<Expr>, Site),
    Delay(Box<Expr>),
    Let(Binding, Var, Box<Expr>, Box<Expr>),
    /// Binds a new logic variable.
    Fresh(Var, Unknown, Box<Expr>),
    /// The last part says what happens if no arm matches: `Fail` or `Otherwise`.
    Case(Box<Expr>, Vec<Arm>, Box<Expr>),
    Or(Vec<Expr>),
    Fail,
    /// A choice whose first alternative starts with tests of these variables that exclude the second.
    Guard(Vec<Var>, Box<Expr>, Box<Expr>),
    /// The guard's tests have passed.
    Commit(Box<Expr>),
    /// The guard's tests have failed. `keep` says that the second alternative would evaluate all that they did.
    Otherwise {
        keep: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Binding {
    Lazy,
    Strict,
    /// Code that several branches share: the variable stands for it, at most once on a path.
    ByName,
}

/// What is known of a logic variable's type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unknown {
    /// An integer, or data that holds integers and no reals.
    Integer,
    /// Anything else that holds no function.
    Data,
    Polymorphic,
    /// Only linking will show what it holds.
    Abstract(Type),
    HoldsFunction(Type),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Arm {
    pub head: Head,
    pub fields: Vec<Var>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Lazy,
    /// Strict, with more to do afterwards.
    Operand,
    /// Strict, and the result of a function or a suspension.
    Tail,
}

impl Binding {
    /// Of the value that is bound.
    pub fn position(self) -> Position {
        match self {
            Self::Lazy => Position::Lazy,
            Self::Strict => Position::Operand,
            Self::ByName => Position::Tail,
        }
    }
}

impl Head {
    pub const TRUE: Self = Self::Key(Key::boolean(true));
    pub const FALSE: Self = Self::Key(Key::boolean(false));

    pub fn symbol(symbol: SymbolId, arguments: usize) -> Self {
        Self::Key(Key::Symbol(symbol, arguments as u32))
    }

    pub fn integer(n: IBig) -> Self {
        match i64::try_from(&n).ok().filter(|small| (MIN_SMALL_INT..=MAX_SMALL_INT).contains(small)) {
            Some(small) => Self::Key(Key::Int(small)),
            None => Self::Constant(Constant::Integer(n)),
        }
    }

    /// The form in which heads are compared, where `2.0` is `2`.
    pub fn canonical(self) -> Self {
        let Self::Constant(Constant::Real(bits)) = self else { return self };
        bytecode_spec::double::whole_number(f64::from_bits(bits)).map_or(self, Self::integer)
    }
}

/// The parts of an expression in the order of evaluation, for a shared or a mutable borrow.
macro_rules! for_each_child {
    ($expr:expr, $position:expr, $visit:expr $(, $mut:tt)?) => {
        match $expr {
            Expr::Var(_) | Expr::Atom(_) | Expr::Fail | Expr::Otherwise { .. } => {}
            Expr::Build(_, parts) | Expr::List(parts) | Expr::Call(_, parts, _) => {
                for part in parts {
                    $visit(part, Position::Lazy);
                }
            }
            Expr::Apply(callee, arguments, _) => {
                $visit(callee, Position::Operand);
                for argument in arguments {
                    $visit(argument, Position::Lazy);
                }
            }
            Expr::Primitive(_, operands, _) => {
                let position = if $position == Position::Lazy { Position::Lazy } else { Position::Operand };
                for operand in operands {
                    $visit(operand, position);
                }
            }
            Expr::Delay(body) => $visit(body, if $position == Position::Lazy { Position::Tail } else { $position }),
            Expr::Let(binding, _, value, body) => {
                $visit(value, binding.position());
                $visit(body, $position);
            }
            Expr::Fresh(_, _, body) | Expr::Commit(body) => $visit(body, $position),
            Expr::Case(scrutinee, arms, otherwise) => {
                $visit(scrutinee, Position::Operand);
                for arm in arms {
                    $visit(&$($mut)? arm.body, Position::Tail);
                }
                $visit(otherwise, Position::Tail);
            }
            Expr::Or(alternatives) => {
                for alternative in alternatives {
                    $visit(alternative, Position::Tail);
                }
            }
            Expr::Guard(_, first, second) => {
                $visit(first, Position::Tail);
                $visit(second, Position::Tail);
            }
        }
    };
}

impl Expr {
    pub const TRUE: Self = Self::Atom(Head::TRUE);

    pub fn build(symbol: SymbolId, arguments: Vec<Self>) -> Self {
        if arguments.is_empty() { Self::Atom(Head::symbol(symbol, 0)) } else { Self::Build(symbol, arguments) }
    }

    pub fn list(mut elements: Vec<Self>, tail: Option<Self>) -> Self {
        let mut tail = tail.unwrap_or_else(|| Self::build(NIL, Vec::new()));
        if elements.len() > MOST_NESTED_ELEMENTS {
            let first = elements.drain(..MOST_NESTED_ELEMENTS).collect();
            elements.push(tail);
            tail = Self::List(std::mem::replace(&mut elements, first));
        }
        elements.into_iter().rfold(tail, |tail, head| Self::Build(CONS, vec![head, tail]))
    }

    /// A choice, if there is more than one alternative.
    pub fn any_of(mut alternatives: Vec<Self>) -> Self {
        if alternatives.len() > 1 { Self::Or(alternatives) } else { alternatives.pop().unwrap_or(Self::Fail) }
    }

    pub fn bind(binding: Binding, var: Var, value: Self, body: Self) -> Self {
        Self::Let(binding, var, Box::new(value), Box::new(body))
    }

    /// `body` under lazy bindings, the first of them outermost.
    pub fn bind_all(bindings: impl DoubleEndedIterator<Item = (Var, Self)>, body: Self) -> Self {
        bindings.rfold(body, |body, (var, value)| Self::bind(Binding::Lazy, var, value, body))
    }

    pub fn case(scrutinee: Self, arms: Vec<Arm>) -> Self {
        Self::Case(Box::new(scrutinee), arms, Box::new(Self::Fail))
    }

    /// Goes on with `then` if `test` is true, and with `otherwise`, if there is one, if it is false.
    pub fn branch(test: Self, then: Self, otherwise: Option<Self>) -> Self {
        let arm = |head, body| Arm { head, fields: Vec::new(), body };
        Self::case(
            test,
            [arm(Head::TRUE, then)].into_iter().chain(otherwise.map(|body| arm(Head::FALSE, body))).collect(),
        )
    }

    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::Fail)
    }

    pub fn small_int(&self) -> Option<i64> {
        if let Self::Atom(Head::Key(Key::Int(n))) = self { Some(*n) } else { None }
    }

    /// Whether it may be copied freely.
    pub fn is_trivial(&self) -> bool {
        matches!(self, Self::Var(_) | Self::Atom(Head::Key(_)))
    }

    /// Whether it is a variable, a small integer, or speculable arithmetic on these.
    pub fn is_arithmetic(&self) -> bool {
        match self {
            Self::Primitive(primitive, operands, _) => {
                primitive.is_speculable() && operands.iter().all(Self::is_arithmetic)
            }
            _ => matches!(self, Self::Var(_)) || self.small_int().is_some(),
        }
    }

    /// Whether a suspension of it is best built from its arguments as they are.
    pub fn is_simple_call(&self) -> bool {
        let Self::Call(_, arguments, _) = self else { return false };
        arguments.iter().all(|part| part.is_trivial() || part.is_arithmetic())
    }

    pub fn children<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        let mut visit = |child, _: Position| visit(child);
        for_each_child!(self, Position::Tail, visit);
    }

    /// Visits each part with its position, given this expression's own. The branches of a case or a choice count as
    /// tails, because one that is an operand becomes a function of its own.
    pub fn children_mut(&mut self, position: Position, mut visit: impl FnMut(&mut Self, Position)) {
        for_each_child!(self, position, visit, mut);
    }

    /// Visits this expression and then everything in it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.children(|child| child.walk(visit));
    }

    pub fn for_each_use(&self, mut visit: impl FnMut(Var)) {
        self.walk(&mut |part| {
            if let Self::Var(var) = part {
                visit(*var);
            }
        });
    }

    /// The variables that it uses and does not bind, in order of first use.
    pub fn free_variables(&self) -> Vec<Var> {
        let mut seen = FxHashSet::default();
        let mut free = Vec::new();
        self.walk(&mut |part| match part {
            Self::Var(var) if seen.insert(*var) => free.push(*var),
            Self::Let(_, var, ..) | Self::Fresh(var, ..) => _ = seen.insert(*var),
            Self::Case(_, arms, _) => seen.extend(arms.iter().flat_map(|arm| &arm.fields)),
            _ => {}
        });
        free
    }

    pub fn has_at_most(&self, nodes: usize) -> bool {
        fn spend(expr: &Expr, budget: &mut isize) {
            *budget -= 1;
            if *budget >= 0 {
                expr.children(|child| spend(child, budget));
            }
        }
        let mut budget = nodes as isize;
        spend(self, &mut budget);
        budget >= 0
    }
}
