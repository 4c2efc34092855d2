//! Moving an actor to another partition.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::PartitionId;
use super::parcel::{Header, Kind};
use crate::kernel::core::{ActorTable, Call, Content, Packed, Ticket, Work};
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
pub(super) struct MigrantType {
    table: TypeId,
    pack: fn(&Kernel, ActorId) -> Result<Migrant>,
    vacate: fn(&Kernel, ActorId),
    unpack: fn(&Kernel, Migrant, &mut Vec<Ticket>) -> Result<ActorId>,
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
struct Migrant {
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
        let all = &self.kernel.partition.all;
        if all.has_begun.get() {
            return self.invalid("a type must be made migratable before the run".into());
        }
        self.portable::<A::Message>();
        all.migrants.borrow_mut().push(MigrantType {
            table: TypeId::of::<ActorTable<A>>(),
            pack: pack::<A>,
            vacate: vacate::<A>,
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
        let (all, table) = (&self.partition.all, self.table(self.id().actor_type()));
        let kind = all.migrants.borrow().iter().position(|kind| kind.table == (table as &dyn Any).type_id());
        let leaving = &mut *self.partition.moves.leaving.borrow_mut();
        leaving.retain(|(id, ..)| *id != self.id());
        match kind {
            None => self.fail(format!(
                "it cannot migrate; implement `Migrate`, and call `model.migratable::<{}>()`",
                table.type_name()
            )),
            _ if to.index() >= all.names.borrow().len() => {
                self.fail("it cannot migrate to a partition of another model")
            }
            Some(kind) => leaving.extend((to != self.partition()).then_some((self.id(), kind, to.0))),
        }
        self.work.add(Work::CHANGES);
    }

    /// Sends one actor that has asked to migrate, and says whether there was one.
    #[inline]
    pub(in crate::kernel) fn send_one_migrant(&self) -> bool {
        let next = self.is_partitioned().then(|| self.partition.moves.leaving.borrow_mut().pop()).flatten();
        let Some((id, kind, partition)) = next else { return false };
        self.send_migrant(id, kind, partition);
        true
    }

    fn send_migrant(&self, id: ActorId, kind: usize, partition: u32) {
        if !self.is_present(id) {
            return;
        }
        self.give_turn_to(id);
        let MigrantType { pack, vacate, .. } = self.partition.all.migrants.borrow()[kind];
        let body = pack(self, id).and_then(|migrant| {
            Ok(postcard::to_allocvec(&(kind, migrant)).map_err(|error| error.to_string())?)
        });
        match body {
            Ok(body) => self.dispatch(partition, self.earliest_elsewhere(), Kind::Migrant, id, &|bytes| {
                bytes.extend(&body);
                Ok(())
            }),
            Err(error) => self.fail(error),
        }
        self.partition.emigrants.borrow_mut().insert(id, partition);
        vacate(self, id);
    }

    /// Adds a migrant, or gives what was sent after one a slot. Adds the messages that are due now to `due`.
    pub(super) fn open_parcel(&self, header: Header, body: &[u8], due: &mut Vec<Ticket>) -> Option<()> {
        let arrived = &self.partition.moves.arrived;
        let content = match header.kind {
            Kind::ForwardedAlarm => Packed::Alarm(u32::from_le_bytes(body.try_into().ok()?)),
            Kind::Message | Kind::ForwardedMessage => Packed::Message(body),
            Kind::Migrant => {
                let mut add = || {
                    let (kind, migrant): (usize, _) =
                        postcard::from_bytes(body).map_err(|error| error.to_string())?;
                    let kind = self.partition.all.migrants.borrow().get(kind).copied();
                    (kind.ok_or("an actor of an unknown type has migrated here")?.unpack)(self, migrant, due)
                };
                add().map_or_else(
                    |error| self.fail(error),
                    |id| _ = arrived.borrow_mut().insert(header.to, id),
                );
                return Some(());
            }
        };
        let to = *arrived.borrow().get(&header.to)?;
        self.accept(to, content).map(|timer| due.push(timer.ticket))
    }
}

fn pack<A: Migrate>(kernel: &Kernel, id: ActorId) -> Result<Migrant> {
    let table = kernel.table_of::<A>();
    let found @ (header, row) = table.find(id.row).ok_or("it has retired")?;
    table.turn(id, found, kernel, Call::Method(A::depart));
    let own_stamp =
        |slot| table.messages.pending(slot).filter(|&(to, _)| to == id.row).map(|(_, stamp)| stamp);
    let is_own =
        |ticket: Ticket| ticket.actor_type() == id.actor_type() && own_stamp(ticket.slot()).is_some();
    let queued = kernel.scheduler.extract(kernel.clock.key(), is_own, &kernel.work);
    let parked = table.rows.parked_for(id.row, kernel).into_iter().map(|slot| (NEVER, slot));
    let mut pending: Vec<_> =
        queued.into_iter().map(|entry| (entry.key, entry.item.slot())).chain(parked).collect();
    pending.sort_by_key(|&(due, _)| due);
    let timer = |&(_, slot): &(Key, u32)| Timer {
        ticket: Ticket::new(id.actor_type(), slot),
        stamp: own_stamp(slot).unwrap_or(0),
        ..Timer::default()
    };
    let actor = kernel
        .with_timers(pending.iter().map(timer).collect(), || postcard::to_allocvec(&row.borrow().as_ref()));
    let written = |error| format!("cannot write it for its migration: {error}");
    let take = |(due, slot)| {
        let content = match table.messages.take(slot).1 {
            Content::Message(message) => Pending::Message(postcard::to_allocvec(&message).map_err(written)?),
            Content::Alarm(token) => Pending::Alarm(token),
            _ => return Err("it cannot migrate while it has an `every`; cancel that in `depart`, and start it in `arrive`".into()),
        };
        Ok((due, content))
    };
    Ok(Migrant {
        name: kernel.names.borrow().full(header.name.get()),
        serial: header.serial.get(),
        seed: header.seed.get(),
        children: header.children.get(),
        generator: header.has_drawn.get().then(|| header.generator().borrow().clone()),
        has_condition: header.details().is_some_and(|details| details.condition.get().is_some()),
        awaits_round_end: header.awaits_round_end.get(),
        timers: pending.into_iter().map(take).collect::<Result<_>>()?,
        actor: actor.map_err(written)?,
    })
}

fn vacate<A: Migrate>(kernel: &Kernel, id: ActorId) {
    let table = kernel.table_of::<A>();
    if let Some(found) = table.find(id.row) {
        table.vacate(id, found, kernel);
    }
}

fn unpack<A: Migrate>(kernel: &Kernel, migrant: Migrant, due_now: &mut Vec<Ticket>) -> Result<ActorId> {
    let Migrant { name, serial, seed, children, generator, has_condition, awaits_round_end, timers, actor } =
        migrant;
    let name =
        if name.is_empty() { Name::default() } else { kernel.names.borrow_mut().add(Name::default(), &name) };
    let (id, found @ (header, row)) = kernel.table_of::<A>().add(name, serial, seed);
    kernel.give_turn_to(id);
    header.children.set(children);
    generator.into_iter().for_each(|generator| _ = header.generator().replace(generator));
    let mut post = |(due, content): &(Key, Pending)| {
        let content = match content {
            Pending::Message(bytes) => Packed::Message(bytes),
            Pending::Alarm(token) => Packed::Alarm(*token),
        };
        let timer = Timer { due: kernel.clock.key().max(*due), ..kernel.accept(id, content)? };
        // One that is due already takes the actor's place in the round, ahead of all that was sent after it.
        if timer.due == kernel.clock.key() {
            due_now.push(timer.ticket);
        } else {
            kernel.queue_ticket(timer.due, timer.ticket);
        }
        Some(timer)
    };
    let timers = timers.iter().map(|timer| post(timer).unwrap_or_default()).collect();
    let actor = kernel.with_timers(timers, || postcard::from_bytes::<Option<A>>(&actor));
    row.replace(actor.map_err(|error| format!("cannot read it after its migration: {error}"))?);
    if has_condition {
        kernel.request_check();
    }
    if awaits_round_end {
        kernel.request_round_end();
    }
    kernel.table_of::<A>().turn(id, found, kernel, Call::Method(A::arrive));
    Ok(id)
}
