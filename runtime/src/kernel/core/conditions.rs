//! Which conditions are due for a check, and what each one read.
//!
//! While a condition is checked, all that it reads lists it as a *reader*: a [`Signal`], the clock or another
//! actor. When one of those changes, its readers become due and its list is emptied. The next check lists the
//! condition again with whatever it reads then.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::num::NonZeroU64;

use super::header::{Header, SideIndex};
use super::{ActorId, Kernel, Tie, Work};
use crate::collections::Slab;

/// Lets conditions wait on state that the kernel does not hold.
///
/// The keeper of the state calls [`Kernel::depend_on`] when it is read, and [`Kernel::notify`] when it changes.
#[derive(Debug, Default)]
pub struct Signal {
    readers: RefCell<Vec<Reader>>,
}

/// One check of one condition: the index of its watch, and the number of the check. It is out of date once that
/// condition is checked again.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Reader(NonZeroU64);

impl Reader {
    #[inline]
    fn watch(self) -> u32 {
        self.0.get() as u32
    }
}

/// For an actor that has a condition, or that a condition has read.
struct Watch {
    actor: ActorId,
    /// When the actor last asked for a check. Those that have waited longest go first.
    since: u64,
    last_check: Option<Reader>,
    is_due: bool,
    /// The conditions that read the actor.
    readers: Vec<Reader>,
}

#[derive(Default)]
struct State {
    watches: Slab<Watch>,
    /// The `since` and the index of each watch that is due.
    due: BinaryHeap<Reverse<(u64, u32)>>,
    requests: u64,
    checks: u32,
}

#[derive(Default)]
pub struct Conditions {
    state: RefCell<State>,
    checking: Cell<Option<Reader>>,
    /// The check that `untracked` has set aside.
    suspended: Cell<Option<Reader>>,
    clock: Signal,
}

impl Conditions {
    #[inline]
    pub fn is_checking(&self) -> bool {
        self.checking.get().is_some()
    }

    /// The most actors that have had a watch at once.
    pub fn peak(&self) -> usize {
        self.state.borrow().watches.peak()
    }
}

impl State {
    #[inline]
    fn watch_of(&mut self, actor: ActorId, header: &Header) -> u32 {
        header.watch.get().index().unwrap_or_else(|| self.add_watch(actor, header))
    }

    #[cold]
    fn add_watch(&mut self, actor: ActorId, header: &Header) -> u32 {
        let watch = Watch { actor, since: 0, last_check: None, is_due: false, readers: Vec::new() };
        let index = self.watches.insert(watch);
        header.watch.set(SideIndex::new(index));
        index
    }

    #[inline]
    fn make_due(&mut self, index: u32, kernel: &Kernel) {
        let watch = &mut self.watches[index];
        if !std::mem::replace(&mut watch.is_due, true) {
            self.due.push(Reverse((watch.since, index)));
            kernel.work.add(Work::CHECKS);
        }
    }

    #[inline]
    fn is_current(&self, reader: Reader) -> bool {
        self.watches[reader.watch()].last_check == Some(reader)
    }

    #[inline]
    fn wake(&mut self, reader: Reader, kernel: &Kernel) {
        if self.is_current(reader) {
            self.make_due(reader.watch(), kernel);
        }
    }

    /// Drops the readers that are out of date before a list would grow, so that state which is often read and
    /// seldom changed keeps its list short.
    #[cold]
    fn push_to_full_list(&self, readers: &mut Vec<Reader>, reader: Reader) {
        readers.retain(|&reader| self.is_current(reader));
        readers.reserve(readers.len().max(1));
        readers.push(reader);
    }

    #[cold]
    fn push_to_full_watch(&mut self, index: u32, reader: Reader) {
        let mut readers = std::mem::take(&mut self.watches[index].readers);
        self.push_to_full_list(&mut readers, reader);
        self.watches[index].readers = readers;
    }
}

/// Lists a reader, unless the list would have to grow for it. Says whether it did.
#[inline]
fn try_list(readers: &mut Vec<Reader>, reader: Reader) -> bool {
    // A condition that reads the same things each time takes the place of its earlier check.
    if let Some(earlier) = readers.iter_mut().rev().take(2).find(|earlier| earlier.watch() == reader.watch())
    {
        *earlier = reader;
    } else if readers.len() < readers.capacity() {
        readers.push(reader);
    } else {
        return false;
    }
    true
}

/// Checking.
impl Kernel {
    /// Asks for a call of [`Actor::check`](super::Actor::check) once this instant has settled.
    pub fn request_check(&self) {
        let state = &mut *self.conditions.state.borrow_mut();
        let index = state.watch_of(self.id(), self.header(self.id()));
        state.requests += 1;
        state.watches[index].since = state.requests;
        state.make_due(index, self);
    }

    /// Checks one condition, and says whether it fired. One that made a condition due counts as having fired, so
    /// that a loop of such checks meets the limit of rounds.
    #[inline]
    pub(super) fn check_longest_waiting(&self) -> bool {
        let mut state = self.conditions.state.borrow_mut();
        let next =
            if self.work.has(Work::STEERED) { self.pick_condition(&mut state) } else { state.due.pop() };
        let others = state.due.len();
        if others == 0 {
            self.work.remove(Work::CHECKS);
        }
        let Some(Reverse((_, index))) = next else { return false };
        state.checks = state.checks.checked_add(1).unwrap_or(1);
        let reader = NonZeroU64::new(u64::from(state.checks) << 32 | u64::from(index)).map(Reader);
        let watch = &mut state.watches[index];
        // Its actor may have retired since.
        if !std::mem::take(&mut watch.is_due) {
            return false;
        }
        watch.last_check = reader;
        let actor = watch.actor;
        drop(state);
        self.conditions.checking.set(reader);
        let has_fired = self.table(actor.actor_type()).check(actor, self);
        self.conditions.checking.set(None);
        has_fired || self.conditions.state.borrow().due.len() > others
    }

    #[cold]
    fn pick_condition(&self, state: &mut State) -> Option<Reverse<(u64, u32)>> {
        let mut due: Vec<_> = std::iter::from_fn(|| state.due.pop()).collect();
        let picked =
            (!due.is_empty()).then(|| due.remove(self.pick(Tie::Conditions, due.len()).unwrap_or(0)));
        state.due.extend(due);
        picked
    }

    /// Runs `read` so that the condition being checked, if any, does not come to depend on what it reads.
    #[inline]
    pub fn untracked<R>(&self, read: impl FnOnce(&Self) -> R) -> R {
        let Some(checking) = self.conditions.checking.take() else { return read(self) };
        let outer = self.conditions.suspended.replace(Some(checking));
        let result = read(self);
        self.conditions.checking.set(self.conditions.suspended.replace(outer));
        result
    }

    /// Within [`untracked`](Self::untracked), runs `read` so that the condition does depend on what it reads.
    pub fn tracked<R>(&self, read: impl FnOnce(&Self) -> R) -> R {
        let outer = self.conditions.checking.get();
        self.conditions.checking.set(outer.or(self.conditions.suspended.get()));
        let result = read(self);
        self.conditions.checking.set(outer);
        result
    }
}

/// Reading, and changing what was read.
impl Kernel {
    /// Notes that the condition being checked, if any, has read the state behind the signal.
    #[inline]
    pub fn depend_on(&self, signal: &Signal) {
        if let Some(reader) = self.conditions.checking.get() {
            self.add_signal_reader(signal, reader);
        }
    }

    #[inline(never)]
    fn add_signal_reader(&self, signal: &Signal, reader: Reader) {
        let readers = &mut *signal.readers.borrow_mut();
        if !try_list(readers, reader) {
            self.conditions.state.borrow().push_to_full_list(readers, reader);
        }
    }

    /// Has the conditions that read the state behind the signal checked again.
    #[inline]
    pub fn notify(&self, signal: &Signal) {
        if !signal.readers.borrow().is_empty() {
            self.wake_signal_readers(signal);
        }
    }

    #[inline(never)]
    fn wake_signal_readers(&self, signal: &Signal) {
        let state = &mut *self.conditions.state.borrow_mut();
        signal.readers.borrow_mut().drain(..).for_each(|reader| state.wake(reader, self));
    }

    #[inline]
    pub(super) fn depend_on_clock(&self) {
        if let Some(reader) = self.conditions.checking.get() {
            self.add_clock_reader(reader);
        }
    }

    #[inline(never)]
    fn add_clock_reader(&self, reader: Reader) {
        self.add_signal_reader(&self.conditions.clock, reader);
        self.work.add(Work::CLOCK_READERS);
    }

    pub(super) fn notify_clock_readers(&self) {
        self.work.remove(Work::CLOCK_READERS);
        self.notify(&self.conditions.clock);
    }

    #[inline]
    pub(in crate::kernel) fn depend_on_actor(&self, actor: ActorId, header: &Header) {
        if let Some(reader) = self.conditions.checking.get() {
            let state = &mut *self.conditions.state.borrow_mut();
            let index = state.watch_of(actor, header);
            if !try_list(&mut state.watches[index].readers, reader) {
                state.push_to_full_watch(index, reader);
            }
        }
    }

    /// Called after each turn in which the actor may have changed.
    #[inline]
    pub(in crate::kernel) fn notify_actor_readers(&self, header: &Header) {
        if let Some(index) = header.watch.get().index() {
            self.wake_actor_readers(index);
        }
    }

    #[inline(never)]
    fn wake_actor_readers(&self, index: u32) {
        let state = &mut *self.conditions.state.borrow_mut();
        while let Some(reader) = state.watches[index].readers.pop() {
            state.wake(reader, self);
        }
    }

    pub(super) fn remove_watch(&self, index: u32) {
        self.wake_actor_readers(index);
        let watches = &mut self.conditions.state.borrow_mut().watches;
        (watches[index].last_check, watches[index].is_due) = (None, false);
        watches.free(index);
    }
}
