//! Petri nets: timed, stochastic and time stream nets, from [`petri_net!`](crate::petri_net) or as plain data, to
//! [run](HostedNet), to [analyse](Analysis) and to [draw](Net::diagram). The feature `petri-files` reads and writes TINA's `.net` and PNML.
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
mod engine;
#[cfg(feature = "petri-files")]
mod files;
mod formula;
mod interval;
mod marking;
mod net;
#[cfg(feature = "check")]
mod schedule;
mod timing;

pub use analysis::{Analysis, AnalysisError, Graph, Liveness, Verdict, Witness};
#[cfg(feature = "check")]
pub use analysis::{MarkovChain, Response, Solution};
pub use arc::{Arc, Arc as NetArc, ArcKind, Arcs};
pub use builder::{NetBuilder, TransitionBuilder};
pub use check::NetError;
pub use engine::{Drawn, Hosted, Hosted as HostedNet, NetContext, NetFigures, NetPorts, PetriNet, Pick};
#[cfg(feature = "petri-files")]
pub use files::FileError;
pub use interval::Interval;
pub use marking::Marking;
pub use net::{MAX_TOKENS, Net, Place, PlaceInfo, Transition, TransitionInfo};
#[cfg(feature = "check")]
pub use schedule::Schedule;
pub use timing::{Rule, Servers, Timing};

/// What only emitted code uses.
#[doc(hidden)]
pub mod __private {
    pub use super::engine::{Count, Wired, count, measure, pick_with, require_unchanged};
    pub use scaena_macros::petri_net;
}

/// Declares a Petri net, and emits it with the enums of its places and transitions.
///
/// ```
/// use scaena::prelude::*;
///
/// petri_net! {
///     /// Packs its parts in boxes of six, and counts the boxes.
///     pub net Press(u32) {
///         places { raw = 12, free = 1, busy, done }
///
///         load:   raw + free -> busy   within 1.0..=2.0;
///         finish: busy -> done + free  after 3.0;
///         pack:   6 * done -> ()       { *self += 1; }
///
///         invariant free + busy == 1;
///     }
/// }
///
/// let model = Model::new();
/// let press = model.add("press", Press::new(0));
/// let mut run = Simulation::new(model);
/// run.run()?;
/// assert_eq!(*run.actor(press).data(), 2);
/// assert_eq!(run.actor(press).tokens(PressPlace::Raw), 0);
/// # Ok::<(), Error>(())
/// ```
///
/// After `rate`, `weight` and `if`, `#place` is the number of tokens in a place.
///
/// In all Rust code `self` is the data. In guards, delays and actions, `cx` is a [`NetContext`]. `model.add` returns
/// a `NamePorts`, which is the address for events, with a field for each `input` place and each transition.
///
/// # Grammar
///
/// ```text
/// net    = attrs vis "net" Name generics? ("(" DataType ")")? ("on" EventType)? where? "{" item* "}"
/// item   = "places" "{" (attrs "input"? place ("=" expr)?),* "}"
///        | attrs transition ":" arcs "->" arcs clause* (";" | block)
///        | "invariant" sum "==" expr ";"
///        | attrs "assert" claim ("with" expr)? ";"
/// claim  = "bounded" | "deadlock_free" | "live" | "never" expr | expr "leads_to" expr "within" expr
/// arcs   = "()" | arc ("+" arc)*
/// arc    = ("?" | "!")? (expr "*")? place ("[" range "]")?
/// clause = "within" range | "after" expr | "rate" expr | "rule" rule ("(" place ")")? | "on" pattern | "if" expr
///        | "priority" expr | "weight" expr | "servers" (expr | "unlimited")
///        | "draw" ("uniform" | "earliest" | "latest" | closure)
/// ```
#[macro_export]
macro_rules! petri_net {
    ($($net:tt)*) => {
        $crate::petri::__private::petri_net! { $crate [] $($net)* }
    };
}
