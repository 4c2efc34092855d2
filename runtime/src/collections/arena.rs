//! An array that grows through a shared reference and never moves an item.

use std::cell::OnceCell;

const PAGE: usize = 16;
const PAGES: usize = 256;
/// The index of the first item that lies in a block.
const PAGED: usize = PAGE * PAGES;
const BLOCKS_OF_A_SIZE: usize = 4;
const BLOCKS: usize = (u32::BITS - PAGED.ilog2()) as usize * BLOCKS_OF_A_SIZE;

type Blocks<T> = [OnceCell<Box<[T]>>; BLOCKS];

/// Since no item moves, a handler can add actors while its own is borrowed.
///
/// The first items lie in pages of one size, where they are quick to find. The rest lie in blocks that double in
/// size after every four, so a large arena has about a fifth to spare at most.
pub(crate) struct Arena<T> {
    pages: [OnceCell<Box<[T; PAGE]>>; PAGES],
    blocks: OnceCell<Box<Blocks<T>>>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { pages: [const { OnceCell::new() }; PAGES], blocks: OnceCell::new() }
    }
}

/// The block of an item that is in no page, its offset there, and the length of that block.
#[inline]
fn locate(index: usize) -> (usize, usize, usize) {
    let size_bits = (index | PAGED).ilog2() - BLOCKS_OF_A_SIZE.ilog2();
    let doublings = (size_bits - (PAGED / BLOCKS_OF_A_SIZE).ilog2()) as usize;
    let block = doublings * BLOCKS_OF_A_SIZE + (index >> size_bits) - BLOCKS_OF_A_SIZE;
    (block, index % (1 << size_bits), 1 << size_bits)
}

// This is compiled for every type of actor, so it avoids closures, each of which would be one more function.
impl<T: Default> Arena<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn get(&self, index: u32) -> Option<&T> {
        let index = index as usize;
        if index < PAGED {
            if let Some(page) = self.pages[index / PAGE].get() {
                return Some(&page[index % PAGE]);
            }
        } else if let Some(blocks) = self.blocks.get()
            && let (block, offset, _) = locate(index)
            && let Some(block) = blocks[block].get()
        {
            return Some(&block[offset]);
        }
        None
    }

    /// The item, which is first made with its whole page or block if need be.
    #[inline]
    pub(crate) fn make(&self, index: u32) -> &T {
        match self.get(index) {
            Some(item) => item,
            None => self.grow(index),
        }
    }

    #[cold]
    fn grow(&self, index: u32) -> &T {
        let (block, _, len) = if (index as usize) < PAGED { (0, 0, PAGE) } else { locate(index as usize) };
        // An array of large items would not fit on the stack.
        let mut items = Vec::with_capacity(len);
        for _ in 0..len {
            items.push(T::default());
        }
        let items = items.into_boxed_slice();
        if (index as usize) < PAGED {
            let Ok(page) = items.try_into() else { unreachable!("it has the length of a page") };
            _ = self.pages[index as usize / PAGE].set(page);
        } else {
            _ = self.blocks.get_or_init(|| Box::new([const { OnceCell::new() }; BLOCKS]))[block].set(items);
        }
        self.make(index)
    }

    /// The items up to the first page or block that was never made.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        (0..=u32::MAX).map_while(|index| self.get(index))
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn every_index_has_an_item_of_its_own() {
        let arena = Arena::<Cell<u32>>::default();
        (0..40_000).for_each(|index| arena.make(index).set(index));
        assert!(arena.iter().map(Cell::get).take(40_000).eq(0..40_000));
        assert!(arena.iter().count() < 50_000);
        assert!(arena.get(u32::MAX).is_none());
    }
}
