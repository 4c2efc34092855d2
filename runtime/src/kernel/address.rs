//! The plain data by which actors know each other.

use std::fmt;
use std::marker::PhantomData;
use std::num::NonZeroU64;

use super::Actor;

/// Tells one actor from every other, whatever its type. A retired actor's id is never used again.
// Two words travel in registers. Four halves would be written one by one and read as a whole, which stalls.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActorId {
    /// The home above the family.
    kind: NonZeroU64,
    pub(super) tenant: Tenant,
}

/// An actor within its family: the index of its seat, and how many had that seat before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Tenant(u64);

impl Tenant {
    #[inline]
    pub(super) fn new(index: u32, generation: u32) -> Self {
        Self(u64::from(index) << 32 | u64::from(generation))
    }

    #[inline]
    pub(super) fn index(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub(super) fn generation(self) -> u32 {
        self.0 as u32
    }
}

impl ActorId {
    /// No home is 0.
    #[inline]
    pub(super) fn new(home: u32, family: u32, tenant: Tenant) -> Self {
        Self {
            kind: NonZeroU64::new(u64::from(home) << 32 | u64::from(family)).unwrap_or(NonZeroU64::MIN),
            tenant,
        }
    }

    /// Another of the same family.
    #[inline]
    pub(super) fn with(self, tenant: Tenant) -> Self {
        Self { tenant, ..self }
    }

    /// The one of the same generation, so many seats on.
    #[inline]
    pub(super) fn after(self, seats: u32) -> Self {
        self.with(Tenant(self.tenant.0 + (u64::from(seats) << 32)))
    }

    /// Which partition of which model it lives in.
    #[inline]
    pub(super) fn home(self) -> u32 {
        (self.kind.get() >> 32) as u32
    }

    /// The same for all actors of one type in a partition.
    #[inline]
    pub(crate) fn family(self) -> u32 {
        self.kind.get() as u32
    }

    #[inline]
    pub(super) fn index(self) -> u32 {
        self.tenant.index()
    }

    #[inline]
    pub(super) fn generation(self) -> u32 {
        self.tenant.generation()
    }
}

impl fmt::Debug for ActorId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ActorId")
            .field("home", &self.home())
            .field("family", &self.family())
            .field("index", &self.index())
            .field("generation", &self.generation())
            .finish()
    }
}

/// Where messages of type `M` can be sent.
pub struct Addr<M>(pub(super) ActorId, PhantomData<fn(M) -> M>);

/// An actor of type `A`. It is an address, and also lets others read the actor.
pub struct Handle<A>(pub(super) ActorId, PhantomData<fn(A) -> A>);

/// Gives a typed id the traits of plain data, whatever its type parameter has.
macro_rules! plain_data {
    ($name:ident) => {
        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> std::hash::Hash for $name<T> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.0.hash(state);
            }
        }

        impl<T> std::fmt::Debug for $name<T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                write!(f, "{}<{}>({:?})", stringify!($name), $crate::kernel::short_type_name::<T>(), self.0)
            }
        }
    };
}

pub(crate) use plain_data;

plain_data!(Addr);
plain_data!(Handle);

impl<M> Addr<M> {
    pub(super) fn new(id: ActorId) -> Self {
        Self(id, PhantomData)
    }

    /// The actor behind the address.
    pub fn id(self) -> ActorId {
        self.0
    }
}

impl<A> Handle<A> {
    pub(crate) fn new(id: ActorId) -> Self {
        Self(id, PhantomData)
    }

    /// The actor, without its type.
    pub fn id(self) -> ActorId {
        self.0
    }
}

/// Anything that messages can be sent to: an [`Addr`], a [`Handle`] or a [`Port`](super::Port).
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
