//! A `.tbc` file: a header, some units, and which of them use which.

use crate::sections::{Sections, field};
use crate::unit::Unit;
use crate::{Bytes, Fault, codec};

pub const FORMAT_VERSION: u32 = 1;

const MAGIC: &[u8; 8] = b"\x89TBC\r\n\x1a\n";
const VERSION_AT: usize = 8;
const CHECKSUM_AT: usize = 12;
/// The checksum covers everything from here on.
const LENGTH_AT: usize = 16;
const SECTIONS_AT: usize = 20;

const UNIT: u32 = 1;
const WIRING: u32 = 2;

/// For each use of a unit, the position of the earlier unit that it means; `None` if that is in a file of its own.
pub type Wiring = Vec<Option<u32>>;

/// Whether these may be the first bytes of a `.tbc` file.
pub fn is_bytecode(start: &[u8]) -> bool {
    MAGIC.starts_with(&start[..start.len().min(MAGIC.len())])
}

/// The units of a file. There is at least one, and the last is the program or library itself.
pub fn read_file(bytes: &Bytes) -> Result<Vec<(Unit, Wiring)>, Fault> {
    check_header(bytes)?;
    let sections = Sections::read(bytes, SECTIONS_AT)?;
    let units = sections.all(UNIT).map(Unit::read).collect::<Result<Vec<_>, _>>()?;
    let wirings: Vec<Wiring> =
        codec::decode(&sections.one(WIRING, "wiring")?).map_err(|reason| Fault::invalid("wiring", reason))?;
    let fits = |(position, (unit, wiring)): (u32, (&Unit, &Wiring))| {
        wiring.len() == unit.header.uses.len() && wiring.iter().flatten().all(|&used| used < position)
    };
    if units.is_empty() || units.len() != wirings.len() || !(0..).zip(units.iter().zip(&wirings)).all(fits) {
        return Err(Fault::invalid("wiring", "it does not match the units"));
    }
    Ok(units.into_iter().zip(wirings).collect())
}

fn check_header(bytes: &[u8]) -> Result<(), Fault> {
    if !is_bytecode(bytes) {
        return Err(Fault::Foreign);
    }
    match field(bytes, VERSION_AT)? {
        FORMAT_VERSION => {}
        0 => return Err(Fault::invalid("format version", "there is no version 0")),
        newer => return Err(Fault::Newer(newer)),
    }
    let length = field(bytes, LENGTH_AT)? as usize;
    if bytes.len() < length {
        return Err(Fault::Truncated { found: bytes.len(), expected: length });
    }
    if field(bytes, CHECKSUM_AT)? != crc32fast::hash(&bytes[LENGTH_AT..]) {
        return Err(Fault::Checksum);
    }
    Ok(())
}

/// The bytes of a file with these units; `None` if there would be more than 4 GiB.
pub fn write_file(units: &[&[u8]], wirings: &[Wiring]) -> Option<Vec<u8>> {
    let wirings = codec::encode(&wirings);
    let sections: Vec<_> = units.iter().map(|&unit| (UNIT, unit)).chain([(WIRING, &wirings[..])]).collect();
    let mut header = [&MAGIC[..], &FORMAT_VERSION.to_le_bytes()].concat();
    header.resize(SECTIONS_AT, 0);
    let mut bytes = Sections::write(header, &sections)?;
    seal(&mut bytes);
    Some(bytes)
}

/// Writes the length and the checksum into the header of a file.
pub fn seal(bytes: &mut [u8]) {
    let length = bytes.len() as u32;
    bytes[LENGTH_AT..SECTIONS_AT].copy_from_slice(&length.to_le_bytes());
    let checksum = crc32fast::hash(&bytes[LENGTH_AT..]);
    bytes[CHECKSUM_AT..LENGTH_AT].copy_from_slice(&checksum.to_le_bytes());
}
