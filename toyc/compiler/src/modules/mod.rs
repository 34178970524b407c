//! What passes between units: parameters, imports and exports.

mod exports;
mod imports;
mod numbering;
mod parameters;

pub use self::exports::Exports;
pub use self::imports::{Dependency, Importer};
pub use self::parameters::declare_parameters;
