//! Gives each distinct value a number, and keeps the whole value once.

use std::hash::{Hash, Hasher};
use std::ops::Index;

use crate::collections::{IdHasher, IdMap};

const NONE: u32 = u32::MAX;

pub(super) struct Numbering<T> {
    /// Each value, with the one before it that has the same hash.
    values: Vec<(T, u32)>,
    latest: IdMap<u64, u32>,
    heap_bytes: usize,
}

/// Counts the bytes that it hashes, which stand for what a value keeps on the heap.
#[derive(Default)]
pub(super) struct Digest(IdHasher, usize);

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
        self.1 += bytes.len();
    }

    fn finish(&self) -> u64 {
        self.0.finish()
    }
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { values: Vec::new(), latest: IdMap::default(), heap_bytes: 0 }
    }
}

impl<T> Numbering<T> {
    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    /// An estimate, which errs on the high side for values with nothing on the heap.
    pub(super) fn bytes(&self) -> usize {
        self.values.capacity() * size_of::<(T, u32)>() + self.latest.capacity() * 20 + 2 * self.heap_bytes
    }

    pub(super) fn number_by(&mut self, value: T, digest: &Digest, is_same: impl Fn(&T, &T) -> bool) -> u32 {
        let latest = self.latest.entry(digest.finish()).or_insert(NONE);
        let mut at = *latest;
        while let Some((known, earlier)) = self.values.get(at as usize) {
            if is_same(known, &value) {
                return at;
            }
            at = *earlier;
        }
        self.values.push((value, std::mem::replace(latest, self.values.len() as u32)));
        self.heap_bytes += digest.1;
        *latest
    }
}

impl<T: Eq + Hash> Numbering<T> {
    pub(super) fn number(&mut self, value: T) -> u32 {
        let mut digest = Digest::default();
        value.hash(&mut digest);
        self.number_by(value, &digest, T::eq)
    }
}

impl<T> Index<u32> for Numbering<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.values[number as usize].0
    }
}
