//! Copies values from the heap into a bag's image, and back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bag, Finds};
use crate::machine::{Machine, Step, Stop};
use crate::terms::AGE;
use crate::value::{Value, tag};

/// The state of the copy of one value.
#[derive(Default)]
struct Copying {
    scanned: usize,
    /// The heap from here on was made inside the search.
    inner: usize,
    variables: FxHashMap<Value, Value>,
    records: FxHashSet<Value>,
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
        if !copying.constrained.is_empty() {
            self.copy_solver_constraints(bag, &mut copying)?;
        }
        let Finds { image, delayed, .. } = &mut bag.finds;
        delayed[first_record..].sort_by_key(|&place| image[image[place].address() + AGE].0);
        Ok(())
    }

    fn copy_solver_constraints(&mut self, bag: &mut Bag, copying: &mut Copying) -> Step {
        let inner = copying.inner;
        let (is_outer, mut placed, mut seen) =
            (|variable: Value| variable.address() < inner, Vec::new(), FxHashSet::default());
        while !copying.constrained.is_empty() {
            let held = std::mem::take(&mut copying.constrained);
            let needed = self
                .connected(&held, is_outer)
                .into_iter()
                .filter(|&other| is_outer(other) || self.is_entangled(other));
            for variable in held.iter().copied().chain(needed).filter(|&variable| seen.insert(variable)) {
                placed.push((variable, bag.finds.image.len()));
                bag.finds.image.push(variable);
            }
            self.scan_image(bag, copying)?;
        }
        placed.sort_by_key(|&(variable, _)| !is_outer(variable));
        self.residue(&placed, is_outer).map(|residue| bag.finds.residues.push(residue))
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
                    let start = original.address();
                    bag.finds
                        .image
                        .extend(&self.heap.words[start..start + original.object_size(self.heap.first(original))]);
                    Value::pointer(original.tag(), place)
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

    /// Puts an image on the heap, and gives its address.
    pub(super) fn unpack(&mut self, finds: &Finds, outer: &[Value]) -> usize {
        let mut raw_left = 0;
        // The image goes after one spare word, so that an empty one needs no special case.
        let base = self.heap.top + 1;
        let relocated = finds.image.iter().map(|&word| match (raw_left, word.as_forward()) {
            (1.., _) => {
                raw_left -= 1;
                word
            }
            (_, Some(position)) => outer[position],
            _ if word.is_pointer() => Value::pointer(word.tag(), base + word.address()),
            _ => {
                raw_left = if word.as_raw().is_some() { word.count() } else { 0 };
                word
            }
        });
        self.heap.allocate(tag::CELL, Value::NIL, relocated);
        base
    }
}
