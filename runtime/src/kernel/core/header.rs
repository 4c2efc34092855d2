//! What the kernel keeps about every actor, whatever its type.

use std::cell::{Cell, OnceCell, RefCell};

use super::Signal;
use crate::kernel::names::Name;
use crate::random::{Generator, Seed};

/// What only the actors have that are measured, have a condition, were read by one, or have set their name.
#[derive(Default)]
pub struct Details {
    /// The conditions that read the actor.
    pub readers: Signal,
    /// Its index among the conditions.
    pub condition: Cell<Option<u32>>,
    /// The index of the level that measures its time in each state.
    pub shares: RefCell<Box<[u32]>>,
    /// What a spawned actor is called in place of its type.
    pub label: RefCell<Option<String>>,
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
    /// These two are made when first needed, and are then kept for the later actors of the row.
    generator: OnceCell<Box<RefCell<Generator>>>,
    details: OnceCell<Box<Details>>,
    /// Whether the generator is this actor's.
    pub has_drawn: Cell<bool>,
    pub is_present: Cell<bool>,
    pub awaits_round_end: Cell<bool>,
    /// Whether a coupling has ever left it.
    pub has_couplings: Cell<bool>,
}

impl Header {
    /// Comes before a change to the actor, with its summary. For an actor with none, this costs nothing.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hide_summary(&self, summary: u32) {
        if summary != 0 {
            self.summary.set(0);
        }
    }

    /// Comes after that change, with the new summary.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn show_summary(&self, summary: u32) {
        if summary != 0 {
            self.summary.set(summary);
        }
    }

    #[inline]
    pub fn details(&self) -> Option<&Details> {
        self.details.get().map(|details| &**details)
    }

    #[inline]
    pub fn make_details(&self) -> &Details {
        self.details.get_or_init(Box::default)
    }

    /// Whether any condition may have read the actor since its last turn.
    #[inline]
    pub fn is_read(&self) -> bool {
        self.details().is_some_and(|details| details.readers.has_readers())
    }

    /// Its own random stream.
    #[inline]
    pub fn generator(&self) -> &RefCell<Generator> {
        match self.generator.get() {
            Some(generator) if self.has_drawn.get() => generator,
            _ => self.seed_generator(),
        }
    }

    #[inline(never)]
    fn seed_generator(&self) -> &RefCell<Generator> {
        let fresh = || self.seed.get().generator();
        let generator = match self.generator.get() {
            Some(used) => {
                *used.borrow_mut() = fresh();
                used
            }
            None => self.generator.get_or_init(|| Box::new(RefCell::new(fresh()))),
        };
        self.has_drawn.set(true);
        generator
    }

    #[inline]
    pub fn next_child_seed(&self) -> Seed {
        self.seed.get().child(self.children.replace(self.children.get().wrapping_add(1)).into())
    }
}
