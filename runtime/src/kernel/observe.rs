//! Watching a run without taking part in it.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::tracing::Traced;
use super::{ActorId, Kernel, Model};
use crate::Time;
use crate::typed_id::short_type_name;

/// One thing that happened in a run, as [`Model::observe`] reports it.
#[derive(Debug)]
pub struct Observation<'a> {
    kernel: &'a Kernel,
    what: Happening<'a>,
}

/// What an [`Observation`] is about.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Happening<'a> {
    /// The actor is about to handle a message.
    #[non_exhaustive]
    Message {
        /// The message, which `downcast_ref` gives its type back to.
        value: &'a dyn Any,
        /// The name of its type.
        type_name: &'static str,
    },
    /// The actor's alarm with this token has come due.
    Alarm(u32),
    /// The actor has entered the state of this name.
    Entered(&'a str),
    /// The actor has left the state of this name.
    Exited(&'a str),
    /// A place of the actor holds this many tokens now.
    #[non_exhaustive]
    Tokens {
        /// The name of the place.
        place: &'a str,
        /// How many it holds.
        count: u64,
    },
    /// The actor is about to be removed, and so leaves the states that it is still in.
    Retired,
}

impl<'a> Observation<'a> {
    /// When it happened.
    pub fn time(&self) -> Time {
        self.kernel.clock.now()
    }

    /// The round of that instant.
    pub fn round(&self) -> u32 {
        self.kernel.round()
    }

    /// Whom it happened to.
    pub fn actor(&self) -> ActorId {
        self.kernel.id()
    }

    /// That actor's full name.
    pub fn actor_name(&self) -> String {
        self.kernel.name_of(self.actor())
    }

    /// What happened.
    pub fn what(&self) -> Happening<'a> {
        self.what
    }
}

type Observer = Box<dyn FnMut(&Observation<'_>)>;

pub(super) struct Observers {
    any: Cell<bool>,
    /// The same for all partitions.
    all: Rc<RefCell<Vec<Observer>>>,
}

impl Observers {
    pub(super) fn shared_with(other: Option<&Self>) -> Self {
        Self { any: Cell::new(false), all: other.map(|other| other.all.clone()).unwrap_or_default() }
    }

    pub(super) fn clear(&self) {
        drop(self.all.take());
    }
}

impl Model {
    /// Has `observer` called for every delivery and every change of state. With none, nothing is paid for it.
    pub fn observe(&self, observer: impl FnMut(&Observation<'_>) + 'static) {
        self.kernel.observers.all.borrow_mut().push(Box::new(observer));
        self.each_kernel(Kernel::start_observing);
    }
}

impl Kernel {
    pub(super) fn start_observing(&self) {
        self.observers.any.set(true);
        self.measures.states.start_telling();
    }

    /// Whether anything observes the run. A formalism with a short cut past the kernel's deliveries must
    /// then [`announce`](Self::announce) them.
    #[inline]
    pub fn is_observed(&self) -> bool {
        self.observers.any.get()
    }

    /// Tells the observers that the current actor is handling this message.
    #[inline]
    pub fn announce<M: 'static>(&self, message: &M) {
        if self.is_observed() {
            self.announce_message(message, short_type_name::<M>(), None);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn announce_happening(&self, what: Happening<'_>) {
        self.observe(|| what);
    }

    #[inline]
    pub(super) fn observe<'a>(&self, what: impl FnOnce() -> Happening<'a>) {
        if self.is_observed() {
            self.tell_all(what());
        }
    }

    #[cold]
    fn tell_all(&self, what: Happening<'_>) {
        if let Happening::Message { value, type_name } = what {
            return self.announce_message(value, type_name, None);
        }
        self.tell_observers(what);
        self.trace_own(Traced::Happened(what));
    }

    pub(super) fn tell_observers(&self, what: Happening<'_>) {
        let observation = Observation { kernel: self, what };
        self.observers.all.borrow_mut().iter_mut().for_each(|observer| observer(&observation));
    }
}
