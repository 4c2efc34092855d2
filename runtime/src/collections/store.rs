//! A set of states, numbered in the order they were found. A state is a slice of words.

/// The table's positions come from 32 bits of hash, and it is never more than three quarters full.
pub(crate) const MAX_STATES: usize = (1 << 31) - 1;

/// Slices of words, end to end. While all have one length, nothing else is kept.
#[derive(Default)]
pub(crate) struct Keys {
    words: Vec<u64>,
    len: usize,
    stride: usize,
    ends: Vec<usize>,
}

impl Keys {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[u64] {
        if self.ends.is_empty() {
            &self.words[index * self.stride..][..self.stride]
        } else {
            &self.words[self.ends[index]..self.ends[index + 1]]
        }
    }

    /// Adds a key, and lends it for changes.
    #[inline]
    pub(crate) fn push(&mut self, key: &[u64]) -> &mut [u64] {
        if self.len == 0 {
            self.stride = key.len();
        } else if key.len() != self.stride && self.ends.is_empty() {
            self.ends.extend((0..=self.len).map(|index| index * self.stride));
        }
        let start = self.words.len();
        match *key {
            // Most states are a few words, for which a call to `memcpy` is slow.
            [word] => self.words.push(word),
            [a, b] => self.words.extend([a, b]),
            [a, b, c] => self.words.extend([a, b, c]),
            [a, b, c, d] => self.words.extend([a, b, c, d]),
            _ => self.words.extend_from_slice(key),
        }
        if !self.ends.is_empty() {
            self.ends.push(self.words.len());
        }
        self.len += 1;
        &mut self.words[start..]
    }

    pub(crate) fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
        self.len = 0;
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.ends)
    }
}

pub(crate) struct Store {
    keys: Keys,
    /// Open addressing. A slot is 0, or 32 bits of hash above the state's number plus 1, so that growing
    /// and most failed probes read no key.
    slots: Vec<u64>,
}

impl Store {
    pub(crate) fn new() -> Self {
        Self { keys: Keys::default(), slots: vec![0; 64] }
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.keys.bytes() + size_of_val(&*self.slots)
    }

    #[inline]
    pub(crate) fn get(&self, state: usize) -> &[u64] {
        self.keys.get(state)
    }

    pub(crate) fn find(&self, key: &[u64]) -> Option<usize> {
        self.probe(key, hash(key)).ok()
    }

    /// Reads the key's slot. Doing so for several keys before inserting them overlaps their cache misses.
    #[inline]
    pub(crate) fn warm(&self, key: &[u64]) {
        std::hint::black_box(self.slots[self.first_slot(hash(key))]);
    }

    /// Adds a state, and says whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, key: &[u64]) -> bool {
        self.number(key).1
    }

    /// The same, with the state's number.
    #[inline]
    pub(crate) fn number(&mut self, key: &[u64]) -> (usize, bool) {
        let hash = hash(key);
        let vacancy = match self.probe(key, hash) {
            Ok(state) => return (state, false),
            Err(vacancy) => vacancy,
        };
        self.keys.push(key);
        self.slots[vacancy] = hash << 32 | self.len() as u64;
        if self.len() > self.slots.len() / 4 * 3 {
            self.grow();
        }
        (self.len() - 1, true)
    }

    /// The key's state, or else the slot where it belongs.
    #[inline]
    fn probe(&self, key: &[u64], hash: u64) -> Result<usize, usize> {
        let mut position = self.first_slot(hash);
        loop {
            let slot = self.slots[position];
            if slot == 0 {
                return Err(position);
            }
            let state = slot as u32 as usize - 1;
            if slot >> 32 == hash && self.get(state).iter().eq(key) {
                return Ok(state);
            }
            position = (position + 1) & (self.slots.len() - 1);
        }
    }

    #[inline]
    fn first_slot(&self, hash: u64) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![0; self.slots.len() * 2];
        for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|&slot| slot != 0) {
            let mut position = self.first_slot(slot >> 32);
            while self.slots[position] != 0 {
                position = (position + 1) & (self.slots.len() - 1);
            }
            self.slots[position] = slot;
        }
    }
}

/// 32 bits, by folded multiplication.
#[inline]
fn hash(key: &[u64]) -> u64 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |state: u64, &word: &u64| {
        let product = u128::from(state ^ word) * u128::from(ODD);
        (product >> 64) as u64 ^ product as u64
    };
    key.iter().fold(ODD, mix).wrapping_mul(ODD) >> 32
}
