//! Scaena models systems that live in time.

#![cfg_attr(not(feature = "std"), no_std)]

#[cfg(feature = "serde")]
extern crate alloc;

#[cfg(feature = "std")]
pub mod action;
pub mod chart;
#[cfg(feature = "std")]
pub mod devs;
#[cfg(feature = "std")]
pub mod diagram;
#[cfg(feature = "experiment")]
pub mod experiment;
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
mod time;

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
    #[cfg(feature = "experiment")]
    pub use crate::experiment::private::*;
}
