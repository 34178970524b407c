//! Sends each primitive to the layer that has its code, and does what that asks for.

use bytecode_spec::primitive::{self, Control};
use bytecode_spec::{Primitive, Subject};

use super::calls::Site;
use super::deferred::take_deferred;
use super::{Cursor, Event, Machine};
use crate::builtins::Prolog;
use crate::constraints::Constraints;
use crate::store::{Note, Step, Value};
use crate::terms::{Invocation, Outcome};

/// The alternative with which a bag is closed once other machines have handed in their finds.
const JOINED: u64 = 1;

impl Machine<'_> {
    /// Runs a primitive on resolved head normal forms.
    #[inline(never)]
    pub(super) fn invoke(&mut self, site: &Site, primitive: Primitive, operands: &[Value]) -> Cursor {
        if self.store.wants_collection() {
            return self.collect_and_repeat(site.at);
        }
        let alternative = std::mem::take(&mut self.alternative);
        self.run_primitive(site, &Invocation { primitive, must_hold: site.must_hold(), alternative }, operands)
    }

    #[inline(always)]
    fn run_primitive(&mut self, site: &Site, call: &Invocation, operands: &[Value]) -> Cursor {
        let primitive = call.primitive;
        let outcome = match primitive.subject() {
            Subject::Arithmetic if operands.iter().any(|operand| operand.is_cell()) => {
                self.note_integers(site.at, operands);
                self.constraints().operate_on_unknown(call, operands)
            }
            Subject::Arithmetic => self.store.calculate_primitive(primitive, operands).map(Outcome::Value),
            Subject::Terms => self.terms().run(call, operands),
            Subject::FiniteDomains => self.constraints().run_finite(call, operands),
            Subject::Globals => self.constraints().run_global(call, operands),
            Subject::Reflection => self.constraints().reflect(primitive, operands).map(Outcome::Value),
            Subject::Cooperation => self.constraints().run_cooperation(call, operands),
            Subject::Prolog => {
                Prolog::new(&mut self.store, &self.solvers, self.module, &self.bags, self.goal.variables())
                    .run(primitive, operands)
                    .map(Outcome::Value)
            }
            Subject::Host => {
                self.goal.host().run(&mut self.store, self.settings.sandbox, primitive, operands).map(Outcome::Value)
            }
            Subject::Tracing => {
                let offset = self.code_offset(site.at.pc);
                Ok(Outcome::Value(self.tracing.run(&mut self.store, offset, primitive, operands)))
            }
            Subject::Bags if primitive == Primitive::CloseBag && self.must_join(call) => {
                return self.await_others(site.at, JOINED);
            }
            Subject::Bags => self.run_on_bags(call, operands),
            Subject::Control => return self.control(site, call, operands),
        };
        match outcome {
            Ok(Outcome::Choose { first, second }) => self.choose_and_rerun(site, call, operands, [first, second]),
            outcome => self.conclude(site, outcome),
        }
    }

    #[inline(never)]
    fn choose_and_rerun(
        &mut self,
        site: &Site,
        call: &Invocation,
        operands: &[Value],
        [first, second]: [u64; 2],
    ) -> Cursor {
        self.push_choice(site.at, second);
        self.run_primitive(site, &Invocation { alternative: first, ..*call }, operands)
    }

    #[inline(never)]
    pub(super) fn conclude(&mut self, &site: &Site, outcome: Step<Outcome>) -> Cursor {
        match outcome {
            Ok(Outcome::Value(value)) if !self.store.has_woken() => self.deliver(site, value),
            Ok(Outcome::Value(value)) => self.deliver_after_waking(site, value),
            Ok(Outcome::Call(hook, arguments)) => self.call_hook(site, hook, &arguments[..hook.arity() as usize]),
            Ok(Outcome::Post(post, arguments)) => {
                let entry = self.module.metadata().strategy[post as usize].expect("it was looked up before");
                let frame = self.open_with(site, &arguments[..post.arity() as usize]);
                self.enter(frame, entry)
            }
            Ok(Outcome::Repeat) => self.repeat(site.at),
            Ok(Outcome::Choose { .. }) => unreachable!("a choice is made where the operands are at hand"),
            Err(stop) => self.stop(site.at, stop),
        }
    }

    /// The compiler marks the places where the operands of arithmetic are of type `int`.
    #[inline(never)]
    fn note_integers(&mut self, at: Cursor, operands: &[Value]) {
        if self.module.metadata().line_at(self.code_offset(at.pc)).is_some_and(|line| line.is_integral) {
            for &operand in operands {
                self.store.note_integer(operand);
            }
        }
    }

    fn must_join(&self, call: &Invocation) -> bool {
        call.alternative != JOINED && self.bags.awaits_others(self.store.choices())
    }

    /// Other machines have parts of the work. Once they are done, the instruction runs again with this alternative.
    pub(super) fn await_others(&mut self, at: Cursor, alternative: u64) -> Cursor {
        self.alternative = alternative;
        self.resume = Some(at);
        self.halt(Event::Join)
    }

    #[inline(never)]
    fn run_on_bags(&mut self, call: &Invocation, operands: &[Value]) -> Step<Outcome> {
        let mut constraints = Constraints::new(&mut self.store, &mut self.walks, &mut self.solvers, self.module);
        match primitive::Bags::new(call.primitive, operands) {
            primitive::Bags::OpenBag { most } => {
                self.tracing.note_opening(constraints.store(), &self.bags);
                self.bags.open(&mut constraints, most)?;
                Ok(Outcome::boolean(true))
            }
            primitive::Bags::Keep { value } => {
                self.tracing.note_value(constraints.view(), &self.bags, self.goal.variables())?;
                self.bags.keep(&mut constraints, call, value)
            }
            primitive::Bags::CloseBag {} => {
                let values = self.bags.close(&mut constraints, call)?;
                self.charge_calls();
                Ok(Outcome::Value(values))
            }
        }
    }

    #[inline(never)]
    fn control(&mut self, site: &Site, call: &Invocation, operands: &[Value]) -> Cursor {
        let result = match Control::new(call.primitive, operands) {
            Control::FdLabel { strategy, list } => {
                return self
                    .label(site, call.alternative, strategy, list)
                    .unwrap_or_else(|stop| self.stop(site.at, stop));
            }
            Control::FdStartLearning { strategy, extras, list } => {
                self.start_learning(site.at, call.alternative, [strategy, extras, list])
            }
            Control::FdLearn { search, holds } => {
                return self.learn(site, search, holds).unwrap_or_else(|stop| self.stop(site.at, stop));
            }
            Control::Fence {} => self.raise_fence(site.at, call.alternative),
            Control::Cut { fence, stays } => self.cut_to_fence(fence, stays == Value::TRUE).map(|()| Value::TRUE),
            Control::Lower { fence } => self.lower_fence(fence).map(|()| Value::TRUE),
            Control::TakeDeferred { is_real } => {
                take_deferred(&mut self.store, site.at.frame, Note::deferred_goals(is_real == Value::TRUE))
            }
        };
        self.conclude(site, result.map(Outcome::Value))
    }
}
