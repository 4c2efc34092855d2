//! Proofs about the charts that ship, the coverage of their tests, and reruns of whole models under other orders.
//!
//! A [`System`] holds plain charts, their links, and what their environment may do. Its [`Search`] visits every state
//! that they can reach.
//!
//! ```
//! use core::time::Duration;
//! use scaena::check::{System, Verdict};
//! use scaena::prelude::*;
//!
//! #[derive(Clone, Debug, PartialEq, Eq, Hash)]
//! enum Event { Press }
//!
//! statechart! {
//!     chart Lamp on Event {
//!         state Off { on Press => On; }
//!         state On { after Duration::from_secs(60) => Off; }
//!     }
//! }
//!
//! let mut system = System::new();
//! let lamp = system.add("lamp", Lamp::new());
//! system.may_send(lamp, [Event::Press]);
//!
//! let mut search = system.search();
//! let mut goes_out_within = |seconds| {
//!     search.leads_to_within(Duration::from_secs(seconds), |it| it[lamp].is_in(LampState::On), |it| it[lamp].is_in(LampState::Off))
//! };
//! assert!(goes_out_within(60).holds());
//! assert!(matches!(goes_out_within(59), Verdict::Fails(_)));
//! ```

// Each file uses only those before it.
mod zone;

mod schedule;

mod numbering;

mod link;

mod part;

mod system;

mod moves;

mod timing;

mod ties;

mod trace;

mod space;

mod stuck;

mod paths;

mod liveness;

mod coverage;

mod search;

mod reruns;

pub use coverage::{Coverage, Listed};
pub use link::{Link, LinkHandle};
pub use liveness::Fairness;
pub use reruns::{Findings, Reruns};
pub use search::{Exploration, Search};
pub use system::{Member, System, SystemState};
pub use trace::{Trace, TraceStep, Verdict};

pub use crate::chart::searchable::{Comparable, Searchable};
