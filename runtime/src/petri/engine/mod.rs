//! Running a net in a model. One engine serves nets from the macro, the builder and files.

mod changes;
mod clocks;
mod code;
mod count;
mod exact;
mod firing;
mod hosted;
mod pick;
mod plain;
#[cfg(feature = "check")]
mod play;
mod race;
mod ranking;
mod reporter;
mod status;
mod tables;
mod window;
mod wiring;

pub use code::{NetContext, PetriNet, require_unchanged};
pub use count::{Count, count};
pub use hosted::Hosted;
pub use pick::{Pick, pick_with};
pub use plain::{Drawn, NetPorts};
pub use reporter::NetFigures;
pub use wiring::{Wired, measure};
