//! The live machines. Threads are synchronised by channels, and time is a `ManualClock`'s.

mod bodies;
mod concurrent;
mod inlets;
mod real_time;
mod replay;

use std::time::Duration;

use scaena::kernel::{Clock, ManualClock};
use scaena::prelude::*;

use super::action::Script;

const SECOND: Duration = Duration::from_secs(1);

type Step = Box<dyn FnOnce(&Kernel)>;

fn at(model: &Model, time: Time, step: impl FnOnce(&Kernel) + 'static) {
    model.kernel().send_at(time, model.add_unnamed(Script), Box::new(step) as Step);
}

/// A clock that moves only when it is told to, so that a machine really waits for its other threads.
#[derive(Clone, Default)]
struct HeldClock(ManualClock);

impl Clock for HeldClock {
    fn now(&self) -> Duration {
        self.0.now()
    }
}
