//! Stands for native code on the processors that have none.

use bytecode_spec::Module;

use super::{Cursor, Machine};

pub enum Native {}

impl Native {
    pub fn translate(_: &Module) -> Option<Self> {
        None
    }

    /// # Safety
    /// There is no value to call this on.
    pub unsafe fn run(&self, _: &mut Machine, _: Cursor) {
        match *self {}
    }
}
