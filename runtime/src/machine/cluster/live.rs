//! The wall clock, or no clock, on several workers.
//!
//! No worker waits for another. A message that comes after its time is handled at once, and counts as late.

use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::dataflow::Peers;
use super::ending::{PacketSender, conclude, share_failure};
use super::{Cluster, ClusterError, DistributedSimulation};
use crate::Time;
use crate::action::Stage;
use crate::kernel::driver::cluster::{self, Worker};
use crate::kernel::{Clock, Engine, Model, Outside, Result, SystemClock};
use crate::machine::OnLate;
use crate::machine::lateness::Lateness;
use crate::machine::real_time::Anchor;
use crate::stats::Results;

/// The exchanges of clock readings before the start.
const SOUNDINGS: usize = 16;

/// How long after the last of them the run starts, so that every worker has heard of it.
const NOTICE: f64 = 0.05;

/// Runs a model's partitions on several workers against their wall clocks, from a start that they agree on.
///
/// Beside the figures of [`RealTime`](crate::machine::RealTime), the results have `real_time.offset_ms`, how far
/// each worker's system clock is ahead of the first one's, and `real_time.offset_error_ms`, the most that each such
/// estimate can be wrong by. The offset is measured once and allowed for. [`Outside::remote`] stops the run from
/// any worker that has something to do or to wait for, and a pause has no effect.
#[derive(Debug)]
#[must_use = "nothing runs until `run` or `run_until` is called"]
pub struct DistributedRealTime<'a> {
    launch: DistributedSimulation<'a>,
    pace: Pace,
}

/// Runs a model's partitions on several workers with no clock, as [`Concurrent`](crate::machine::Concurrent) does on one.
#[derive(Debug)]
#[must_use = "nothing runs until `run` is called"]
pub struct DistributedConcurrent<'a> {
    launch: DistributedSimulation<'a>,
    pace: Pace,
}

#[derive(Clone, Copy, Debug)]
struct Pace {
    is_timed: bool,
    stage: Stage,
    time_scale: f64,
    tolerance: Option<Duration>,
    stops_when_late: bool,
}

macro_rules! live_machine {
    ($name:ident, $is_timed:expr) => {
        impl<'a> $name<'a> {
            /// Takes the function that every worker builds the model with, and applies the environment in.
            /// Actions are in the real stage.
            pub fn new(
                cluster: &'a Cluster,
                build: impl Fn(&Model) -> Result<()> + Send + Sync + 'static,
            ) -> Self {
                let pace = Pace {
                    is_timed: $is_timed,
                    stage: Stage::Real,
                    time_scale: 1.0,
                    tolerance: None,
                    stops_when_late: false,
                };
                Self { launch: DistributedSimulation::new(cluster, build), pace }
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
                self.pace.launch(&self.launch, Time::INFINITY)
            }
        }
    };
}

live_machine!(DistributedRealTime, true);
live_machine!(DistributedConcurrent, false);

impl DistributedRealTime<'_> {
    /// How late an instant may begin before it counts as late. The default is 10 ms.
    pub fn tolerance(self, tolerance: Duration) -> Self {
        Self { pace: Pace { tolerance: Some(tolerance), ..self.pace }, ..self }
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
        self.pace.launch(&self.launch, time)
    }
}

/// The system clock against the first worker's, in seconds, and how long it is until the common start.
struct Agreement {
    offset: f64,
    error: f64,
    wait: Duration,
}

/// The first worker takes each reading after it has heard the one before from all, and before any hears it.
fn agree(clock: &dyn Clock, peers: &mut Peers) -> Result<Agreement, ClusterError> {
    let epoch = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
        - clock.now().as_secs_f64();
    let now = || epoch + clock.now().as_secs_f64();
    let (mut least, mut most, mut before, mut first) =
        (f64::NEG_INFINITY, f64::INFINITY, f64::NEG_INFINITY, 0.0);
    for _ in 0..SOUNDINGS {
        let own = now();
        first = peers.gather(&own)?[0];
        (least, most, before) = (least.max(before - first), most.min(now() - first), own);
    }
    let (offset, error) =
        if peers.index() == 0 { (0.0, 0.0) } else { (least.midpoint(most), (most - least).abs() / 2.0) };
    Ok(Agreement {
        offset,
        error,
        wait: Duration::try_from_secs_f64(first + NOTICE + offset - now()).unwrap_or_default(),
    })
}

impl Pace {
    fn launch(self, launch: &DistributedSimulation<'_>, time: Time) -> Result<Results, ClusterError> {
        if !(self.time_scale > 0.0 && self.time_scale.is_finite()) {
            return Err(ClusterError::Setup(format!(
                "the time scale must be above 0 and finite, not {}",
                self.time_scale
            )));
        }
        launch.launch(
            format!("{self:?} until {time}"),
            Box::new(move |engine, peers| self.drive(engine, time, peers)),
        )
    }

    fn drive(self, mut engine: Engine, time: Time, peers: &mut Peers) -> Result<Results, ClusterError> {
        let (outside, clock) = (Outside::of(engine.model()), Arc::new(SystemClock::default()));
        outside.set_clock(clock.clone());
        cluster::unpark_on_arrival(&outside);
        self.stage.apply(engine.model(), self.time_scale);
        let mut timing = self.is_timed.then(|| {
            let (mut lateness, scope) = (Lateness::new(engine.model()), engine.model().nested("real_time"));
            lateness.tolerance = self.tolerance.unwrap_or(lateness.tolerance);
            lateness.policy = if self.stops_when_late { OnLate::Stop } else { OnLate::GoOn };
            (lateness, scope.tally("offset_ms"), scope.tally("offset_error_ms"))
        });
        if !self.is_timed {
            engine.forbid_time();
        }
        // Only what a worker records in a partition of its own reaches the results.
        let own = Worker::of(&mut engine).kernels().next().map(crate::kernel::Kernel::share);
        share_failure(&engine, peers)?;
        let (limit, mut anchor) =
            (cluster::limit(&engine, time)?, Anchor { model: 0.0, wall: Duration::ZERO, seconds: 0.0 });
        let agreement = self.is_timed.then(|| agree(&*clock, peers)).transpose()?;
        anchor.wall = clock.now() + agreement.as_ref().map_or(Duration::ZERO, |agreement| agreement.wait);
        anchor.seconds = engine.kernel().unit().as_secs_f64() * self.time_scale;
        self.follow(&mut engine, (time, anchor), &outside, &*clock, peers, |by| {
            if let Some(((lateness, ..), own)) = timing.as_mut().zip(own.as_ref()) {
                lateness.note(by, own).into_iter().for_each(|cause| own.fail(cause));
            }
        })?;
        if let Some((((_, offset, error), own), agreement)) = timing.zip(own).zip(agreement) {
            own.record(offset, agreement.offset * 1e3);
            own.record(error, agreement.error * 1e3);
        }
        outside.shut();
        conclude(engine, limit, peers)
    }

    fn follow(
        self,
        engine: &mut Engine,
        (limit, anchor): (Time, Anchor),
        outside: &Outside,
        clock: &dyn Clock,
        peers: &mut Peers,
        mut note_lateness: impl FnMut(Duration),
    ) -> Result<(), ClusterError> {
        let (mut exchanger, mut sender) = (peers.exchange(), PacketSender::new());
        // A failure cuts the run off, and `conclude` reports it.
        let _ = engine.start();
        while exchanger.frontier().is_some() {
            sender.receive(Worker::of(engine), &exchanger);
            let (wall, glance, now) = (clock.now(), outside.glance(), engine.kernel().now());
            let arrival = glance
                .first_arrival
                .map(|at| if self.is_timed { anchor.model(at, engine.kernel()) } else { now });
            let due = engine.next_due().unwrap_or(Time::INFINITY).max(now);
            let next = arrival.map_or(due, |arrival| arrival.min(due)).min(limit);
            let has_work = due <= limit && due.is_finite() || arrival.is_some_and(|arrival| arrival <= limit);
            let is_waiting = if limit.is_finite() { now < limit } else { outside.is_expecting() };
            let is_active = (has_work || is_waiting) && !engine.has_ended();
            let mut wait = anchor.wall(next).map(|start| start.saturating_sub(wall)).filter(|_| is_active);
            if glance.is_stopped && is_active {
                engine.kernel().stop();
            } else if wait == Some(Duration::ZERO) {
                let _ = engine.run_until(next);
                if let Some(arrival) = (arrival == Some(next)).then(|| outside.take()).flatten() {
                    outside.deliver(arrival, engine.kernel());
                    let _ = engine.run_until(next);
                }
                engine.forget_rounds();
                if let Some(start) = anchor.wall(next).filter(|_| has_work) {
                    note_lateness(wall.saturating_sub(start));
                }
            }
            sender.send(Worker::of(engine), &exchanger);
            // Stamps only count hops here: the frontier empties when no worker has anything left.
            exchanger.hold(is_active.then_some(0));
            wait = wait.or(glance.is_stopped.then_some(Duration::from_millis(1)));
            exchanger.step(wait)?;
        }
        exchanger.close()
    }
}
