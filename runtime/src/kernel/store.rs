//! Two plain containers that the kernel keeps its parts in.

use std::cell::OnceCell;
use std::ops::{Index, IndexMut};

const FIRST_BLOCK: usize = 8;
const BLOCKS_OF_A_SIZE: usize = 4;
const BLOCKS: usize = 32 * BLOCKS_OF_A_SIZE;

/// An array that grows through a shared reference and never moves an item, so a handler can add actors while
/// its own is borrowed. Blocks double in size after every four, so a large one has about a fifth to spare at most.
pub(crate) struct Arena<T> {
    blocks: [OnceCell<Box<[T]>>; BLOCKS],
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { blocks: [const { OnceCell::new() }; BLOCKS] }
    }
}

#[inline]
fn locate(index: u32) -> (usize, usize) {
    let position = index as usize + FIRST_BLOCK * BLOCKS_OF_A_SIZE;
    let size_bits = position.ilog2() - BLOCKS_OF_A_SIZE.ilog2();
    let doublings = (size_bits - FIRST_BLOCK.ilog2()) as usize;
    let block = doublings * BLOCKS_OF_A_SIZE + (position >> size_bits) - BLOCKS_OF_A_SIZE;
    (block % BLOCKS, position % (1 << size_bits))
}

impl<T: Default> Arena<T> {
    /// The item, which is first made with its whole block if need be.
    #[inline]
    pub(crate) fn make(&self, index: u32) -> &T {
        let (block, offset) = locate(index);
        let len = FIRST_BLOCK << (block / BLOCKS_OF_A_SIZE);
        &self.blocks[block].get_or_init(|| (0..len).map(|_| T::default()).collect())[offset]
    }

    #[inline]
    pub(crate) fn get(&self, index: u32) -> Option<&T> {
        let (block, offset) = locate(index);
        self.blocks[block].get()?.get(offset)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.blocks.iter().map_while(OnceCell::get).flatten()
    }
}

/// A vector whose places are reused. A freed item stays until its place is filled again.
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
    #[inline(always)]
    pub(crate) fn insert_with(&mut self, item: impl FnOnce() -> T) -> u32 {
        let Some(index) = self.free.pop() else { return self.grow(item()) };
        drop(std::mem::replace(&mut self.items[index as usize], item()));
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
