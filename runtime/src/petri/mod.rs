//! Petri nets: timed, stochastic and time stream nets as plain data, to [analyse](Analysis) and to
//! [draw](Net::diagram). The feature `petri-files` reads and writes TINA's `.net` and PNML.
//!
//! ```
//! use scaena::petri::Net;
//!
//! let mut press = Net::builder("Press");
//! let raw = press.place("raw", 12);
//! let free = press.place("free", 1);
//! let [busy, done] = press.places(["busy", "done"]);
//! press.transition("load").takes(raw + free).gives(busy).within(1.0..=2.0);
//! press.transition("finish").takes(busy).gives(done + free).rate(0.5);
//! let pack = press.transition("pack").takes(6 * done).id();
//! let press = press.build()?;
//!
//! assert_eq!(press[raw].tokens(), 12);
//! assert_eq!(press[pack].inputs()[0].weight(), 6);
//! # Ok::<(), scaena::petri::NetError>(())
//! ```

mod analysis;
mod arc;
mod builder;
mod check;
mod decimal;
mod draw;
#[cfg(feature = "petri-files")]
mod files;
mod interval;
mod net;
mod timing;

pub use analysis::{Analysis, AnalysisError, Graph, Liveness, Marking, Verdict, Witness};
pub use arc::{Arc, ArcKind, Arcs};
pub use builder::{NetBuilder, TransitionBuilder};
pub use check::NetError;
#[cfg(feature = "petri-files")]
pub use files::FileError;
pub use interval::Interval;
pub use net::{MAX_TOKENS, Net, Place, PlaceInfo, Transition, TransitionInfo};
pub use timing::{Rule, Servers, Timing};
