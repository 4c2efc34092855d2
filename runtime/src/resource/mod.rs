//! Things to wait for: the units of a [`Resource`], the items of a [`Store`] or a [`Mailbox`], and the contents of a
//! [`Container`].
//!
//! All wait in the same kind of line: the larger priority first, then the least rank, and then the first to come. A wait that
//! does not fit holds up those behind it. A process awaits a [`Wait`], and an actor, a chart or a net has it
//! [`reply`](Wait::reply) with a message.

// The waiting mechanism.
mod balk;
mod line;
mod supply;
pub(crate) mod view;
mod wait;

// Stores and containers.
mod container;
mod hand_over;
mod store;

// A resource, its units and those who hold them.
mod capacity;
mod deadlock;
mod downtime;
mod figures;
mod grant;
mod handle;
mod holders;
mod holding;
mod occupancy;
mod unit;
mod work;

// Requests for resources, and matching them with units.
mod demand;
mod matching;
mod offer;
mod request;
mod walk;

pub use balk::Balking;
pub use capacity::Units;
pub use container::{Container, Contents};
pub use downtime::Downtime;
pub use grant::{Grant, Preempted};
pub use handle::{Queued, Resource};
pub use occupancy::Occupancy;
pub use request::Granted;
pub use store::{Mailbox, Shelf, Store};
pub use supply::LineFigures;
pub use unit::Unit;
pub use wait::{Claim, Wait};
pub use work::Work;

use crate::kernel::Model;

mod sealed {
    pub trait Sealed {}
    impl Sealed for crate::Model {}
}

/// Gives [`Model`] its resources. All but a mailbox report their own figures, under their name.
pub trait Resources: sealed::Sealed {
    /// Adds a resource with a number of units, or with [`Units`] that are preemptive or follow a schedule.
    ///
    /// Its figures are `busy`, `capacity`, `use` (busy time over offered time), `queue`, `wait`, `throughput` and
    /// `preemptions`, and the
    /// mean numbers of units that are `idle`, `working`, `blocked`, `down` and `off_shift`.
    fn resource(&self, name: impl AsRef<str>, units: impl Into<Units>) -> Resource;

    /// Adds a resource whose units have names and values, such as agents with skills. It has the same figures.
    fn resource_of<U: 'static>(
        &self,
        name: impl AsRef<str>,
        units: impl IntoIterator<Item = Unit<U>>,
    ) -> Resource<U>;

    /// Has a deadlock among the holders of this partition's resources end the run with an error, in place of a note.
    fn fail_on_deadlock(&self);

    /// Adds an empty store that holds up to `capacity` items; `usize::MAX` is as good as no limit. With 0, a `put`
    /// waits until a `get` takes its item.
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

    fn resource_of<U: 'static>(
        &self,
        name: impl AsRef<str>,
        units: impl IntoIterator<Item = Unit<U>>,
    ) -> Resource<U> {
        Resource::add_of(self, name.as_ref(), units)
    }

    fn fail_on_deadlock(&self) {
        holders::Holders::of(self).deadlocks.is_error.set(true);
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
