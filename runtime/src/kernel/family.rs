//! The actors of one type, side by side, so that a delivery costs one dynamic call.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::address::Tenant;
use super::lane::{Lane, Letter};
use super::names::{Name, short_type_name};
use super::observe::Happening;
use super::partition::Packed;
use super::store::Arena;
use super::{Actor, ActorId, Context, Kernel, Result, Role, RunErrorKind, Timer};
use crate::diagram::Diagram;
use crate::random::Seed;
use crate::time::{Key, NEVER};

/// An index into one of the kernel's side tables, which only some actors have an entry in.
#[derive(Clone, Copy, Default)]
pub(super) struct Extra(Option<std::num::NonZeroU32>);

impl Extra {
    pub(super) fn new(index: u32) -> Self {
        Self(std::num::NonZeroU32::new(index + 1))
    }

    #[inline]
    pub(super) fn index(self) -> Option<u32> {
        self.0.map(|number| number.get() - 1)
    }
}

/// What the kernel keeps about every actor.
#[derive(Default)]
pub(super) struct Member {
    pub(super) seed: Cell<Seed>,
    pub(super) generation: Cell<u32>,
    /// Its own name, or else that of its scope or of its first named ancestor.
    pub(super) name: Cell<Name>,
    /// 0 for an actor with a name of its own.
    pub(super) serial: Cell<u32>,
    pub(super) children: Cell<u32>,
    pub(super) generator: Cell<Extra>,
    pub(super) shares: Cell<Extra>,
    pub(super) watch: Cell<Extra>,
    /// Whether its name was taken with no check, as that of an atomic's port is.
    pub(super) is_unclaimed: Cell<bool>,
    pub(super) is_present: Cell<bool>,
    pub(super) awaits_round_end: Cell<bool>,
}

impl Member {
    #[inline]
    pub(super) fn next_child_seed(&self) -> Seed {
        self.seed.get().child(self.children.replace(self.children.get().wrapping_add(1)).into())
    }
}

pub(super) struct Seat<A> {
    pub(super) member: Member,
    pub(super) actor: RefCell<Option<A>>,
}

impl<A> Seat<A> {
    /// The actor is made late, so that it is written straight into its seat.
    #[inline(always)]
    pub(super) fn fill_with(&self, make: impl FnOnce() -> A) {
        self.actor.borrow_mut().get_or_insert_with(make);
    }
}

impl<A> Default for Seat<A> {
    fn default() -> Self {
        Self { member: Member::default(), actor: RefCell::new(None) }
    }
}

pub(super) struct Family<A: Actor> {
    /// The id of its first actor ever.
    founder: ActorId,
    pub(super) lane: Rc<Lane<A::Message>>,
    seats: Arena<Seat<A>>,
    len: Cell<u32>,
    vacant: RefCell<Vec<u32>>,
}

/// A call that is no letter.
#[derive(Clone, Copy)]
pub(super) enum Hook {
    RoundEnd,
    Check,
    Finish,
}

/// A [`Family`] without its type.
pub(super) trait AnyFamily: Any {
    fn type_name(&self) -> &'static str;
    fn member(&self, index: u32) -> &Member;
    fn role(&self, index: u32) -> Role;
    fn portrait(&self, index: u32) -> Option<Diagram>;
    fn present(&self) -> Vec<ActorId>;
    /// Moves the clock to `key` and delivers the letter, unless it was cancelled or its actor has retired.
    /// Unless `go_on_until` is 0, the family's letters that follow on the agenda up to then are delivered too, for
    /// as long as nothing else needs attention.
    fn deliver(&self, slot: u32, key: Key, go_on_until: Key, kernel: &Kernel) -> bool;
    fn start(&self, id: ActorId, kernel: &Kernel);
    fn remove(&self, id: ActorId, kernel: &Kernel);
    /// Says whether the hook ran, and for a check whether it fired.
    fn call(&self, id: ActorId, hook: Hook, kernel: &Kernel) -> bool;
    /// Puts a letter from another partition in the lane, and returns its slot and stamp.
    fn accept(&self, to: ActorId, letter: Packed<'_>, kernel: &Kernel) -> Result<(u32, u64)>;
    fn cancel(&self, timer: Timer) -> bool;
    fn reset(&self, timer: Timer, due: Key, kernel: &Kernel) -> Option<Timer>;
    fn current(&self, timer: Timer) -> Option<Timer>;
    fn bury(&self, slot: u32) -> bool;
    /// Notes a letter that never comes due, so that it can be dropped once its actor has retired.
    fn park(&self, slot: u32);
    #[cfg(feature = "serde")]
    fn vacate(&self, index: u32);
    fn clear(&self);
}

impl<A: Actor> Family<A> {
    pub(super) fn new(home: u32, number: u32) -> Self {
        let (lane, seats, len, vacant) = Default::default();
        Self { founder: ActorId::new(home, number, Tenant::new(0, 0)), lane, seats, len, vacant }
    }

    #[inline]
    pub(super) fn occupy(&self, name: Name, serial: u32, seed: Seed) -> (ActorId, &Seat<A>) {
        let index = self.vacant.borrow_mut().pop().unwrap_or_else(|| self.len.replace(self.len.get() + 1));
        let seat = self.seats.make(index);
        seat.member.is_present.set(true);
        seat.member.name.set(name);
        seat.member.serial.set(serial);
        seat.member.seed.set(seed);
        (self.founder.with(Tenant::new(index, seat.member.generation.get())), seat)
    }

    #[inline]
    pub(super) fn number(&self) -> u32 {
        self.founder.family()
    }

    /// Has the `len` seats that `fill` occupies lie side by side, and be of one generation.
    pub(super) fn in_a_row(&self, len: usize, fill: impl FnOnce()) {
        let mut vacant = self.vacant.take();
        let row = super::array::take_row(&mut vacant, len);
        let generations = || row.iter().map(|&index| &self.seats.make(index).member.generation);
        let latest = generations().map(Cell::get).max().unwrap_or_default();
        generations().for_each(|generation| generation.set(latest));
        self.vacant.replace(row);
        fill();
        self.vacant.replace(vacant);
    }

    /// The seat, unless that actor has retired.
    #[inline]
    pub(super) fn seat(&self, tenant: Tenant) -> Option<&Seat<A>> {
        self.seats.get(tenant.index()).filter(|seat| seat.member.generation.get() == tenant.generation())
    }

    /// Gives the actor its turn. `act` says whether the actor may have changed.
    #[inline(always)]
    pub(super) fn turn(
        &self,
        me: ActorId,
        seat: &Seat<A>,
        kernel: &Kernel,
        act: impl FnOnce(&mut A, &mut Context<A::Message>) -> Result<bool>,
    ) -> bool {
        let outcome = match &mut *seat.actor.borrow_mut() {
            Some(actor) => act(actor, &mut Context { kernel, lane: &self.lane, me }),
            None => return kernel.fail_with(false, RunErrorKind::NotInstalled),
        };
        let acted =
            outcome.unwrap_or_else(|error| kernel.fail_with(true, RunErrorKind::Handler(error.into())));
        if acted && let Some(watch) = seat.member.watch.get().index() {
            kernel.conditions.actor_changed(watch, kernel);
        }
        acted
    }

    #[inline(always)]
    fn deliver_one(&self, slot: u32, key: Key, kernel: &Kernel) -> bool {
        let (to, letter) = self.lane.take(slot);
        if let Letter::Tombstone | Letter::Free(_) = letter {
            kernel.tombstones.set(kernel.tombstones.get().saturating_sub(1));
            return false;
        }
        let id = self.founder.with(to);
        let Some(seat) = self.seat(to) else { return self.miss(id, letter, key, kernel) };
        kernel.set_clock(key);
        kernel.current.set(id);
        let message = match letter {
            Letter::Message(message) => Some(message),
            Letter::Repeat(repeat) => self.lane.repeat(repeat, kernel),
            Letter::Alarm(token) => {
                kernel.observe(|| Happening::Alarm(token));
                return self.turn(id, seat, kernel, |actor, cx| actor.alarm(token, cx).map(|()| true));
            }
            Letter::Tombstone | Letter::Free(_) => None,
        };
        let Some(message) = message else { return false };
        kernel.announce(&message);
        self.turn(id, seat, kernel, |actor, cx| actor.handle(message, cx).map(|()| true))
    }

    #[inline]
    fn empty(&self, Seat { member, actor }: &Seat<A>, index: u32) {
        let generation = member.generation.get() + 1;
        member.generation.set(generation);
        member.is_present.set(false);
        member.awaits_round_end.set(false);
        member.children.set(0);
        *actor.borrow_mut() = None;
        // A seat whose generations have run out stays empty, so that no old address comes back to life.
        if generation < u32::MAX {
            self.vacant.borrow_mut().push(index);
        }
        self.lane.sweep_parked(|to, timer| {
            if self.seat(to).is_none() {
                self.cancel(timer);
            }
        });
    }

    /// Deals with a letter whose actor has gone, and says whether that took the clock to its time.
    #[cold]
    fn miss(&self, id: ActorId, letter: Letter<A::Message>, key: Key, kernel: &Kernel) -> bool {
        let new_home = kernel.new_home(id).filter(|_| !matches!(letter, Letter::Repeat(_)));
        // A message that holds a guard acts as it is dropped, and must do so at its own time.
        let acts = new_home.is_some()
            || (std::mem::needs_drop::<A::Message>() && matches!(letter, Letter::Message(_)));
        if acts {
            kernel.set_clock(key);
            kernel.give_turn_to_owner();
        }
        match new_home {
            Some(partition) => kernel.send_after(id, partition, letter),
            None => self.drop_letter(letter, kernel),
        }
        acts
    }

    fn drop_letter(&self, letter: Letter<A::Message>, kernel: &Kernel) {
        match letter {
            Letter::Message(_) => kernel.dropped.set(kernel.dropped.get() + 1),
            Letter::Repeat(repeat) => {
                let (timer, _repeater) = self.lane.remove_repeat(repeat);
                self.lane.withdraw(timer.ticket.slot(), timer.stamp);
                self.lane.bury(timer.ticket.slot());
            }
            _ => {}
        }
    }
}

impl<A: Actor> AnyFamily for Family<A> {
    fn type_name(&self) -> &'static str {
        short_type_name::<A>()
    }

    fn member(&self, index: u32) -> &Member {
        &self.seats.make(index).member
    }

    fn role(&self, index: u32) -> Role {
        let actor = self.seats.make(index).actor.try_borrow().ok();
        actor.and_then(|actor| actor.as_ref().map(A::__role)).unwrap_or(Role::Component(self.type_name()))
    }

    fn portrait(&self, index: u32) -> Option<Diagram> {
        self.seats.get(index)?.actor.try_borrow().ok()?.as_ref()?.portrait()
    }

    fn present(&self) -> Vec<ActorId> {
        let members = (0..).zip(self.seats.iter().map(|seat| &seat.member));
        members
            .filter(|(_, member)| member.is_present.get())
            .map(|(index, member)| self.founder.with(Tenant::new(index, member.generation.get())))
            .collect()
    }

    fn deliver(&self, mut slot: u32, mut key: Key, go_on_until: Key, kernel: &Kernel) -> bool {
        loop {
            let acted = self.deliver_one(slot, key, kernel);
            if go_on_until == 0 || !kernel.is_calm() {
                return acted;
            }
            let agenda = &mut *kernel.agenda.borrow_mut();
            let next = agenda.pop_for(self.number(), go_on_until, |slots| self.lane.warm(slots));
            let Some(next) = next else { return acted };
            (slot, key) = (next.ticket.slot(), next.key);
        }
    }

    fn start(&self, id: ActorId, kernel: &Kernel) {
        let Some(seat) = self.seat(id.tenant) else { return };
        kernel.current.set(id);
        self.turn(id, seat, kernel, |actor, cx| actor.start(cx).map(|()| true));
    }

    fn remove(&self, id: ActorId, kernel: &Kernel) {
        let Some(seat) = self.seat(id.tenant) else { return };
        kernel.current.set(id);
        kernel.observe(|| Happening::Retired);
        if seat.actor.borrow().is_some() {
            self.turn(id, seat, kernel, |actor, cx| actor.leave(cx).map(|()| false));
        }
        kernel.see_off(id, &seat.member);
        self.empty(seat, id.index());
    }

    fn call(&self, id: ActorId, hook: Hook, kernel: &Kernel) -> bool {
        let Some(seat) = self.seat(id.tenant) else { return false };
        kernel.current.set(id);
        self.turn(id, seat, kernel, |actor, cx| match hook {
            Hook::RoundEnd => {
                seat.member.awaits_round_end.set(false);
                actor.round_end(cx).map(|()| true)
            }
            Hook::Check => actor.check(cx),
            Hook::Finish => actor.finish(cx).map(|()| true),
        })
    }

    fn accept(&self, to: ActorId, letter: Packed<'_>, kernel: &Kernel) -> Result<(u32, u64)> {
        let letter = match letter {
            Packed::Message(bytes) => Letter::Message(kernel.decode(bytes)?),
            Packed::Alarm(token) => Letter::Alarm(token),
        };
        Ok(self.lane.put(to, letter))
    }

    fn cancel(&self, timer: Timer) -> bool {
        let Some((_, letter)) = self.lane.withdraw(timer.ticket.slot(), timer.stamp) else { return false };
        let due = match letter {
            Letter::Repeat(repeat) => self.lane.remove_repeat(repeat).0.due,
            _ => timer.due,
        };
        if due == NEVER {
            self.lane.bury(timer.ticket.slot());
        }
        true
    }

    fn reset(&self, timer: Timer, due: Key, kernel: &Kernel) -> Option<Timer> {
        let old = self.lane.current(timer)?;
        let (to, letter) = self.lane.withdraw(old.ticket.slot(), old.stamp)?;
        if old.due == NEVER {
            self.lane.bury(old.ticket.slot());
        }
        let repeat = if let Letter::Repeat(repeat) = letter { Some(repeat) } else { None };
        let new = kernel.post(&self.lane, self.founder.with(to), due, letter);
        repeat.inspect(|&repeat| self.lane.track_repeat(repeat, new));
        Some(new)
    }

    fn current(&self, timer: Timer) -> Option<Timer> {
        self.lane.current(timer)
    }

    fn bury(&self, slot: u32) -> bool {
        self.lane.bury(slot)
    }

    fn park(&self, slot: u32) {
        self.lane.park(slot);
    }

    #[cfg(feature = "serde")]
    fn vacate(&self, index: u32) {
        self.empty(self.seats.make(index), index);
    }

    fn clear(&self) {
        self.seats
            .iter()
            .for_each(|seat| drop(seat.actor.try_borrow_mut().ok().and_then(|mut actor| actor.take())));
        self.lane.clear();
    }
}
