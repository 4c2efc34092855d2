//! Virtual time on several workers.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::dataflow::Peers;
use super::ending::{PacketSender, conclude, share_failure};
use super::job::{Build, Drive, Job};
use super::{Cluster, ClusterError, recordings};
use crate::Time;
use crate::action::Environment;
use crate::kernel::driver::cluster::{self, Partitioned, Stamp, Worker};
use crate::kernel::{Engine, Model, Result};
use crate::stats::Results;

/// Runs a model's partitions on several workers, with bit for bit the results of a [`Simulation`](crate::Simulation).
///
/// ```
/// use scaena::machine::{Cluster, DistributedSimulation};
/// use scaena::prelude::*;
///
/// struct Player { other: Addr<u32>, hits: Counter }
///
/// impl Actor for Player {
///     type Message = u32;
///
///     fn handle(&mut self, rally: u32, cx: &mut Context<u32>) -> Result<()> {
///         cx.count(self.hits);
///         cx.send_in(1.0, self.other, rally + 1);
///         Ok(())
///     }
/// }
///
/// fn build(model: &Model) -> Result<()> {
///     model.set_lookahead(1.0);
///     let (west, hits) = (model.reserve("west"), model.counter("hits"));
///     let east = model.partition("far side").add("east", Player { other: west.addr(), hits });
///     model.install(west, Player { other: east.addr(), hits });
///     model.kernel().send(west, 0);
///     Ok(())
/// }
///
/// let results = DistributedSimulation::new(&Cluster::threads(2), build).run_until(99.0)?;
/// assert_eq!(results.get("hits")?, 100.0);
/// # Ok::<(), Error>(())
/// ```
#[must_use = "nothing runs until `run` or `run_until` is called"]
pub struct DistributedSimulation<'a> {
    pub(super) cluster: &'a Cluster,
    pub(super) build: Build,
    pub(super) seed: (u64, u64),
    pub(super) label: String,
    replay: Option<PathBuf>,
}

impl fmt::Debug for DistributedSimulation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DistributedSimulation").field("cluster", self.cluster).finish_non_exhaustive()
    }
}

impl<'a> DistributedSimulation<'a> {
    /// Takes the function that every worker builds the model with.
    pub fn new(cluster: &'a Cluster, build: impl Fn(&Model) -> Result<()> + Send + Sync + 'static) -> Self {
        Self { cluster, build: Arc::new(build), seed: (1, 0), label: String::new(), replay: None }
    }

    /// Gives the model the pools and bodies that do its actions. Each worker makes its own with this function.
    pub fn environment(self, make: impl Fn() -> Environment + Send + Sync + 'static) -> Self {
        let build = self.build;
        Self { build: Arc::new(move |model| build(model).map(|()| make().apply(model))), ..self }
    }

    /// Has each worker do exactly what it did in a live run that was [recorded](super::DistributedRealTime::record) under this
    /// name, and run no body. The cluster needs as many workers in all as that run had, which may be threads of one process.
    pub fn replay(self, path: impl Into<PathBuf>) -> Self {
        Self { replay: Some(path.into()), ..self }
    }

    /// The seed and the replication, as in [`Model::with_replication`]. The default is 1 and 0.
    pub fn replication(self, seed: u64, replication: u64) -> Self {
        Self { seed: (seed, replication), ..self }
    }

    /// A text that must be the same on every host, such as the model's parameters. The partitions, names, settings
    /// and seed are compared without it.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    /// Handles everything that is due at or before `time`, finishes the run, and gives every process the results.
    ///
    /// # Errors
    /// If the model fails, or a worker does.
    pub fn run_until(self, time: Time) -> Result<Results, ClusterError> {
        if let Some(path) = self.replay.clone() {
            let drive = move |engine, peers: &mut Peers| recordings::replay(&path, engine, time, peers);
            return self.launch(format!("replay until {time}"), Box::new(drive));
        }
        self.launch(
            format!("simulation until {time}"),
            Box::new(move |engine, peers| drive(engine, time, peers)),
        )
    }

    /// Runs until an actor stops the run or nothing is left to do.
    ///
    /// # Errors
    /// If the model fails, or a worker does.
    pub fn run(self) -> Result<Results, ClusterError> {
        self.run_until(Time::INFINITY)
    }

    pub(super) fn launch(&self, machine: String, drive: Drive) -> Result<Results, ClusterError> {
        self.cluster.run(Job {
            build: self.build.clone(),
            seed: self.seed,
            settings: format!("{machine} {}", self.label),
            drive,
        })
    }
}

fn drive(mut engine: Engine, time: Time, peers: &mut Peers) -> Result<Results, ClusterError> {
    Worker::of(&mut engine);
    share_failure(&engine, peers)?;
    let (limit, main) = (cluster::limit(&engine, time)?, engine.kernel().share());
    let (worker, mut exchanger, mut sender) =
        (Worker::of(&mut engine), peers.exchange(), PacketSender::new());
    worker.start();
    loop {
        exchanger.take().iter().for_each(|packet| sender.receive(worker, packet.label, &packet.bytes));
        let frontier = exchanger.frontier();
        let has_run = worker.run_window(worker.end(limit).min(frontier.unwrap_or(Stamp::MAX)));
        sender.send(worker, &exchanger);
        let head = worker.head().filter(|&head| head < worker.end(limit));
        exchanger.hold(head.map(|head| main.promise(head)));
        if frontier.is_none() && head.is_none() {
            break;
        }
        exchanger.step(has_run.then_some(std::time::Duration::ZERO))?;
    }
    exchanger.close()?;
    conclude(engine, limit, peers)
}
