//! A queue by time: earliest first, and first in, first out at one instant.
//!
//! The nearest entries sit in a short sorted list, which is all that a small model ever uses. The rest sit in
//! a radix queue with 6-bit digits, whose cost hardly grows with its size. Equal keys always share a bucket
//! and every move is stable, so ties need no sequence number.

use crate::time::Key;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry<T> {
    pub(crate) key: Key,
    pub(crate) item: T,
}

/// The sorted list is emptied into the buckets when it outgrows this.
const MOST_NEAR: usize = 32;
/// Buckets are chains of chunks from one pool, so memory follows the entries as time moves through the buckets.
/// The length is no power of two, so that the buckets' ends do not all fall in the same sets of the cache.
const CHUNK: usize = 60;

/// The most entries that are sorted at once, unless they are of one instant.
const BATCH: usize = 16;
const DIGIT_BITS: u32 = 6;
const DIGITS: usize = 1 << DIGIT_BITS;
const LEVELS: usize = Key::BITS.div_ceil(DIGIT_BITS) as usize;

pub(crate) struct Agenda<T> {
    /// Every entry with a key below `bound`, the next one last.
    near: Vec<Entry<T>>,
    bound: Key,
    far: Radix<T>,
}

impl<T> Default for Agenda<T> {
    fn default() -> Self {
        Self { near: Vec::new(), bound: Key::MAX, far: Radix::default() }
    }
}

impl<T: Copy + Default + Eq> Agenda<T> {
    pub(crate) fn len(&self) -> usize {
        self.near.len() + self.far.len
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push(&mut self, entry: Entry<T>) {
        if entry.key >= self.bound {
            self.far.push(entry);
        } else if self.near.len() < MOST_NEAR {
            insert(&mut self.near, entry);
        } else {
            self.spill(entry);
        }
    }

    #[cold]
    fn spill(&mut self, entry: Entry<T>) {
        self.near.drain(..).rev().chain([entry]).for_each(|entry| self.far.push(entry));
        self.bound = 0;
    }

    #[inline]
    pub(crate) fn peek(&self) -> Option<Key> {
        self.near.last().map(|entry| entry.key).or_else(|| Some(self.far.buckets[self.far.first()?].least))
    }

    /// The next entry. Unlike [`peek`](Self::peek), it makes a later push of an earlier key slower.
    #[inline]
    pub(crate) fn first(&mut self) -> Option<Entry<T>> {
        if self.near.is_empty() {
            self.refill(Key::MAX);
        }
        self.near.last().copied()
    }

    /// Takes the next entry, unless it is later than `limit`.
    #[inline]
    pub(crate) fn pop(&mut self, limit: Key) -> Option<Entry<T>> {
        self.pop_with(limit, |_| {})
    }

    /// Like [`pop`](Self::pop). `preview` sees each new batch of entries that are about to come due.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn pop_with(&mut self, limit: Key, preview: impl FnOnce(&[Entry<T>])) -> Option<Entry<T>> {
        if self.near.is_empty() {
            self.refill(limit);
            preview(&self.near);
        }
        self.near.pop_if(|entry| entry.key <= limit)
    }

    /// Takes out an entry if it is one of the nearest, and says whether it was. Others would take long to find.
    #[inline]
    pub(crate) fn remove_if_near(&mut self, entry: Entry<T>) -> bool {
        if entry.key >= self.bound || self.near.len() > MOST_NEAR {
            return false;
        }
        // The entries are few, so moving them one by one is quicker than a call of `memmove`.
        let Some(at) = self.near.iter().position(|near| near.item == entry.item) else { return false };
        (at + 1..self.near.len()).for_each(|next| self.near[next - 1] = self.near[next]);
        self.near.pop().is_some()
    }

    /// Splits the first bucket until it is small or holds one instant, and makes the sorted list of it.
    #[inline(never)]
    fn refill(&mut self, limit: Key) {
        let Self { near, far, bound } = self;
        while let Some(first) = far.first().filter(|&first| far.buckets[first].least <= limit) {
            if far.buckets[first].short_len() <= BATCH {
                return self.take_batch();
            }
            let bucket = far.detach(first);
            if first < DIGITS {
                far.drain(bucket, |_, entry| near.push(entry));
                near.reverse();
                *bound = bucket.least + 1;
                return;
            }
            far.floor = bucket.least;
            far.drain(bucket, Radix::place);
        }
    }

    /// Sorts as many of the first buckets as fit in a batch. The latest goes in first, so that little has to move.
    #[inline]
    fn take_batch(&mut self) {
        let Self { near, far, bound } = self;
        let (mut buckets, mut count, mut room) = ([Bucket::default(); BATCH], 0, BATCH);
        while let Some(first) = far.first()
            && let Some(left) = room.checked_sub(far.buckets[first].short_len())
        {
            (buckets[count], count, room) = (far.detach(first), count + 1, left);
        }
        for &bucket in buckets[..count].iter().rev() {
            far.drain(bucket, |_, entry| insert(near, entry));
        }
        *bound = if far.len == 0 { Key::MAX } else { near[0].key + 1 };
    }

    /// Takes out the entries that `pick` picks, and gives them in the order in which they were due.
    #[cfg(feature = "serde")]
    pub(crate) fn extract(&mut self, pick: impl Fn(T) -> bool) -> Vec<Entry<T>> {
        let mut picked: Vec<_> = self.near.extract_if(.., |entry| pick(entry.item)).collect();
        picked.reverse();
        self.retain_far(|entry| {
            picked.extend(pick(entry.item).then_some(entry));
            !pick(entry.item)
        });
        picked.sort_by_key(|entry| entry.key);
        picked
    }

    pub(crate) fn retain(&mut self, mut keep: impl FnMut(T) -> bool) {
        self.near.retain(|entry| keep(entry.item));
        self.retain_far(|entry| keep(entry.item));
    }

    fn retain_far(&mut self, mut keep: impl FnMut(Entry<T>) -> bool) {
        let mut from = 0;
        while let Some(index) = self.far.first_from(from) {
            let bucket = self.far.detach(index);
            self.far.drain(bucket, |far, entry| {
                if keep(entry) {
                    far.place(entry);
                }
            });
            from = index + 1;
        }
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn insert<T: Copy>(sorted: &mut Vec<Entry<T>>, entry: Entry<T>) {
    sorted.push(entry);
    let mut rest = &mut sorted[..];
    while let [.., before, hole] = rest
        && before.key <= entry.key
    {
        (*hole, *before) = (*before, entry);
        let len = rest.len();
        rest = &mut rest[..len - 1];
    }
}

#[derive(Clone, Copy, Default)]
struct Bucket {
    least: Key,
    /// The first chunk.
    head: u32,
    /// The position in the pool after the last entry; 0 in an empty bucket.
    tail: u32,
}

impl Bucket {
    /// How many entries it has if they lie in one chunk, and else more than a chunk holds.
    #[inline]
    fn short_len(self) -> usize {
        let len = (self.tail as usize).wrapping_sub(self.head as usize * CHUNK);
        if (1..=CHUNK).contains(&len) { len } else { usize::MAX }
    }

    fn last_chunk(self) -> u32 {
        (self.tail - 1) / CHUNK as u32
    }
}

/// An entry's bucket is given by the highest digit in which its key differs from the floor, and by that digit.
struct Radix<T> {
    /// No key is below this. It rises only to a key that is about to be popped, and never on a peek.
    floor: Key,
    len: usize,
    buckets: Box<[Bucket; LEVELS * DIGITS]>,
    /// A bit for each bucket in use, and a bit for each level with one.
    digits: [u64; LEVELS],
    levels: u32,
    pool: Vec<Entry<T>>,
    /// For each chunk, the one after it in its bucket.
    next: Vec<u32>,
    free: Vec<u32>,
}

impl<T> Default for Radix<T> {
    fn default() -> Self {
        let buckets = Box::new([Bucket::default(); LEVELS * DIGITS]);
        let (floor, len, digits, levels, pool, next, free) = Default::default();
        Self { floor, len, buckets, digits, levels, pool, next, free }
    }
}

impl<T: Copy + Default> Radix<T> {
    #[inline(never)]
    fn push(&mut self, entry: Entry<T>) {
        if entry.key < self.floor {
            self.lower_floor(entry.key);
        }
        self.place(entry);
    }

    /// Needed only when popping cancelled entries has carried the floor past the clock.
    #[cold]
    fn lower_floor(&mut self, floor: Key) {
        let mut entries = Vec::with_capacity(self.len);
        while let Some(first) = self.first() {
            let bucket = self.detach(first);
            self.drain(bucket, |_, entry| entries.push(entry));
        }
        self.floor = floor;
        entries.into_iter().for_each(|entry| self.place(entry));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn place(&mut self, entry: Entry<T>) {
        let level = ((entry.key ^ self.floor) | 1).ilog2() / DIGIT_BITS;
        let digit = (entry.key >> (level * DIGIT_BITS)) as usize % DIGITS;
        let index = level as usize * DIGITS + digit;
        let mut tail = self.buckets[index].tail as usize;
        if tail.is_multiple_of(CHUNK) {
            let chunk = self.free.pop().unwrap_or_else(|| self.grow());
            if tail == 0 {
                self.buckets[index] = Bucket { least: Key::MAX, head: chunk, tail: 0 };
                self.digits[level as usize] |= 1 << digit;
                self.levels |= 1 << level;
            } else {
                self.next[tail / CHUNK - 1] = chunk;
            }
            tail = chunk as usize * CHUNK;
        }
        self.pool[tail] = entry;
        let bucket = &mut self.buckets[index];
        bucket.tail = tail as u32 + 1;
        bucket.least = bucket.least.min(entry.key);
        self.len += 1;
    }

    #[cold]
    fn grow(&mut self) -> u32 {
        assert!(u32::try_from(self.pool.len() + CHUNK).is_ok(), "over four billion messages are pending");
        self.pool.extend([Entry::default(); CHUNK]);
        self.next.push(0);
        self.next.len() as u32 - 1
    }

    #[inline]
    fn first(&self) -> Option<usize> {
        let level = self.levels.trailing_zeros() as usize;
        Some(level * DIGITS + self.digits.get(level)?.trailing_zeros() as usize)
    }

    fn first_from(&self, from: usize) -> Option<usize> {
        (from / DIGITS..LEVELS).find_map(|level| {
            let skipped = from.saturating_sub(level * DIGITS);
            let digits = self.digits[level] >> skipped << skipped;
            (digits != 0).then(|| level * DIGITS + digits.trailing_zeros() as usize)
        })
    }

    #[inline]
    fn detach(&mut self, index: usize) -> Bucket {
        let level = index / DIGITS;
        self.digits[level] &= !(1 << (index % DIGITS));
        self.levels &= !(u32::from(self.digits[level] == 0) << level);
        std::mem::take(&mut self.buckets[index])
    }

    /// Hands over the entries of a detached bucket in order, and frees its chunks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drain(&mut self, bucket: Bucket, mut take: impl FnMut(&mut Self, Entry<T>)) {
        let last = bucket.last_chunk();
        let mut chunk = bucket.head;
        loop {
            let start = chunk as usize * CHUNK;
            let end = if chunk == last { bucket.tail as usize } else { start + CHUNK };
            self.len -= end - start;
            for at in start..end {
                let entry = self.pool[at];
                take(self, entry);
            }
            self.free.push(chunk);
            if chunk == last {
                return;
            }
            chunk = self.next[chunk as usize];
        }
    }
}

#[cfg(test)]
mod tests;
