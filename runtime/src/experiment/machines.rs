//! The machine that runs a replication.

use std::time::Duration;

use super::plan::Plan;
use super::progress::Progress;
use super::replication::Job;
use crate::action::Stage;
use crate::kernel::{Kernel, Model, Outside, Result};
use crate::machine::{Concurrent, Machine, RealTime, Simulation};
use crate::stats::Results;
use crate::table::Value;
use crate::table::value::{choose, one_of, quoted};

/// Which machine an [`Experiment`](super::Experiment) runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MachineKind {
    /// [`Simulation`].
    #[default]
    Simulation,
    /// [`RealTime`].
    RealTime,
    /// [`Concurrent`].
    Concurrent,
}

impl MachineKind {
    const NAMED: [(&str, Self); 3] =
        [("simulation", Self::Simulation), ("real-time", Self::RealTime), ("concurrent", Self::Concurrent)];

    pub(super) fn is_live(self) -> bool {
        self != Self::Simulation
    }

    /// Whether a flag, named without its dashes, means anything on this machine.
    pub(super) fn heeds(self, flag: &str) -> bool {
        match flag {
            "until" | "warm-up" => self != Self::Concurrent,
            "stage" | "time-scale" => self.is_live(),
            "tolerance" => self == Self::RealTime,
            _ => true,
        }
    }
}

/// Takes a model that has been built to its horizon. `at_end` sees it before it is dropped.
pub(super) fn run(
    model: Model,
    job: Job,
    plan: &Plan<'_>,
    progress: &Progress,
    at_end: impl FnOnce(&Kernel),
) -> Result<Results> {
    let settings = plan.settings;
    let _watch = plan.interrupt.watch(job);
    if settings.machine.is_live() {
        plan.interrupt.reach(job, Outside::of(&model).remote());
    }
    let mut machine: Box<dyn Machine> = match settings.machine {
        MachineKind::Simulation => Box::new(Simulation::new(model)),
        MachineKind::RealTime => Box::new(
            RealTime::new(model)
                .stage(settings.stage)
                .time_scale(settings.time_scale)
                .tolerance(settings.tolerance),
        ),
        MachineKind::Concurrent => {
            Box::new(Concurrent::new(model).stage(settings.stage).time_scale(settings.time_scale))
        }
    };
    // A live machine's clock stands still between calls, so it gets only one.
    progress.follow(settings.until, !settings.machine.is_live(), |time| machine.run_until(time))?;
    let results = machine.finish()?;
    at_end(machine.kernel());
    Ok(results)
}

macro_rules! named_values {
    ($($named:ty)*) => {$(
        impl Value for $named {
            fn from_text(text: &str) -> Result<Self, String> {
                choose(text, &Self::NAMED.map(|named| named.0)).map(|index| Self::NAMED[index].1)
            }

            fn to_text(&self) -> String {
                Self::NAMED.iter().filter(|named| named.1 == *self).map(|named| named.0).collect()
            }

            fn expected() -> String {
                one_of(&Self::NAMED.map(|named| named.0))
            }
        }
    )*};
}

named_values!(MachineKind Stage);

/// Reads `10ms`, `0.5s` or `200us`. A plain number is of milliseconds, as the lateness figures are.
pub(super) fn read_duration(text: &str) -> Result<Duration, String> {
    let units = [("ms", 1e3), ("us", 1e6), ("µs", 1e6), ("s", 1.0), ("", 1e3)];
    let read = |(unit, in_a_second): (&str, f64)| {
        Duration::try_from_secs_f64(f64::from_text(text.trim().strip_suffix(unit)?).ok()? / in_a_second).ok()
    };
    let refusal = || format!("{} is not a length of time such as `10ms`, `0.5s` or `200us`", quoted(text));
    units.into_iter().find_map(read).ok_or_else(refusal)
}

pub(super) fn write_duration(length: Duration) -> String {
    format!("{}ms", (length.as_nanos() as f64 / 1e6).to_text())
}
