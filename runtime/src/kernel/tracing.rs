//! What traces and reports hear beyond an observer's happenings: senders, values, levels and the formalisms' own events.
//!
//! None of it reaches a user's observer, so what that counts does not change when more is traced.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use super::{ActorId, Happening, Kernel, Model, Timer};
use crate::collections::IdMap;
use crate::debug_of::WriteValue;
use crate::stats::Level;
use crate::typed_id::short_type_name;

/// One thing that a tracer hears of. It concerns the current actor.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Traced<'a> {
    /// Any happening but a message.
    Happened(Happening<'a>),
    Sent {
        number: u64,
        type_name: &'static str,
    },
    Delivered {
        value: &'a dyn Any,
        type_name: &'static str,
        from: Option<&'a Sender>,
    },
    /// A net has fired the transition of this name.
    Fired(&'a str),
    /// A chart has ignored the message that it was last given.
    Ignored,
    /// The actor's data, after it may have changed.
    Data(&'a dyn Any),
    Level(Level, f64),
    /// An event of a type that a formalism defines.
    Event(&'a dyn Any),
}

/// Where a message came from.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Sender {
    pub name: String,
    /// That of its [`Traced::Sent`].
    pub number: u64,
}

pub(super) type Tracer = Box<dyn FnMut(&Kernel, Traced<'_>)>;
type WriteAny = Rc<dyn Fn(&dyn Any, &mut fmt::Formatter<'_>) -> fmt::Result>;

/// What all partitions have in common.
#[derive(Default)]
pub(super) struct Common {
    pub(super) tracers: RefCell<Vec<Tracer>>,
    pub(super) writers: RefCell<IdMap<TypeId, WriteAny>>,
    last_number: Cell<u64>,
}

pub(super) struct Tracing {
    /// The kernel's number, or 0 if the run is traced. A send compares it with its receiver's kernel, and so finds out
    /// at no cost that it must note its sender.
    pub(super) untraced_number: Cell<u32>,
    pub(super) common: Rc<Common>,
    /// By the type and the slot of each message.
    senders: RefCell<IdMap<(TypeId, u32), (Timer, Sender)>>,
    /// The sender of the message that an adapter is passing on.
    passed_on: RefCell<Option<Sender>>,
}

impl Tracing {
    pub(super) fn new(number: u32, main: Option<&Self>) -> Self {
        let (common, (senders, passed_on)) =
            (main.map(|main| main.common.clone()).unwrap_or_default(), Default::default());
        Self { untraced_number: Cell::new(number), common, senders, passed_on }
    }

    #[inline]
    pub(super) fn is_on(&self) -> bool {
        self.untraced_number.get() == 0
    }

    pub(super) fn clear(&self) {
        drop(self.common.tracers.take());
    }
}

impl Model {
    /// Has traces show the values of a type, as its `Debug` writes them.
    ///
    /// Numbers, text, and the types with `Debug` that a chart, an atomic or a net names need no such call.
    pub fn show_in_traces<T: fmt::Debug + 'static>(&self) {
        self.kernel.add_writer::<T>(Some(T::fmt));
    }
}

impl Kernel {
    pub(super) fn add_writer<T: 'static>(&self, write: WriteValue<T>) {
        if let Some(write) = write {
            self.tracing.common.writers.borrow_mut().entry(TypeId::of::<T>()).or_insert_with(|| {
                Rc::new(move |value, f| value.downcast_ref().map_or(Ok(()), |value| write(value, f)))
            });
        }
    }

    /// Has a new partition traced as the main one is.
    pub(super) fn trace_as(&self, main: &Self) {
        if !self.tracing.common.tracers.borrow().is_empty() {
            self.start_tracing(main.tracing.is_on());
        }
    }

    /// Without `is_whole`, only levels are traced, and deliveries stay as quick as they were.
    pub(super) fn start_tracing(&self, is_whole: bool) {
        self.measures.tell_of_levels();
        if is_whole {
            self.tracing.untraced_number.set(0);
            self.start_observing();
        }
    }

    #[cold]
    pub(super) fn tell_tracers(&self, what: Traced<'_>) {
        // A value's `Debug` may set a level while a tracer writes it.
        if let Ok(mut tracers) = self.tracing.common.tracers.try_borrow_mut()
            && !self.is_dropped()
        {
            self.untracked(|kernel| tracers.iter_mut().for_each(|tracer| tracer(kernel, what)));
        }
    }

    fn is_internal(&self, actor: ActorId) -> bool {
        self.table(actor.actor_type()).is_internal()
    }

    /// Tells the tracers of something that concerns the current actor, unless that is internal.
    pub(super) fn trace_own(&self, what: Traced<'_>) {
        if self.tracing.is_on() && !self.is_internal(self.id()) {
            self.tell_tracers(what);
        }
    }

    fn new_sender(&self, type_name: &'static str) -> Option<Sender> {
        if self.is_internal(self.id()) {
            return self.tracing.passed_on.borrow().clone();
        }
        (self.id() != self.owner()).then(|| {
            let number = self.tracing.common.last_number.get() + 1;
            self.tracing.common.last_number.set(number);
            self.tell_tracers(Traced::Sent { number, type_name });
            Sender { name: self.name_of(self.id()), number }
        })
    }

    #[cold]
    pub(super) fn note_sender(&self, timer: Timer, to: ActorId, of: TypeId, type_name: &'static str) {
        if let Some(sender) = (to != self.id()).then(|| self.new_sender(type_name)).flatten() {
            self.tracing.senders.borrow_mut().insert((of, timer.ticket.slot()), (timer, sender));
        }
    }

    /// For a message that has just left its slot, which now has this stamp.
    #[cold]
    pub(super) fn announce_delivery(&self, value: &dyn Any, type_name: &'static str, slot: u32, stamp: u64) {
        let noted = self.tracing.senders.borrow_mut().remove(&(value.type_id(), slot));
        // What was noted may be of an earlier message, which was cancelled.
        let from = noted.filter(|(timer, _)| (timer.stamp + 1, timer.due) == (stamp, self.clock.key()));
        self.announce_message(value, type_name, from.map(|noted| noted.1));
    }

    pub(super) fn announce_message(&self, value: &dyn Any, type_name: &'static str, from: Option<Sender>) {
        self.tell_observers(Happening::Message { value, type_name });
        self.trace_own(Traced::Delivered { value, type_name, from: from.as_ref() });
        self.tracing.passed_on.replace(from);
    }

    pub(super) fn announce_between<M: 'static>(&self, from: ActorId, to: ActorId, message: &M) {
        let (type_name, own) = (short_type_name::<M>(), self.give_turn_to(from));
        let sender = self.tracing.is_on().then(|| self.new_sender(type_name)).flatten();
        self.give_turn_to(own);
        self.on_behalf_of(to, || self.announce_message(message, type_name, sender));
    }
}
