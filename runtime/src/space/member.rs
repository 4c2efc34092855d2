//! What a group knows of the charts, atomics and nets in it.

use crate::chart::{Chart, HostedHandle, State, state_names};
use crate::kernel::{Actor, ActorId, Address, Handle};

/// The handle of a chart, or the ports of an atomic or a net. A [`Group`](super::Group) of these can be measured.
pub trait Member: Copy + 'static {
    #[doc(hidden)]
    fn __states() -> impl Iterator<Item = &'static str>;
}

impl<C: Actor + Chart> Member for Handle<C> {
    fn __states() -> impl Iterator<Item = &'static str> {
        state_names::<C>().iter().flatten().copied()
    }
}

impl<C: Chart + 'static, E: 'static, O: 'static, Io: 'static> Member for HostedHandle<C, E, O, Io> {
    fn __states() -> impl Iterator<Item = &'static str> {
        state_names::<C>().iter().flatten().copied()
    }
}

/// What a [`Census`](super::Census) counts members in: a chart's state, an atomic's phase, or a net's place.
pub trait CountedState {
    #[doc(hidden)]
    fn __name(self) -> &'static str;
}

impl<S: State> CountedState for S {
    fn __name(self) -> &'static str {
        self.name()
    }
}

/// What [`Group::add`](super::Group::add) takes: an address, or the ports of an atomic.
///
/// `K` only keeps the implementations apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither an address nor the ports of an atomic",
    note = "`group.join(cx, id, value)` makes any agent a member"
)]
pub trait Agent<K>: Copy {
    #[doc(hidden)]
    fn __agent(self) -> ActorId;
}

#[doc(hidden)]
#[derive(Debug)]
pub enum IsAddress {}

impl<A: Address> Agent<IsAddress> for A {
    fn __agent(self) -> ActorId {
        self.addr().id()
    }
}
