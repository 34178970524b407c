//! The values that `collect` and its relatives find, kept where backtracking does not reach.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::residue::Residue;
use crate::machine::{Machine, Step, Stop};
use crate::value::{Value, tag};

/// Searches nest, so the bags form a stack.
#[derive(Default)]
pub struct Bags {
    open: Vec<Bag>,
    /// Variables from outside their search, which values refer to by position.
    outer: Vec<Value>,
    words: usize,
}

#[derive(Default)]
struct Bag {
    /// How many more values are wanted, if not all.
    room: Option<u64>,
    /// The number of choice points when it was opened.
    depth: usize,
    first_outer: usize,
    /// A piece of heap whose addresses start at 0.
    image: Vec<Value>,
    /// Constants, and for the other values cells of the image.
    values: Vec<Value>,
    /// The places of the records of delayed constraints.
    delayed: Vec<usize>,
    residues: Vec<Residue>,
}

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

impl Bags {
    pub fn roots(&mut self) -> &mut [Value] {
        &mut self.outer
    }

    pub fn is_open(&self) -> bool {
        !self.open.is_empty()
    }

    pub fn bytes(&self) -> usize {
        (self.words + self.outer.len()) * size_of::<Value>() + self.open.len() * size_of::<Bag>()
    }
}

fn no_bag() -> Stop {
    Stop::error("the module uses a bag that is not open")
}

impl Machine<'_> {
    pub(super) fn open_bag(&mut self, limit: Value) -> Step<Outcome> {
        let limit = self.number(limit).and_then(|limit| limit.to_integer()).ok_or_else(no_bag)?;
        let (depth, first_outer) = (self.choices.len(), self.bags.outer.len());
        self.bags.open.push(Bag { room: u64::try_from(limit).ok(), depth, first_outer, ..Bag::default() });
        Ok(Outcome::boolean(true))
    }

    pub(super) fn keep(&mut self, value: Value) -> Step<Outcome> {
        if self.is_unposted_sum(value) {
            return self.settle(value).map(|_| Outcome::Repeat);
        }
        let bag = self.bags.open.last_mut().ok_or_else(no_bag)?;
        let (inner, depth) = (self.choices.get(bag.depth).ok_or_else(no_bag)?.heap_top, bag.depth);
        bag.room = bag.room.map(|room| room.saturating_sub(1));
        let is_full = bag.room == Some(0);
        if value.is_inline() {
            bag.values.push(value);
            self.bags.words += 1;
        } else if let Some(mut bag) = self.bags.open.pop() {
            let before = bag.image.len();
            self.copy_into(&mut bag, value, inner)?;
            self.bags.words += 1 + bag.image.len() - before;
            self.bags.open.push(bag);
        }
        if is_full {
            self.cut(depth + 1);
        }
        Err(Stop::Fail)
    }

    /// Copies a normal form, with the constraints on those of its variables that lie from `inner` on.
    #[inline(never)]
    fn copy_into(&mut self, bag: &mut Bag, value: Value, inner: usize) -> Step {
        let mut copying = Copying { scanned: bag.image.len(), inner, ..Copying::default() };
        bag.values.push(Value::pointer(tag::CELL, bag.image.len()));
        bag.image.push(value);
        self.scan_image(bag, &mut copying)?;
        if copying.constrained.is_empty() {
            return Ok(());
        }
        let (is_outer, mut placed, mut seen) =
            (|variable: Value| variable.address() < inner, Vec::new(), FxHashSet::default());
        while !copying.constrained.is_empty() {
            let held = std::mem::take(&mut copying.constrained);
            let needed = self
                .connected(&held, is_outer)
                .into_iter()
                .filter(|&other| is_outer(other) || self.is_entangled(other));
            for variable in held.iter().copied().chain(needed).filter(|&variable| seen.insert(variable)) {
                placed.push((variable, bag.image.len()));
                bag.image.push(variable);
            }
            self.scan_image(bag, &mut copying)?;
        }
        placed.sort_by_key(|&(variable, _)| !is_outer(variable));
        self.residue(&placed, is_outer).map(|residue| bag.residues.push(residue))
    }

    /// Replaces the originals that the end of the image refers to by copies.
    fn scan_image(&mut self, bag: &mut Bag, copying: &mut Copying) -> Step {
        while let Some(&word) = bag.image.get(copying.scanned) {
            let (original, place) = (self.heap.resolve(word), bag.image.len());
            bag.image[copying.scanned] = match original.tag() {
                tag::CELL if self.heap.is_suspended(original) => {
                    return Err(Stop::error("the module keeps an unevaluated value"));
                }
                tag::CELL if original.address() < copying.inner => {
                    self.bags.outer.push(original);
                    Value::forward(self.bags.outer.len() - 1)
                }
                tag::CELL => *copying.variables.entry(original).or_insert_with(|| {
                    let attributes = self.attributes(original);
                    bag.image.push(if attributes.finite == Value::TRUE {
                        Value::UNBOUND_INTEGER
                    } else {
                        Value::UNBOUND
                    });
                    copying.constrained.extend(attributes.is_in_solver().then_some(original));
                    for record in self.live_records(attributes.delayed).filter(|&record| copying.records.insert(record))
                    {
                        bag.delayed.push(bag.image.len());
                        bag.image.push(record);
                    }
                    Value::pointer(tag::CELL, place)
                }),
                tag::LIST | tag::STRUCTURE | tag::BOXED => {
                    let start = original.address();
                    bag.image.extend(&self.heap.words[start..start + original.object_size(self.heap.first(original))]);
                    Value::pointer(original.tag(), place)
                }
                _ => original,
            };
            copying.scanned += if word.as_raw().is_some() { 1 + word.count() } else { 1 };
            if copying.scanned * size_of::<Value>() > self.settings.memory_limit {
                return Err(Stop::OutOfMemory);
            }
        }
        Ok(())
    }

    pub(super) fn close_bag(&mut self) -> Step<Outcome> {
        let bag = self.bags.open.pop().ok_or_else(no_bag)?;
        let mut raw_left = 0;
        // The image goes after one spare word, so that an empty one needs no special case.
        let base = self.heap.top + 1;
        let relocated = bag.image.iter().map(|&word| match (raw_left, word.as_forward()) {
            (1.., _) => {
                raw_left -= 1;
                word
            }
            (_, Some(position)) => self.bags.outer[position],
            _ if word.is_pointer() => Value::pointer(word.tag(), base + word.address()),
            _ => {
                raw_left = if word.as_raw().is_some() { word.count() } else { 0 };
                word
            }
        });
        self.heap.allocate(tag::CELL, Value::NIL, relocated);
        self.bags.outer.truncate(bag.first_outer);
        self.bags.words -= bag.image.len() + bag.values.len();

        let list = bag.values.iter().rfold(Value::NIL, |tail, &value| {
            self.heap.cons(if value.is_cell() { self.heap.words[base + value.address()] } else { value }, tail)
        });
        self.woken.extend(bag.delayed.iter().map(|place| self.heap.words[base + place]));
        bag.residues.into_iter().try_for_each(|residue| self.post_residue(residue, base))?;
        Ok(Outcome::Value(list))
    }
}
