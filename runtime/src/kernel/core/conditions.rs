//! Which conditions are due for a check, and what each one read.
//!
//! While a condition is checked, all that it reads lists it as a *reader*: a [`Signal`], the clock or another
//! actor. When one of those changes, its readers become due and its list is emptied. The next check lists the
//! condition again with whatever it reads then.

use std::cell::{Cell, RefCell};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::num::NonZeroU64;

use super::header::{Details, Header};
use super::{ActorId, Kernel, Work};
use crate::collections::Slab;
use crate::kernel::steering::Tie;

/// Lets conditions wait on state that the kernel does not hold.
///
/// The keeper of the state calls [`Kernel::depend_on`] when it is read, and [`Kernel::notify`] when it changes.
#[derive(Debug, Default)]
pub struct Signal {
    /// Most state has few readers. These are filled in order, and before the list of the others.
    first: [Cell<Option<Reader>>; 2],
    others: RefCell<Vec<Reader>>,
}

impl Signal {
    #[inline]
    pub(super) fn has_readers(&self) -> bool {
        self.first[0].get().is_some()
    }

    /// Says whether there was room among the first. A condition takes the place of its own earlier check.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_add(&self, reader: Reader) -> bool {
        let is_free = |place: &&Cell<Option<Reader>>| {
            place.get().is_none_or(|old| old.condition() == reader.condition())
        };
        let Some(place) = self.first.iter().find(is_free) else { return false };
        place.set(Some(reader));
        true
    }
}

/// One check of one condition: the number of the check, above the index of the condition. It is out of date once
/// that condition is checked again.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Reader(NonZeroU64);

impl Reader {
    #[inline]
    fn condition(self) -> u32 {
        self.0.get() as u32
    }
}

/// An actor that has asked for a check, or that a check has read.
// An actor that is only read is never checked. But the queue names conditions by index, so the order of checks depends on how indices are
// reused, and users' recordings depend on that order.
struct Condition {
    actor: ActorId,
    /// When the actor last asked. Those that have waited longest go first.
    since: u64,
    last_check: Option<Reader>,
    is_due: bool,
}

/// The `since` and the index of a condition.
type Due = (u64, u32);

#[derive(Default)]
struct CheckQueue {
    all: Slab<Condition>,
    /// The first that is due, unless that lies with the others.
    first_due: Option<Due>,
    others_due: BinaryHeap<Reverse<Due>>,
    requests: u64,
    checks: u32,
}

#[derive(Default)]
pub struct Conditions {
    state: RefCell<CheckQueue>,
    /// How many are in the queue.
    due: Cell<usize>,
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

    /// Like [`is_checking`](Self::is_checking), but also within `untracked`.
    #[inline]
    pub fn is_in_check(&self) -> bool {
        self.is_checking() || self.suspended.get().is_some()
    }

    /// The most that there have been at once.
    pub fn peak(&self) -> usize {
        self.state.borrow().all.peak()
    }
}

impl CheckQueue {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn make_due(&mut self, index: u32, kernel: &Kernel) {
        let (condition, count) = (&mut self.all[index], &kernel.conditions.due);
        if std::mem::replace(&mut condition.is_due, true) {
            return;
        }
        let due = (condition.since, index);
        kernel.work.add(Work::CHECKS);
        match (count.replace(count.get() + 1), &mut self.first_due) {
            (0, first) => *first = Some(due),
            (_, Some(first)) if due < *first => self.others_due.push(Reverse(std::mem::replace(first, due))),
            _ => self.others_due.push(Reverse(due)),
        }
    }

    #[inline]
    fn pop_due(&mut self) -> Option<Due> {
        self.first_due.take().or_else(|| self.others_due.pop().map(|Reverse(due)| due))
    }

    #[inline]
    fn is_current(&self, reader: Reader) -> bool {
        self.all[reader.condition()].last_check == Some(reader)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wake(&mut self, reader: Reader, kernel: &Kernel) {
        if self.is_current(reader) {
            self.make_due(reader.condition(), kernel);
        }
    }
}

/// Checking.
impl Kernel {
    /// Asks for a call of [`Actor::check`](super::Actor::check) once this instant has settled.
    pub fn request_check(&self) {
        let index = self.condition_of(self.id(), self.header(self.id()).make_details());
        let state = &mut *self.conditions.state.borrow_mut();
        state.requests += 1;
        state.all[index].since = state.requests;
        state.make_due(index, self);
    }

    #[inline]
    fn condition_of(&self, actor: ActorId, details: &Details) -> u32 {
        details.condition.get().unwrap_or_else(|| self.add_condition(actor, details))
    }

    #[cold]
    fn add_condition(&self, actor: ActorId, details: &Details) -> u32 {
        let index = self.conditions.state.borrow_mut().all.insert(Condition {
            actor,
            since: 0,
            last_check: None,
            is_due: false,
        });
        details.condition.set(Some(index));
        index
    }

    /// Checks one condition, and says whether it fired. One that made a condition due counts as having fired, so
    /// that a loop of such checks meets the limit of rounds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn check_longest_waiting(&self) -> bool {
        let (mut state, due) = (self.conditions.state.borrow_mut(), &self.conditions.due);
        let next =
            if self.work.has(Work::STEERED) { self.pick_condition(&mut state) } else { state.pop_due() };
        let Some((_, index)) = next else { return false };
        let others = due.get() - 1;
        due.set(others);
        if others == 0 {
            self.work.remove(Work::CHECKS);
        }
        state.checks = state.checks.checked_add(1).unwrap_or(1);
        let reader = NonZeroU64::new(u64::from(state.checks) << 32 | u64::from(index)).map(Reader);
        let condition = &mut state.all[index];
        // Its actor may have retired since.
        if !std::mem::take(&mut condition.is_due) {
            return false;
        }
        condition.last_check = reader;
        let actor = condition.actor;
        drop(state);
        self.conditions.checking.set(reader);
        let has_fired = self.table(actor.actor_type()).check(actor, self);
        self.conditions.checking.set(None);
        has_fired || due.get() > others
    }

    #[cold]
    fn pick_condition(&self, state: &mut CheckQueue) -> Option<Due> {
        let mut due: Vec<_> = std::iter::from_fn(|| state.pop_due()).collect();
        let index = self.pick_live(Tie::Conditions, self.clock.key(), &due, |(_, at)| state.all[at].is_due);
        let picked = (!due.is_empty()).then(|| due.remove(index));
        state.others_due.extend(due.into_iter().map(Reverse));
        picked
    }

    /// For an actor that leaves.
    #[inline(never)]
    pub(in crate::kernel) fn remove_condition(&self, details: &Details) {
        self.notify(&details.readers);
        if let Some(index) = details.condition.take() {
            let all = &mut self.conditions.state.borrow_mut().all;
            (all[index].last_check, all[index].is_due) = (None, false);
            all.free(index);
        }
    }

    /// Runs `read` so that the condition being checked, if any, does not come to depend on what it reads.
    #[inline]
    pub fn untracked<R>(&self, read: impl FnOnce(&Self) -> R) -> R {
        let Conditions { checking, suspended, .. } = &self.conditions;
        let outer = checking.take().map(|reader| suspended.replace(Some(reader)));
        let result = read(self);
        if let Some(outer) = outer {
            checking.set(suspended.replace(outer));
        }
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn depend_on(&self, signal: &Signal) {
        if let Some(reader) = self.conditions.checking.get() {
            self.add_reader(signal, reader);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn add_reader(&self, signal: &Signal, reader: Reader) {
        if !signal.try_add(reader) {
            self.add_other_reader(signal, reader);
        }
    }

    #[cold]
    fn add_other_reader(&self, signal: &Signal, reader: Reader) {
        let others = &mut *signal.others.borrow_mut();
        others.pop_if(|last| last.condition() == reader.condition());
        // Those that are out of date go before the list would grow, so that state which is often read and seldom
        // changed keeps it short.
        if others.len() == others.capacity() {
            let state = self.conditions.state.borrow();
            others.retain(|&other| state.is_current(other));
            others.reserve(others.len());
        }
        others.push(reader);
    }

    /// Has the conditions that read the state behind the signal checked again.
    #[inline]
    pub fn notify(&self, signal: &Signal) {
        if signal.has_readers() {
            self.wake_readers(signal);
        }
    }

    #[inline(never)]
    fn wake_readers(&self, signal: &Signal) {
        let state = &mut *self.conditions.state.borrow_mut();
        for place in &signal.first {
            let Some(reader) = place.take() else { return };
            state.wake(reader, self);
        }
        let others = &mut *signal.others.borrow_mut();
        while let Some(reader) = others.pop() {
            state.wake(reader, self);
        }
    }

    #[inline]
    pub(super) fn depend_on_clock(&self) {
        if let Some(reader) = self.conditions.checking.get() {
            self.add_clock_reader(reader);
        }
    }

    #[cold]
    fn add_clock_reader(&self, reader: Reader) {
        self.add_reader(&self.conditions.clock, reader);
        self.work.add(Work::CLOCK_READERS);
    }

    pub(super) fn notify_clock_readers(&self) {
        self.work.remove(Work::CLOCK_READERS);
        self.notify(&self.conditions.clock);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn depend_on_actor(&self, id: ActorId, header: &Header) {
        if let Some(reader) = self.conditions.checking.get() {
            self.condition_of(id, header.make_details());
            self.add_reader(&header.make_details().readers, reader);
        }
    }

    /// An actor's summary, or 0. This is the most common thing for a condition to read, so the usual case calls
    /// no other function.
    #[inline(never)]
    pub(in crate::kernel) fn read_summary(&self, id: ActorId) -> u32 {
        let Some(header) = self.live_header(id) else { return 0 };
        let is_listed = |reader| {
            header
                .details()
                .is_some_and(|details| details.condition.get().is_some() && details.readers.try_add(reader))
        };
        if self.conditions.checking.get().is_none_or(is_listed) {
            header.summary.get()
        } else {
            self.list_and_read(id, header)
        }
    }

    #[cold]
    #[inline(never)]
    fn list_and_read(&self, id: ActorId, header: &Header) -> u32 {
        self.depend_on_actor(id, header);
        header.summary.get()
    }

    /// Called after each turn in which the actor may have changed.
    #[inline]
    pub(in crate::kernel) fn notify_actor_readers(&self, header: &Header) {
        if let Some(details) = header.details() {
            self.notify(&details.readers);
        }
    }
}
