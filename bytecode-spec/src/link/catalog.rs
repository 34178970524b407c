//! The units of a program, and which uses which.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Loaded;
use crate::file::{Wiring, read_file, write_file};
use crate::unit::{Fingerprint, Unit};
use crate::{Bytes, Fault};

/// How long a chain of units can be in which each uses the next.
const MAX_DEPTH: usize = 200;

/// Where precompiled libraries come from.
pub trait Libraries: Sync {
    /// Looks for `file` on behalf of `users`, of which the first needs it and the last is the program.
    fn find(&self, file: &str, users: &[&Path]) -> Option<PathBuf>;
    /// A path that is the same however the file is reached.
    fn identity(&self, path: &Path) -> PathBuf;
    fn open(&self, path: &Path) -> Result<Bytes, String>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct UnitId(usize);

struct Entry {
    unit: Unit,
    uses: Vec<UnitId>,
    /// The file that messages name.
    path: PathBuf,
    is_precompiled: bool,
    /// The first unit that has the same sources and uses the same units. Several files may each hold a copy of one.
    original: UnitId,
    depth: usize,
}

#[derive(Default)]
pub struct Catalog {
    entries: Vec<Entry>,
    originals: FxHashMap<(Fingerprint, Vec<UnitId>), UnitId>,
    /// The main unit of each file; `None` while the file is being loaded.
    files: FxHashMap<PathBuf, Option<UnitId>>,
}

/// How a file is written.
#[derive(Clone, Copy, Debug, Default)]
pub struct Packing {
    /// Include the precompiled libraries too.
    pub bundle: bool,
    pub strip: bool,
}

fn too_deep() -> Fault {
    Fault::Limit(format!("modules may use each other at most {MAX_DEPTH} deep"))
}

impl Catalog {
    pub fn unit(&self, id: UnitId) -> &Unit {
        &self.entries[id.0].unit
    }

    pub fn path(&self, id: UnitId) -> &Path {
        &self.entries[id.0].path
    }

    pub fn uses(&self, id: UnitId) -> &[UnitId] {
        &self.entries[id.0].uses
    }

    pub(super) fn bytes(&self) -> usize {
        self.entries.iter().map(|entry| entry.unit.bytes().len()).sum()
    }

    pub(super) fn original(&self, id: UnitId) -> UnitId {
        self.entries[id.0].original
    }

    /// Adds a unit that has just been compiled.
    pub fn add(&mut self, unit: Unit, uses: Vec<UnitId>, path: &Path) -> Loaded<UnitId> {
        let (id, depth) = (UnitId(self.entries.len()), uses.iter().map(|used| self.entries[used.0].depth + 1).max());
        if depth > Some(MAX_DEPTH) {
            return Err(too_deep().of(path));
        }
        let key = (unit.header.digest, uses.iter().map(|&used| self.original(used)).collect());
        let (original, depth) = (*self.originals.entry(key).or_insert(id), depth.unwrap_or(0));
        self.entries.push(Entry { unit, uses, path: path.to_owned(), is_precompiled: false, original, depth });
        Ok(id)
    }

    /// Adds a file and all that it needs, and gives its main unit. `users` are the files that have led here, nearest first.
    pub fn open(&mut self, path: &Path, users: &[&Path], libraries: &dyn Libraries) -> Loaded<UnitId> {
        let identity = libraries.identity(path);
        if let Some(known) = self.files.get(&identity) {
            return known.ok_or_else(|| Fault::Cycle.of(path));
        }
        if users.len() > MAX_DEPTH {
            return Err(too_deep().of(path));
        }
        let bytes = libraries.open(path).map_err(|reason| Fault::Unreadable(reason).of(path))?;
        self.files.insert(identity.clone(), None);
        let main = self.read(&bytes, path, users, libraries);
        self.files.remove(&identity);
        main.inspect(|&main| _ = self.files.insert(identity, Some(main)))
    }

    /// [`Self::open`] for a file whose bytes are at hand.
    pub fn read(&mut self, bytes: &Bytes, path: &Path, users: &[&Path], libraries: &dyn Libraries) -> Loaded<UnitId> {
        let (users, mut ids) = ([&[path], users].concat(), Vec::new());
        for (unit, wiring) in read_file(bytes).map_err(|fault| fault.of(path))? {
            let mut uses = Vec::new();
            for (used, position) in unit.header.uses.iter().zip(wiring) {
                let missing = || Fault::Missing(used.file.clone()).of(path);
                uses.push(match position {
                    Some(position) => ids[position as usize],
                    None => self.open(&libraries.find(&used.file, &users).ok_or_else(missing)?, &users, libraries)?,
                });
            }
            let id = self.add(unit, uses, path)?;
            self.entries[id.0].is_precompiled = true;
            ids.push(id);
        }
        Ok(ids[ids.len() - 1])
    }

    /// The bytes of a file that holds `main`, and the units that it needs and that are in no other file.
    pub fn write(&self, main: UnitId, packing: Packing) -> Loaded<Vec<u8>> {
        // A unit comes after those that it uses, so one pass backwards finds them all.
        let mut is_needed = vec![false; main.0 + 1];
        is_needed[main.0] = true;
        let packed = |&used: &UnitId| match packing.bundle {
            true => Some(self.original(used).0),
            false => Some(used.0).filter(|&used| !self.entries[used].is_precompiled),
        };
        for id in (0..=main.0).rev() {
            if is_needed[id] {
                self.entries[id].uses.iter().filter_map(packed).for_each(|used| is_needed[used] = true);
            }
        }
        let needed: Vec<_> = (0..=main.0).filter(|&id| is_needed[id]).collect();
        let position = |id| needed.partition_point(|&other| other < id) as u32;
        let (mut units, mut wirings) = (Vec::new(), Vec::<Wiring>::new());
        for Entry { unit, uses, path, .. } in needed.iter().map(|&id| &self.entries[id]) {
            units.push(match packing.strip {
                true => Cow::Owned(unit.stripped().map_err(|fault| fault.of(path))?),
                false => Cow::Borrowed(unit.bytes()),
            });
            wirings.push(uses.iter().map(|used| packed(used).map(position)).collect());
        }
        write_file(&units.iter().map(|unit| &**unit).collect::<Vec<_>>(), &wirings)
            .ok_or_else(|| Fault::Limit("it would be larger than 4 GiB".to_owned()).of(self.path(main)))
    }
}
