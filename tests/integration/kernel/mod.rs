//! The actor kernel, as its users see it.

mod allocation;
mod conditions;
mod distributions;
mod dropping;
mod errors;
mod hooks;
mod horizons;
mod late_calls;
mod misleading_figures;
mod observers;
mod order;
mod population;
mod ports;
mod queue;
mod random_runs;
mod running_ahead;
mod sampling;
pub mod script;
mod statistics;
mod steering;
mod streams;
mod time;
mod timers;
mod warm_up;
