//! Partitions: parts of one model that share nothing but messages, and so can run on different workers.
//!
//! Each has a kernel of its own. What crosses is always written as bytes, and is delivered in the order of its
//! [`Stamp`], its sender's partition and its number. So where a partition runs cannot change what it does.

mod adapters;
#[cfg(feature = "serde")]
mod crossing;
mod inbox;
#[cfg(feature = "serde")]
mod migration;
mod parcel;
mod rounds;
mod summary;
mod worker;

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::{Rc, Weak};

#[cfg(feature = "serde")]
pub use migration::Migrate;
#[cfg(feature = "cluster")]
pub(crate) use summary::Summary;
pub(crate) use worker::Worker;

use super::core::Work;
use super::names::Name;
use super::portable::Codecs;
use super::{ActorId, Kernel, Model, RunError, RunErrorKind};
use crate::collections::Arena;
use crate::stats::MOST_PARTITIONS;
use crate::time::{Key, Time};

/// When something happens: the instant's key, then how many conditions have fired in it, then the round since.
pub(crate) type Stamp = u128;

/// The last round of each run of rounds, in which conditions are checked.
const CHECKS: Stamp = u32::MAX as Stamp;

pub(super) fn stamp_of(key: Key) -> Stamp {
    Stamp::from(key) << 64
}

pub(super) fn key_of(stamp: Stamp) -> Key {
    (stamp >> 64) as Key
}

/// The round after this one. Round 0 is for timed messages, so that after the checks is round 1.
fn next_round(stamp: Stamp) -> Stamp {
    stamp + if stamp & CHECKS == CHECKS { 2 } else { 1 }
}

/// A partition of a model, as [`Kernel::migrate`] takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct PartitionId(u32);

impl PartitionId {
    /// Its place in the order in which the partitions were made. The main one is 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the partitions of one model share.
pub(super) struct Partitions {
    main: OnceCell<Weak<Kernel>>,
    names: RefCell<Vec<String>>,
    lookahead: Cell<Time>,
    /// This worker's index, and how many there are.
    placement: Cell<(usize, usize)>,
    pub(super) has_begun: Cell<bool>,
    /// Whether actors have the turn. Between calls the owner may reach into any partition.
    pub(super) is_running: Cell<bool>,
    /// Nothing at or after this is handled, because of a `stop` or a failure.
    cutoff: Cell<Stamp>,
    /// The parcels for each partition that have not been handed on.
    outboxes: RefCell<Vec<Vec<u8>>>,
    /// Whether any was added since the last window.
    has_parcels: Cell<bool>,
    pub(super) codecs: Codecs,
    adapters: adapters::Adapters,
    #[cfg(feature = "serde")]
    migrants: RefCell<Vec<migration::MigrantType>>,
}

/// One kernel's part in its model.
pub(super) struct Partition {
    pub(super) all: Rc<Partitions>,
    /// The other partitions, if this is the main one.
    others: Arena<OnceCell<Rc<Kernel>>>,
    /// The round that it is in, or was last in. With a lookahead only the kernel's own clock counts.
    position: Cell<Stamp>,
    /// When its failure came, if it has had one.
    failed_at: Cell<Stamp>,
    sent: Cell<u64>,
    /// Whether [`Model::in_partition`] has been called for it.
    is_seeded_as_main: Cell<bool>,
    /// Where each actor that has migrated from here went.
    emigrants: RefCell<HashMap<ActorId, u32>>,
    #[cfg(feature = "serde")]
    moves: migration::Moves,
}

impl Partition {
    pub(super) fn new(main: Option<&Self>) -> Self {
        let all = main.map(|main| main.all.clone()).unwrap_or_else(|| {
            Rc::new(Partitions {
                main: OnceCell::new(),
                names: RefCell::new(vec!["main".into()]),
                lookahead: Cell::new(0.0),
                placement: Cell::new((0, 1)),
                has_begun: Cell::new(false),
                is_running: Cell::new(false),
                cutoff: Cell::new(Stamp::MAX),
                outboxes: RefCell::new(vec![Vec::new()]),
                has_parcels: Cell::new(false),
                codecs: Codecs::default(),
                adapters: Default::default(),
                #[cfg(feature = "serde")]
                migrants: RefCell::default(),
            })
        });
        Self {
            all,
            others: Arena::default(),
            position: Cell::new(0),
            failed_at: Cell::new(0),
            sent: Cell::new(0),
            is_seeded_as_main: Cell::new(false),
            emigrants: RefCell::default(),
            #[cfg(feature = "serde")]
            moves: Default::default(),
        }
    }
}

impl Model {
    /// The partition of this name, which is made if it is new. The model itself is the partition `main`.
    ///
    /// What is added to a partition runs there. Only messages, counters and tallies cross between partitions, and a
    /// message must be of a portable type (`Model::portable`, with the feature `serde`) and take at least the
    /// [lookahead](Self::set_lookahead). Every machine enforces that. A model has up to 4096 partitions.
    pub fn partition(&self, name: impl AsRef<str>) -> Self {
        let (name, main, all) = (name.as_ref(), self.kernel.main(), &self.kernel.partition.all);
        let known = all.names.borrow().iter().position(|known| known == name);
        let index = known.unwrap_or(all.names.borrow().len()) as u32;
        let refusal = match known {
            _ if all.is_running.get() => "an actor cannot reach into a partition".into(),
            None if all.has_begun.get() => {
                format!("the partition `{name}` must be made before the run")
            }
            None if index == MOST_PARTITIONS => format!("a model has at most {MOST_PARTITIONS} partitions"),
            None => {
                all.main.get_or_init(|| Rc::downgrade(&main));
                all.names.borrow_mut().push(name.into());
                all.outboxes.borrow_mut().push(Vec::new());
                main.partition.others.make(index - 1).get_or_init(|| main.new_partition(index));
                String::new()
            }
            Some(_) => String::new(),
        };
        let Some(kernel) = main.partition_at(index).filter(|_| refusal.is_empty()) else {
            self.invalid(refusal);
            return Self::view(self.kernel.clone(), self.scope);
        };
        let scope = self.full_name(self.scope);
        let whole = Self::view(kernel.share(), Name::default());
        if scope.is_empty() { whole } else { whole.nested(scope) }
    }

    /// Runs `build` with all that it adds put in a [partition](Self::partition). The parts keep the names and the random
    /// numbers that they have with no partition, and so do the random delays that lead to them.
    ///
    /// ```
    /// use scaena::prelude::*;
    ///
    /// let model = Model::new();
    /// let orders = model.in_partition("coast", |model| model.port::<u32>("orders"));
    /// assert_eq!(model.partition("coast").kernel().name_of(orders.addr().id()), "orders");
    /// ```
    pub fn in_partition<R>(&self, name: impl AsRef<str>, build: impl FnOnce(&Self) -> R) -> R {
        let model = self.partition(name);
        model.kernel.partition.is_seeded_as_main.set(model.kernel.partition().0 != 0);
        build(&model)
    }

    /// Says how long a message between partitions takes at least. The default is 0. The longer it is, the less
    /// often workers wait for each other.
    pub fn set_lookahead(&self, lookahead: Time) {
        let all = &self.kernel.partition.all;
        if !(lookahead >= 0.0 && lookahead.is_finite()) {
            self.invalid(format!("the lookahead must be finite and 0 or more, not {lookahead}"));
        } else if all.has_begun.get() {
            self.invalid("the lookahead must be set before the run".into());
        } else {
            all.lookahead.set(lookahead);
        }
    }

    /// Whether this partition runs on the worker that is building the model, as it always does unless the run is
    /// distributed. Every worker must build the whole model; ask this before starting a thread that feeds an inlet.
    pub fn is_here(&self) -> bool {
        self.kernel.is_here()
    }

    /// The main partition with no scope, which has the services that all partitions share.
    pub fn main_partition(&self) -> Self {
        Self::view(self.kernel.main(), Name::default())
    }

    /// Changes a setting of every partition.
    pub(super) fn each_kernel(&self, change: impl FnMut(&Kernel)) {
        self.kernel.main().with_partitions().for_each(change);
    }
}

impl Kernel {
    /// The partition that this kernel runs.
    pub fn partition(&self) -> PartitionId {
        PartitionId(self.number % MOST_PARTITIONS)
    }

    /// The least time that a message to another partition takes.
    pub fn lookahead(&self) -> Time {
        self.partition.all.lookahead.get()
    }

    pub(super) fn is_seeded_as_main(&self) -> bool {
        self.partition.is_seeded_as_main.get()
    }

    #[inline]
    pub(super) fn is_partitioned(&self) -> bool {
        self.partition.all.main.get().is_some()
    }

    #[cfg(feature = "cluster")]
    pub(super) fn place(&self, worker: usize, count: usize) {
        self.partition.all.placement.set((worker, count));
    }

    pub(super) fn is_here(&self) -> bool {
        let (worker, count) = self.partition.all.placement.get();
        self.partition().index() % count == worker
    }

    /// Whether a number is that of a kernel of this model.
    #[inline]
    pub(super) fn is_of_same_model(&self, number: u32) -> bool {
        number / MOST_PARTITIONS == self.number / MOST_PARTITIONS
    }

    fn main(&self) -> Rc<Self> {
        self.partition.all.main.get().and_then(Weak::upgrade).unwrap_or_else(|| self.share())
    }

    /// This kernel, and if it is the main one all the others, in order.
    pub(super) fn with_partitions(&self) -> impl Iterator<Item = &Self> {
        [self]
            .into_iter()
            .chain(self.partition.others.iter().map_while(OnceCell::get).map(|kernel| &**kernel))
    }

    /// Of the main kernel only.
    fn partition_at(&self, index: u32) -> Option<&Self> {
        index
            .checked_sub(1)
            .map_or(Some(self), |at| self.partition.others.get(at)?.get().map(|kernel| &**kernel))
    }

    /// The kernel of another partition of this model.
    pub(super) fn other_kernel(&self, number: u32) -> Option<Rc<Self>> {
        self.main()
            .partition_at(number % MOST_PARTITIONS)
            .filter(|kernel| kernel.number == number)
            .map(Self::share)
    }

    /// The kernel of another partition, if it is the owner's turn.
    pub(super) fn other_kernel_for_owner(&self, number: u32) -> Option<Rc<Self>> {
        (number != self.number && !self.partition.all.is_running.get()).then(|| self.other_kernel(number))?
    }

    /// The kernel that has an actor. A running actor gets its own, and fails if that is another.
    pub(super) fn home_of(&self, actor: ActorId) -> Rc<Self> {
        let Some(home) = (actor.kernel() != self.number).then(|| self.other_kernel(actor.kernel())).flatten()
        else {
            return self.share();
        };
        if !self.partition.all.is_running.get() {
            return home;
        }
        let (name, other) = (home.name_of(actor), self.partition_name(home.number));
        let text = format!(
            "`{name}` lies in the partition `{other}`, which no actor of another can reach into; call `model.measure` \
             for it while the model is built"
        );
        self.fail_with(self.share(), RunErrorKind::Invalid(text))
    }

    fn new_partition(&self, index: u32) -> Rc<Self> {
        let kernel = Self::with_number(self.streams.seed(), self.number + index, Some(self));
        if self.is_observed() {
            kernel.start_observing();
        }
        kernel.trace_as(self);
        kernel
    }

    fn partition_name(&self, number: u32) -> String {
        self.partition
            .all
            .names
            .borrow()
            .get((number % MOST_PARTITIONS) as usize)
            .cloned()
            .unwrap_or_default()
    }

    #[cold]
    #[inline(never)]
    pub(super) fn refuse_foreign(&self, number: u32) -> bool {
        if !self.is_of_same_model(number) {
            return self.fail_with(false, RunErrorKind::ForeignHandle);
        }
        let (own, other) = (self.partition_name(self.number), self.partition_name(number));
        let text = format!(
            "something of the partition `{other}` was used in `{own}`; only messages, counters and tallies cross \
             between partitions, and a message that has crossed cannot be cancelled"
        );
        self.fail_with(false, RunErrorKind::Invalid(text))
    }

    /// Whether messages to this actor still reach it, here or in another partition.
    pub(super) fn is_reachable(&self, id: ActorId) -> bool {
        id.kernel() != self.number
            || self.is_present(id)
            || self.partition.emigrants.borrow().contains_key(&id)
    }

    /// The first stamp at which another partition can hear of what happens at this one.
    #[inline]
    pub(super) fn promise(&self, stamp: Stamp) -> Stamp {
        match (self.lookahead(), key_of(stamp)) {
            (0.0, _) => stamp.saturating_add(1),
            (lookahead, key) => stamp_of(self.clock.scale().after(key, lookahead).max(key.saturating_add(1))),
        }
    }

    #[inline]
    fn stamp(&self) -> Stamp {
        self.partition.position.get().max(stamp_of(self.clock.key()))
    }

    /// Ends the run of every partition as soon as they can hear of it.
    pub(super) fn cut_off(&self) {
        let all = &self.partition.all;
        let cutoff = if !all.is_running.get() {
            0
        } else if all.names.borrow().len() == 1 {
            // A model of one partition stops after this round, also where a worker runs it.
            self.work.add(Work::STOPPING);
            self.stamp() + 1
        } else {
            self.promise(self.stamp())
        };
        all.cutoff.set(all.cutoff.get().min(cutoff));
    }

    /// Of the main kernel only: the failure with the least stamp, and of those the first partition's.
    pub(super) fn first_failure(&self) -> Option<((Stamp, PartitionId), RunError)> {
        let failures = self.with_partitions().filter_map(|kernel| Some((kernel, kernel.failure()?)));
        let keyed = failures
            .map(|(kernel, failure)| ((kernel.partition.failed_at.get(), kernel.partition()), failure));
        keyed.min_by_key(|(key, _)| *key).map(|(key, failure)| (key, failure.clone()))
    }

    pub(super) fn tell_partitions_of_failure(&self) {
        self.partition.failed_at.set(self.stamp());
        if self.is_partitioned() {
            self.cut_off();
        }
    }

    /// A number that differs between models with other partitions, names, settings or seeds.
    #[cfg(feature = "cluster")]
    pub(super) fn fingerprint(&self) -> u64 {
        let settings = format!(
            "{:?}",
            (
                self.clock.scale(),
                self.unit(),
                self.clock.warm_up(),
                self.lookahead(),
                &self.partition.all.names
            )
        );
        let seed = settings.bytes().fold(self.streams.seed(), |seed, byte| seed.child(byte.into()));
        self.with_partitions().fold(seed, |seed, kernel| seed.child(kernel.names.borrow().digest())).mark()
    }
}
