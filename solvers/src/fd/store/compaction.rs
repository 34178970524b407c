//! Shortening trails when some of the marks on them are given up.
//!
//! Each function takes the heights of the marks that stay, in ascending order and ending with the height of the whole
//! trail, and leaves their new heights there. What lies between two of them is a *segment*.

/// A record that knows the height of the trail just after it was last saved.
pub trait Stamped: Copy {
    fn saved_at(&mut self) -> &mut u32;
}

/// Keeps only the first copy of each record in a segment, which is the one that undoing ends with.
pub fn keep_first_copies<K: Copy, R: Stamped>(
    trail: &mut Vec<(K, R)>,
    records: &mut [R],
    index: impl Fn(K) -> usize,
    heights: &mut [u32],
) {
    let start = heights[0];
    let (mut read, mut kept) = (start, start);
    for height in &mut heights[1..] {
        let floor = kept;
        for position in read..*height {
            let (key, mut copy) = trail[position as usize];
            // From its first copy on, the stamp of the record itself says where the last one that is kept has gone.
            let stamp = records[index(key)].saved_at();
            if *copy.saved_at() <= start {
                *stamp = *copy.saved_at();
            }
            if *stamp <= floor {
                *copy.saved_at() = *stamp;
                trail[kept as usize] = (key, copy);
                kept += 1;
                *stamp = kept;
            }
        }
        read = std::mem::replace(height, kept);
    }
    trail.truncate(kept as usize);
}

/// For a trail whose entries can be undone in any order. `absorb` may merge an entry into another, and says if it has.
pub fn merge_within_segments<E: Copy + Ord>(
    trail: &mut Vec<(u32, E)>,
    heights: &mut [u32],
    absorb: impl Fn(&mut (u32, E), (u32, E)) -> bool,
) {
    let (mut read, mut kept) = (heights[0] as usize, heights[0] as usize);
    let subjects = trail[read..].iter().map(|&(subject, _)| subject as usize + 1).max().unwrap_or(0);
    let mut newest = vec![usize::MAX; subjects];
    for height in &mut heights[1..] {
        let floor = kept;
        // Most entries continue the one before on the same subject, and merging those first leaves little to sort.
        for position in read..*height as usize {
            let entry = trail[position];
            let earlier = &mut newest[entry.0 as usize];
            let can_merge = (floor..kept).contains(earlier);
            if !(can_merge && absorb(&mut trail[*earlier], entry)) {
                trail[kept] = entry;
                *earlier = kept;
                kept += 1;
            }
        }
        trail[floor..kept].sort_unstable();
        for position in floor..std::mem::replace(&mut kept, floor) {
            let entry = trail[position];
            if !(kept > floor && absorb(&mut trail[kept - 1], entry)) {
                trail[kept] = entry;
                kept += 1;
            }
        }
        read = std::mem::replace(height, kept as u32) as usize;
    }
    trail.truncate(kept);
}
