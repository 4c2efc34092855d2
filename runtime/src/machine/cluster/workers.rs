//! Where a distributed run takes place.

use std::path::Path;
use std::time::Duration;

use super::ClusterError;
use super::alarm::Alarm;
use super::dataflow::{Channels, between_threads};
use super::hosts::{Hosts, Secret, Timeouts};
use super::job::Job;
use super::worker_threads::WorkerThreads;
use crate::stats::Results;

const MOST_WORKERS: usize = 1024;

/// The workers of a distributed run: threads of this process, or of one process on each of several hosts.
///
/// One cluster serves any number of runs, one after another. Every process must ask for the same runs in the same
/// order. Once a process is [lost](ClusterError::Lost), further runs fail at once.
///
/// ```no_run
/// use scaena::machine::{Cluster, DistributedSimulation};
/// # use scaena::prelude::*;
/// # fn build(_: &Model) -> Result<()> { Ok(()) }
///
/// let cluster = Cluster::hosts("hosts.txt", None)?.workers(8).secret_file("secret.txt")?;
/// let results = DistributedSimulation::new(&cluster, build).run_until(1e6)?;
/// if cluster.rank() == 0 {
///     println!("{results}");
/// }
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Cluster {
    pub(super) workers: usize,
    hosts: Option<Hosts>,
    pub(super) secret: Secret,
    pub(super) timeouts: Timeouts,
}

impl Cluster {
    /// From 1 to 1024 threads of this process.
    pub fn threads(count: usize) -> Self {
        Self { workers: count, hosts: None, secret: Secret::default(), timeouts: Timeouts::default() }
    }

    /// This process as one of several, with one worker each. Nothing is opened before the first run.
    ///
    /// The file has a line `host:port` for each process, and `rank` says which is this one, counted from 0. With
    /// `None` it is read from `OMPI_COMM_WORLD_RANK`, `PMI_RANK` or `SLURM_PROCID`. The
    /// [secret](Self::secret) is that in `SCAENA_SECRET`, if it is set.
    ///
    /// # Errors
    /// If the file cannot be read, or has no line for the rank.
    pub fn hosts(file: impl AsRef<Path>, rank: impl Into<Option<usize>>) -> Result<Self, ClusterError> {
        let hosts = Hosts::read(file.as_ref(), rank.into()).map_err(ClusterError::Setup)?;
        Ok(Self { hosts: Some(hosts), secret: Secret::from_environment(), ..Self::threads(1) })
    }

    /// The threads of each process, from 1 to 1024. All processes must have the same number.
    pub fn workers(self, count: usize) -> Self {
        Self { workers: count, ..self }
    }

    /// What the processes prove to each other that they know. It is never sent. Unless all hosts are loopback
    /// addresses it is required, and has 16 bytes or more. White space around it does not count.
    pub fn secret(self, secret: impl AsRef<[u8]>) -> Self {
        Self { secret: Secret::new(secret.as_ref()), ..self }
    }

    /// Reads the [secret](Self::secret) from a file.
    ///
    /// # Errors
    /// If the file cannot be read, or is empty.
    pub fn secret_file(self, path: impl AsRef<Path>) -> Result<Self, ClusterError> {
        Ok(Self { secret: Secret::read(path.as_ref()).map_err(ClusterError::Setup)?, ..self })
    }

    /// How long a process waits for the others to join a run. The default is 60 s.
    pub fn start_timeout(self, start: Duration) -> Self {
        Self { timeouts: Timeouts { start, ..self.timeouts }, ..self }
    }

    /// How long a process may be silent before it counts as lost. The default is 10 s, and the least is 0.5 s.
    /// A process sends heartbeats however busy or idle its workers are.
    pub fn silence_timeout(self, silence: Duration) -> Self {
        Self { timeouts: Timeouts { silence, ..self.timeouts }, ..self }
    }

    /// Ends the run if a worker spends longer than this on building the model, or on one window of events. It
    /// catches a handler that never returns. There is no default, since a window may rightly take hours.
    pub fn busy_timeout(self, busy: Duration) -> Self {
        Self { timeouts: Timeouts { busy: Some(busy), ..self.timeouts }, ..self }
    }

    /// Which process this is, counted from 0.
    pub fn rank(&self) -> usize {
        self.hosts.as_ref().map_or(0, Hosts::rank)
    }

    /// Refuses settings with which no run could start.
    pub(crate) fn check(&self) -> Result<(), ClusterError> {
        if !(1..=MOST_WORKERS).contains(&self.workers) {
            let text = format!("a process has from 1 to {MOST_WORKERS} workers, not {}", self.workers);
            return Err(ClusterError::Setup(text));
        }
        self.hosts.as_ref().map_or(Ok(()), |hosts| hosts.check(self).map_err(ClusterError::Setup))
    }

    pub(super) fn run(&self, job: Job) -> Result<Results, ClusterError> {
        self.check()?;
        if let Some(hosts) = &self.hosts {
            return hosts.run(self, job);
        }
        let channels = between_threads(self.workers).into_iter().map(Channels::Threads);
        let members = (0..).map(|index| format!("worker {index}")).zip(channels).collect();
        WorkerThreads { members, alarm: Alarm::default(), busy_timeout: self.timeouts.busy }.run(job, || {})
    }
}
