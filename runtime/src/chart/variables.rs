//! Where the values of a chart's states are stored.

use core::fmt;
use core::hash::{Hash, Hasher};

/// The variables of all states, as a balanced tree of pairs with an `Option` or an [`Inner`] at each leaf.
pub trait Variables: Sized {
    /// How many leaves there are.
    const COUNT: usize;
    /// The tree with no value in it.
    const EMPTY: Self;

    /// Drops the values that `is_over` picks. The first leaf has the index `first`.
    fn release(&mut self, first: usize, is_over: &impl Fn(usize) -> bool);
    /// Whether the leaf with this index has a value.
    fn is_set(&self, index: usize) -> bool;
}

impl Variables for () {
    const COUNT: usize = 0;
    const EMPTY: Self = ();

    fn release(&mut self, _: usize, _: &impl Fn(usize) -> bool) {}

    fn is_set(&self, _: usize) -> bool {
        false
    }
}

impl<T> Variables for Option<T> {
    const COUNT: usize = 1;
    const EMPTY: Self = None;

    #[inline]
    fn release(&mut self, first: usize, is_over: &impl Fn(usize) -> bool) {
        if is_over(first) {
            *self = None;
        }
    }

    fn is_set(&self, _: usize) -> bool {
        self.is_some()
    }
}

impl<A: Variables, B: Variables> Variables for (A, B) {
    const COUNT: usize = A::COUNT + B::COUNT;
    const EMPTY: Self = (A::EMPTY, B::EMPTY);

    /// Later variables go first, as in a Rust block.
    #[inline]
    fn release(&mut self, first: usize, is_over: &impl Fn(usize) -> bool) {
        self.1.release(first + A::COUNT, is_over);
        self.0.release(first, is_over);
    }

    fn is_set(&self, index: usize) -> bool {
        index.checked_sub(A::COUNT).map_or_else(|| self.0.is_set(index), |index| self.1.is_set(index))
    }
}

/// The place of a sub-chart. In an actor, `A` is the alarm that stands for the timers of a plain one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Inner<C, A = ()>(pub Option<C>, pub(super) Option<A>);

impl<C, A> Variables for Inner<C, A> {
    const COUNT: usize = 1;
    const EMPTY: Self = Self(None, None);

    #[inline]
    fn release(&mut self, first: usize, is_over: &impl Fn(usize) -> bool) {
        self.0.release(first, is_over);
    }

    fn is_set(&self, _: usize) -> bool {
        self.0.is_some()
    }
}

/// The reply of the task that is ending. It means nothing between calls, so it asks nothing of a derive.
pub struct Reply<R>(pub Option<R>);

impl<R> Reply<R> {
    /// With no reply in it.
    pub const EMPTY: Self = Self(None);
}

impl<R> Clone for Reply<R> {
    fn clone(&self) -> Self {
        Self::EMPTY
    }
}

impl<R> PartialEq for Reply<R> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<R> Eq for Reply<R> {}

impl<R> Hash for Reply<R> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl<R> fmt::Debug for Reply<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Reply")
    }
}
