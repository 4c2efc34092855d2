//! Saving a plain chart, and going on from there later, also in a changed chart.
//!
//! There are two stored forms: `bytes`, which needs no allocator, and `owned`, which serde writes in any format. Both
//! hold an `outline` of names and times, which `load` fits to the chart as it is now.

mod bytes;
mod error;
mod load;
mod memory;
mod mend;
mod names;
mod outline;
#[cfg(feature = "serde")]
mod owned;
#[cfg(feature = "serde")]
mod read;
mod timers;
mod variables;

pub use error::{SnapshotError, UpgradeError};
pub use load::TimeAway;
pub use mend::{Doubt, Mend};
#[cfg(feature = "serde")]
pub use owned::Snapshot;

pub(super) mod private {
    pub use serde::de::DeserializeOwned;
    pub use serde::{Deserialize, Serialize};

    pub use super::bytes::{from_bytes, to_bytes};
    pub use super::error::SnapshotError;
    pub use super::memory::{Build, Memory, Nest, Rebase, View, Visit, rebase};
    pub use super::mend::{Hook, Mendable};
    pub use super::variables::{Load, Save};
}
