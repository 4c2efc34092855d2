//! A queue that mostly holds one item.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

/// First in, first out. An item that comes to an empty queue needs no buffer and no borrow.
pub(crate) struct Queue<T> {
    /// The first, unless that lies with the rest.
    first: Cell<Option<T>>,
    rest: RefCell<VecDeque<T>>,
    len: Cell<usize>,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { first: Cell::new(None), rest: RefCell::default(), len: Cell::new(0) }
    }
}

impl<T> Queue<T> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len.get()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub(crate) fn push(&self, item: T) {
        if self.len.replace(self.len() + 1) == 0 {
            self.first.set(Some(item))
        } else {
            self.push_behind(item)
        }
    }

    #[inline(never)]
    fn push_behind(&self, item: T) {
        self.rest.borrow_mut().push_back(item);
    }

    #[inline]
    pub(crate) fn push_front(&self, item: T) {
        self.len.set(self.len() + 1);
        if let Some(second) = self.first.replace(Some(item)) {
            self.rest.borrow_mut().push_front(second);
        }
    }

    #[inline]
    pub(crate) fn pop(&self) -> Option<T> {
        self.len.set(self.len().checked_sub(1)?);
        self.first.take().or_else(|| self.pop_behind())
    }

    #[inline(never)]
    fn pop_behind(&self) -> Option<T> {
        self.rest.borrow_mut().pop_front()
    }

    /// Lets `change` have all the items, in order.
    pub(crate) fn edit<R>(&self, change: impl FnOnce(&mut VecDeque<T>) -> R) -> R {
        let all = &mut *self.rest.borrow_mut();
        self.first.take().into_iter().for_each(|first| all.push_front(first));
        let result = change(all);
        self.len.set(all.len());
        result
    }
}
