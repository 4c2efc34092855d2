//! What one partition sends another, as bytes.

use std::any::Any;

use super::{MOST_PARTITIONS, Stamp, key_of, next_round, stamp_of};
use crate::kernel::core::{Content, Packed, Ticket, UNTIMED};
use crate::kernel::portable::PortableType;
use crate::kernel::{ActorId, Kernel, Result, RunErrorKind, Timer};
use crate::time::{Key, NEVER};

/// What a parcel holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Message,
    /// A message or an alarm for an actor that has moved, by the id that it had.
    ForwardedMessage,
    ForwardedAlarm,
    /// An actor, with the id that it had.
    Migrant,
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) stamp: Stamp,
    pub(super) from: u32,
    pub(super) number: u64,
    pub(super) kind: Kind,
    pub(super) to: ActorId,
}

/// The stamp, the number, and seven words: the sender, the kind, the receiver's four and the body's length.
const HEADER: usize = 16 + 8 + 7 * 4;

/// Takes the first parcel off a batch. `main` is the number of the main kernel.
pub(super) fn split<'a>(batch: &mut &'a [u8], main: u32) -> Option<(Header, &'a [u8])> {
    let (header, rest) = batch.split_first_chunk::<HEADER>()?;
    let (stamp, header) = header.split_first_chunk()?;
    let (number, words) = header.split_first_chunk()?;
    let [from, kind, partition, actor_type, index, generation, length] =
        std::array::from_fn(|at| u32::from_le_bytes(words.as_chunks().0[at]));
    let kinds = [Kind::Message, Kind::ForwardedMessage, Kind::ForwardedAlarm, Kind::Migrant];
    let (kind, to) = (
        *kinds.get(kind as usize)?,
        ActorId::from_parts([main + partition % MOST_PARTITIONS, actor_type, index, generation]),
    );
    let body;
    (body, *batch) = rest.split_at_checked(length as usize)?;
    Some((
        Header { stamp: Stamp::from_le_bytes(*stamp), from, number: u64::from_le_bytes(*number), kind, to },
        body,
    ))
}

impl Timer {
    /// That of a message to another partition, which can be neither cancelled nor asked about.
    pub(super) fn elsewhere(kernel: u32) -> Self {
        Self { kernel, ..Self::default() }
    }
}

impl Kernel {
    /// Gives a message from another partition a slot, but puts it in no queue.
    #[inline]
    pub(super) fn accept(&self, to: ActorId, message: Packed<'_>) -> Option<Timer> {
        let (slot, stamp) = self
            .any_messages(to.actor_type())
            .accept(to, message, self)
            .map_err(|error| self.fail(error))
            .ok()?;
        let ticket = Ticket::new(to.actor_type(), slot);
        Some(Timer { kernel: self.number, ticket, stamp, set: self.clock.key(), due: NEVER })
    }

    /// Adds a parcel for a partition. `write` adds its body.
    pub(super) fn dispatch(
        &self,
        partition: u32,
        due: Key,
        kind: Kind,
        to: ActorId,
        write: &dyn Fn(&mut Vec<u8>) -> Result<()>,
    ) {
        let stamp = if due == self.clock.key() { next_round(self.stamp()) } else { stamp_of(due) };
        let (outboxes, number) = (&mut *self.partition.all.outboxes.borrow_mut(), self.partition.sent.get());
        let Some(outbox) = outboxes.get_mut(partition as usize) else {
            return self.fail_with((), RunErrorKind::ForeignHandle);
        };
        self.partition.sent.set(number + 1);
        self.partition.all.has_parcels.set(true);
        let (start, mut header) = (outbox.len(), [0; HEADER]);
        header[..16].copy_from_slice(&stamp.to_le_bytes());
        header[16..24].copy_from_slice(&number.to_le_bytes());
        let [kernel, actor_type, index, generation] = to.parts();
        let words =
            [self.partition().0, kind as u32, kernel % MOST_PARTITIONS, actor_type, index, generation];
        header[24..]
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(words)
            .for_each(|(place, word)| *place = word.to_le_bytes());
        outbox.extend_from_slice(&header);
        let written = write(outbox).and_then(|()| {
            Ok(u32::try_from(outbox.len() - start - HEADER).map_err(|_| "a message has 4 GiB at most")?)
        });
        match written {
            Ok(length) => outbox[start + HEADER - 4..start + HEADER].copy_from_slice(&length.to_le_bytes()),
            Err(error) => {
                outbox.truncate(start);
                self.fail(error);
            }
        }
    }

    /// The first instant at which something sent now can reach another partition.
    pub(super) fn earliest_elsewhere(&self) -> Key {
        key_of(self.promise(stamp_of(self.clock.key())))
    }

    /// Sends to an address that is not of this kernel.
    #[inline(never)]
    pub(in crate::kernel) fn send_to_other_kernel<M: 'static>(
        &self,
        due: Key,
        to: ActorId,
        message: M,
    ) -> Timer {
        if self.partition.all.is_running.get()
            || !self.is_of_same_model(to.kernel())
            || to.kernel() == self.number
        {
            return self.send_parcel(due, to, &message, PortableType::of::<M>());
        }
        // Every worker builds the whole model, so the owner's sends need not travel.
        match self.other_kernel(to.kernel()) {
            Some(kernel) => kernel.send_due(due, to, message),
            None => Timer::default(),
        }
    }

    fn send_parcel(&self, due: Key, to: ActorId, message: &dyn Any, of: PortableType) -> Timer {
        if to.kernel() == self.number || !self.is_of_same_model(to.kernel()) {
            return self.fail_with(Timer::default(), RunErrorKind::ForeignHandle);
        } else if self.clock.is_untimed() && due != self.clock.key() && due != NEVER {
            self.fail_with((), RunErrorKind::Invalid(UNTIMED.into()));
        } else if due < self.earliest_elsewhere() {
            self.refuse_short_delay(due, to);
        } else if due != NEVER {
            let advise = |error| match self.advise_on_adapter(to, false) {
                Some(advice) => format!("{error}; or the value need not cross: {advice}").into(),
                None => error,
            };
            let write = |bytes: &mut Vec<u8>| of.encode(message, bytes, self).map_err(advise);
            self.dispatch(to.kernel() % MOST_PARTITIONS, due, Kind::Message, to, &write);
        }
        Timer::elsewhere(to.kernel())
    }

    #[cold]
    fn refuse_short_delay(&self, due: Key, to: ActorId) {
        let (delay, name, lookahead) = (
            self.clock.scale().between(self.clock.key(), due),
            self.partition_name(to.kernel()),
            self.lookahead(),
        );
        let advice = self.advise_on_adapter(to, true);
        let advice = advice
            .as_deref()
            .unwrap_or("send it with a delay, couple through `model.delayed`, or lower the lookahead");
        let text = format!(
            "a message to the partition `{name}` takes {delay}, which is less than the lookahead of {lookahead}; {advice}"
        );
        self.fail_with((), RunErrorKind::Invalid(text));
    }

    /// The partition that an actor has migrated to from here.
    pub(in crate::kernel) fn moved_to(&self, id: ActorId) -> Option<u32> {
        self.partition.emigrants.borrow().get(&id).copied()
    }

    /// Sends a message or an alarm after an actor that has migrated.
    pub(in crate::kernel) fn send_after_migrant<M: 'static>(
        &self,
        id: ActorId,
        partition: u32,
        content: Content<M>,
    ) {
        match content {
            Content::Message(message) => {
                self.forward_message(id, partition, &message, PortableType::of::<M>())
            }
            Content::Alarm(token) => self.forward_alarm(id, partition, token),
            _ => {}
        }
    }

    fn forward_message(&self, id: ActorId, partition: u32, message: &dyn Any, of: PortableType) {
        let write = |bytes: &mut Vec<u8>| of.encode(message, bytes, self);
        self.dispatch(partition, self.earliest_elsewhere(), Kind::ForwardedMessage, id, &write);
    }

    fn forward_alarm(&self, id: ActorId, partition: u32, token: u32) {
        self.dispatch(partition, self.earliest_elsewhere(), Kind::ForwardedAlarm, id, &|bytes| {
            bytes.extend(token.to_le_bytes());
            Ok(())
        });
    }
}
