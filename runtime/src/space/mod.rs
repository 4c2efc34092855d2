//! Where agents are: a [`Grid`], a continuous [`Plane`], a [`Network`], or just a [`Group`].
//!
//! Each is a `Copy` handle that the [`Model`] makes, and that is used through any `cx`. An agent is an actor of
//! any formalism, known by its [`ActorId`]. It can be in several spaces, each of which holds a value of yours
//! for it, and it leaves them all as soon as it is told to retire. All four share the calls of [`Space`].
//!
//! ```
//! use scaena::prelude::*;
//!
//! let model = Model::new();
//! let field = model.grid("field", Cells::new(10, 10).toroidal());
//! let (fox, hare) = (model.probe::<()>().id(), model.probe::<()>().id());
//! let cx = model.kernel();
//! field.place(cx, fox, (0, 0), "fox")?;
//! field.place(cx, hare, (9, 9), "hare")?;
//!
//! let seen = field.neighbours(cx, fox, Neighbourhood::Moore(1));
//! assert_eq!((seen[0].value, seen[0].position), ("hare", (9, 9)));
//! # Ok::<(), Error>(())
//! ```

mod census;
mod error;
mod grid;
mod group;
mod member;
mod network;
mod placements;
mod plane;
#[cfg(feature = "experiment")]
pub(crate) mod view;

use std::fmt;

pub use census::Census;
pub use error::SpaceError;
pub use grid::{Cell, Cell as GridCell, Cells, Grid, Neighbourhood};
pub use group::{Group, Members};
pub use member::{Agent, CountedState, Member};
pub use network::{Links, Network};
pub use plane::{Area, Plane, Point};

use self::placements::Placements;
use crate::kernel::{ActorId, Kernel, Model, Shared};
use crate::random::RngExt;

/// The calls that a [`Grid`], a [`Plane`], a [`Network`] and a [`Group`] share. `T` is the value that each
/// occupant has.
///
/// A condition that reads a space is checked again when anything in it changes. Every list comes in an order
/// that depends only on the calls made so far.
///
/// # Panics
/// The calls panic if the space belongs to another model, or from within its own [`update`](Self::update).
pub struct Space<L: Layout, T>(Shared<Placements<L, T>>);

/// The shape of a space: [`Cells`], an [`Area`], [`Links`] or [`Members`].
pub trait Layout: sealed::Buckets<Self::Position> + 'static {
    /// Where in it an agent can be.
    type Position: Copy + fmt::Debug;
}

mod sealed {
    use crate::kernel::{ActorId, Kernel};

    /// Sorts positions into buckets, so that a query visits only the occupants of a few.
    pub trait Buckets<P> {
        fn bucket_count(&self) -> usize;

        /// The position in its usual form, and its bucket. `None` if it lies outside.
        fn locate(&self, position: P) -> Option<(P, usize)>;

        fn holds_one_to_a_bucket(&self) -> bool {
            false
        }

        /// Says whether the buckets have been cut anew to suit this many occupants.
        fn refine(&mut self, _occupants: usize) -> bool {
            false
        }

        fn membership_changed(&self, _cx: &Kernel, _agent: ActorId, _is_member: bool) {}
    }
}

/// An agent in a space, at a position `P` and with a value `T`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Occupant<P, T> {
    /// Who it is.
    pub id: ActorId,
    /// Where it is.
    pub position: P,
    /// What the space holds for it.
    pub value: T,
}

impl<L: Layout, T> Clone for Space<L, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L: Layout, T> Copy for Space<L, T> {}

impl<L: Layout, T> fmt::Debug for Space<L, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Space").finish_non_exhaustive()
    }
}

impl<L: Layout, T: 'static> Space<L, T> {
    fn new(model: &Model, name: &str, layout: L) -> Self {
        let space = Self(model.shared(Placements::new(model.scoped_name(name), layout)));
        model.on_retire(move |cx, agent| drop(space.remove(cx, agent)));
        space
    }

    /// Puts an agent at a position. If it is in the space already, it moves there and takes the new value.
    ///
    /// # Errors
    /// If the position lies outside or is taken, or the agent has retired. Nothing then changes.
    pub fn place(self, cx: &Kernel, agent: ActorId, at: L::Position, value: T) -> Result<(), SpaceError> {
        let target = self.peek(cx, |placements| placements.admit(cx, agent, at))?;
        // The old value is dropped outside the update, since its `Drop` may use the space.
        drop(cx.update(self.0, |placements| placements.insert(cx, agent, target, value)));
        self.trace(cx, agent);
        Ok(())
    }

    /// Moves an agent that is in the space.
    ///
    /// # Errors
    /// If the position lies outside or is taken, or the agent is not in the space. Nothing then changes.
    pub fn move_to(self, cx: &Kernel, agent: ActorId, to: L::Position) -> Result<(), SpaceError> {
        let (index, target) = self.peek(cx, |placements| {
            let index = placements.index_of(agent).ok_or_else(|| SpaceError::Absent {
                space: placements.name.clone(),
                agent: cx.name_of(agent),
            })?;
            Ok((index, placements.admit_move(agent, to)?))
        })?;
        cx.update(self.0, |placements| placements.relocate(index, target));
        self.trace(cx, agent);
        Ok(())
    }

    /// Takes an agent out, and returns its value if it was in.
    pub fn remove(self, cx: &Kernel, agent: ActorId) -> Option<T> {
        let index = self.peek(cx, |placements| placements.index_of(agent))?;
        let value = cx.update(self.0, |placements| placements.remove(cx, index));
        self.trace(cx, agent);
        Some(value)
    }

    /// Changes an agent's value in place; `None` if it is not in the space.
    pub fn update<R>(self, cx: &Kernel, agent: ActorId, change: impl FnOnce(&mut T) -> R) -> Option<R> {
        let index = self.peek(cx, |placements| placements.index_of(agent))?;
        Some(cx.update(self.0, |placements| change(placements.value_mut(index))))
    }

    /// Where an agent is; `None` if it is not in the space.
    pub fn position(self, cx: &Kernel, agent: ActorId) -> Option<L::Position> {
        cx.read(self.0, |placements| Some(placements.get(agent)?.position))
    }

    /// Whether an agent is in the space.
    pub fn contains(self, cx: &Kernel, agent: ActorId) -> bool {
        self.position(cx, agent).is_some()
    }

    /// How many agents are in the space.
    pub fn len(self, cx: &Kernel) -> usize {
        cx.read(self.0, Placements::len)
    }

    /// Whether no agent is in the space.
    pub fn is_empty(self, cx: &Kernel) -> bool {
        self.len(cx) == 0
    }

    /// Tells a report where an agent is now.
    #[inline]
    #[cfg_attr(not(feature = "experiment"), allow(unused_variables, reason = "only reports draw spaces"))]
    fn trace(self, cx: &Kernel, agent: ActorId) {
        #[cfg(feature = "experiment")]
        if crate::kernel::ext::KernelExt::__is_traced(cx) {
            view::trace_move(self, cx, agent);
        }
    }

    /// Reads for a call that changes the space, which no condition should come to depend on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek<R>(self, cx: &Kernel, read: impl FnOnce(&Placements<L, T>) -> R) -> R {
        cx.untracked(|cx| cx.read(self.0, read))
    }
}

impl<L: Layout, T: Clone + 'static> Space<L, T> {
    /// An agent's value; `None` if it is not in the space.
    pub fn get(self, cx: &Kernel, agent: ActorId) -> Option<T> {
        cx.read(self.0, |placements| Some(placements.get(agent)?.value.clone()))
    }

    /// One pass over the agents that are in the space now, in the order of their arrival.
    ///
    /// The space may change during the pass. Those that leave or retire before their turn are skipped, and
    /// those that arrive are not visited.
    pub fn iter(self, cx: &Kernel) -> impl Iterator<Item = Occupant<L::Position, T>> + use<'_, L, T> {
        self.pass(cx, cx.read(self.0, Placements::by_arrival))
    }

    /// As [`iter`](Self::iter), in an order drawn from the stream of the actor whose turn it is.
    pub fn shuffled(self, cx: &Kernel) -> impl Iterator<Item = Occupant<L::Position, T>> + use<'_, L, T> {
        let mut agents = cx.read(self.0, Placements::by_arrival);
        cx.with_rng(|rng| rand::seq::SliceRandom::shuffle(&mut agents[..], rng));
        self.pass(cx, agents)
    }

    /// One agent, each as likely as any other; `None` if the space is empty.
    pub fn choose(self, cx: &Kernel) -> Option<Occupant<L::Position, T>> {
        cx.read(self.0, |placements| {
            let count = placements.len();
            (count > 0).then(|| placements.at(cx.with_rng(|rng| rng.random_range(0..count))).clone())
        })
    }

    /// That many different agents, drawn at random; all of them if there are no more.
    pub fn sample(self, cx: &Kernel, count: usize) -> Vec<Occupant<L::Position, T>> {
        cx.read(self.0, |placements| {
            let drawn = cx
                .with_rng(|rng| rand::seq::index::sample(rng, placements.len(), count.min(placements.len())));
            drawn.into_iter().map(|index| placements.at(index).clone()).collect()
        })
    }

    fn pass(
        self,
        cx: &Kernel,
        agents: Vec<ActorId>,
    ) -> impl Iterator<Item = Occupant<L::Position, T>> + use<'_, L, T> {
        agents
            .into_iter()
            .filter_map(move |agent| cx.read(self.0, |placements| placements.get(agent).cloned()))
    }
}
