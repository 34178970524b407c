//! The global constraints, a row for each. A row gives:
//!
//! - the variant of [`Constraint`], whose fields are the operands in the order in which a program gives them;
//! - `named`: what programs call it;
//! - `requires`, optionally: checks of the operands, whose failure is the program's mistake;
//! - `installed`: how its propagator is made; or else `decomposed`: how it is stated as simpler constraints;
//! - `exact`, if it compares or adds values: the operands that may lie beyond the range, and one pass over their exact
//!   values. Propagators cannot tell such values apart.

use std::sync::Arc;

use super::checks::{deterministic, distinct_values, equal_lengths, rows_fit};
use super::decompositions;
use crate::fd::exact::globals as exact;
use crate::fd::propagators::*;
use crate::fd::{Consistency, Var};

globals! {
    |solver, store, agenda, builder|

    /// No two of the variables are equal.
    AllDifferent(vars: Vec<Var>) => {
        named "all_different";
        installed solver.build(|store| AllDifferent::new(store, vars));
        exact [vars] exact::all_different(store, vars);
    }

    /// `AllDifferent`, with a choice of how much to prune.
    Distinct { consistency: Consistency, vars: Vec<Var> } => {
        named "all_different'";
        installed match consistency {
            Consistency::Value => solver.build(|store| AllDifferent::new(store, vars)),
            Consistency::Bounds => solver.build(|store| DistinctBounds::new(store, vars)),
            Consistency::Domain => solver.build(|store| DistinctDomain::new(store, vars)),
        };
        exact [vars] exact::all_different(store, vars);
    }

    /// `inner = outer`, but only `inner` is ever pruned.
    Subset { inner: Var, outer: Var } => {
        named "subset";
        installed if inner == outer { Ok(()) } else { solver.build(|_| Ok(Subset::new(inner, outer))) };
        exact [inner, outer] exact::subset(store, *inner, *outer);
    }

    /// `value` equals the variable at position `index`.
    Element { index: Var, vars: Vec<Var>, value: Var } => {
        named "element";
        installed solver.install_element(index, vars, value, agenda);
        exact [vars, value] exact::element(store, *index, vars, *value);
    }

    /// The lists are permutations of their positions, each the inverse of the other.
    Assignment { forward: Vec<Var>, backward: Vec<Var> } => {
        named "assignment";
        requires equal_lengths(&[forward.len(), backward.len()]);
        installed solver.build(|store| Assignment::new(store, forward, backward));
    }

    /// Each variable is the position that follows its own, on a single tour of all positions.
    Circuit(successors: Vec<Var>) => {
        named "circuit";
        installed solver.build(|store| Circuit::new(store, successors));
    }

    /// No duration is negative, and no two tasks of positive duration overlap.
    Serialized { edge_finding: bool, starts: Vec<Var>, durations: Vec<Var> } => {
        named "serialized";
        requires equal_lengths(&[starts.len(), durations.len()]);
        installed solver.build(|store| Serialized::new(store, starts, durations, edge_finding));
        exact [starts, durations] exact::serialized(store, starts, durations);
    }

    /// The heights of the tasks that run at any one time add up to at most `limit`. Only starts may be negative.
    Cumulative { edge_finding: bool, starts: Vec<Var>, durations: Vec<Var>, heights: Vec<Var>, limit: Var } => {
        named "cumulative";
        requires equal_lengths(&[starts.len(), durations.len(), heights.len()]);
        installed solver.build(|store| Cumulative::new(store, starts, durations, heights, limit, edge_finding));
        exact [starts, durations, heights, limit] exact::cumulative(store, starts, durations, heights, *limit);
    }

    /// The variables spell one of the rows.
    Table { vars: Vec<Var>, rows: Arc<[Vec<i64>]> } => {
        named "table";
        requires rows_fit(vars.len(), &rows);
        installed solver.build(|store| Table::new(store, vars, rows));
    }

    /// Each of the distinct `values` occurs among `vars` as often as its count says. Other values may occur too.
    Cardinality { vars: Vec<Var>, values: Vec<i64>, counts: Vec<Var> } => {
        named "global_cardinality";
        requires equal_lengths(&[values.len(), counts.len()]), distinct_values(&values);
        installed solver.build(|store| Cardinality::new(store, vars, values, counts));
    }

    /// `left` comes before `right` in dictionary order, or equals it unless `strict`.
    Lexicographic { strict: bool, left: Vec<Var>, right: Vec<Var> } => {
        named "lex_less" | "lex_lesseq";
        requires equal_lengths(&[left.len(), right.len()]);
        installed solver.build(|store| Ok(Lexicographic::new(store, left, right, strict)));
        exact [left, right] Lexicographic::exactly(store, left, right, *strict);
    }

    /// As `Circuit`, but for the positions that are their own successors, which the tour leaves out.
    Subcircuit(successors: Vec<Var>) => {
        named "subcircuit";
        installed {
            agenda.push(Constraint::AllDifferent(successors.clone()));
            solver.build(|store| Subcircuit::new(store, successors))
        };
    }

    /// An automaton accepts the values. Each transition is a state, a value and the next state. There is one `start`.
    Regular { vars: Vec<Var>, start: Vec<i64>, transitions: Arc<[Vec<i64>]>, accepting: Vec<i64> } => {
        named "regular";
        requires equal_lengths(&[1, start.len()]), rows_fit(3, &transitions), deterministic(&transitions);
        decomposed decompositions::regular(builder, vars, transitions, start, accepting);
    }

    /// Of each two rectangles, one ends where the other starts or before, along one of the axes.
    Diffn { xs: Vec<Var>, ys: Vec<Var>, widths: Vec<Var>, heights: Vec<Var> } => {
        named "diffn";
        requires equal_lengths(&[xs.len(), ys.len(), widths.len(), heights.len()]);
        decomposed decompositions::diffn(builder, [xs, ys, widths, heights]);
    }

    /// Each item goes into the bin at some position, and each load is the sum of the sizes in its bin.
    BinPacking { bins: Vec<Var>, sizes: Vec<i64>, loads: Vec<Var> } => {
        named "bin_packing";
        requires equal_lengths(&[bins.len(), sizes.len()]);
        decomposed decompositions::bin_packing(builder, bins, sizes, loads);
    }

    /// The variables have `count` different values.
    NValue { count: Var, vars: Vec<Var> } => {
        named "nvalue";
        decomposed decompositions::nvalue(builder, *count, vars);
    }
}
