//! Copies values from the heap into a bag's image, and back.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Constrained;
use super::{Bag, Finds};
use crate::constraints::{Residue, Stated, View};
use crate::store::{AGE, Step, Stop, Store, Value, tag};
use crate::terms::Repeats;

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
struct Copying<'a> {
    view: View<'a>,
    bag: &'a mut Bag,
    /// The image before this place holds no original any more.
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

/// Copies a normal form, with the constraints on those of its variables that were made inside the search.
#[inline(never)]
pub(super) fn copy_into(bag: &mut Bag, view: View, value: Value) -> Step {
    let (first_record, start) = (bag.finds.delayed.len(), bag.finds.image.len());
    bag.finds.values.push(Value::pointer(tag::CELL, start));
    bag.finds.image.push(value);
    let mut copying = Copying {
        view,
        inner: view.store().choices()[bag.depth].heap_top(),
        bag,
        scanned: start,
        variables: FxHashMap::default(),
        records: FxHashSet::default(),
        copies: Repeats::default(),
        constrained: Vec::new(),
    };
    copying.scan()?;
    let residue = if copying.constrained.is_empty() { None } else { Some(Box::new(copying.solver_constraints()?)) };
    let Finds { image, values, delayed, constraints } = &mut bag.finds;
    if residue.is_some() || delayed.len() > first_record {
        delayed[first_record..].sort_by_key(|&place| image[image[place].address() + AGE].0);
        constraints.push(Constrained { value: values.len() - 1, records: first_record..delayed.len(), residue });
    }
    Ok(())
}

impl Copying<'_> {
    fn is_outer(&self, variable: Value) -> bool {
        variable.address() < self.inner
    }

    fn solver_constraints(&mut self) -> Step<Residue> {
        let mut reals = self.view.stated_reals(self.bag.outer_reals)?;
        let (mut placed, mut seen) = (Vec::new(), FxHashSet::default());
        while !self.constrained.is_empty() {
            let held = std::mem::take(&mut self.constrained);
            for variable in self.needed_for(held, &mut reals) {
                if seen.insert(variable) {
                    placed.push((variable, self.bag.finds.image.len()));
                    self.bag.finds.image.push(variable);
                }
            }
            self.scan()?;
        }
        placed.sort_by_key(|&(variable, _)| !self.is_outer(variable));
        Ok(self.view.residue(&placed, reals.into_taken(), |variable| self.is_outer(variable)))
    }

    /// `held`, and the variables that their constraints cannot be copied without. The constraints of a variable from
    /// outside are not followed, since they stay where they are.
    fn needed_for(&self, held: Vec<Value>, reals: &mut Stated) -> Vec<Value> {
        let connected = self.view.connected_finite(&held, |variable| self.is_outer(variable));
        let mut needed = held;
        needed.extend(connected.into_iter().filter(|&other| self.is_outer(other) || self.view.is_entangled(other)));
        let mut next = 0;
        while let Some(&variable) = needed.get(next) {
            if !self.is_outer(variable) {
                needed.extend(reals.follow(variable));
            }
            next += 1;
        }
        needed
    }

    /// Replaces the originals that the end of the image refers to by copies.
    fn scan(&mut self) -> Step {
        let store = self.view.store();
        while let Some(&word) = self.bag.finds.image.get(self.scanned) {
            let original = store.resolve(word);
            self.bag.finds.image[self.scanned] = match original.tag() {
                tag::CELL if store.is_suspended(original) => {
                    return Err(Stop::error("the module keeps an unevaluated value"));
                }
                tag::CELL if self.is_outer(original) => Value::forward(self.position_of_outer(original)),
                tag::CELL => self.copy_variable(original),
                tag::LIST | tag::STRUCTURE | tag::BOXED => self.copy_object(original),
                _ => original,
            };
            self.scanned += if word.as_raw().is_some() { 1 + word.count() } else { 1 };
            if self.bag.finds.image.len() * size_of::<Value>() > store.limits().memory {
                return Err(Stop::OutOfMemory);
            }
        }
        Ok(())
    }

    fn position_of_outer(&mut self, variable: Value) -> usize {
        let outer = &mut self.bag.outer;
        match self.bag.shared_outer.clone() {
            Some(listed) => listed.start + outer[listed].partition_point(|other| other.0 < variable.0),
            None => {
                outer.push(variable);
                outer.len() - 1
            }
        }
    }

    /// The records that wait for it are copied too.
    fn copy_variable(&mut self, variable: Value) -> Value {
        let (store, finds) = (self.view.store(), &mut self.bag.finds);
        *self.variables.entry(variable).or_insert_with(|| {
            let (attributes, place) = (store.attributes(variable), finds.image.len());
            finds.image.push(if attributes.finite == Value::TRUE { Value::UNBOUND_INTEGER } else { Value::UNBOUND });
            if attributes.is_in_solver() {
                self.constrained.push(variable);
            }
            for record in store.live_records(attributes.delayed).filter(|&record| self.records.insert(record)) {
                finds.delayed.push(finds.image.len());
                finds.image.push(record);
            }
            Value::pointer(tag::CELL, place)
        })
    }

    #[inline(always)]
    fn copy_object(&mut self, object: Value) -> Value {
        let (store, image) = (self.view.store(), &mut self.bag.finds.image);
        let place = image.len();
        let earlier = self.copies.earlier(object, place);
        if earlier.is_none() {
            image.extend(&store[object.address()..object.address() + object.object_size(store.first(object))]);
        }
        Value::pointer(object.tag(), earlier.unwrap_or(place))
    }
}

/// Puts an image on the heap, from the start of some value on.
pub fn unpack(store: &mut Store, finds: &Finds, first_place: usize, outer: &[Value]) -> Placement {
    let mut raw_left = 0;
    // The image goes after one spare word, so that an empty one needs no special case.
    let placement = Placement { first_place, first_address: store.top() + 1 };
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
    store.allocate(tag::CELL, Value::NIL, relocated);
    placement
}
