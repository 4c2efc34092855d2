//! All that a delivery, a timer and a condition run through. Read it in this order:
//!
//! 1. `address` and `actor` say what an actor is, and how it is named.
//! 2. `timers` sends a message: it puts it in the `messages` of its type, and its ticket in the `scheduler`.
//! 3. `run` takes the tickets in order, and `table` gives each one's actor its turn.
//! 4. `conditions` notes what each check has read, and makes it due again when that changes.
//!
//! The `registry` finds an actor by its id, in the `rows` of its table. `pending` cancels a message, and `work` says
//! what is waiting.

mod actor;
mod address;
mod clock;
mod conditions;
mod delay;
mod header;
mod messages;
mod pending;
mod registry;
mod rows;
mod run;
mod scheduler;
mod table;
mod timers;
mod work;

use std::any::{Any, TypeId};
use std::cell::{Cell, OnceCell, RefCell};
use std::fmt;
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicU32, Ordering};

pub use actor::{Actor, Context, Role};
pub use address::{ActorId, Addr, Address, Handle};
pub use conditions::Signal;
pub use delay::Delay;
pub(super) use header::{Details, Header};
pub(super) use messages::{Content, Packed};
pub(super) use run::Turn;
pub(super) use scheduler::{Delivery, LARGEST_ROUND, MOST_ROUNDS, Ticket};
pub(super) use table::ActorTable;
#[cfg(feature = "serde")]
pub(super) use table::Call;
pub use timers::Timer;
pub(super) use timers::UNTIMED;
pub(super) use work::Work;

use super::{
    Error, RunError, RunErrorKind, lifecycle, loops, measure, names, observe, partition, shared, steering,
    streams, tracing, wiring,
};
use crate::collections::IdMap;
use crate::random::Seed;
use crate::stats::MOST_PARTITIONS;

/// A running model as its actors see it: the clock, messages, randomness, statistics and shared state.
///
/// Every `cx` dereferences to it, so a helper function can take `cx: &Kernel` whatever calls it. Between the
/// calls of a run, the owner gets it from [`Machine::kernel`](crate::Machine::kernel).
///
/// A mistake, such as a negative delay, does not interrupt the handler. It ends the run once the handler returns.
pub struct Kernel {
    this: Weak<Self>,
    /// Tells this partition's handles from those of any other, and of any other model. It is never 0.
    pub(super) number: u32,
    /// Whose turn it is.
    current: Cell<ActorId>,
    failure: OnceCell<RunError>,
    is_dropped: Cell<bool>,

    // The parts of the core. Each keeps its state to itself.
    pub(super) work: work::PendingWork,
    pub(super) clock: clock::ModelClock,
    pub(super) scheduler: scheduler::Scheduler,
    pub(super) registry: registry::Registry,
    pub(super) conditions: conditions::Conditions,

    // What the rest of the kernel keeps for each partition.
    pub(super) lifecycle: lifecycle::Lifecycle,
    pub(super) late_actors: loops::LateActors,
    pub(super) steering: steering::Steering,
    pub(super) names: RefCell<names::Names>,
    pub(super) wiring: wiring::Wiring,
    pub(super) streams: streams::Streams,
    pub(super) shared: shared::SharedValues,
    pub(super) measures: measure::Measures,
    pub(super) observers: observe::Observers,
    pub(super) tracing: tracing::Tracing,
    pub(super) partition: partition::Partition,
    pub(super) services: RefCell<IdMap<TypeId, Rc<dyn Any>>>,
}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Kernel")
            .field("now", &self.clock.now())
            .field("round", &self.round())
            .finish_non_exhaustive()
    }
}

impl Kernel {
    /// The kernel of a new model's main partition.
    pub(super) fn new(seed: Seed) -> Rc<Self> {
        static MODELS: AtomicU32 = AtomicU32::new(0);
        let model = MODELS.fetch_add(1, Ordering::Relaxed) % (u32::MAX / MOST_PARTITIONS) + 1;
        Self::with_number(seed, model * MOST_PARTITIONS, None)
    }

    /// A partition other than the `main` one takes its settings from that.
    pub(super) fn with_number(seed: Seed, number: u32, main: Option<&Self>) -> Rc<Self> {
        let kernel = Rc::new_cyclic(|this| Self {
            this: this.clone(),
            number,
            current: Cell::new(lifecycle::owner(number)),
            failure: OnceCell::new(),
            is_dropped: Cell::new(false),
            work: Default::default(),
            clock: main.map(|main| main.clock.for_new_partition()).unwrap_or_default(),
            scheduler: scheduler::Scheduler::new(main.map(|main| main.scheduler.round_limit())),
            registry: Default::default(),
            conditions: Default::default(),
            lifecycle: Default::default(),
            late_actors: Default::default(),
            steering: Default::default(),
            names: Default::default(),
            wiring: Default::default(),
            streams: streams::Streams::new(seed),
            shared: Default::default(),
            measures: Default::default(),
            observers: observe::Observers::shared_with(main.map(|main| &main.observers)),
            tracing: tracing::Tracing::new(number, main.map(|main| &main.tracing)),
            partition: partition::Partition::new(main.map(|main| &main.partition)),
            services: Default::default(),
        });
        kernel.add_owner();
        kernel
    }

    /// The actor whose turn it is.
    #[inline]
    pub fn id(&self) -> ActorId {
        self.current.get()
    }

    /// Returns the actor that had the turn.
    #[inline]
    pub(super) fn give_turn_to(&self, id: ActorId) -> ActorId {
        self.current.replace(id)
    }

    #[inline]
    pub(super) fn give_turn_to_owner(&self) {
        self.current.set(self.owner());
    }

    /// Ends the run after this round. In a model with partitions and a lookahead, it ends one lookahead from now,
    /// before anything that is due then.
    pub fn stop(&self) {
        if self.is_partitioned() { self.cut_off() } else { self.work.add(Work::STOPPING) }
    }

    /// Ends the run with an error in the current actor's name, as if its handler had returned it.
    pub fn fail(&self, error: impl Into<Error>) {
        self.fail_with((), RunErrorKind::Handler(error.into().into()));
    }

    /// Notes the run's first failure, and returns `fallback` for the caller to go on with.
    #[cold]
    #[inline(never)]
    pub(super) fn fail_with<T>(&self, fallback: T, kind: RunErrorKind) -> T {
        let actor = (self.id() != self.owner()).then(|| self.name_of(self.id()));
        if self.failure.set(RunError { kind, actor, time: self.clock.now() }).is_ok() {
            self.tell_partitions_of_failure();
        }
        self.work.add(Work::ENDED);
        fallback
    }

    #[inline]
    pub(super) fn failure(&self) -> Option<&RunError> {
        self.failure.get()
    }

    /// Whether a handle with this kernel number can be used here. If it cannot, the run fails.
    #[inline]
    pub(super) fn owns(&self, number: u32) -> bool {
        number == self.number || self.refuse_foreign(number)
    }

    /// The service of this type, if [`Model::service`](super::Model::service) has made it.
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

    pub(super) fn drop_actors(&self) {
        self.is_dropped.set(true);
        self.registry.drop_actors_and_messages();
        self.lifecycle.clear();
    }

    /// Drops all that may hold a [`share`](Self::share) of the kernel, so that the kernel can be dropped.
    pub(super) fn clear(&self) {
        self.with_partitions().for_each(|kernel| kernel.is_dropped.set(true));
        self.with_partitions().skip(1).for_each(Self::clear);
        self.drop_actors();
        self.shared.clear();
        drop(self.services.take());
        self.observers.clear();
        self.tracing.clear();
        self.measures.clear();
        self.steering.clear();
    }
}
