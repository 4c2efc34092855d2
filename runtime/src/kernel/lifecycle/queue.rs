//! A queue of actors, which mostly holds one.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use crate::kernel::ActorId;

#[derive(Default)]
pub(super) struct ActorQueue {
    /// The first, unless that lies with the rest.
    first: Cell<Option<ActorId>>,
    /// Each entry is an actor, and how many of those after it in its table follow it.
    rest: RefCell<VecDeque<(ActorId, u32)>>,
    len: Cell<usize>,
}

impl ActorQueue {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len.get()
    }

    /// Quick for one of the last to be pushed.
    pub(super) fn contains(&self, id: ActorId) -> bool {
        let covers = |&(first, more): &(ActorId, u32)| {
            id.row
                .index()
                .checked_sub(first.row.index())
                .is_some_and(|step| step <= more && first.after(step) == id)
        };
        self.first.get() == Some(id) || self.rest.borrow().iter().rev().any(covers)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn push(&self, id: ActorId) {
        if self.len.replace(self.len() + 1) == 0 { self.first.set(Some(id)) } else { self.push_behind(id) }
    }

    #[inline(never)]
    fn push_behind(&self, id: ActorId) {
        let mut rest = self.rest.borrow_mut();
        match rest.back_mut() {
            Some((first, more)) if id == first.after(*more + 1) => *more += 1,
            _ => rest.push_back((id, 0)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn push_front(&self, id: ActorId) {
        self.len.set(self.len() + 1);
        if let Some(second) = self.first.replace(Some(id)) {
            self.rest.borrow_mut().push_front((second, 0));
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pop(&self) -> Option<ActorId> {
        self.len.set(self.len().checked_sub(1)?);
        Some(self.first.take().unwrap_or_else(|| self.pop_behind()))
    }

    #[inline(never)]
    fn pop_behind(&self) -> ActorId {
        let mut rest = self.rest.borrow_mut();
        let (id, more) = rest[0];
        match more.checked_sub(1) {
            Some(more) => rest[0] = (id.after(1), more),
            None => _ = rest.pop_front(),
        }
        id
    }
}
