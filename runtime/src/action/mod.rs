//! Actions: work that takes time and a processing unit.
//!
//! The model says what work it needs. The [`Environment`] says which units, schedulers and bodies do it, and is
//! all that changes from a simulation to a deployment.
//!
//! ```
//! use scaena::action::{FixedPriority, Pool};
//! use scaena::prelude::*;
//!
//! struct Print(&'static str);
//!
//! impl Task for Print {
//!     type Output = ();
//! }
//!
//! struct Office { printer: PoolHandle<Print>, printed: Vec<(&'static str, Time)> }
//!
//! impl Actor for Office {
//!     type Message = Done<Print>;
//!
//!     fn start(&mut self, cx: &mut Context<Done<Print>>) -> Result<()> {
//!         cx.submit(self.printer, Action::new(Print("manual")).work(30.0), |done| done);
//!         cx.submit(self.printer, Action::new(Print("invoice")).work(2.0).priority(1), |done| done);
//!         Ok(())
//!     }
//!
//!     fn handle(&mut self, done: Done<Print>, _: &mut Context<Done<Print>>) -> Result<()> {
//!         self.printed.push((done.task.0, done.ended));
//!         Ok(())
//!     }
//! }
//!
//! let model = Model::new();
//! let office = model.add("office", Office { printer: model.pool("printer"), printed: Vec::new() });
//!
//! let environment = Environment::new().pool("printer", Pool::of(1).scheduler(FixedPriority));
//! let mut run = Simulation::new(model).environment(environment);
//! run.run()?;
//! assert_eq!(run.actor(office).printed, [("invoice", 2.0), ("manual", 32.0)]);
//! # Ok::<(), Error>(())
//! ```

// Each file uses only those before it.
mod stage;

mod ticket;

mod task;

mod scheduler;

mod behaviours;

mod line;

mod report;

mod thread;

mod environment;

mod job;

mod figures;

mod command;

mod origin;

mod units;

mod pool;

mod dispatch;

mod actor;

mod submit;

pub use behaviours::{Behaviour, Failures, Maintenance, Overheating, Rest, Shifts, UnitEvent};
pub(crate) use environment::ActionSetup;
pub use environment::{Environment, Pool};
pub use figures::PoolFigures;
pub use scheduler::{Candidate, EarliestDeadlineFirst, FirstComeFirstServed, FixedPriority, Scheduler};
pub use stage::{Stage, Step};
pub use submit::{Actions, PoolHandle, Pools, Request};
pub use task::{Action, Done, Ending, Task};
pub use thread::{Progress, Stopped};
pub use ticket::{Ack, Ticket};
pub use units::UnitStatus;
