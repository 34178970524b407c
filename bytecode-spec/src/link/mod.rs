//! From files to a module that can run.
//!
//! The [`Catalog`] finds the units that a program uses. The [`World`] makes a copy of each for every way in which its
//! parameters are bound, and checks that what each takes from the others is still there. [`link`] then copies the
//! functions that can be reached, so the rest of a large library is never read.

mod allowance;
mod catalog;
mod code;
mod fit;
mod folders;
mod image;
mod symbols;
mod world;

pub use self::catalog::{Catalog, Libraries, Packing, UnitId};
pub use self::fit::is_instance;
pub use self::folders::Folders;
pub use self::image::{Wanted, check, link};
pub use self::world::{Bindings, Identity, InstanceId, Place, World};

type Loaded<T> = Result<T, crate::LoadError>;
