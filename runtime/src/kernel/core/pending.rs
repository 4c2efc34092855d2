//! What can happen to a pending message other than its delivery.

use std::any::Any;

use super::address::Row;
use super::messages::{Content, Messages, Packed};
use super::{ActorId, Kernel, Ticket, Timer};
use crate::kernel::Result;
use crate::time::Key;
use crate::typed_id::short_type_name;

/// The [`Messages`] of a type that the caller does not know.
pub trait AnyMessages: Any {
    /// The receiver and the stamp of the message in a slot, if there is one.
    fn pending(&self, slot: u32) -> Option<(Row, u64)>;
    /// Says whether the message was still pending.
    fn cancel(&self, ticket: Ticket, stamp: u64, due: Key, kernel: &Kernel) -> bool;
    fn reset(&self, timer: Timer, due: Key, kernel: &Kernel) -> Option<Timer>;
    fn current(&self, timer: Timer) -> Option<Timer>;
    fn free_if_tombstone(&self, slot: u32) -> bool;
    /// Gives a message from another partition a slot, and returns that and its stamp.
    fn accept(&self, to: ActorId, message: Packed<'_>, kernel: &Kernel) -> Result<(u32, u64)>;
    fn clear(&self);
}

impl<M: 'static> AnyMessages for Messages<M> {
    fn pending(&self, slot: u32) -> Option<(Row, u64)> {
        self.pending(slot)
    }

    fn cancel(&self, ticket: Ticket, stamp: u64, mut due: Key, kernel: &Kernel) -> bool {
        let Some((_, content)) = self.withdraw(ticket.slot(), stamp) else { return false };
        let _repeater;
        if let Content::Repeat(repeat) = content {
            (Timer { due, .. }, _repeater) = self.remove_repeat(repeat);
        }
        kernel.discard_ticket(self, ticket, due);
        true
    }

    fn reset(&self, timer: Timer, due: Key, kernel: &Kernel) -> Option<Timer> {
        let old = self.current(timer)?;
        let (to, content) = self.withdraw(old.ticket.slot(), old.stamp)?;
        kernel.discard_ticket(self, old.ticket, old.due);
        let repeat = if let Content::Repeat(repeat) = content { Some(repeat) } else { None };
        let new = kernel.queue_at(self, kernel.rows(old.ticket.actor_type()).first.with(to), due, content);
        if let Some(repeat) = repeat {
            self.track_repeat(repeat, new);
        }
        Some(new)
    }

    fn current(&self, timer: Timer) -> Option<Timer> {
        self.current(timer)
    }

    fn free_if_tombstone(&self, slot: u32) -> bool {
        self.free_if_tombstone(slot)
    }

    fn accept(&self, to: ActorId, message: Packed<'_>, kernel: &Kernel) -> Result<(u32, u64)> {
        let content = match message {
            Packed::Message(bytes) => Content::Message(kernel.read_portable(bytes)?),
            Packed::Alarm(token) => Content::Alarm(token),
        };
        Ok(self.put(to.row, content))
    }

    fn clear(&self) {
        self.clear();
    }
}

impl<M: 'static> Messages<M> {
    /// Tells observers and tracers of a message that has just left a slot.
    #[cold]
    pub fn announce(&self, message: &M, slot: u32, kernel: &Kernel) {
        kernel.announce_delivery(message, short_type_name::<M>(), slot, self.stamp(slot));
    }

    /// Deals with a delivery that was cancelled, or whose actor has retired or migrated.
    #[inline(never)]
    pub fn skip_delivery(&self, id: ActorId, content: Content<M>, key: Key, kernel: &Kernel) {
        let is_message = matches!(content, Content::Message(_));
        let moved_to =
            if is_message || matches!(content, Content::Alarm(_)) { kernel.moved_to(id) } else { None };
        // A message that holds a guard acts as it is dropped, and must do so at its own time.
        if moved_to.is_some() || (is_message && std::mem::needs_drop::<M>()) {
            kernel.move_clock_to(key);
            kernel.give_turn_to_owner();
        } else {
            kernel.scheduler.count_skipped();
        }
        match (moved_to, content) {
            (Some(partition), content) => kernel.send_after_migrant(id, partition, content),
            (_, Content::Message(_)) => kernel.measures.count_dropped(),
            (_, Content::Repeat(repeat)) => {
                let (timer, _repeater) = self.remove_repeat(repeat);
                self.withdraw(timer.ticket.slot(), timer.stamp);
                self.free_if_tombstone(timer.ticket.slot());
            }
            (_, Content::Tombstone) => kernel.scheduler.remove_tombstone(),
            (_, Content::Alarm(_) | Content::Free(_)) => {}
        }
    }
}
