//! Sending, and the timers that sends return.

use super::agenda::{Entry, Ticket};
use super::lane::{Lane, Letter};
use super::{Actor, ActorId, Address, Delay, Handle, Kernel, RunErrorKind};
use crate::time::{Key, NEVER, Time};

/// Names a timed send, so that it can be cancelled, reset or asked about. The default names none.
///
/// Dropping it cancels nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timer {
    /// 0 in the timer that names nothing.
    pub(super) home: u32,
    pub(super) ticket: Ticket,
    pub(super) stamp: u64,
    pub(super) set: Key,
    pub(super) due: Key,
}

impl Timer {
    /// That of a message to another partition, which can be neither cancelled nor asked about.
    pub(super) fn abroad(home: u32) -> Self {
        Self { home, ..Self::default() }
    }

    /// Enough of a timer that never comes due for its family to cancel it.
    pub(super) fn parked(slot: u32, stamp: u64) -> Self {
        Self { ticket: Ticket::new(0, slot), stamp, due: NEVER, ..Self::default() }
    }
}

pub(super) const UNTIMED: &str =
    "this machine has no clock, so nothing can be sent with a delay; use `RealTime`";

/// Fewer tombstones than this are not worth a sweep.
const FEW_TOMBSTONES: usize = 8;

impl Kernel {
    /// Whether the machine has no clock, so that an instant may never settle.
    pub(crate) fn is_untimed(&self) -> bool {
        self.is_untimed.get()
    }

    /// Sends a message, which arrives in the next round of this instant.
    #[inline]
    pub fn send<A: Address>(&self, to: A, message: A::Message) {
        self.send_due(self.key.get(), to, message);
    }

    /// Sends a message that arrives after a delay.
    #[inline]
    pub fn send_in<A: Address, K>(&self, delay: impl Delay<K>, to: A, message: A::Message) -> Timer {
        let (delay, to) = (delay.length(self), to.addr().0);
        if to.home() != self.home {
            return self.send_abroad(self.due_in(delay), to, message);
        }
        self.lane(to)
            .map_or_else(Timer::default, |lane| self.post_in(lane, to, delay, Letter::Message(message)))
    }

    /// Sends a message that arrives at a time, which must not have passed.
    pub fn send_at<A: Address>(&self, time: Time, to: A, message: A::Message) -> Timer {
        self.send_due(self.due_at(time), to, message)
    }

    #[inline]
    pub(super) fn due_at(&self, time: Time) -> Key {
        let due = Some(time).filter(|&time| time >= 0.0).map(|time| self.scale.get().after(0, time));
        let due = due.filter(|&due| due >= self.key.get());
        due.unwrap_or_else(|| self.fail_with(NEVER, RunErrorKind::InvalidDelay(time - self.now.get())))
    }

    /// Sets an alarm for any actor, as [`Context::set_alarm`](super::Context::set_alarm) does for the current one.
    #[inline]
    pub fn set_alarm_of<A: Actor, K>(&self, actor: Handle<A>, delay: impl Delay<K>, token: u32) -> Timer {
        let (delay, lane) = (delay.length(self), self.lane::<A::Message>(actor.0));
        lane.map_or_else(Timer::default, |lane| self.post_in(lane, actor.0, delay, Letter::Alarm(token)))
    }

    /// Sets an alarm for any actor at a time, which must not have passed.
    pub fn set_alarm_of_at<A: Actor>(&self, actor: Handle<A>, time: Time, token: u32) -> Timer {
        let (due, lane) = (self.due_at(time), self.lane::<A::Message>(actor.0));
        lane.map_or_else(Timer::default, |lane| self.post(lane, actor.0, due, Letter::Alarm(token)))
    }

    /// Passes a message on within this round, ahead of everything else in it. This is how ports and adapters
    /// take no round of their own. Of several, the last one forwarded arrives first.
    #[inline]
    pub(super) fn forward<A: Address>(&self, to: A, message: A::Message) {
        let to = to.addr().0;
        if to.home() != self.home {
            self.send_abroad(self.key.get(), to, message);
        } else if let Some(lane) = self.lane(to) {
            let (slot, _) = lane.put(to, Letter::Message(message));
            self.ready.borrow_mut().push_front(Ticket::new(to.family(), slot));
            self.left_in_round.set(self.left_in_round.get() + 1);
            self.attention.set(true);
        }
    }

    #[inline]
    pub(super) fn send_due<A: Address>(&self, due: Key, to: A, message: A::Message) -> Timer {
        let to = to.addr().0;
        if to.home() != self.home {
            return self.send_abroad(due, to, message);
        }
        self.lane(to).map_or_else(Timer::default, |lane| self.post(lane, to, due, Letter::Message(message)))
    }

    /// Puts a letter from another partition in its lane, but in no queue.
    #[inline]
    pub(super) fn accept(&self, to: ActorId, letter: super::partition::Packed<'_>) -> Option<Timer> {
        let (slot, stamp) =
            self.family(to.family()).accept(to, letter, self).map_err(|error| self.fail(error)).ok()?;
        Some(Timer {
            home: self.home,
            ticket: Ticket::new(to.family(), slot),
            stamp,
            set: self.key.get(),
            due: NEVER,
        })
    }

    #[inline]
    pub(super) fn due_in(&self, delay: Time) -> Key {
        if delay >= 0.0 {
            self.scale.get().after(self.key.get(), delay)
        } else {
            self.fail_with(NEVER, RunErrorKind::InvalidDelay(delay))
        }
    }

    #[inline(always)]
    pub(super) fn post_in<M>(&self, lane: &Lane<M>, to: ActorId, delay: Time, letter: Letter<M>) -> Timer {
        let time = self.now.get() + delay;
        let (slot, stamp) = lane.put(to, letter);
        let (mut due, ticket) = (time.to_bits(), Ticket::new(to.family(), slot));
        if time > self.now.get() && time < self.plain_until.get() {
            self.agenda.borrow_mut().push(Entry { key: due, ticket });
        } else {
            due = self.queue_with_care(delay, ticket);
        }
        Timer { home: self.home, ticket, stamp, set: self.key.get(), due }
    }

    /// For a delay that is none, infinite or invalid, and for any in ticked time.
    #[inline(never)]
    fn queue_with_care(&self, delay: Time, ticket: Ticket) -> Key {
        let due = self.due_in(delay);
        self.queue(due, ticket);
        due
    }

    #[inline]
    pub(super) fn post<M>(&self, lane: &Lane<M>, to: ActorId, due: Key, letter: Letter<M>) -> Timer {
        let (slot, stamp) = lane.put(to, letter);
        let ticket = Ticket::new(to.family(), slot);
        self.queue(due, ticket);
        Timer { home: self.home, ticket, stamp, set: self.key.get(), due }
    }

    #[inline]
    pub(super) fn queue(&self, due: Key, ticket: Ticket) {
        if due == self.key.get() {
            self.ready.borrow_mut().push_back(ticket);
            self.attention.set(true);
        } else if due != NEVER && !self.is_untimed.get() {
            self.agenda.borrow_mut().push(Entry { key: due, ticket });
        } else {
            self.park(due, ticket);
        }
    }

    #[cold]
    #[inline(never)]
    fn park(&self, due: Key, ticket: Ticket) {
        if due != NEVER {
            self.fail_with((), RunErrorKind::Invalid(UNTIMED.into()));
        }
        self.family(ticket.family()).park(ticket.slot());
    }

    /// Cancels a timer in constant time, even at its own instant, and says whether it was still pending.
    pub fn cancel(&self, timer: Timer) -> bool {
        let cancelled = self.knows(timer) && self.family(timer.ticket.family()).cancel(timer);
        if cancelled {
            self.count_tombstone();
        }
        cancelled
    }

    /// Makes a pending timer come due after a new delay from now, and says whether it was still pending.
    /// Other copies of the timer no longer name it.
    pub fn reset<K>(&self, timer: &mut Timer, delay: impl Delay<K>) -> bool {
        let due = self.due_in(delay.length(self));
        let new = self.knows(*timer).then(|| self.family(timer.ticket.family()).reset(*timer, due, self));
        let Some(new) = new.flatten() else { return false };
        *timer = new;
        self.count_tombstone();
        true
    }

    /// The time until a timer comes due; `None` if it is not pending.
    pub fn remaining(&self, timer: Timer) -> Option<Time> {
        self.pending(timer).map(|timer| self.scale.get().between(self.key.get(), timer.due))
    }

    /// The time since a timer was set, reset or last repeated; `None` if it is not pending.
    pub fn elapsed(&self, timer: Timer) -> Option<Time> {
        self.pending(timer).map(|timer| self.scale.get().between(timer.set, self.key.get()))
    }

    fn pending(&self, timer: Timer) -> Option<Timer> {
        self.depend_on(&self.conditions.clock);
        self.knows(timer).then(|| self.family(timer.ticket.family()).current(timer))?
    }

    #[inline]
    fn knows(&self, timer: Timer) -> bool {
        timer.home != 0 && self.owns(timer.home)
    }

    /// Sweeps the agenda once tombstones outnumber live entries.
    fn count_tombstone(&self) {
        let tombstones = self.tombstones.get() + 1;
        self.tombstones.set(tombstones);
        let mut agenda = self.agenda.borrow_mut();
        if tombstones >= FEW_TOMBSTONES && tombstones * 2 > agenda.len() {
            agenda.retain(|ticket| !self.family(ticket.family()).bury(ticket.slot()));
            self.tombstones.set(0);
        }
    }
}
