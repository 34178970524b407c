//! Reclaiming the heap. The caller names the roots.
//!
//! Young data, which is newer than both the last collection and the newest choice point, is copied; the trail names the
//! older cells that lead into it. A full collection marks and slides, which keeps the order that choice points rely on.

mod ages;
mod bitmap;
mod full;
mod selections;
mod young;

pub use self::bitmap::Bitmap;
