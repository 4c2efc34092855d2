//! Who is in the model: adding, spawning, reading and retiring actors.

use std::any::{Any, TypeId};
use std::cell::{Cell, OnceCell, Ref, RefCell};
use std::hash::{BuildHasher, BuildHasherDefault};
use std::rc::Rc;

use super::address::Tenant;
use super::family::{AnyFamily, Family, Hook, Member, Seat};
use super::lane::Lane;
use super::names::{Name, Prehashed, Space};
use super::store::Arena;
use super::{Actor, ActorId, ActorQueue, Context, Handle, Kernel, Model, Result, RunErrorKind};
use crate::random::Seed;

const FIRST_FAMILIES: usize = 32;

struct Record {
    family: Rc<dyn AnyFamily>,
    lane: Rc<dyn Any>,
}

type Farewell = Rc<dyn Fn(&Kernel, ActorId)>;

#[derive(Default)]
pub(super) struct Population {
    /// The first few lie here, where finding one takes a single load.
    first_families: [OnceCell<Record>; FIRST_FAMILIES],
    more_families: Arena<OnceCell<Record>>,
    /// The family of each type, sorted for a binary search.
    numbers: RefCell<Vec<(TypeId, u32)>>,
    /// The family that was last looked for, by a hash of its type that is worked out while compiling.
    hints: [Cell<u32>; FIRST_FAMILIES],
    unstarted: ActorQueue,
    /// The latest goes first, so a component's parts go with it, and free their seats in the order of their reuse.
    retiring: ActorQueue,
    farewells: RefCell<Vec<Farewell>>,
    has_farewells: Cell<bool>,
    has_changes: Cell<bool>,
    serials: Cell<u32>,
}

impl Population {
    fn records(&self) -> impl Iterator<Item = &Record> {
        self.first_families.iter().chain(self.more_families.iter()).map_while(OnceCell::get)
    }

    #[inline]
    fn place(&self, family: u32) -> &OnceCell<Record> {
        self.first_families.get(family as usize).unwrap_or_else(|| self.later_place(family))
    }

    #[inline(never)]
    fn later_place(&self, family: u32) -> &OnceCell<Record> {
        self.more_families.make(family - FIRST_FAMILIES as u32)
    }

    pub(super) fn clear(&self) {
        self.records().for_each(|record| record.family.clear());
        drop(self.farewells.take());
    }
}

impl Model {
    /// Has `forget` called for each actor that retires, so that whatever lists actors can strike it off.
    ///
    /// It is called when the retirement is asked for, and again after [`Actor::leave`], since the actor may
    /// have been listed anew in between.
    pub fn on_retire(&self, forget: impl Fn(&Kernel, ActorId) + 'static) {
        self.kernel.population.farewells.borrow_mut().push(Rc::new(forget));
        self.kernel.population.has_farewells.set(true);
    }
}

/// Takes the turn whenever no actor has it, so that the code that builds and runs a model can send and draw.
struct Owner;

impl Actor for Owner {
    type Message = ();

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }
}

#[inline]
pub(super) fn owner(home: u32) -> ActorId {
    ActorId::new(home, 0, Tenant::new(0, 0))
}

impl Kernel {
    pub(super) fn seat_owner(&self) {
        let seed = match self.partition().index() {
            0 => self.seed,
            index => self.seed.child(u64::MAX / 4).child(index as u64),
        };
        self.seat::<Owner>(Name::default(), 0, seed).1.fill_with(|| Owner);
    }

    #[inline]
    fn entry(&self, family: u32) -> &Record {
        self.population.place(family).get().expect("the id is of this model")
    }

    #[inline]
    pub(super) fn family(&self, family: u32) -> &dyn AnyFamily {
        &*self.entry(family).family
    }

    #[inline]
    pub(super) fn lane<M: 'static>(&self, id: ActorId) -> Option<&Lane<M>> {
        if self.owns(id.home()) { self.entry(id.family()).lane.downcast_ref() } else { None }
    }

    #[inline]
    pub(super) fn member(&self, id: ActorId) -> &Member {
        self.family(id.family()).member(id.index())
    }

    /// The seat of that actor, if it is of this type and has not retired.
    #[inline]
    pub(super) fn seat_of<A: Actor>(&self, id: ActorId) -> Option<&Seat<A>> {
        let family: &dyn Any = self.owns(id.home()).then(|| self.family(id.family()))?;
        family.downcast_ref::<Family<A>>()?.seat(id.tenant)
    }

    #[inline]
    pub(super) fn family_of<A: Actor>(&self) -> &Family<A> {
        let hash = BuildHasherDefault::<Prehashed>::new().hash_one(TypeId::of::<A>());
        let hint = &self.population.hints[hash as usize % FIRST_FAMILIES];
        let record = self.population.place(hint.get()).get();
        record
            .and_then(|record| (&*record.family as &dyn Any).downcast_ref())
            .unwrap_or_else(|| self.find_family(hint))
    }

    pub(super) fn share_family<A: Actor>(&self) -> Rc<Family<A>> {
        let family: Rc<dyn Any> = self.entry(self.family_of::<A>().number()).family.clone();
        family.downcast().expect("the family was found by its type")
    }

    #[inline(never)]
    fn find_family<A: Actor>(&self, hint: &Cell<u32>) -> &Family<A> {
        let mut numbers = self.population.numbers.borrow_mut();
        let at = numbers.binary_search_by_key(&TypeId::of::<A>(), |entry| entry.0).unwrap_or_else(|at| {
            let number = numbers.len() as u32;
            numbers.insert(at, (TypeId::of::<A>(), number));
            let family = Family::<A>::new(self.home, number);
            let record = Record { lane: family.lane.clone(), family: Rc::new(family) };
            self.population.place(number).get_or_init(|| record);
            at
        });
        hint.set(numbers[at].1);
        (self.family(hint.get()) as &dyn Any).downcast_ref().expect("the family was found by its type")
    }

    #[inline]
    pub(super) fn seat<A: Actor>(&self, name: Name, serial: u32, seed: Seed) -> (ActorId, &Seat<A>) {
        self.family_of::<A>().occupy(name, serial, seed)
    }

    #[inline]
    fn start_later(&self, id: ActorId) {
        self.population.unstarted.push(id);
        self.note_change();
    }

    /// Has [`admit_and_retire`](Self::admit_and_retire) look at the model before the next turn.
    #[inline]
    pub(super) fn note_change(&self) {
        self.population.has_changes.set(true);
    }

    /// Whether this turn has added or removed anything, which takes effect when the turn ends.
    #[inline]
    pub fn is_restructuring(&self) -> bool {
        self.population.has_changes.get()
    }

    pub(super) fn reserve<A: Actor>(&self, name: Name) -> Handle<A> {
        let (id, _) = self.seat::<A>(name, 0, self.seed_for(Space::Component, name));
        self.start_later(id);
        Handle::new(id)
    }

    /// Adds a port of a named actor. It gets no `start`, and the actor vouches that no two have one name.
    #[inline]
    pub(crate) fn add_port<A: Actor>(&self, of: ActorId, name: &str, port: A) -> Handle<A> {
        let name = self.names.borrow_mut().add(self.member(of).name.get(), name);
        let (id, seat) = self.seat(name, 0, self.seed_for(Space::Component, name));
        seat.member.is_unclaimed.set(true);
        seat.fill_with(|| port);
        Handle::new(id)
    }

    #[inline]
    pub(super) fn add_unnamed<A: Actor>(&self, under: Name, seed: Seed, actor: A) -> Handle<A> {
        let (handle, seat) = self.seat_unnamed(self.family_of(), under, seed);
        seat.fill_with(|| actor);
        handle
    }

    #[inline]
    fn seat_unnamed<'a, A: Actor>(
        &self,
        family: &'a Family<A>,
        under: Name,
        seed: Seed,
    ) -> (Handle<A>, &'a Seat<A>) {
        let serial = self.population.serials.get().checked_add(1).unwrap_or(1);
        self.population.serials.set(serial);
        let (id, seat) = family.occupy(under, serial, seed);
        self.start_later(id);
        (Handle::new(id), seat)
    }

    /// Adds an actor, which starts after this handler. Its random stream comes from its parent and from how
    /// many that one has spawned.
    pub fn spawn<A: Actor>(&self, actor: A) -> Handle<A> {
        self.spawn_with(|_| actor)
    }

    /// Like [`spawn`](Self::spawn), for an actor that is made from its own handle.
    #[inline]
    pub fn spawn_with<A: Actor>(&self, make: impl FnOnce(Handle<A>) -> A) -> Handle<A> {
        let (handle, seat) = self.seat_child(self.family_of());
        let actor = make(handle);
        seat.fill_with(|| actor);
        handle
    }

    #[inline(always)]
    pub(super) fn seat_child<'a, A: Actor>(&self, family: &'a Family<A>) -> (Handle<A>, &'a Seat<A>) {
        let me = self.id();
        let parent = match family.seat(me.tenant).filter(|_| me.family() == family.number()) {
            Some(seat) => &seat.member,
            None => self.member(me),
        };
        self.seat_unnamed(family, parent.name.get(), parent.next_child_seed())
    }

    /// Changes the model while it runs, with every call that built it. New actors start after this handler.
    pub fn restructure<R>(&self, change: impl FnOnce(&Model) -> R) -> R {
        change(&Model::view(self.share(), Name::default()))
    }

    /// Removes the current actor after this handler. Messages to it are then counted and dropped.
    #[inline]
    pub fn retire(&self) {
        self.retire_later(self.id());
    }

    #[inline]
    pub(super) fn retire_later(&self, id: ActorId) {
        if id != owner(self.home) && self.owns(id.home()) {
            self.population.retiring.push_front(id);
            self.note_change();
            self.bid_farewell(id);
        }
    }

    #[inline]
    fn bid_farewell(&self, id: ActorId) {
        if self.population.has_farewells.get() {
            self.call_farewells(id);
        }
    }

    #[inline(never)]
    fn call_farewells(&self, id: ActorId) {
        let farewell = |index: usize| self.population.farewells.borrow().get(index).cloned();
        (0..).map_while(farewell).for_each(|forget| forget(self, id));
    }

    /// Starts the actors that were added and removes those that retired, until none is left or the run fails.
    #[inline]
    pub(super) fn admit_and_retire(&self) {
        if self.population.has_changes.get() {
            self.apply_changes();
        }
    }

    fn apply_changes(&self) {
        let Population { unstarted, retiring, has_changes, .. } = &self.population;
        // A `start` that spawns is a loop with no delay, unless it comes to an end.
        let mut generations = 0;
        let mut left_in_generation = unstarted.len();
        while self.fault.get().is_none() {
            if let Some(id) = retiring.pop() {
                self.family(id.family()).remove(id, self);
                continue;
            }
            #[cfg(feature = "serde")]
            if self.is_partitioned() && self.send_off_migrant() {
                continue;
            }
            let Some(id) = unstarted.pop() else {
                self.give_turn_to_owner();
                self.refuse_rings();
                return has_changes.set(false);
            };
            if left_in_generation == 0 {
                generations += 1;
                left_in_generation = unstarted.len() + 1;
            }
            left_in_generation -= 1;
            if generations > self.round_limit.get() {
                return self.fail_with((), RunErrorKind::ZeroTimeLoop(vec![self.name_of(id)]));
            }
            self.family(id.family()).start(id, self);
        }
    }

    /// Frees all that the kernel keeps for an actor that has left.
    #[inline(always)]
    pub(super) fn see_off(&self, id: ActorId, member: &Member) {
        self.bid_farewell(id);
        if member.serial.get() == 0 {
            let (names, name) = (&mut *self.names.borrow_mut(), member.name.get());
            if !member.is_unclaimed.take() {
                names.release(Space::Component, name);
            }
            names.recycle(name);
        }
        self.forget(id, member);
    }

    /// Frees the seat of an actor that has migrated.
    #[cfg(feature = "serde")]
    pub(super) fn unseat(&self, id: ActorId) {
        self.forget(id, self.member(id));
        self.family(id.family()).vacate(id.index());
    }

    #[inline(always)]
    fn forget(&self, id: ActorId, member: &Member) {
        if let Some(generator) = member.generator.take().index() {
            self.generators.borrow_mut().free(generator);
        }
        if let Some(watch) = member.watch.take().index() {
            self.conditions.remove(watch, self);
        }
        self.close_shares(member);
        self.wiring.forget(id);
        self.give_turn_to_owner();
    }

    pub(crate) fn everyone(&self) -> Vec<ActorId> {
        self.population.records().flat_map(|record| record.family.present()).collect()
    }

    pub(super) fn finish_all(&self) {
        for id in self.everyone().into_iter().take_while(|_| self.fault.get().is_none()) {
            self.family(id.family()).call(id, Hook::Finish, self);
        }
    }

    /// The actor whose turn it is.
    #[inline]
    pub fn id(&self) -> ActorId {
        self.current.get()
    }

    /// Whether the actor is in the model and has not retired.
    pub fn is_present(&self, id: ActorId) -> bool {
        id.home() == self.home && self.member(id).generation.get() == id.generation()
    }

    /// An actor's full name. A spawned one is named after its first named ancestor: `door/Customer#17`.
    pub fn name_of(&self, id: ActorId) -> String {
        if id.home() != self.home {
            return format!(
                "an actor of another {}",
                if self.is_kin(id.home()) { "partition" } else { "model" }
            );
        }
        let (family, member) = (self.family(id.family()), self.member(id));
        let name = self.names.borrow().full(member.name.get());
        match member.serial.get() {
            _ if !self.is_present(id) => format!("a retired {}", family.type_name()),
            0 => name,
            serial if name.is_empty() => format!("{}#{serial}", family.type_name()),
            serial => format!("{name}/{}#{serial}", family.type_name()),
        }
    }

    /// The handle of an actor, if it is of this type and has not retired.
    pub fn downcast<A: Actor>(&self, id: ActorId) -> Option<Handle<A>> {
        let is_abroad = id.home() != self.home && self.is_kin(id.home());
        (!is_abroad && self.seat_of::<A>(id).is_some()).then(|| Handle::new(id))
    }

    /// Reads another actor; `None` if it has retired. A condition that does so is checked again after each of
    /// that actor's turns. An actor cannot read itself this way, since it has `self`.
    #[inline]
    pub fn inspect<A: Actor, R>(
        &self,
        handle: impl Into<Handle<A>>,
        read: impl FnOnce(&A) -> R,
    ) -> Option<R> {
        self.borrow_actor(handle.into()).map(|actor| read(&actor))
    }

    /// Like [`inspect`](Self::inspect), for what never changes, so that no condition need depend on it.
    #[inline]
    pub(crate) fn glance<A: Actor, R>(&self, handle: Handle<A>, read: impl FnOnce(&A) -> R) -> Option<R> {
        self.seat_of::<A>(handle.0)?.actor.try_borrow().ok()?.as_ref().map(read)
    }

    #[inline]
    pub(super) fn borrow_actor<A: Actor>(&self, handle: Handle<A>) -> Option<Ref<'_, A>> {
        let seat = self.seat_of::<A>(handle.0)?;
        self.conditions.depend_on_actor(handle.0, &seat.member);
        let Ok(actor) = seat.actor.try_borrow() else {
            let advice = "an actor cannot read itself through `cx`; use `self`, or `cx.is_in` in a chart";
            return self.fail_with(None, RunErrorKind::Invalid(advice.into()));
        };
        Ref::filter_map(actor, Option::as_ref).ok()
    }
}
