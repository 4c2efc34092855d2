//! Parallel DEVS: atomic models with phases and typed ports, coupled through [`Model::connect`](crate::Model::connect).
//!
//! ```
//! use scaena::prelude::*;
//!
//! struct Oven { dough: u32 }
//!
//! /// Bakes what it is given for 20 minutes, and ignores more dough meanwhile.
//! #[devs_atomic(phases(Idle, Baking), inputs(dough: u32), outputs(bread: u32))]
//! impl Oven {
//!     #[external(Idle => Baking)]
//!     fn load(&mut self, dough: &[u32]) { self.dough = dough.iter().sum(); }
//!
//!     #[time_advance(Baking)]
//!     fn baking_time(&self) -> f64 { 20.0 }
//!
//!     #[output(Baking)]
//!     fn serve(&self, bread: &mut Out<u32>) { bread.send(self.dough); }
//!
//!     #[internal(Baking => Idle)]
//!     fn empty(&mut self) { self.dough = 0; }
//! }
//!
//! let model = Model::new();
//! let (oven, shelf) = (model.add("oven", Oven { dough: 0 }), model.probe());
//! model.connect(oven.bread, shelf);
//! model.kernel().send_in(5.0, oven.dough, 2);
//! model.kernel().send_in(5.0, oven.dough, 3);
//!
//! let mut run = Simulation::new(model);
//! run.run()?;
//! assert_eq!(run.actor(shelf).messages(), [(25.0, 5)]);
//! assert_eq!(run.actor(oven).phase(), OvenPhase::Idle);
//! # Ok::<(), Error>(())
//! ```
//!
//! # The attribute
//!
//! `#[devs_atomic]` stands on an `impl`. It takes `phases(A, B)`, `inputs(name: Type)` and `outputs(name: Type)`,
//! where `[Type]` declares an array of ports, and `crate = path` if the dependency is renamed. It emits `NamePhase`
//! and `NamePorts`, which `model.add` returns.
//!
//! | On a method | It returns | It may take, by name |
//! |---|---|---|
//! | `#[initial]`, `#[initial(A \| B)]` | the first phase | `me`, `cx` |
//! | `#[time_advance(A)]` | any [`Delay`](crate::kernel::Delay) | `phase`, `remaining`, `cx` |
//! | `#[output(A)]` | nothing | outputs as `&mut Out<T>` or `&mut Outs<T>`, and what `internal` may |
//! | `#[internal(A => B)]` | nothing | `phase`, `elapsed`, `remaining`, `me`, `cx` |
//! | `#[external(A => B)]`, `#[external(A => B, on port)]` | nothing | inputs as `&[T]` or `&Bags<T>`, and what `internal` may |
//! | `#[confluent(A => B)]`, `#[confluent(A => B, discard)]` | nothing | the same as `external` |
//! | `#[size(port)]` | the length of an array | |
//!
//! `remaining` is the time until the deadline, and `me` is the atomic's own `NamePorts`. A phase may have one
//! `external` method for each port. With `discard`, input that comes with the deadline takes the place of the output.
//!
//! `A | B` selects several phases, and `_` all that no other method of the kind names. With several candidates
//! after the arrow, the method returns the one that it picks; if one of them is `keep`, it returns an `Option`,
//! and `None` keeps the phase and its deadline. So does an `external` with no arrow. Any method but `size` may wrap
//! what it returns in a `Result`.

mod atomic;
mod bags;
mod channel;
mod context;
mod coordinator;
mod draw;
mod hosted;
mod router;
mod table;
mod wiring;

pub use atomic::{Atomic, Phase};
pub use bags::{Bags, Out, Outs};
pub use context::AtomicContext;
pub use hosted::{Hosted, Hosted as HostedAtomic};
pub use scaena_macros::devs_atomic;

/// What only emitted code uses.
#[doc(hidden)]
pub mod __private {
    pub use super::atomic::{Step, not_a_candidate};
    pub use super::channel::{ArrayReader, ArrayWriter, BagReader, Outlet, Writer};
    pub use super::hosted::measure;
    pub use super::router::{Received, Router};
    pub use super::table::{Cause, Table};
    pub use super::wiring::Wiring;
}

/// All that the attribute emits has docs. The lint is off in a test harness, so this is a doc test.
///
/// ```
/// #![deny(missing_docs)]
/// //! A crate.
///
/// /// An atomic.
/// pub struct Gate;
///
/// #[scaena::devs_atomic(phases(Open), inputs(input: u8), outputs(output: u8))]
/// impl Gate {}
///
/// fn main() {}
/// ```
#[cfg(doctest)]
struct EmittedDocs;
