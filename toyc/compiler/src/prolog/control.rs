//! Conjunction, disjunction, if-then-else, negation, cut and `findall`.

use bytecode_spec::Primitive;

use super::clause::{Step, Translator, boolean, integer, sequence};
use super::term::Term;
use crate::ir::{Expr, Var};

/// What `!` means at a place.
#[derive(Clone, Copy)]
pub struct Cut {
    fence: Option<Var>,
    /// Whether a later goal may cut to the same fence.
    is_repeated: bool,
}

impl Cut {
    pub fn to(fence: Option<Var>) -> Self {
        Self { fence, is_repeated: false }
    }
}

/// The expression for steps that end a clause. A last call stays one.
fn conclude(mut steps: Vec<Step>) -> Expr {
    // A primitive may give `false`, and a constraint must know that it has to hold.
    match steps.pop_if(|last| matches!(last, Step::Require(goal) if !matches!(goal, Expr::Primitive(..)))) {
        Some(Step::Require(last)) => sequence(steps, last),
        _ => sequence(steps, Expr::TRUE),
    }
}

impl Translator<'_, '_> {
    /// `steps`, and then `goal` as the end of a clause or of a branch.
    pub fn finish(&mut self, goal: &Term, cut: Cut, mut steps: Vec<Step>) -> Expr {
        self.conjunction(goal, cut, true, &mut steps);
        conclude(steps)
    }

    /// As `call/1` does: a cut in `goal` goes no further.
    pub fn solve_apart(&mut self, goal: &Term, steps: &mut Vec<Step>) {
        let fence = goal.cuts().then(|| self.raise_fence(goal, steps));
        self.conjunction(goal, Cut::to(fence), false, steps);
    }

    fn raise_fence(&mut self, source: &Term, steps: &mut Vec<Step>) -> Var {
        self.evaluate(self.primitive(Primitive::Fence, Vec::new(), source), steps)
    }

    fn cut(&self, Cut { fence, is_repeated }: Cut, source: &Term) -> Step {
        let fence = Expr::Var(fence.expect("whatever may cut has a fence"));
        Step::Require(self.primitive(Primitive::Cut, vec![fence, boolean(is_repeated)], source))
    }

    /// `is_last` says that nothing after it needs its variables.
    fn conjunction(&mut self, conjunction: &Term, cut: Cut, is_last: bool, steps: &mut Vec<Step>) {
        let goals = conjunction.conjuncts();
        let last_to_cut = (1..goals.len()).rfind(|&index| goals[index].cuts());
        for (index, goal) in goals.iter().enumerate() {
            let cut = Cut { is_repeated: cut.is_repeated || Some(index) < last_to_cut, ..cut };
            self.goal(goal, cut, is_last && index + 1 == goals.len(), steps);
        }
    }

    fn goal(&mut self, goal: &Term, cut: Cut, is_last: bool, steps: &mut Vec<Step>) {
        match goal.parts() {
            Some(("!", [])) => steps.push(self.cut(cut, goal)),
            Some((":", [_, inner])) => self.conjunction(inner, cut, is_last, steps),
            Some((";" | "->" | "*->", branches @ [_, _])) => {
                if !is_last {
                    self.share_variables(branches, steps);
                }
                let choice = self.branch(|this| this.choice(goal, cut));
                steps.push(Step::Require(choice));
            }
            _ => self.simple_goal(goal, steps),
        }
    }

    fn choice(&mut self, choice: &Term, cut: Cut) -> Expr {
        let (first, second) = match choice.parts() {
            Some((";", [first, second])) => (first, Some(second)),
            _ => (choice, None),
        };
        let otherwise = |this: &mut Self, steps| second.map_or(Expr::Fail, |second| this.finish(second, cut, steps));
        match first.parts() {
            Some(("->", [condition, then])) => {
                self.if_then_else(condition, |this, steps| this.finish(then, cut, steps), otherwise)
            }
            // With no side effects, asking again whether the condition has a solution does no harm.
            Some(("*->", [condition, then])) => {
                let first = self.branch(|this| {
                    let mut steps = Vec::new();
                    this.solve_apart(condition, &mut steps);
                    this.finish(then, cut, steps)
                });
                let mut steps = Vec::new();
                let goal = self.build(condition, &mut steps);
                steps.push(Step::Require(self.compiler.helper("fails_", vec![goal], self.site(condition))));
                Expr::Or(vec![first, otherwise(self, steps)])
            }
            _ => Expr::Or(vec![self.branch(|this| this.finish(first, cut, Vec::new())), otherwise(self, Vec::new())]),
        }
    }

    /// Each branch is given the steps that it starts with.
    fn if_then_else(
        &mut self,
        condition: &Term,
        then: impl FnOnce(&mut Self, Vec<Step>) -> Expr,
        otherwise: impl FnOnce(&mut Self, Vec<Step>) -> Expr,
    ) -> Expr {
        let mut before = Vec::new();
        if let Some(test) = self.test(condition, &mut before) {
            let then = self.branch(|this| then(this, Vec::new()));
            return sequence(before, Expr::branch(test, then, Some(otherwise(self, Vec::new()))));
        }
        let fence = self.raise_fence(condition, &mut before);
        let then = self.branch(|this| {
            let mut steps = Vec::new();
            this.solve_apart(condition, &mut steps);
            steps.push(this.cut(Cut::to(Some(fence)), condition));
            then(this, steps)
        });
        let lower = Step::Require(self.primitive(Primitive::Lower, vec![Expr::Var(fence)], condition));
        sequence(before, Expr::Or(vec![then, otherwise(self, vec![lower])]))
    }

    /// Looks for one solution of `goal`, and succeeds or not as the flags say for there being one and none.
    pub fn decide(&mut self, goal: &Term, [if_solved, if_not]: [bool; 2], steps: &mut Vec<Step>) {
        self.share_variables(std::slice::from_ref(goal), steps);
        let ending =
            |succeeds| move |_: &mut Self, steps| sequence(steps, if succeeds { Expr::TRUE } else { Expr::Fail });
        steps.push(Step::Require(self.branch(|this| this.if_then_else(goal, ending(if_solved), ending(if_not)))));
    }

    /// `parts` are the condition and the action.
    pub fn for_all(&mut self, parts: &[Term], steps: &mut Vec<Step>) {
        self.share_variables(parts, steps);
        let mut before = Vec::new();
        let fence = self.raise_fence(&parts[0], &mut before);
        let counterexample = self.branch(|this| {
            let mut steps = Vec::new();
            this.solve_apart(&parts[0], &mut steps);
            this.decide(&parts[1], [false, true], &mut steps);
            steps.push(this.cut(Cut::to(Some(fence)), &parts[0]));
            sequence(steps, Expr::Fail)
        });
        let lower = self.primitive(Primitive::Lower, vec![Expr::Var(fence)], &parts[0]);
        steps.push(Step::Require(sequence(before, Expr::Or(vec![counterexample, lower]))));
    }

    /// Gives the list for a template and a goal, as `collect` does.
    pub fn find_all(&mut self, parts: &[Term], steps: &mut Vec<Step>) -> Expr {
        let (template, goal) = (&parts[0], &parts[1]);
        let fill = self.branch(|this| {
            let mut steps = Vec::new();
            this.solve_apart(goal, &mut steps);
            let found = vec![this.build(template, &mut steps), Expr::TRUE];
            let copy = this.primitive(Primitive::Rename, found, goal);
            sequence(steps, this.primitive(Primitive::Keep, vec![copy], goal))
        });
        steps.push(Step::Require(self.primitive(Primitive::OpenBag, vec![integer(-1)], goal)));
        Expr::Or(vec![fill, self.primitive(Primitive::CloseBag, Vec::new(), goal)])
    }
}
