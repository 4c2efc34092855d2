//! Moving an actor to another partition.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::PartitionId;
use super::parcel::{Contents, Header, Packed};
use crate::kernel::agenda::Ticket;
use crate::kernel::family::{Extra, Family};
use crate::kernel::lane::Letter;
use crate::kernel::names::Name;
use crate::kernel::{Actor, ActorId, Context, Kernel, Model, Result, Timer};
use crate::random::{Generator, Seed};
use crate::time::{Key, NEVER};

/// An actor that can [`migrate`](Kernel::migrate). [`Model::migratable`] registers the type.
///
/// It may keep addresses, counters, tallies and timers, which all go on working.
#[allow(unused_variables, reason = "the names document the default methods")]
pub trait Migrate:
    Actor<Message: Serialize + DeserializeOwned + Send> + Serialize + DeserializeOwned
{
    /// Runs just before it leaves its partition.
    fn depart(&mut self, cx: &mut Context<Self::Message>) -> Result<()> {
        Ok(())
    }

    /// Runs when it has come to the new one, before any message.
    fn arrive(&mut self, cx: &mut Context<Self::Message>) -> Result<()> {
        Ok(())
    }
}

/// A type of actor that can migrate.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    family: TypeId,
    pack: fn(&Kernel, ActorId) -> Result<Luggage>,
    unpack: fn(&Kernel, Luggage, &mut Vec<Ticket>) -> Result<ActorId>,
}

#[derive(Default)]
pub(super) struct Moves {
    /// Those that leave after this turn, with their type's index and their destination.
    leaving: RefCell<Vec<(ActorId, usize, u32)>>,
    /// The id that each actor which came here has now, by the one that it had.
    arrived: RefCell<HashMap<ActorId, ActorId>>,
}

#[derive(Serialize, Deserialize)]
enum Pending {
    Message(Vec<u8>),
    Alarm(u32),
}

#[derive(Serialize, Deserialize)]
struct Luggage {
    name: String,
    serial: u32,
    seed: Seed,
    children: u32,
    generator: Option<Generator>,
    has_condition: bool,
    awaits_round_end: bool,
    /// In the order in which they come due.
    timers: Vec<(Key, Pending)>,
    actor: Vec<u8>,
}

impl Model {
    /// Lets actors of a type [`migrate`](Kernel::migrate), and makes their messages [portable](Self::portable).
    pub fn migratable<A: Migrate>(&self) {
        let federation = &self.kernel.partition.federation;
        if federation.has_begun.get() {
            return self.invalid("a type must be made migratable before the run".into());
        }
        self.portable::<A::Message>();
        federation.migrants.borrow_mut().push(Kind {
            family: TypeId::of::<Family<A>>(),
            pack: pack::<A>,
            unpack: unpack::<A>,
        });
    }
}

impl Kernel {
    /// Moves the current actor to another partition after this handler, with its random stream and all timed messages
    /// to it. The move takes one lookahead, and timers that come due on the way fire on arrival.
    ///
    /// Its old address stays valid: what is sent there follows it in order, one lookahead later. `cx.me()` is then a
    /// new address that needs no such detour. A move looks through all of its partition's timers, and an actor that
    /// has an [`every`](Context::every) cannot move.
    pub fn migrate(&self, to: PartitionId) {
        let (federation, family) = (&self.partition.federation, self.family(self.id().family()));
        let kind = federation
            .migrants
            .borrow()
            .iter()
            .position(|kind| kind.family == (family as &dyn Any).type_id());
        let leaving = &mut *self.partition.moves.leaving.borrow_mut();
        leaving.retain(|(id, ..)| *id != self.id());
        match kind {
            None => self.fail(format!(
                "it cannot migrate; implement `Migrate`, and call `model.migratable::<{}>()`",
                family.type_name()
            )),
            _ if to.index() >= federation.names.borrow().len() => {
                self.fail("it cannot migrate to a partition of another model")
            }
            Some(kind) => leaving.extend((to != self.partition()).then_some((self.id(), kind, to.0))),
        }
        self.note_change();
    }

    /// Sends off one actor that has asked to migrate, and says whether there was one.
    pub(in crate::kernel) fn send_off_migrant(&self) -> bool {
        let Some((id, kind, partition)) = self.partition.moves.leaving.borrow_mut().pop() else {
            return false;
        };
        if self.is_present(id) {
            self.current.set(id);
            let pack = self.partition.federation.migrants.borrow()[kind].pack;
            let luggage = pack(self, id);
            self.dispatch(partition, self.earliest_abroad(), Contents::Migrant, id, |bytes| {
                bytes.extend(postcard::to_allocvec(&(kind, luggage?)).map_err(|error| error.to_string())?);
                Ok(())
            });
            self.partition.emigrants.borrow_mut().insert(id, partition);
            self.unseat(id);
        }
        true
    }

    /// Seats a migrant, or makes a letter of what was sent after one. Adds the letters that are due now to `due`.
    pub(super) fn open_parcel(&self, header: Header, body: &[u8], due: &mut Vec<Ticket>) -> Option<()> {
        let arrived = &self.partition.moves.arrived;
        let letter = match header.contents {
            Contents::ForwardedAlarm => Packed::Alarm(u32::from_le_bytes(body.try_into().ok()?)),
            Contents::Message | Contents::ForwardedMessage => Packed::Message(body),
            Contents::Migrant => {
                let mut seat = || {
                    let (kind, luggage): (usize, _) =
                        postcard::from_bytes(body).map_err(|error| error.to_string())?;
                    let kind = self.partition.federation.migrants.borrow().get(kind).copied();
                    (kind.ok_or("an actor of an unknown type has migrated here")?.unpack)(self, luggage, due)
                };
                seat().map_or_else(
                    |error| self.fail(error),
                    |id| _ = arrived.borrow_mut().insert(header.to, id),
                );
                return Some(());
            }
        };
        let to = *arrived.borrow().get(&header.to)?;
        self.accept(to, letter).map(|timer| due.push(timer.ticket))
    }
}

/// Takes letters out of this round and the next, in order.
fn extract_ready(kernel: &Kernel, pick: impl Fn(Ticket) -> bool) -> Vec<Ticket> {
    let (ready, left) = (&mut *kernel.ready.borrow_mut(), kernel.left_in_round.get());
    kernel.left_in_round.set(left - ready.iter().take(left).filter(|&&ticket| pick(ticket)).count());
    let picked = ready.iter().copied().filter(|&ticket| pick(ticket)).collect();
    ready.retain(|&ticket| !pick(ticket));
    picked
}

fn pack<A: Migrate>(kernel: &Kernel, id: ActorId) -> Result<Luggage> {
    let family = kernel.family_of::<A>();
    let seat = family.seat(id.tenant).ok_or("it has retired")?;
    family.turn(id, seat, kernel, |actor, cx| actor.depart(cx).map(|()| true));
    let is_own = |ticket: Ticket| {
        ticket.family() == id.family() && family.lane.stamp_if_for(ticket.slot(), id).is_some()
    };
    let timed =
        kernel.agenda.borrow_mut().extract(is_own).into_iter().map(|entry| (entry.key, entry.ticket.slot()));
    let ready = extract_ready(kernel, is_own).into_iter().map(|ticket| (kernel.key.get(), ticket.slot()));
    let parked = family.lane.parked_for(id).into_iter().map(|slot| (NEVER, slot));
    let mut pending: Vec<_> = timed.chain(ready).chain(parked).collect();
    pending.sort_by_key(|&(due, _)| due);
    let timer = |&(_, slot): &(Key, u32)| Timer {
        ticket: Ticket::new(id.family(), slot),
        stamp: family.lane.stamp_if_for(slot, id).unwrap_or(0),
        ..Timer::default()
    };
    let actor = kernel.with_timers(pending.iter().map(timer).collect(), || {
        postcard::to_allocvec(&seat.actor.borrow().as_ref())
    });
    let written = |error| format!("cannot write it for its migration: {error}");
    let take = |(due, slot)| {
        let letter = match family.lane.take(slot).1 {
            Letter::Message(message) => Pending::Message(postcard::to_allocvec(&message).map_err(written)?),
            Letter::Alarm(token) => Pending::Alarm(token),
            _ => return Err("it cannot migrate while it has an `every`; cancel that in `depart`, and start it in `arrive`".into()),
        };
        Ok((due, letter))
    };
    let member = &seat.member;
    Ok(Luggage {
        name: kernel.names.borrow().full(member.name.get()),
        serial: member.serial.get(),
        seed: member.seed.get(),
        children: member.children.get(),
        generator: member.generator.get().index().map(|index| kernel.generators.borrow()[index].clone()),
        has_condition: member.watch.get().index().is_some(),
        awaits_round_end: member.awaits_round_end.get(),
        timers: pending.into_iter().map(take).collect::<Result<_>>()?,
        actor: actor.map_err(written)?,
    })
}

fn unpack<A: Migrate>(kernel: &Kernel, luggage: Luggage, due_now: &mut Vec<Ticket>) -> Result<ActorId> {
    let Luggage { name, serial, seed, children, generator, has_condition, awaits_round_end, timers, actor } =
        luggage;
    let name =
        if name.is_empty() { Name::default() } else { kernel.names.borrow_mut().add(Name::default(), &name) };
    let (id, seat) = kernel.seat::<A>(name, serial, seed);
    kernel.current.set(id);
    seat.member.children.set(children);
    generator.into_iter().for_each(|generator| {
        seat.member.generator.set(Extra::new(kernel.generators.borrow_mut().insert(generator)))
    });
    let mut post = |(due, letter): &(Key, Pending)| {
        let letter = match letter {
            Pending::Message(bytes) => Packed::Message(bytes),
            Pending::Alarm(token) => Packed::Alarm(*token),
        };
        let timer = Timer { due: kernel.key.get().max(*due), ..kernel.accept(id, letter)? };
        // One that is due already takes the actor's place in the round, ahead of all that was sent after it.
        if timer.due == kernel.key.get() {
            due_now.push(timer.ticket);
        } else {
            kernel.queue(timer.due, timer.ticket);
        }
        Some(timer)
    };
    let timers = timers.iter().map(|timer| post(timer).unwrap_or_default()).collect();
    let actor = kernel.with_timers(timers, || postcard::from_bytes::<Option<A>>(&actor));
    seat.actor.replace(actor.map_err(|error| format!("cannot read it after its migration: {error}"))?);
    if has_condition {
        kernel.request_check();
    }
    if awaits_round_end {
        kernel.request_round_end();
    }
    kernel.family_of::<A>().turn(id, seat, kernel, |actor, cx| actor.arrive(cx).map(|()| true));
    Ok(id)
}
