//! The actor kernel that every formalism runs on.
//!
//! A [`Model`] is built from components, and a [`Machine`](crate::Machine) runs it. Handlers act through a
//! [`Context`], which gives them the [`Kernel`]. [`ext`] has the further calls that a formalism needs.
//!
//! # Order
//!
//! A message with a delay is delivered in round 0 of its instant. One with no delay belongs to the next round
//! of the same instant. Within a round, first sent is first served. When no message is left in an instant it
//! has *settled*, and conditions are checked, one at a time, with the instant settling again after each.

mod array;
mod breakdown;
mod component;
mod core;
pub(crate) mod driver;
mod engine;
mod error;
pub mod ext;
mod lifecycle;
mod loops;
mod measure;
mod model;
mod names;
mod observe;
mod outside;
mod partition;
mod portable;
mod ports;
mod reports;
mod reseeding;
mod roster;
mod run_ahead;
mod sampling;
mod shared;
mod states;
mod steering;
mod streams;
mod tracing;
mod wiring;

pub use array::{Array, Element, PortsArray};
pub use breakdown::ByKey;
pub use component::Component;
pub use engine::Engine;
pub use error::{Error, Result, RunError, RunErrorKind};
pub use measure::Measure;
pub use model::Model;
pub use observe::{Happening, Observation};
pub use outside::{Arrival, Clock, Glance, Inlet, InletError, ManualClock, Outside, Remote, SystemClock};
#[cfg(feature = "serde")]
pub use partition::Migrate;
pub use partition::PartitionId;
pub use ports::{Output, Port, Probe, Source};
pub use roster::Roster;
pub use shared::Shared;
pub use states::Shares;
pub use streams::{Draw, Sample, Stream};
pub use wiring::Coupling;

#[doc(hidden)]
pub use self::core::Role;
pub use self::core::{Actor, ActorId, Addr, Address, Context, Delay, Handle, Kernel, Signal, Timer};
