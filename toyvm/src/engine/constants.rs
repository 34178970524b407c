//! Building a module's constants on the heap.

use bytecode_spec::{Constant, Module};
use rustc_hash::FxHashMap;

use crate::store::{Fraction, Number, Store, Value};

#[derive(Default)]
pub struct Constants {
    /// The real literals that have been read, by their offsets. Finding the number that a double stands for is slow.
    fractions: FxHashMap<u32, Fraction>,
}

impl Constants {
    /// Builds the record at `offset` in the constant section.
    #[inline(never)]
    pub fn build(&mut self, store: &mut Store, module: &Module, offset: u32) -> Value {
        if let Some(&fraction) = self.fractions.get(&offset) {
            return store.new_fraction(fraction);
        }
        match Constant::read(module.constants(), offset).expect("the verifier has checked it").try_into() {
            Ok(Number::Fraction(fraction)) => {
                self.fractions.insert(offset, fraction);
                store.new_fraction(fraction)
            }
            Ok(number) => store.new_number(number),
            Err(text) => store.string(&text),
        }
    }
}
