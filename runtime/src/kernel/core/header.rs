//! What the kernel keeps about every actor, whatever its type.

use std::cell::Cell;
use std::num::NonZeroU32;

use super::Actor;
use crate::kernel::names::Name;
use crate::random::Seed;

/// An index into a list that only some actors have an entry in.
#[derive(Clone, Copy, Default)]
pub struct SideIndex(Option<NonZeroU32>);

impl SideIndex {
    pub fn new(index: u32) -> Self {
        Self(NonZeroU32::new(index + 1))
    }

    #[inline]
    pub fn index(self) -> Option<u32> {
        self.0.map(|number| number.get() - 1)
    }
}

#[derive(Default)]
pub struct Header {
    pub seed: Cell<Seed>,
    /// Rises when the actor retires, so that its id then fits no longer.
    pub generation: Cell<u32>,
    /// Its own name, or else that of its scope or of its first named ancestor.
    pub name: Cell<Name>,
    /// 0 for an actor with a name of its own.
    pub serial: Cell<u32>,
    /// How many actors it has spawned.
    pub children: Cell<u32>,
    /// A copy of `Actor::__summary`, which is 0 during the actor's turn.
    pub summary: Cell<u32>,
    /// Its random generator, once it has drawn.
    pub generator: Cell<SideIndex>,
    /// The levels that measure its time in each state.
    pub shares: Cell<SideIndex>,
    /// Its entry among the conditions, once it has one or was read by one.
    pub watch: Cell<SideIndex>,
    /// Whether its name was taken with no check, as that of a part of another actor is.
    pub is_unclaimed: Cell<bool>,
    pub is_present: Cell<bool>,
    pub awaits_round_end: Cell<bool>,
    /// Whether a coupling has ever left it.
    pub has_couplings: Cell<bool>,
}

impl Header {
    /// Lets `change` change the actor, and keeps the summary true. For an actor with none, this costs nothing.
    #[inline(always)]
    pub fn lend<A: Actor, R>(&self, actor: &mut A, change: impl FnOnce(&mut A) -> R) -> R {
        if actor.__summary() != 0 {
            self.summary.set(0);
        }
        let result = change(actor);
        if actor.__summary() != 0 {
            self.summary.set(actor.__summary());
        }
        result
    }

    #[inline]
    pub fn next_child_seed(&self) -> Seed {
        self.seed.get().child(self.children.replace(self.children.get().wrapping_add(1)).into())
    }
}
