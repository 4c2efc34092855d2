//! Which conditions are due for a check, and what each one read.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::family::{Extra, Hook, Member};
use super::store::Slab;
use super::{ActorId, Kernel};

/// Lets conditions wait on state that the kernel does not hold.
///
/// The keeper of the state calls [`Kernel::depend_on`] when it is read, and [`Kernel::notify`] when it changes.
#[derive(Debug, Default)]
pub struct Signal {
    readers: RefCell<Vec<Reader>>,
}

/// One check of one condition. It is out of date once that condition is checked again.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Reader {
    watch: u32,
    check: u64,
}

/// For an actor that has a condition, or that a condition has read.
struct Watch {
    actor: ActorId,
    /// When the actor last asked for a check. Those that have waited longest go first.
    since: u64,
    /// The number of its last check, or 0.
    check: u64,
    is_due: bool,
    /// The conditions that read the actor.
    readers: Vec<Reader>,
}

#[derive(Default)]
pub(super) struct Conditions {
    watches: RefCell<Slab<Watch>>,
    due: RefCell<BinaryHeap<Reverse<(u64, u32)>>>,
    serial: Cell<u64>,
    checking: Cell<Option<Reader>>,
    /// The check that `untracked` has set aside.
    suspended: Cell<Option<Reader>>,
    pub(super) clock: Signal,
}

impl Conditions {
    fn next_serial(&self) -> u64 {
        self.serial.set(self.serial.get() + 1);
        self.serial.get()
    }

    #[inline]
    fn watch_of(&self, actor: ActorId, member: &Member) -> u32 {
        member.watch.get().index().unwrap_or_else(|| self.add_watch(actor, member))
    }

    #[inline(never)]
    fn add_watch(&self, actor: ActorId, member: &Member) -> u32 {
        let watch = Watch { actor, since: 0, check: 0, is_due: false, readers: Vec::new() };
        let index = self.watches.borrow_mut().insert(watch);
        member.watch.set(Extra::new(index));
        index
    }

    #[inline]
    pub(super) fn is_checking(&self) -> bool {
        self.checking.get().is_some()
    }

    #[inline]
    pub(super) fn depend_on_actor(&self, actor: ActorId, member: &Member) {
        if let Some(reader) = self.checking.get() {
            self.add_actor_reader(self.watch_of(actor, member), reader);
        }
    }

    #[inline]
    fn add_actor_reader(&self, watch: u32, reader: Reader) {
        let watches = &mut *self.watches.borrow_mut();
        let readers = &mut watches[watch].readers;
        match readers.last_mut() {
            // An earlier check of the same condition is out of date.
            Some(last) if last.watch == reader.watch => *last = reader,
            _ => {
                if readers.len() == readers.capacity() {
                    let mut full = std::mem::take(readers);
                    prune(&mut full, watches);
                    watches[watch].readers = full;
                }
                watches[watch].readers.push(reader);
            }
        }
    }

    pub(super) fn actor_changed(&self, watch: u32, kernel: &Kernel) {
        let watches = &mut *self.watches.borrow_mut();
        if !watches[watch].readers.is_empty() {
            let mut readers = std::mem::take(&mut watches[watch].readers);
            self.wake(&mut readers, watches, kernel);
            watches[watch].readers = readers;
        }
    }

    fn wake(&self, readers: &mut Vec<Reader>, watches: &mut Slab<Watch>, kernel: &Kernel) {
        for reader in readers.drain(..) {
            if watches[reader.watch].check == reader.check {
                self.make_due(reader.watch, &mut watches[reader.watch], kernel);
            }
        }
    }

    #[inline]
    fn make_due(&self, index: u32, watch: &mut Watch, kernel: &Kernel) {
        if !std::mem::replace(&mut watch.is_due, true) {
            self.due.borrow_mut().push(Reverse((watch.since, index)));
            kernel.attention.set(true);
        }
    }

    pub(super) fn remove(&self, watch: u32, kernel: &Kernel) {
        self.actor_changed(watch, kernel);
        let watches = &mut *self.watches.borrow_mut();
        (watches[watch].check, watches[watch].is_due) = (0, false);
        watches.free(watch);
    }

    pub(super) fn peak(&self) -> usize {
        self.watches.borrow().peak()
    }

    #[inline]
    pub(super) fn any_due(&self) -> bool {
        !self.due.borrow().is_empty()
    }

    #[inline]
    pub(super) fn reads_clock(&self) -> bool {
        !self.clock.readers.borrow().is_empty()
    }

    /// Checks the condition that has waited longest, and says whether it fired. One that made a condition due
    /// counts as having fired, so that a loop of such checks meets the limit of rounds.
    pub(super) fn check_next(&self, kernel: &Kernel) -> bool {
        let Some(Reverse((_, index))) = self.due.borrow_mut().pop() else { return false };
        let check = self.next_serial();
        let actor = {
            let watch = &mut self.watches.borrow_mut()[index];
            if !std::mem::take(&mut watch.is_due) {
                return false;
            }
            watch.check = check;
            watch.actor
        };
        self.checking.set(Some(Reader { watch: index, check }));
        let due = self.due.borrow().len();
        let fired = kernel.family(actor.family()).call(actor, Hook::Check, kernel);
        self.checking.set(None);
        fired || self.due.borrow().len() > due
    }
}

/// Done before a list would grow, so that state which is often read and seldom changed keeps it short.
#[inline(never)]
fn prune(readers: &mut Vec<Reader>, watches: &Slab<Watch>) {
    readers.retain(|reader| watches[reader.watch].check == reader.check);
    readers.reserve(readers.len());
}

impl Kernel {
    /// Asks for a call of [`Actor::check`](super::Actor::check) once this instant has settled.
    pub fn request_check(&self) {
        let conditions = &self.conditions;
        let index = conditions.watch_of(self.id(), self.member(self.id()));
        let watch = &mut conditions.watches.borrow_mut()[index];
        watch.since = conditions.next_serial();
        conditions.make_due(index, watch, self);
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
        if readers.last() != Some(&reader) {
            if readers.len() == readers.capacity() {
                prune(readers, &self.conditions.watches.borrow());
            }
            readers.push(reader);
        }
    }

    /// Has the conditions that read the state behind the signal checked again.
    #[inline]
    pub fn notify(&self, signal: &Signal) {
        let readers = &mut *signal.readers.borrow_mut();
        if !readers.is_empty() {
            self.conditions.wake(readers, &mut self.conditions.watches.borrow_mut(), self);
        }
    }
}
