//! Copies values from the heap into a bag's image, and back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Constraints;
use super::{Bag, Finds};
use crate::machine::{Machine, Step, Stop};
use crate::primitives::residue::Residue;
use crate::reals::Stated;
use crate::terms::{AGE, Repeats};
use crate::value::{Value, tag};

/// Where on the heap an image lies, from some place on.
#[derive(Clone, Copy)]
pub struct Placement {
    first_place: usize,
    first_address: usize,
}

impl Placement {
    pub fn address(self, place: usize) -> usize {
        self.first_address + (place - self.first_place)
    }
}

/// The state of the copy of one value.
#[derive(Default)]
struct Copying {
    scanned: usize,
    /// The heap from here on was made inside the search.
    inner: usize,
    variables: FxHashMap<Value, Value>,
    records: FxHashSet<Value>,
    /// The places of the copies of shared parts.
    copies: Repeats<Value, usize>,
    /// Copied variables that a solver knows.
    constrained: Vec<Value>,
}

impl Machine<'_> {
    /// Copies a normal form, with the constraints on those of its variables that were made inside the search, which
    /// is at the address `inner` or later.
    #[inline(never)]
    pub(super) fn copy_into(&mut self, bag: &mut Bag, value: Value, inner: usize) -> Step {
        let first_record = bag.finds.delayed.len();
        let mut copying = Copying { scanned: bag.finds.image.len(), inner, ..Copying::default() };
        bag.finds.values.push(Value::pointer(tag::CELL, bag.finds.image.len()));
        bag.finds.image.push(value);
        self.scan_image(bag, &mut copying)?;
        let residue = match copying.constrained[..] {
            [] => None,
            _ => Some(Box::new(self.copy_solver_constraints(bag, &mut copying)?)),
        };
        let Finds { image, values, delayed, constraints } = &mut bag.finds;
        if residue.is_some() || delayed.len() > first_record {
            delayed[first_record..].sort_by_key(|&place| image[image[place].address() + AGE].0);
            constraints.push(Constraints { value: values.len() - 1, records: first_record..delayed.len(), residue });
        }
        Ok(())
    }

    fn copy_solver_constraints(&mut self, bag: &mut Bag, copying: &mut Copying) -> Step<Residue> {
        let inner = copying.inner;
        let is_outer = |variable: Value| variable.address() < inner;
        let mut reals = self.stated_reals(bag.outer_reals)?;
        let (mut placed, mut seen) = (Vec::new(), FxHashSet::default());
        while !copying.constrained.is_empty() {
            let held = std::mem::take(&mut copying.constrained);
            for variable in self.needed_for(held, &mut reals, is_outer) {
                if seen.insert(variable) {
                    placed.push((variable, bag.finds.image.len()));
                    bag.finds.image.push(variable);
                }
            }
            self.scan_image(bag, copying)?;
        }
        placed.sort_by_key(|&(variable, _)| !is_outer(variable));
        Ok(self.residue(&placed, reals.into_taken(), is_outer))
    }

    /// `held`, and the variables that their constraints cannot be copied without. None leads on from an outer variable.
    fn needed_for(&self, held: Vec<Value>, reals: &mut Stated, is_outer: impl Fn(Value) -> bool) -> Vec<Value> {
        let vars: Vec<_> = held.iter().filter_map(|&variable| self.solver_variable(variable)).collect();
        let connected = self.extract_finite(&vars, &is_outer).domains;
        let cells = connected.iter().filter_map(|(var, _)| self.unbound(self.finite_domains.cell(var.index())));
        let mut needed = held;
        needed.extend(cells.filter(|&other| is_outer(other) || self.is_entangled(other)));
        let mut next = 0;
        while let Some(&variable) = needed.get(next) {
            if !is_outer(variable) {
                needed.extend(reals.follow(variable));
            }
            next += 1;
        }
        needed
    }

    /// Replaces the originals that the end of the image refers to by copies.
    fn scan_image(&mut self, bag: &mut Bag, copying: &mut Copying) -> Step {
        while let Some(&word) = bag.finds.image.get(copying.scanned) {
            let (original, place) = (self.heap.resolve(word), bag.finds.image.len());
            bag.finds.image[copying.scanned] = match original.tag() {
                tag::CELL if self.heap.is_suspended(original) => {
                    return Err(Stop::error("the module keeps an unevaluated value"));
                }
                tag::CELL if original.address() < copying.inner => {
                    let (outer, is_before) = (&mut bag.outer, |other: &Value| other.0 < original.0);
                    Value::forward(match bag.shared_outer.clone() {
                        Some(listed) => listed.start + outer[listed].partition_point(is_before),
                        None => {
                            outer.push(original);
                            outer.len() - 1
                        }
                    })
                }
                tag::CELL => *copying.variables.entry(original).or_insert_with(|| {
                    let attributes = self.attributes(original);
                    bag.finds.image.push(if attributes.finite == Value::TRUE {
                        Value::UNBOUND_INTEGER
                    } else {
                        Value::UNBOUND
                    });
                    copying.constrained.extend(attributes.is_in_solver().then_some(original));
                    for record in self.live_records(attributes.delayed).filter(|&record| copying.records.insert(record))
                    {
                        bag.finds.delayed.push(bag.finds.image.len());
                        bag.finds.image.push(record);
                    }
                    Value::pointer(tag::CELL, place)
                }),
                tag::LIST | tag::STRUCTURE | tag::BOXED => {
                    let earlier = copying.copies.earlier(original, place);
                    if earlier.is_none() {
                        let (start, size) = (original.address(), original.object_size(self.heap.first(original)));
                        bag.finds.image.extend(&self.heap.words[start..start + size]);
                    }
                    Value::pointer(original.tag(), earlier.unwrap_or(place))
                }
                _ => original,
            };
            copying.scanned += if word.as_raw().is_some() { 1 + word.count() } else { 1 };
            if bag.finds.image.len() * size_of::<Value>() > self.settings.memory_limit {
                return Err(Stop::OutOfMemory);
            }
        }
        Ok(())
    }

    /// Puts an image on the heap, from the start of some value on.
    pub(super) fn unpack(&mut self, finds: &Finds, first_place: usize, outer: &[Value]) -> Placement {
        let mut raw_left = 0;
        // The image goes after one spare word, so that an empty one needs no special case.
        let placement = Placement { first_place, first_address: self.heap.top + 1 };
        let relocated = finds.image[first_place..].iter().map(|&word| match (raw_left, word.as_forward()) {
            (1.., _) => {
                raw_left -= 1;
                word
            }
            (_, Some(position)) => outer[position],
            _ if word.is_pointer() => Value::pointer(word.tag(), placement.address(word.address())),
            _ => {
                raw_left = if word.as_raw().is_some() { word.count() } else { 0 };
                word
            }
        });
        self.heap.allocate(tag::CELL, Value::NIL, relocated);
        placement
    }
}
