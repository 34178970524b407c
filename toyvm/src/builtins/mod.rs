//! The other primitives, by subject. Each takes what it needs as arguments, and none knows of the interpreter.

mod bags;
mod host;
mod prolog;
mod tracing;
mod writing;

pub use self::bags::{Bags, Finds};
pub use self::host::{Host, read_standard_line};
pub use self::prolog::Prolog;
pub use self::tracing::{Fact, Tracing};
pub use self::writing::{Format, Writer, quoted};
