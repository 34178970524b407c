//! A list of records of which each is decoded alone, so that a large library costs only what is used of it.

use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::sections::field;
use crate::{Bytes, Fault, codec};

/// A count, the byte offset of each record and of the end, and the records.
pub struct Table<T> {
    bytes: Bytes,
    count: u32,
    part: &'static str,
    records: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Table<T> {
    pub fn read(bytes: Bytes, part: &'static str) -> Result<Self, Fault> {
        let count = field(&bytes, 0).ok().filter(|&count| 4 * (count as usize + 2) <= bytes.len());
        let count = count.ok_or_else(|| Fault::invalid(part, "it is cut short"))?;
        let (offsets, _) = bytes[4..4 * (count as usize + 2)].as_chunks();
        // Records that overlap would let a small file decode to a huge size.
        match offsets.iter().map(|&offset| u32::from_le_bytes(offset)).is_sorted() {
            true => Ok(Self { bytes, count, part, records: PhantomData }),
            false => Err(Fault::invalid(part, "its records are out of order")),
        }
    }

    pub fn write(records: &[T]) -> Vec<u8> {
        let mut bytes = vec![0; 4 * (records.len() + 2)];
        let put = |bytes: &mut [u8], word: usize, value: usize| {
            bytes[4 * word..][..4].copy_from_slice(&(value as u32).to_le_bytes())
        };
        put(&mut bytes, 0, records.len());
        for index in 0..=records.len() {
            let offset = bytes.len();
            put(&mut bytes, 1 + index, offset);
            if let Some(record) = records.get(index) {
                codec::append(record, &mut bytes);
            }
        }
        bytes
    }

    fn offset(&self, index: u32) -> usize {
        field(&self.bytes, 4 * (1 + index as usize)).unwrap_or(u32::MAX) as usize
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    fn record(&self, index: u32) -> Result<&[u8], Fault> {
        let record = (index < self.count).then(|| self.bytes.get(self.offset(index)..self.offset(index + 1)));
        record.flatten().ok_or_else(|| Fault::invalid(self.part, format!("it has no record {index}")))
    }

    pub fn get(&self, index: u32) -> Result<T, Fault> {
        codec::decode(self.record(index)?).map_err(|reason| Fault::invalid(self.part, reason))
    }

    /// For records that start with a name.
    pub fn name(&self, index: u32) -> Result<&[u8], Fault> {
        codec::leading_string(self.record(index)?).map_err(|reason| Fault::invalid(self.part, reason))
    }

    /// For records that start with a number.
    pub fn number(&self, index: u32) -> Result<u32, Fault> {
        codec::leading_number(self.record(index)?).map_err(|reason| Fault::invalid(self.part, reason))
    }

    pub fn iter(&self) -> impl Iterator<Item = Result<T, Fault>> {
        (0..self.count).map(|index| self.get(index))
    }

    /// The first position for which `is_before` is false, by binary search.
    pub fn partition_point(&self, is_before: impl Fn(u32) -> Result<bool, Fault>) -> Result<u32, Fault> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if is_before(middle)? { (middle + 1, high) } else { (low, middle) };
        }
        Ok(low)
    }
}
