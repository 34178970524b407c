//! The primitives, behind one instruction and in modules by subject.

mod arithmetic;
mod bags;
mod divisors;
mod lookahead;
mod residue;

use bytecode_spec::{Hook, Post, Primitive, Subject};

pub use self::bags::{Bags, Finds};
use crate::machine::{Cursor, Machine, Step, Stop};
use crate::value::Value;

/// The circumstances of a primitive's call.
pub struct Invocation {
    pub at: Cursor,
    pub primitive: Primitive,
    /// Any result but `true` would fail, so a constraint need not offer its negation.
    pub must_hold: bool,
    /// What the primitive put in the choice point that it is resumed from; 0 the first time.
    pub retry: u64,
}

pub enum Outcome {
    Value(Value),
    /// The result is this hook's.
    Call(Hook, [Value; 4]),
    /// The result is the program's strategy's.
    Post(Post, [Value; 4]),
    /// Something was bound; solve what that woke, and start again.
    Repeat,
    /// Long work is unfinished; backtracking goes on with it after a pause.
    Pause,
    /// Other machines have parts of the work; go on with this `retry` once they are done.
    Join {
        retry: u64,
    },
}

impl Outcome {
    #[inline(always)]
    pub fn boolean(truth: bool) -> Self {
        Self::Value(Value::boolean(truth))
    }

    #[inline(always)]
    pub fn call<const N: usize>(hook: Hook, arguments: [Value; N]) -> Self {
        Self::Call(hook, std::array::from_fn(|index| arguments.get(index).copied().unwrap_or(Value::NIL)))
    }
}

impl Machine<'_> {
    /// The arguments are resolved head normal forms.
    #[inline(always)]
    pub fn run_primitive(&mut self, call: &Invocation, arguments: &[Value]) -> Step<Outcome> {
        use Primitive::*;
        if self.settings.shows_totality && matches!(call.primitive, Equal | Unify) {
            self.note_totality(call.primitive, arguments);
        }
        match (call.primitive, arguments) {
            (Equal, &[left, right]) => self.compare_terms(left, right, true),
            (Unequal, &[left, right]) => self.compare_terms(left, right, false),
            (Unify, &[left, right]) => self.impose_equality(left, right),
            (Separate, &[left, right]) => self.separate(call, left, right),
            (Differ, &[left, right]) => self.differ(call, left, right),
            (Whole, &[term]) => self.make_whole(term),
            (WholeAs, &[witness, term]) => self.make_whole_as(witness, term),
            (AreWhole, &[tuple]) => Ok(self.mark_components(tuple)),
            (Separations, &[more]) => {
                self.separations += i64::from(more != Value::int(0));
                Ok(Outcome::Value(Value::int(self.separations)))
            }
            (Defined, _) => Ok(Outcome::boolean(true)),
            (Known, &[value]) => Ok(Outcome::boolean(!value.is_cell())),
            (MayMatch, &[term, patterns]) => Ok(Outcome::Value(lookahead::first_possible(self, term, patterns))),
            (Error, &[text]) => {
                Err(Stop::error(self.heap.elements(text).0.into_iter().filter_map(Value::as_char).collect::<String>()))
            }

            (OpenBag, &[limit]) => {
                self.trace_opening_of_bag();
                self.open_bag(limit)
            }
            (Keep, &[value]) => self.trace_value_of_bag().and_then(|()| self.keep(call, value)),
            (CloseBag, _) => self.close_bag(call),

            (Resume, &[record]) => self.resume(call, record),
            (Optimum, &[is_maximum, cost, integers]) => self.optimum(is_maximum == Value::TRUE, cost, integers),

            (primitive, _) => match primitive.subject() {
                Subject::Arithmetic if arguments.iter().any(|argument| argument.is_cell()) => {
                    self.operate_on_unknown(call, arguments)
                }
                Subject::Arithmetic => self.calculate_primitive(primitive, arguments).map(Outcome::Value),
                Subject::FiniteDomains => self.finite_domain_primitive(call, arguments),
                Subject::Cooperation => self.cooperation_primitive(call, arguments),
                Subject::Prolog => self.prolog_primitive(call, arguments),
                Subject::Host => self.host_primitive(primitive, arguments).map(Outcome::Value),
                Subject::Tracing => Ok(Outcome::Value(self.trace_primitive(call, arguments))),
                Subject::General => Err(Stop::error("the module gives a primitive the wrong number of arguments")),
            },
        }
    }
}
