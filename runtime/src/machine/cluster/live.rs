//! The wall clock, or no clock, on several workers.

use std::path::PathBuf;
use std::time::Duration;

use super::pace::Pace;
use super::{Cluster, ClusterError, DistributedSimulation};
use crate::Time;
use crate::action::{Environment, Stage};
use crate::kernel::{Model, Result};
use crate::stats::Results;

/// Runs a model's partitions on several workers against their wall clocks, from a start that they agree on.
///
/// Beside the figures of [`RealTime`](crate::machine::RealTime), the results have `real_time.offset_ms`, how far
/// each worker's system clock is ahead of the first one's, and `real_time.offset_error_ms`, the most that each such
/// estimate can be wrong by. The offset is allowed for, and measured again at intervals: the series
/// `real_time.offset_ms.worker[n]` has its course. A [`Remote`](crate::kernel::Remote) stops the run from
/// any worker that has something to do or to wait for, and a pause has no effect.
#[derive(Debug)]
#[must_use = "nothing runs until `run` or `run_until` is called"]
pub struct DistributedRealTime<'a> {
    launch: DistributedSimulation<'a>,
    pace: Pace,
    record: Option<PathBuf>,
}

/// Runs a model's partitions on several workers with no clock, as [`Concurrent`](crate::machine::Concurrent) does on one.
#[derive(Debug)]
#[must_use = "nothing runs until `run` is called"]
pub struct DistributedConcurrent<'a> {
    launch: DistributedSimulation<'a>,
    pace: Pace,
    record: Option<PathBuf>,
}

macro_rules! live_machine {
    ($name:ident, $is_timed:expr) => {
        impl<'a> $name<'a> {
            /// Takes the function that every worker builds the model with. Actions are in the real stage.
            pub fn new(
                cluster: &'a Cluster,
                build: impl Fn(&Model) -> Result<()> + Send + Sync + 'static,
            ) -> Self {
                Self {
                    launch: DistributedSimulation::new(cluster, build),
                    pace: Pace::new($is_timed),
                    record: None,
                }
            }

            /// Gives the model the pools and bodies that do its actions. Each worker makes its own with this function.
            pub fn environment(self, make: impl Fn() -> Environment + Send + Sync + 'static) -> Self {
                Self { launch: self.launch.environment(make), ..self }
            }

            /// Has each worker write all that comes to it from outside and from other workers to a file, for
            /// [`DistributedSimulation::replay`]. That of the first worker has this name, and the others add `.1`, `.2` and so on.
            pub fn record(self, path: impl Into<PathBuf>) -> Self {
                Self { record: Some(path.into()), ..self }
            }

            /// The seed and the replication, as in [`Model::with_replication`]. The default is 1 and 0.
            pub fn replication(self, seed: u64, replication: u64) -> Self {
                Self { launch: self.launch.replication(seed, replication), ..self }
            }

            /// A text that must be the same on every host, such as the model's parameters.
            pub fn label(self, label: impl Into<String>) -> Self {
                Self { launch: self.launch.label(label), ..self }
            }

            /// What the model's actions are.
            pub fn stage(self, stage: Stage) -> Self {
                Self { pace: Pace { stage, ..self.pace }, ..self }
            }

            /// How much wall time a span of model time takes, as a multiple of it.
            pub fn time_scale(self, time_scale: f64) -> Self {
                Self { pace: Pace { time_scale, ..self.pace }, ..self }
            }

            /// Runs until an actor stops the run, or no worker has anything pending, running or open. Then it
            /// finishes the run, and gives every process the results.
            ///
            /// # Errors
            /// If the model fails, or a worker does.
            pub fn run(self) -> Result<Results, ClusterError> {
                self.pace.launch(&self.launch, Time::INFINITY, self.record)
            }
        }
    };
}

live_machine!(DistributedRealTime, true);
live_machine!(DistributedConcurrent, false);

impl DistributedRealTime<'_> {
    /// How late an instant may begin before it counts as late. The default is 10 ms.
    pub fn tolerance(self, tolerance: Duration) -> Self {
        Self { pace: Pace { tolerance, ..self.pace }, ..self }
    }

    /// How often each worker compares its clock with the first one's, on the wall clock. The default is 30 s.
    pub fn compare_clocks_every(self, interval: Duration) -> Self {
        Self { pace: Pace { between_comparisons: interval, ..self.pace }, ..self }
    }

    /// Has a late instant end the run with an error.
    pub fn stop_when_late(self) -> Self {
        Self { pace: Pace { stops_when_late: true, ..self.pace }, ..self }
    }

    /// Handles everything that is due at or before `time`, finishes the run, and gives every process the results.
    ///
    /// # Errors
    /// If the model fails, or a worker does.
    pub fn run_until(self, time: Time) -> Result<Results, ClusterError> {
        self.pace.launch(&self.launch, time, self.record)
    }
}
