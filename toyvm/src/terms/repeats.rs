//! Noticing that a walk has come to a part before. With sharing, a small term has exponentially many paths.
//!
//! Looking every part up would slow down the usual term, which shares nothing. So only short stretches of a walk are
//! looked up, until the first repeat. Each stretch finds new parts, which bounds the whole walk by their number (Adams
//! and Dybvig, "Efficient nondestructive equality checking for trees and graphs", 2008).

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

const UNWATCHED_PARTS: u32 = 248;
const WATCHED_PARTS: usize = 8;

/// The parts that a walk has met, each with a note such as the place of its copy.
pub struct Repeats<Part, Note = ()> {
    notes: FxHashMap<Part, Note>,
    unwatched: u32,
    has_repeated: bool,
}

impl<Part, Note> Default for Repeats<Part, Note> {
    #[inline(always)]
    fn default() -> Self {
        Self { notes: FxHashMap::default(), unwatched: UNWATCHED_PARTS, has_repeated: false }
    }
}

impl<Part: Eq + Hash, Note: Copy> Repeats<Part, Note> {
    /// The note from an earlier meeting with this part, if that is known. Otherwise `note` may be kept for the next.
    #[inline(always)]
    pub fn earlier(&mut self, part: Part, note: Note) -> Option<Note> {
        if self.unwatched > 0 {
            self.unwatched -= 1;
            return None;
        }
        self.look_up(part, note)
    }

    #[inline(never)]
    fn look_up(&mut self, part: Part, note: Note) -> Option<Note> {
        match self.notes.entry(part) {
            Entry::Occupied(known) => {
                self.has_repeated = true;
                return Some(*known.get());
            }
            Entry::Vacant(new) => new.insert(note),
        };
        if !self.has_repeated && self.notes.len().is_multiple_of(WATCHED_PARTS) {
            self.unwatched = UNWATCHED_PARTS;
        }
        None
    }
}

impl<Part: Eq + Hash> Repeats<Part> {
    #[inline(always)]
    pub fn is_repeat(&mut self, part: Part) -> bool {
        self.earlier(part, ()).is_some()
    }
}
