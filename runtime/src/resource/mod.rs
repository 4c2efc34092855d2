//! Things to wait for: the units of a [`Resource`], the items of a [`Store`] or a [`Mailbox`], and the contents of a
//! [`Container`].
//!
//! All wait in the same kind of line: the larger priority first, and then first come, first served. A wait that
//! does not fit holds up those behind it. A process awaits a [`Wait`], and an actor, a chart or a net has it
//! [`reply`](Wait::reply) with a message.

mod capacity;
mod container;
mod grant;
mod line;
mod store;
mod supply;
mod units;
mod wait;

pub use capacity::Units;
pub use container::{Container, Contents};
pub use grant::{Grant, Preempted};
pub use store::{Mailbox, Shelf, Store};
pub use supply::LineFigures;
pub use units::{Occupancy, Resource};
pub use wait::{Claim, Wait};

use crate::kernel::Model;

mod sealed {
    pub trait Sealed {}
    impl Sealed for crate::Model {}
}

/// Gives [`Model`] its resources. All but a mailbox report their own figures, under their name.
pub trait Resources: sealed::Sealed {
    /// Adds a resource with a number of units, or with [`Units`] that are pre-emptive or follow a schedule.
    ///
    /// Its figures are `busy`, `capacity`, `use` (busy time over offered time), `queue`, `wait` and `preemptions`.
    fn resource(&self, name: impl AsRef<str>, units: impl Into<Units>) -> Resource;

    /// Adds an empty store that holds up to `capacity` items; `usize::MAX` is as good as no limit.
    ///
    /// Its figures are `level`, `use`, `queue` and `wait`, and for those who put, `put.queue` and `put.wait`.
    fn store<T: 'static>(&self, name: impl AsRef<str>, capacity: usize) -> Store<T>;

    /// Adds a container that holds up to `capacity`, which may be infinite, and starts with `level`. Its figures are
    /// those of a store.
    fn container(&self, name: impl AsRef<str>, capacity: f64, level: f64) -> Container;

    /// Adds a mailbox.
    fn mailbox<M: 'static>(&self, name: impl AsRef<str>) -> Mailbox<M>;
}

impl Resources for Model {
    fn resource(&self, name: impl AsRef<str>, units: impl Into<Units>) -> Resource {
        Resource::add(self, name.as_ref(), units.into())
    }

    fn store<T: 'static>(&self, name: impl AsRef<str>, capacity: usize) -> Store<T> {
        Store::add(self, name.as_ref(), capacity)
    }

    fn container(&self, name: impl AsRef<str>, capacity: f64, level: f64) -> Container {
        Container::add(self, name.as_ref(), capacity, level)
    }

    fn mailbox<M: 'static>(&self, name: impl AsRef<str>) -> Mailbox<M> {
        Mailbox::add(self, name.as_ref())
    }
}
