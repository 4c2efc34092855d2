//! The plain data by which actors know each other.

use std::marker::PhantomData;

use super::Actor;

/// Tells one actor from every other, whatever its type. A retired actor's id is never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ActorId {
    /// Which model it lives in.
    pub(super) home: u32,
    /// Which type of actor it is.
    pub(super) family: u32,
    pub(super) index: u32,
    /// How many actors had the index before.
    pub(super) generation: u32,
}

#[cfg(feature = "experiment")]
impl ActorId {
    /// The same for all actors of one type in a model.
    pub(crate) fn type_number(self) -> u32 {
        self.family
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
    pub(super) fn new(id: ActorId) -> Self {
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
