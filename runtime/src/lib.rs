//! Scaena models systems that live in time. Statecharts, Parallel DEVS, timed Petri nets and processes run on one
//! kernel of actors, in simulation and on the wall clock.
//!
//! # A chart alone
//!
//! A [`statechart!`] is checked while it compiles. A plain `chart` is a value that its owner calls, and needs no
//! `std` and no allocator.
//!
//! ```
//! use core::time::Duration;
//! use scaena::prelude::*;
//!
//! enum Event { Press }
//!
//! statechart! {
//!     chart Lamp on Event {
//!         state Off { on Press => On; }
//!         state On { after Duration::from_secs(60) => Off; }
//!     }
//! }
//!
//! let mut lamp = Lamp::new();
//! lamp.start()?;
//! lamp.dispatch(Event::Press)?;
//! lamp.advance_to(Duration::from_secs(60))?;
//! assert!(lamp.is_in(LampState::Off));
//! # Ok::<(), scaena::chart::ChartError>(())
//! ```
#![cfg_attr(feature = "std", doc = include_str!("tour.md"))]
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | none | plain charts, with no `std` and no allocator |
//! | `std` (default) | the kernel, every formalism, statistics, diagrams, and the machines of one thread |
//! | `experiment` | the modules `experiment` and `table`: sweeps, replications, reports, CSV and a command line |
//! | `petri-files` | Petri nets in `.net` and PNML files |
//! | `snapshots` | snapshots of charts as bytes, with no `std` and no allocator |
//! | `serde` | those, snapshots in any format of serde, and portable messages for recordings and partitions |
//! | `check` | the module `check`: exhaustive search of charts, coverage, and reruns under other orders; for nets, Markov chains, response times, invariants and soundness |
//! | `cluster` | the distributed machines |
//! | `full` | all of these |

#![cfg_attr(docsrs, feature(doc_cfg))]
#![cfg_attr(not(feature = "std"), no_std)]

#[cfg(feature = "serde")]
extern crate alloc;

#[cfg(feature = "std")]
pub mod action;
pub mod chart;
#[cfg(feature = "check")]
pub mod check;
#[cfg(feature = "std")]
mod collections;
mod debug_of;
#[cfg(feature = "std")]
pub mod devs;
#[cfg(feature = "std")]
pub mod diagram;
#[cfg(any(feature = "cluster", feature = "experiment", feature = "petri-files"))]
mod encoding;
#[cfg(feature = "experiment")]
pub mod experiment;
#[cfg(feature = "std")]
mod files;
#[cfg(feature = "std")]
pub mod kernel;
#[cfg(feature = "std")]
pub mod machine;
#[cfg(feature = "std")]
pub mod petri;
#[cfg(feature = "std")]
pub mod process;
#[cfg(feature = "std")]
pub mod random;
#[cfg(feature = "std")]
pub mod resource;
#[cfg(feature = "std")]
pub mod space;
#[cfg(feature = "std")]
pub mod stats;
#[cfg(feature = "std")]
mod suggest;
#[cfg(feature = "experiment")]
pub mod table;
#[cfg(feature = "std")]
mod threads;
mod time;
#[cfg(feature = "std")]
mod typed_id;

#[cfg(feature = "std")]
#[doc(no_inline)]
pub use self::{
    devs::devs_atomic,
    kernel::{Actor, Error, Model, Result},
    machine::{Concurrent, Machine, RealTime, Simulation},
};
pub use time::Time;

/// What most models need: `use scaena::prelude::*;`.
pub mod prelude {
    #[cfg(feature = "experiment")]
    pub use {
        crate::experiment::{Experiment, Limit, Parameters},
        crate::table::{self, Row, Table, Value},
        std::process::ExitCode,
    };

    pub use crate::chart::{Chart, Outcome, State};
    pub use crate::{Time, statechart};
    #[cfg(feature = "std")]
    pub use crate::{
        action::{Action, Actions, Done, Environment, PoolHandle, Pools, Task},
        chart::{ActorContext, ReadState},
        devs::{Atomic, AtomicContext, Bags, Out, Outs, devs_atomic},
        kernel::{
            Actor, Addr, Address, Context, Error, Handle, Kernel, Model, Output, Port, Result, RunError,
            Shared, Source, Stream, Timer,
        },
        machine::{Concurrent, Machine, RealTime, Simulation},
        petri::PetriNet,
        petri_net,
        process::{Either, ProcessContext, ProcessHandle, Processes, SpawnProcess},
        random::{
            Bernoulli, Constant, Empirical, Erlang, Exp, HyperExp, LogNormal, Normal, PoissonArrivals,
            Triangular, Uniform,
        },
        resource::{Container, Grant, Mailbox, Resource, Resources, Store, Units},
        space::{Area, Cells, Grid, Group, Neighbourhood, Network, Plane},
        stats::{Counter, Level, Results, Series, Tally},
    };
}

#[doc(hidden)]
pub mod __private {
    pub use crate::debug_of::{DebugOf, NoDebug, WriteValue};
    #[cfg(feature = "experiment")]
    pub use crate::experiment::private::*;
}
