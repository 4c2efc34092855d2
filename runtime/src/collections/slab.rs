//! A vector whose places are reused.

use std::ops::{Index, IndexMut};

/// A freed item stays until its place is filled again.
pub(crate) struct Slab<T> {
    items: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T> Slab<T> {
    #[inline]
    pub(crate) fn insert(&mut self, item: T) -> u32 {
        self.insert_with(|| item)
    }

    /// The item is made late, so that it is written straight into its place.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn insert_with(&mut self, item: impl FnOnce() -> T) -> u32 {
        let Some(index) = self.free.pop() else { return self.grow(item()) };
        let place = &mut self.items[index as usize];
        *place = item();
        index
    }

    #[inline(never)]
    fn grow(&mut self, item: T) -> u32 {
        self.items.push(item);
        self.items.len() as u32 - 1
    }

    #[inline]
    pub(crate) fn free(&mut self, index: u32) {
        self.free.push(index);
    }

    /// Every place that was ever filled, with the freed ones.
    pub(crate) fn places(&self) -> impl Iterator<Item = &T> {
        self.items.iter()
    }

    /// The most items that were ever held at once.
    pub(crate) fn peak(&self) -> usize {
        self.items.len()
    }
}

impl<T> Index<u32> for Slab<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        &self.items[index as usize]
    }
}

impl<T> IndexMut<u32> for Slab<T> {
    #[inline]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index as usize]
    }
}
