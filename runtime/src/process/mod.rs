//! Processes: an agent's life as one `async` block. The kernel is the executor, so there is no thread and no tokio.
//!
//! ```
//! use scaena::prelude::*;
//!
//! let model = Model::new();
//! let (pump, gave_up) = (model.resource("pump", 1), model.counter("gave_up"));
//! model.process("road", async move |cx| {
//!     for _ in 0..3 {
//!         cx.spawn(async move |cx| {
//!             match cx.timeout(4.0, pump.acquire(&cx)).await {
//!                 Some(_pump) => cx.delay(5.0).await,
//!                 None => cx.count(gave_up),
//!             }
//!             Ok(())
//!         });
//!         cx.delay(2.0).await;
//!     }
//!     Ok(())
//! });
//!
//! // The cars come at 0, 2 and 4. The second gets the pump at 5, and the third gives up at 8.
//! let mut run = Simulation::new(model);
//! run.run()?;
//! assert_eq!((run.now(), run.results().get("gave_up")?), (10.0, 1.0));
//! # Ok::<(), Error>(())
//! ```
//!
//! A wait does nothing until it is awaited, and dropping it withdraws it.

mod blocked;
mod combine;
mod context;
pub(crate) mod executor;
mod handle;
pub(crate) mod pause;
mod waits;

pub use blocked::Blocked;
pub use combine::Either;
pub use context::ProcessContext;
pub use handle::{Interrupted, ProcessHandle, Processes, SpawnProcess};
pub(crate) use waits::Sleep;
