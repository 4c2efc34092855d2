//! Dotted names, kept as a tree so that deep scopes cost no more than shallow ones.

use crate::collections::IdMap;

/// An index into [`Names`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(u32);

/// What a name is unique among.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Space {
    Component,
    Statistic,
    Metric,
    Stream,
}

struct Part {
    parent: Name,
    /// Where the part's text ends in the buffer. It starts where the text of the part before it ends.
    end: u32,
    /// FNV-1a of the whole dotted name, so that a name has one hash however it is split into scopes.
    hash: u64,
}

pub(super) struct Names {
    parts: Vec<Part>,
    buffer: String,
    claimed: IdMap<u64, Name>,
    /// Names that were released, and their scopes, so that using one again takes no more memory.
    released: IdMap<u64, Name>,
}

impl Default for Names {
    fn default() -> Self {
        let root = Part { parent: Name::default(), end: 0, hash: 0xcbf2_9ce4_8422_2325 };
        let (buffer, claimed, released) = Default::default();
        Self { parts: vec![root], buffer, claimed, released }
    }
}

impl Names {
    #[inline]
    pub(super) fn add(&mut self, scope: Name, text: &str) -> Name {
        let dot = (scope != Name::default()).then_some(b'.');
        let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        let hash = dot.into_iter().chain(text.bytes()).fold(self.hash(scope), step);
        // A scope that was entered twice has two entries, with one hash.
        let is_same = |(parent, last)| last == text && self.hash(parent) == self.hash(scope);
        if let Some(&known) = self.released.get(&hash).filter(|&&known| is_same(self.split(known))) {
            return known;
        }
        self.buffer.push_str(text);
        let end = u32::try_from(self.buffer.len()).expect("the names of a model take under 4 GB");
        self.parts.push(Part { parent: scope, end, hash });
        Name(self.parts.len() as u32 - 1)
    }

    fn key(&self, space: Space, name: Name) -> u64 {
        self.hash(name).wrapping_add(space as u64)
    }

    /// Takes the name for one use, and says whether it was still free.
    pub(super) fn claim(&mut self, space: Space, name: Name) -> bool {
        let earlier = self.claimed.insert(self.key(space, name), name);
        earlier.is_none_or(|earlier| self.full(earlier) != self.full(name))
    }

    /// Every name that is in use, with the key that is the same for it in any partition.
    pub(super) fn claims(&self) -> impl Iterator<Item = (u64, Name)> {
        self.claimed.iter().map(|(&key, &name)| (key, name))
    }

    /// A number that depends on every name, and on their order.
    #[cfg(feature = "cluster")]
    pub(super) fn digest(&self) -> u64 {
        self.parts
            .iter()
            .fold(0, |digest, part| (digest ^ part.hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26))
    }

    /// Frees the name of an actor that has retired.
    pub(super) fn release_component(&mut self, mut name: Name) {
        // The name of a part was taken with no check, and so may be claimed by another.
        let key = self.key(Space::Component, name);
        if self.claimed.get(&key) == Some(&name) {
            self.claimed.remove(&key);
        }
        while name != Name::default() && self.released.insert(self.hash(name), name) != Some(name) {
            name = self.split(name).0;
        }
    }

    #[inline]
    pub(super) fn hash(&self, name: Name) -> u64 {
        self.parts[name.0 as usize].hash
    }

    /// The scope of a name other than the root, and its last part.
    pub(super) fn split(&self, name: Name) -> (Name, &str) {
        let part = &self.parts[name.0 as usize];
        (part.parent, &self.buffer[self.parts[name.0 as usize - 1].end as usize..part.end as usize])
    }

    pub(super) fn full(&self, mut name: Name) -> String {
        let mut texts = Vec::new();
        while name != Name::default() {
            let (scope, text) = self.split(name);
            texts.push(text);
            name = scope;
        }
        texts.reverse();
        texts.join(".")
    }
}
