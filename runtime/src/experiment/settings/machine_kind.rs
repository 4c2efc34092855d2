//! The machine that a study runs on, and how the command line spells its settings.

use std::time::Duration;

use crate::action::Stage;
use crate::table::Value;
use crate::table::value::{choose, one_of, quoted};

/// Which machine an [`Experiment`](crate::experiment::Experiment) runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum MachineKind {
    /// [`Simulation`](crate::Simulation).
    #[default]
    Simulation,
    /// [`RealTime`](crate::RealTime).
    RealTime,
    /// [`Concurrent`](crate::Concurrent).
    Concurrent,
}

impl MachineKind {
    const NAMED: [(&str, Self); 3] =
        [("simulation", Self::Simulation), ("real-time", Self::RealTime), ("concurrent", Self::Concurrent)];

    pub(crate) fn is_live(self) -> bool {
        self != Self::Simulation
    }

    /// Whether a flag, named without its dashes, means anything on this machine.
    pub(crate) fn uses_flag(self, flag: &str) -> bool {
        match flag {
            "until" | "warm-up" => self != Self::Concurrent,
            "stage" | "time-scale" => self.is_live(),
            "tolerance" => self == Self::RealTime,
            _ => true,
        }
    }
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
pub(crate) fn read_duration(text: &str) -> Result<Duration, String> {
    let units = [("ms", 1e3), ("us", 1e6), ("µs", 1e6), ("s", 1.0), ("", 1e3)];
    let read = |(unit, in_a_second): (&str, f64)| {
        Duration::try_from_secs_f64(f64::from_text(text.trim().strip_suffix(unit)?).ok()? / in_a_second).ok()
    };
    let refusal = || format!("{} is not a length of time such as `10ms`, `0.5s` or `200us`", quoted(text));
    units.into_iter().find_map(read).ok_or_else(refusal)
}

pub(crate) fn write_duration(length: Duration) -> String {
    format!("{}ms", (length.as_nanos() as f64 / 1e6).to_text())
}
