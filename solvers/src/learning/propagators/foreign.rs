//! Any constraint at all, by way of the solver that does not learn. It is shown the present bounds, and they are all the
//! reason for whatever it finds.

use crate::fd::{self, Constraint, Solver, Var};
use crate::learning::core::{Int, Lit, Priority, Propagation, Propagator, Trail, View};

/// About how much work one variable makes for that solver.
const WORK_PER_VARIABLE: u64 = 100;

#[derive(Clone)]
pub struct Foreign {
    solver: Box<Solver>,
    posted: fd::Mark,
    vars: Vec<(Var, Int)>,
    because: Vec<Lit>,
}

impl Foreign {
    /// `ints` has what each variable of the constraint stands for.
    pub fn new(
        trail: &Trail,
        constraint: &Constraint,
        ints: &[Int],
        deadline: crate::Deadline,
    ) -> Result<Foreign, fd::Stop> {
        let mut solver = Box::<Solver>::default();
        solver.set_deadline(deadline);
        let mut originals = constraint.vars();
        originals.sort_unstable();
        originals.dedup();
        let vars: Vec<_> = originals.iter().map(|original| (solver.new_var(), ints[original.index()])).collect();
        for &(var, int) in &vars {
            solver.restrict(var, trail.min(int), trail.max(int))?;
        }
        solver.post(constraint.map_vars(|var| vars[originals.partition_point(|&other| other < var)].0))?;
        Ok(Foreign { posted: solver.mark(), solver, vars, because: Vec::new() })
    }
}

impl Propagator for Foreign {
    fn watched(&self) -> Vec<View> {
        self.vars.iter().flat_map(|(_, int)| [int.view, -int.view]).collect()
    }

    fn priority(&self) -> Priority {
        Priority::Global
    }

    fn propagate(&mut self, trail: &mut Trail, _: u32) -> Propagation {
        trail.work += WORK_PER_VARIABLE * self.vars.len() as u64;
        self.solver.undo(self.posted);
        self.because.clear();
        for &(var, int) in &self.vars {
            // Only the bounds that are news to the other solver are part of the reason.
            if trail.min(int) > self.solver.min(var) {
                self.because.push(trail.min_lit(int));
            }
            if trail.max(int) < self.solver.max(var) {
                self.because.push(trail.max_lit(int));
            }
            match self.solver.restrict(var, trail.min(int), trail.max(int)) {
                Ok(()) => {}
                Err(fd::Stop::Interrupted) => {
                    trail.is_interrupted = true;
                    return Ok(());
                }
                // A value that is too large for that solver is beyond any variable here.
                Err(_) => return trail.refute(&self.because),
            }
        }
        for &(var, int) in &self.vars {
            trail.imply(int.at_least(self.solver.min(var)), &self.because)?;
            trail.imply(int.at_most(self.solver.max(var)), &self.because)?;
        }
        Ok(())
    }
}
