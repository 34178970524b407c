//! Where the fields of a store lie, in bytes. Native code is the only other code that reads and writes them.

use std::mem::offset_of;

use super::TrailEntry;
use crate::store::{Choice, Pile, Store, Words};

pub const HEAP_START: usize = offset_of!(Store, words) + Words::START;
pub const HEAP_TOP: usize = offset_of!(Store, top);
pub const HEAP_LIMIT: usize = offset_of!(Store, limit);
pub const CHOICE_TOP: usize = offset_of!(Store, choice_top);
pub const SURVIVORS_TOP: usize = offset_of!(Store, survivors_top);
pub const YOUNG: usize = offset_of!(Store, young);
pub const EFFECTS: usize = offset_of!(Store, effects);
pub const LAST_SERIAL: usize = offset_of!(Store, last_serial);

pub const TRAIL_START: usize = offset_of!(Store, trail) + Pile::<TrailEntry>::START;
pub const TRAIL_LENGTH: usize = offset_of!(Store, trail) + Pile::<TrailEntry>::LENGTH;
pub const TRAIL_CAPACITY: usize = offset_of!(Store, trail) + Pile::<TrailEntry>::CAPACITY;
pub const TRAIL_SCANNED: usize = offset_of!(Store, trail_scanned);

pub const CHOICES_START: usize = offset_of!(Store, choices) + Pile::<Choice>::START;
pub const CHOICES_LENGTH: usize = offset_of!(Store, choices) + Pile::<Choice>::LENGTH;
pub const CHOICES_CAPACITY: usize = offset_of!(Store, choices) + Pile::<Choice>::CAPACITY;

// Within an entry of the trail.
pub const ENTRY_SIZE: usize = size_of::<TrailEntry>();
pub const ENTRY_ADDRESS: usize = offset_of!(TrailEntry, address);
pub const ENTRY_BEFORE: usize = offset_of!(TrailEntry, before);

// Within a choice point.
pub const SAVED: usize = offset_of!(Choice, saved);
pub const SAVED_HEAP_TOP: usize = offset_of!(Choice, heap_top);
pub const SAVED_TRAIL_LENGTH: usize = offset_of!(Choice, trail_length);
pub const SAVED_SERIAL: usize = offset_of!(Choice, serial);
