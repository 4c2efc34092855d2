//! What one partition sends another, as bytes.

use super::{MOST_PARTITIONS, Stamp, key_of, next_round, stamp_of};
use crate::kernel::address::Tenant;
use crate::kernel::lane::Letter;
use crate::kernel::portable::TypeTag;
use crate::kernel::{ActorId, Addr, Kernel, Result, RunErrorKind, Timer};
use crate::time::{Key, NEVER};

/// What a parcel holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Contents {
    Message,
    /// A message or an alarm for an actor that has moved, by the id that it had.
    ForwardedMessage,
    ForwardedAlarm,
    /// An actor, with the id that it had.
    Migrant,
}

/// A letter without its type.
#[derive(Clone, Copy)]
pub(in crate::kernel) enum Packed<'a> {
    Message(&'a [u8]),
    #[cfg_attr(not(feature = "serde"), allow(dead_code, reason = "only migration moves alarms"))]
    Alarm(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) stamp: Stamp,
    pub(super) from: u32,
    pub(super) number: u64,
    pub(super) contents: Contents,
    pub(super) to: ActorId,
}

/// The stamp, the number, and seven words: the sender, the contents, the receiver's four and the body's length.
const HEADER: usize = 16 + 8 + 7 * 4;

/// Takes the first parcel off a batch. `home` is that of the main partition.
pub(super) fn split<'a>(batch: &mut &'a [u8], home: u32) -> Option<(Header, &'a [u8])> {
    let (header, rest) = batch.split_first_chunk::<HEADER>()?;
    let (stamp, header) = header.split_first_chunk()?;
    let (number, words) = header.split_first_chunk()?;
    let [from, contents, partition, family, index, generation, length] =
        std::array::from_fn(|at| u32::from_le_bytes(words.as_chunks().0[at]));
    let kinds = [Contents::Message, Contents::ForwardedMessage, Contents::ForwardedAlarm, Contents::Migrant];
    let (contents, to) = (
        *kinds.get(contents as usize)?,
        ActorId::new(home + partition % MOST_PARTITIONS, family, Tenant::new(index, generation)),
    );
    let body;
    (body, *batch) = rest.split_at_checked(length as usize)?;
    Some((
        Header {
            stamp: Stamp::from_le_bytes(*stamp),
            from,
            number: u64::from_le_bytes(*number),
            contents,
            to,
        },
        body,
    ))
}

impl Kernel {
    /// Adds a parcel for a partition. `write` adds its body.
    #[inline]
    pub(super) fn dispatch(
        &self,
        partition: u32,
        due: Key,
        contents: Contents,
        to: ActorId,
        write: impl FnOnce(&mut Vec<u8>) -> Result<()>,
    ) {
        let stamp = if due == self.key.get() { next_round(self.stamp()) } else { stamp_of(due) };
        let (outboxes, number) =
            (&mut *self.partition.federation.outboxes.borrow_mut(), self.partition.sent.get());
        let Some(outbox) = outboxes.get_mut(partition as usize) else {
            return self.fail_with((), RunErrorKind::ForeignHandle);
        };
        self.partition.sent.set(number + 1);
        let (start, mut header) = (outbox.len(), [0; HEADER]);
        header[..16].copy_from_slice(&stamp.to_le_bytes());
        header[16..24].copy_from_slice(&number.to_le_bytes());
        let words = [
            self.partition().0,
            contents as u32,
            to.home() % MOST_PARTITIONS,
            to.family(),
            to.index(),
            to.generation(),
        ];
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
    pub(super) fn earliest_abroad(&self) -> Key {
        key_of(self.promise(stamp_of(self.key.get())))
    }

    /// Sends to an address that is not of this kernel.
    #[inline(never)]
    pub(in crate::kernel) fn send_abroad<M: 'static>(&self, due: Key, to: ActorId, message: M) -> Timer {
        if !self.is_kin(to.home()) {
            return self.fail_with(Timer::default(), RunErrorKind::ForeignHandle);
        } else if !self.partition.federation.is_running.get() {
            // Every worker builds the whole model, so the owner's sends need not travel.
            return self
                .kin(to.home())
                .map_or_else(Timer::default, |kernel| kernel.send_due(due, Addr::new(to), message));
        } else if self.is_untimed.get() && due != self.key.get() && due != NEVER {
            self.fail_with((), RunErrorKind::Invalid(crate::kernel::post::UNTIMED.into()));
        } else if due < self.earliest_abroad() {
            self.refuse_haste(due, to);
        } else if due != NEVER {
            let write = |bytes: &mut Vec<u8>| (self.codec(TypeTag::of::<M>())?.encode)(&message, bytes);
            self.dispatch(to.home() % MOST_PARTITIONS, due, Contents::Message, to, write);
        }
        Timer::abroad(to.home())
    }

    #[cold]
    fn refuse_haste(&self, due: Key, to: ActorId) {
        let (delay, name, lookahead) =
            (self.scale.get().between(self.key.get(), due), self.partition_name(to.home()), self.lookahead());
        let text = format!(
            "a message to the partition `{name}` takes {delay}, which is less than the lookahead of {lookahead}; \
             send it with a delay, couple through `model.delayed`, or lower the lookahead"
        );
        self.fail_with((), RunErrorKind::Invalid(text));
    }

    /// The partition that an actor has migrated to from here.
    pub(in crate::kernel) fn new_home(&self, id: ActorId) -> Option<u32> {
        self.partition.emigrants.borrow().get(&id).copied()
    }

    /// Sends a letter after an actor that has migrated.
    pub(in crate::kernel) fn send_after<M: 'static>(&self, id: ActorId, partition: u32, letter: Letter<M>) {
        let due = self.earliest_abroad();
        match letter {
            Letter::Message(message) => {
                self.dispatch(partition, due, Contents::ForwardedMessage, id, |bytes| {
                    (self.codec(TypeTag::of::<M>())?.encode)(&message, bytes)
                })
            }
            Letter::Alarm(token) => self.dispatch(partition, due, Contents::ForwardedAlarm, id, |bytes| {
                bytes.extend(token.to_le_bytes());
                Ok(())
            }),
            _ => {}
        }
    }
}
