//! The actor kernel that every formalism runs on.
//!
//! A [`Model`] is built from components, and a [`Machine`](crate::Machine) runs it. Handlers act through a
//! [`Context`], which gives them the [`Kernel`].
//!
//! # Order
//!
//! A message with a delay is delivered in round 0 of its instant. One with no delay belongs to the next round
//! of the same instant. Within a round, first sent is first served. When no message is left in an instant it
//! has *settled*, and conditions are checked, one at a time, with the instant settling again after each.

mod actor;
mod address;
pub(crate) mod agenda;
mod array;
mod behalf;
mod conditions;
mod couplings;
mod delay;
mod engine;
mod error;
mod family;
mod lane;
mod measure;
mod model;
mod names;
mod observe;
pub(crate) mod outside;
pub(crate) mod partition;
mod population;
pub(crate) mod portable;
mod ports;
mod post;
mod queue;
mod rounds;
mod shared;
pub(crate) mod store;
mod streams;

use std::any::{Any, TypeId};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::fmt;
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

#[doc(hidden)]
pub use actor::Role;
pub use actor::{Actor, Component, Context};
pub(crate) use address::plain_data;
pub use address::{ActorId, Addr, Address, Handle};
pub use array::Array;
pub(crate) use behalf::Crew;
pub use behalf::Roster;
pub use conditions::Signal;
pub use delay::Delay;
pub use engine::Engine;
pub use error::{Error, Result, RunError, RunErrorKind};
pub use measure::{Measure, Shares};
pub use model::Model;
pub(crate) use names::short_type_name;
pub use observe::{Happening, Observation};
pub use outside::{Arrival, Clock, Glance, Inlet, InletError, ManualClock, Outside, Remote, SystemClock};
#[cfg(feature = "serde")]
pub use partition::Migrate;
pub use partition::PartitionId;
pub use ports::{Coupling, Output, Port, Probe, Source};
pub use post::Timer;
pub(crate) use queue::ActorQueue;
pub use shared::Shared;
pub use streams::{Draw, Sample, Stream};

use self::agenda::{Agenda, Ticket};
use self::store::{Arena, Slab};
use crate::random::{Generator, Seed};
use crate::stats::Registry;
use crate::time::{Key, Scale, Time};

/// A running model as its actors see it: the clock, the post, randomness, statistics and shared state.
///
/// Every `cx` dereferences to it, so a helper function can take `cx: &Kernel` whatever calls it. Between the
/// calls of a run, the owner gets it from [`Machine::kernel`](crate::Machine::kernel).
///
/// A mistake, such as a negative delay, does not interrupt the handler. It ends the run once the handler returns.
pub struct Kernel {
    this: Weak<Self>,
    /// Tells this partition's handles from those of any other, and of any other model.
    home: u32,
    seed: Seed,
    /// One for each space of names.
    space_seeds: [Seed; 4],

    scale: Cell<Scale>,
    unit: Cell<Duration>,
    key: Cell<Key>,
    now: Cell<Time>,
    round: Cell<u32>,
    round_limit: Cell<u32>,
    suspects: behalf::Suspects,
    /// `None` once it has ended.
    warm_up: Cell<Option<Time>>,

    agenda: RefCell<Agenda>,
    /// What is left of this round, followed by the next.
    ready: RefCell<VecDeque<Ticket>>,
    left_in_round: Cell<usize>,
    round_ends: RefCell<Vec<ActorId>>,
    tombstones: Cell<usize>,
    dropped: Cell<u64>,

    /// Whose turn it is.
    current: Cell<ActorId>,
    /// Set when there is more to do than start or remove actors and take the next entry of the agenda.
    attention: Cell<bool>,
    is_stopping: Cell<bool>,
    is_dropped: Cell<bool>,
    /// Whether a timed send is an error.
    is_untimed: Cell<bool>,
    /// Below this, the bits of a time are its key and a send needs no other check. It is infinite, or else 0.
    plain_until: Cell<Time>,
    fault: OnceCell<RunError>,
    fault_stamp: Cell<partition::Stamp>,

    population: population::Population,
    names: RefCell<names::Names>,
    wiring: ports::Wiring,
    conditions: conditions::Conditions,
    generators: RefCell<Slab<Generator>>,
    /// How many unnamed actors have taken their seed from each of these.
    plumbing_seeds: RefCell<HashMap<Seed, u64>>,
    streams: RefCell<Vec<Box<dyn streams::AnyStream>>>,
    shared: Arena<OnceCell<Box<dyn shared::AnyShared>>>,
    shared_count: Cell<u32>,
    partition: partition::Partition,
    services: RefCell<HashMap<TypeId, Rc<dyn Any>, std::hash::BuildHasherDefault<names::Prehashed>>>,
    statistics: RefCell<Registry>,
    measures: measure::Measures,
    observers: observe::Observers,
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kernel")
            .field("now", &self.now.get())
            .field("round", &self.round())
            .finish_non_exhaustive()
    }
}

impl Kernel {
    fn new(seed: Seed) -> Rc<Self> {
        static MODELS: AtomicU32 = AtomicU32::new(0);
        let homes = u32::MAX / partition::MOST_PARTITIONS;
        Self::with_home(
            seed,
            (MODELS.fetch_add(1, Ordering::Relaxed) % homes + 1) * partition::MOST_PARTITIONS,
            None,
        )
    }

    /// `main` is the main partition, unless this is it.
    fn with_home(seed: Seed, home: u32, main: Option<&Self>) -> Rc<Self> {
        let kernel = Rc::new_cyclic(|this| Self {
            this: this.clone(),
            home,
            seed,
            // The owner's spawned children count up from 0 under the same seed, so the spaces count down.
            space_seeds: std::array::from_fn(|space| seed.child(u64::MAX - space as u64)),
            scale: Cell::default(),
            unit: Cell::new(Duration::from_secs(1)),
            key: Cell::default(),
            now: Cell::default(),
            round: Cell::default(),
            round_limit: Cell::new(1_000_000),
            suspects: Default::default(),
            warm_up: Cell::default(),
            agenda: RefCell::default(),
            ready: RefCell::default(),
            left_in_round: Cell::default(),
            round_ends: RefCell::default(),
            tombstones: Cell::default(),
            dropped: Cell::default(),
            current: Cell::new(population::owner(home)),
            attention: Cell::new(true),
            is_stopping: Cell::default(),
            is_dropped: Cell::default(),
            is_untimed: Cell::default(),
            plain_until: Cell::new(Time::INFINITY),
            fault: OnceCell::new(),
            fault_stamp: Cell::default(),
            population: Default::default(),
            names: RefCell::default(),
            wiring: Default::default(),
            conditions: Default::default(),
            generators: RefCell::default(),
            plumbing_seeds: RefCell::default(),
            streams: RefCell::default(),
            shared: Arena::default(),
            shared_count: Cell::default(),
            partition: partition::Partition::new(main.map(|main| main.partition.federation.clone())),
            services: RefCell::default(),
            statistics: RefCell::default(),
            measures: Default::default(),
            observers: observe::Observers::shared_with(main.map(|main| &main.observers)),
        });
        kernel.seat_owner();
        kernel
    }

    /// The model time. A condition that reads it is checked again at every later instant at which
    /// something happens.
    #[inline]
    pub fn now(&self) -> Time {
        self.depend_on(&self.conditions.clock);
        self.now.get()
    }

    /// The instant that stands for a time: the nearest tick if the model has a resolution, and else the time itself.
    #[inline]
    pub fn instant(&self, time: Time) -> Time {
        self.scale.get().round(time)
    }

    /// The round within the current instant, from 0.
    pub fn round(&self) -> u32 {
        self.round.get()
    }

    #[inline]
    pub(crate) fn round_limit(&self) -> u32 {
        self.round_limit.get()
    }

    /// Of an actor in another partition that is not known, and the answer is no.
    pub(crate) fn has_retired(&self, id: ActorId) -> bool {
        id.home() == self.home && !self.is_present(id)
    }

    /// Whether the warm-up has yet to end.
    pub fn is_warming_up(&self) -> bool {
        self.warm_up.get().is_some_and(|end| end > self.now.get())
    }

    /// When the warm-up will end; 0 if there is none to come.
    #[cfg(feature = "experiment")]
    pub(crate) fn warm_up_end(&self) -> Time {
        self.warm_up.get().unwrap_or(0.0)
    }

    /// How long one unit of model time is.
    pub fn unit(&self) -> Duration {
        self.unit.get()
    }

    #[inline]
    fn set_clock(&self, key: Key) {
        self.key.set(key);
        self.now.set(self.scale.get().time(key));
    }

    /// Ends the run after this round. In a model with partitions and a lookahead, it ends one lookahead from now,
    /// before anything that is due then.
    pub fn stop(&self) {
        if self.is_partitioned() {
            return self.cut_off();
        }
        self.is_stopping.set(true);
        self.attention.set(true);
    }

    /// Ends the run with an error in the current actor's name, as if its handler had returned it.
    pub fn fail(&self, error: impl Into<Error>) {
        self.fail_with((), RunErrorKind::Handler(error.into().into()));
    }

    /// Notes the run's first fault, and returns `stand_in` for the caller to go on with.
    #[cold]
    #[inline(never)]
    pub(crate) fn fail_with<T>(&self, stand_in: T, kind: RunErrorKind) -> T {
        let id = self.current.get();
        let actor = (id != population::owner(self.home)).then(|| self.name_of(id));
        if self.fault.set(RunError { kind, actor, time: self.now.get() }).is_ok() {
            self.note_fault();
        }
        self.attention.set(true);
        stand_in
    }

    /// Whether a handle is this model's. If it is not, the run fails.
    #[inline]
    fn owns(&self, home: u32) -> bool {
        home == self.home || self.refuse_home(home)
    }

    /// Asks for one call of [`Actor::round_end`] after the current round. From within `round_end`, it asks
    /// for one after the next.
    pub fn request_round_end(&self) {
        if !self.member(self.id()).awaits_round_end.replace(true) {
            self.round_ends.borrow_mut().push(self.id());
            self.attention.set(true);
        }
    }

    /// The service of this type, if [`Model::service`] has made it.
    pub fn service<S: 'static>(&self) -> Option<Rc<S>> {
        self.services.borrow().get(&TypeId::of::<S>())?.clone().downcast().ok()
    }

    /// An owning reference, for what must outlive a handler, such as a future or a guard.
    pub fn share(&self) -> Rc<Self> {
        self.this.upgrade().expect("a kernel is only ever reached through its `Rc`")
    }

    /// Whether the model has been dropped, or is being. A guard that outlives it has nothing left to do.
    #[inline]
    pub fn is_dropped(&self) -> bool {
        self.is_dropped.get()
    }

    fn drop_actors(&self) {
        self.is_dropped.set(true);
        self.population.clear();
    }

    /// Completes a turn, and says whether the next entry of the agenda is all that there is to do.
    #[inline(always)]
    fn is_calm(&self) -> bool {
        self.admit_and_retire();
        !self.attention.get()
    }

    #[inline]
    fn give_turn_to_owner(&self) {
        self.current.set(population::owner(self.home));
    }

    /// Drops all that may hold a [`share`](Self::share) of the kernel, so that the kernel can be dropped.
    fn clear(&self) {
        self.with_partitions().for_each(|kernel| kernel.is_dropped.set(true));
        self.with_partitions().skip(1).for_each(Self::clear);
        self.drop_actors();
        self.shared.iter().filter_map(OnceCell::get).for_each(|shared| shared.clear());
        let derived = std::mem::take(&mut self.statistics.borrow_mut().derived);
        drop((self.services.take(), self.observers.take(), self.measures.notes.take(), derived));
    }
}
