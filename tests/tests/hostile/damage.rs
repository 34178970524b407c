//! Changes the bytes of a file, and makes its checksum right again.

use bytecode_spec::file::seal;
use rand::Rng;
use rand::seq::IndexedRandom;

use crate::Random;

/// The bytes before the table of sections.
const HEADER: usize = 20;

/// A number near `old`, a small one, or one at the edge of some range.
pub fn changed_number(old: u32, random: &mut Random) -> u32 {
    const EDGES: [u32; 9] =
        [255, 1 << 16, 199_999, (1 << 23) - 2, (1 << 24) - 1, 1 << 24, 1 << 31, u32::MAX - 2, u32::MAX];
    match random.random_range(0..5) {
        0 => old.wrapping_add(1),
        1 => old.wrapping_sub(1),
        2 => *EDGES.choose(random).unwrap(),
        3 => random.random_range(0..8),
        _ => random.random_range(0..120),
    }
}

pub fn damaged(original: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.random_range(1..3) {
        let [at, from] = [(); 2].map(|()| random.random_range(HEADER..bytes.len() - 16));
        match random.random_range(0..20) {
            0..5 => bytes[at] ^= 1 << random.random_range(0..8),
            5..9 => bytes[at] = *[0, 1, 2, 3, 7, 251, 252, 253, 255].choose(random).unwrap(),
            9..16 => {
                let word = bytes[at & !3..].first_chunk_mut().unwrap();
                *word = changed_number(u32::from_le_bytes(*word), random).to_le_bytes();
            }
            16..19 => bytes.copy_within(from..from + random.random_range(1..16), at),
            _ => bytes.truncate(at + 17),
        }
    }
    seal(&mut bytes);
    bytes
}
