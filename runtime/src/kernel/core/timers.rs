//! Sending, and the timers that sends return.

use std::any::TypeId;

use super::messages::{Content, Messages};
use super::{Actor, ActorId, Address, Delay, Handle, Kernel, Ticket};
use crate::kernel::RunErrorKind;
use crate::time::{Key, NEVER, Time};
use crate::typed_id::short_type_name;

/// Names a timed send, so that it can be cancelled, reset or asked about. The default names none.
///
/// Dropping it cancels nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Timer {
    /// The number of its kernel; 0 in the timer that names nothing.
    pub(in crate::kernel) kernel: u32,
    pub(in crate::kernel) ticket: Ticket,
    /// What the slot's stamp is for as long as the message is pending.
    pub(in crate::kernel) stamp: u64,
    pub(in crate::kernel) set: Key,
    pub(in crate::kernel) due: Key,
}

pub const UNTIMED: &str = "this machine has no clock, so nothing can be sent with a delay; use `RealTime`";

impl Kernel {
    /// Sends a message, which arrives in the next round of this instant.
    #[inline]
    pub fn send<A: Address>(&self, to: A, message: A::Message) {
        let to = to.addr().0;
        match self.untraced_messages(to) {
            Some(messages) => {
                let (slot, _) = messages.put(to.row, Content::Message(message));
                self.scheduler.push_ready(Ticket::new(to.actor_type(), slot), &self.work);
            }
            None => _ = self.send_otherwise(self.clock.key(), to, message),
        }
    }

    /// Sends a message that arrives after a delay.
    #[inline]
    pub fn send_in<A: Address, K>(&self, delay: impl Delay<K>, to: A, message: A::Message) -> Timer {
        let (delay, to) = (delay.length(self), to.addr().0);
        match self.untraced_messages(to) {
            Some(messages) => self.queue_in(messages, to, delay, Content::Message(message)),
            None => self.send_otherwise(self.due_in(delay), to, message),
        }
    }

    /// Sends a message that arrives at a time, which must not have passed.
    pub fn send_at<A: Address>(&self, time: Time, to: A, message: A::Message) -> Timer {
        self.send_due(self.due_at(time), to.addr().0, message)
    }

    #[inline]
    pub(in crate::kernel) fn send_due<M: 'static>(&self, due: Key, to: ActorId, message: M) -> Timer {
        match self.untraced_messages(to) {
            Some(messages) => self.queue_at(messages, to, due, Content::Message(message)),
            None => self.send_otherwise(due, to, message),
        }
    }

    /// For a traced run, or a receiver of another kernel.
    #[inline(never)]
    fn send_otherwise<M: 'static>(&self, due: Key, to: ActorId, message: M) -> Timer {
        let Some(messages) = self.local_messages(to) else {
            return self.send_to_other_kernel(due, to, message);
        };
        let timer = self.queue_at(messages, to, due, Content::Message(message));
        self.note_sender(timer, to, TypeId::of::<M>(), short_type_name::<M>());
        timer
    }

    /// Passes a message on within this round, ahead of everything else in it. This is how ports and adapters
    /// take no round of their own. Of several, the last one forwarded arrives first.
    #[inline]
    pub(in crate::kernel) fn forward<M: 'static>(&self, to: ActorId, message: M) {
        match self.local_messages(to) {
            Some(messages) => {
                let (slot, stamp) = messages.put(to.row, Content::Message(message));
                let ticket = Ticket::new(to.actor_type(), slot);
                self.scheduler.push_first(ticket, &self.work);
                if self.tracing.is_on() {
                    let timer = Timer { ticket, stamp, due: self.clock.key(), ..Timer::default() };
                    self.note_sender(timer, to, TypeId::of::<M>(), short_type_name::<M>());
                }
            }
            None => _ = self.send_to_other_kernel(self.clock.key(), to, message),
        }
    }

    /// Sets an alarm for any actor, as [`Context::set_alarm`](super::Context::set_alarm) does for the current one.
    #[inline]
    pub fn set_alarm_of<A: Actor, K>(&self, actor: Handle<A>, delay: impl Delay<K>, token: u32) -> Timer {
        let (delay, messages) = (delay.length(self), self.messages_of(actor));
        messages.map_or_else(Timer::default, |messages| {
            self.queue_in(messages, actor.0, delay, Content::Alarm(token))
        })
    }

    /// Sets an alarm for any actor at a time, which must not have passed.
    pub fn set_alarm_of_at<A: Actor>(&self, actor: Handle<A>, time: Time, token: u32) -> Timer {
        let (due, messages) = (self.due_at(time), self.messages_of(actor));
        messages.map_or_else(Timer::default, |messages| {
            self.queue_at(messages, actor.0, due, Content::Alarm(token))
        })
    }

    #[inline]
    fn messages_of<A: Actor>(&self, actor: Handle<A>) -> Option<&Messages<A::Message>> {
        self.owns(actor.0.kernel()).then(|| self.local_messages(actor.0))?
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn queue_in<M>(
        &self,
        messages: &Messages<M>,
        to: ActorId,
        delay: Time,
        content: Content<M>,
    ) -> Timer {
        let (slot, stamp) = messages.put(to.row, content);
        let ticket = Ticket::new(to.actor_type(), slot);
        let mut due = self.clock.later_by(delay);
        if due == NEVER {
            due = self.queue_ticket_in(delay, ticket);
        } else {
            self.scheduler.push_timed(due, ticket);
        }
        Timer { kernel: self.number, ticket, stamp, set: self.clock.key(), due }
    }

    /// For a delay that is none, infinite or invalid.
    #[inline(never)]
    fn queue_ticket_in(&self, delay: Time, ticket: Ticket) -> Key {
        let due = self.due_in(delay);
        self.queue_ticket(due, ticket);
        due
    }

    #[inline]
    pub(super) fn queue_at<M>(
        &self,
        messages: &Messages<M>,
        to: ActorId,
        due: Key,
        content: Content<M>,
    ) -> Timer {
        let (slot, stamp) = messages.put(to.row, content);
        let ticket = Ticket::new(to.actor_type(), slot);
        self.queue_ticket(due, ticket);
        Timer { kernel: self.number, ticket, stamp, set: self.clock.key(), due }
    }

    #[inline]
    pub(in crate::kernel) fn queue_ticket(&self, due: Key, ticket: Ticket) {
        if due == self.clock.key() {
            self.scheduler.push_ready(ticket, &self.work);
        } else if due != NEVER && !self.clock.is_untimed() {
            self.scheduler.push_timed(due, ticket);
        } else {
            self.park(due, ticket);
        }
    }

    /// A message that never comes due is in no queue, so the rows of its table note it.
    #[cold]
    #[inline(never)]
    fn park(&self, due: Key, ticket: Ticket) {
        if due != NEVER {
            self.fail_with((), RunErrorKind::Invalid(UNTIMED.into()));
        }
        self.rows(ticket.actor_type()).park(ticket.slot(), self);
    }

    /// Cancels a timer in constant time, even at its own instant, and says whether it was still pending.
    #[inline]
    pub fn cancel(&self, timer: Timer) -> bool {
        self.is_own_timer(timer)
            && self.any_messages(timer.ticket.actor_type()).cancel(timer.ticket, timer.stamp, timer.due, self)
    }

    /// Frees the slot of a message that was withdrawn if its ticket can be taken out of the scheduler. Otherwise the
    /// tombstone stays until the ticket comes due or is swept out.
    #[inline]
    pub(super) fn discard_ticket<M>(&self, messages: &Messages<M>, ticket: Ticket, due: Key) {
        if due == NEVER || self.scheduler.try_remove(due, ticket) {
            messages.free_if_tombstone(ticket.slot());
        } else {
            self.leave_tombstone();
        }
    }

    fn leave_tombstone(&self) {
        self.scheduler
            .add_tombstone(|ticket| self.any_messages(ticket.actor_type()).free_if_tombstone(ticket.slot()));
    }

    /// Makes a pending timer come due after a new delay from now, and says whether it was still pending.
    /// Other copies of the timer no longer name it.
    pub fn reset<K>(&self, timer: &mut Timer, delay: impl Delay<K>) -> bool {
        let due = self.due_in(delay.length(self));
        let new = self
            .is_own_timer(*timer)
            .then(|| self.any_messages(timer.ticket.actor_type()).reset(*timer, due, self));
        let Some(new) = new.flatten() else { return false };
        *timer = new;
        true
    }

    /// The time until a timer comes due; `None` if it is not pending.
    pub fn remaining(&self, timer: Timer) -> Option<Time> {
        self.pending(timer).map(|timer| self.clock.scale().between(self.clock.key(), timer.due))
    }

    /// The time since a timer was set, reset or last repeated; `None` if it is not pending.
    pub fn elapsed(&self, timer: Timer) -> Option<Time> {
        self.pending(timer).map(|timer| self.clock.scale().between(timer.set, self.clock.key()))
    }

    fn pending(&self, timer: Timer) -> Option<Timer> {
        self.depend_on_clock();
        self.is_own_timer(timer).then(|| self.any_messages(timer.ticket.actor_type()).current(timer))?
    }

    #[inline]
    fn is_own_timer(&self, timer: Timer) -> bool {
        timer.kernel != 0 && self.owns(timer.kernel)
    }
}
