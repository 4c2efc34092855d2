//! The plain data by which actors know each other.

use std::fmt;
use std::marker::PhantomData;
use std::num::NonZeroU64;

use super::Actor;
use crate::typed_id::plain_data;

/// Tells one actor from every other, whatever its type. A retired actor's id is never used again.
// Two words travel in registers. Four halves would be written one by one and read as a whole, which stalls.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActorId {
    /// The number of its kernel, above that of its type.
    table: NonZeroU64,
    pub(in crate::kernel) row: Row,
}

/// An actor within the table of its type: its index, and its generation, which counts those that had the index before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Row(u64);

impl Row {
    #[inline]
    pub fn new(index: u32, generation: u32) -> Self {
        Self(u64::from(generation) << 32 | u64::from(index))
    }

    #[inline]
    pub fn index(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn generation(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

impl Ord for Row {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (self.index(), self.generation()).cmp(&(other.index(), other.generation()))
    }
}

impl PartialOrd for Row {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl ActorId {
    #[inline]
    pub(in crate::kernel) fn from_parts([kernel, actor_type, index, generation]: [u32; 4]) -> Self {
        let table = NonZeroU64::new(u64::from(kernel) << 32 | u64::from(actor_type));
        Self { table: table.unwrap_or(NonZeroU64::MIN), row: Row::new(index, generation) }
    }

    #[inline]
    pub(in crate::kernel) fn parts(self) -> [u32; 4] {
        [self.kernel(), self.actor_type(), self.row.index(), self.row.generation()]
    }

    /// Another of the same type.
    #[inline]
    pub(super) fn with(self, row: Row) -> Self {
        Self { row, ..self }
    }

    /// The one of the same type and generation, so many rows on.
    #[inline]
    pub(in crate::kernel) fn after(self, rows: u32) -> Self {
        self.with(Row(self.row.0 + u64::from(rows)))
    }

    /// The number of the kernel that runs it.
    #[inline]
    pub(in crate::kernel) fn kernel(self) -> u32 {
        (self.table.get() >> 32) as u32
    }

    /// A kernel numbers the types of actors in the order in which it meets them.
    #[inline]
    pub(in crate::kernel) fn actor_type(self) -> u32 {
        self.table.get() as u32
    }
}

impl fmt::Debug for ActorId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ActorId")
            .field("kernel", &self.kernel())
            .field("type", &self.actor_type())
            .field("index", &self.row.index())
            .field("generation", &self.row.generation())
            .finish()
    }
}

/// Where messages of type `M` can be sent.
pub struct Addr<M>(pub(in crate::kernel) ActorId, PhantomData<fn(M) -> M>);

/// An actor of type `A`. It is an address, and also lets others read the actor.
pub struct Handle<A>(pub(in crate::kernel) ActorId, PhantomData<fn(A) -> A>);

plain_data!(Addr);
plain_data!(Handle);

impl<M> Addr<M> {
    pub(in crate::kernel) fn new(id: ActorId) -> Self {
        Self(id, PhantomData)
    }

    /// The actor behind the address.
    pub fn id(self) -> ActorId {
        self.0
    }
}

impl<A> Handle<A> {
    pub(in crate::kernel) fn new(id: ActorId) -> Self {
        Self(id, PhantomData)
    }

    /// The actor, without its type.
    pub fn id(self) -> ActorId {
        self.0
    }
}

/// Anything that messages can be sent to: an [`Addr`], a [`Handle`] or a [`Port`](crate::kernel::Port).
#[diagnostic::on_unimplemented(
    message = "messages cannot be sent to `{Self}`",
    label = "not an address",
    note = "use the handle that `model.add` returned, an `Addr` or a `Port`"
)]
pub trait Address: Copy {
    /// The type of the messages that it takes.
    type Message: 'static;

    /// The address alone, which does not say what kind of component is behind it.
    fn addr(self) -> Addr<Self::Message>;
}

impl<M: 'static> Address for Addr<M> {
    type Message = M;

    #[inline]
    fn addr(self) -> Self {
        self
    }
}

impl<A: Actor> Address for Handle<A> {
    type Message = A::Message;

    #[inline]
    fn addr(self) -> Addr<A::Message> {
        Addr::new(self.0)
    }
}
