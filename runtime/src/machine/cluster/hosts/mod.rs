//! Processes on hosts. For each run, every two of them open one connection for timely and one for heartbeats.

mod file;
mod handshake;
mod heartbeats;
mod rendezvous;
mod secret;
mod wire;

use std::ffi::OsString;
use std::fmt;
use std::net::TcpListener;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use file::Host;
use handshake::Terms;
use heartbeats::Heartbeats;
use rendezvous::{Rendezvous, Site};
pub(super) use secret::Secret;

use super::alarm::Alarm;
use super::job::Job;
use super::worker_threads::WorkerThreads;
use super::{Cluster, ClusterError};
use crate::stats::Results;
use crate::threads::lock;

/// Those of MPI come first, since all that `mpirun` starts inside a batch job inherit that job's one `SLURM_PROCID`.
const RANK_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID"];

#[derive(Clone, Copy, Debug)]
pub(super) struct Timeouts {
    pub(super) start: Duration,
    pub(super) silence: Duration,
    pub(super) busy: Option<Duration>,
}

impl Default for Timeouts {
    fn default() -> Self {
        Self { start: Duration::from_secs(60), silence: Duration::from_secs(10), busy: None }
    }
}

/// The processes of a cluster, and which of them this is.
#[derive(Clone)]
pub(super) struct Hosts {
    all: Arc<[Host]>,
    rank: usize,
    /// Looked up once, so that the addresses which were checked are those that are used.
    sites: Arc<OnceLock<Result<Vec<Site>, String>>>,
    history: Arc<Mutex<History>>,
}

/// What lasts from one run to the next.
#[derive(Default)]
struct History {
    /// It stays open, so that a process which is early for the next run waits in its queue.
    listener: Option<TcpListener>,
    runs: u64,
    loss: Option<ClusterError>,
}

impl fmt::Debug for Hosts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: Vec<_> = self.all.iter().map(Host::to_string).collect();
        f.debug_struct("Hosts").field("all", &all).field("rank", &self.rank).finish_non_exhaustive()
    }
}

impl Hosts {
    pub(super) fn read(path: &Path, rank: Option<usize>) -> Result<Self, String> {
        let all = file::read(path)?;
        let rank = rank.map_or_else(|| rank_from(std::env::var_os), Ok)?;
        if rank >= all.len() {
            let (path, last) = (path.display(), all.len() - 1);
            return Err(format!("`{path}` has lines for the ranks 0 to {last}, and none for rank {rank}"));
        }
        Ok(Self { all: all.into(), rank, sites: Arc::default(), history: Arc::default() })
    }

    pub(super) fn rank(&self) -> usize {
        self.rank
    }

    fn sites(&self) -> Result<&[Site], String> {
        let find = || self.all.iter().enumerate().map(|(rank, host)| Site::find(rank, host)).collect();
        self.sites.get_or_init(find).as_deref().map_err(String::clone)
    }

    pub(super) fn check(&self, cluster: &Cluster) -> Result<(), String> {
        let silence = cluster.timeouts.silence;
        if silence < heartbeats::LEAST_SILENCE {
            return Err(format!(
                "the silence timeout must be {:?} or more, not {silence:?}",
                heartbeats::LEAST_SILENCE
            ));
        }
        cluster.secret.suffices_for(self.sites()?)
    }

    pub(super) fn run(&self, cluster: &Cluster, job: Job) -> Result<Results, ClusterError> {
        let history = &mut *lock(&self.history);
        history.loss.clone().map_or(Ok(()), Err)?;
        let outcome = self.take_part(cluster, job, history);
        history.loss = outcome.as_ref().err().filter(|error| matches!(error, ClusterError::Lost(_))).cloned();
        outcome
    }

    fn take_part(&self, cluster: &Cluster, job: Job, history: &mut History) -> Result<Results, ClusterError> {
        let (sites, rank) = (self.sites().map_err(ClusterError::Setup)?, self.rank);
        let listener = match &history.listener {
            Some(listener) => listener,
            None => history.listener.insert(rendezvous::listen(sites, rank).map_err(ClusterError::Setup)?),
        };
        // A process that cannot build the model still joins, to tell the others.
        let fingerprint = job.fingerprint(&sites[rank].name);
        let terms = Terms::new(&job, history.runs, (sites.len(), cluster.workers), fingerprint.clone().ok());
        let rendezvous =
            Rendezvous { sites, rank, terms, secret: &cluster.secret, timeout: cluster.timeouts.start };
        let links = rendezvous.connect(listener)?;
        history.runs += 1;

        let alarm = Alarm::default();
        let mut heartbeats = Heartbeats::default();
        let wires = heartbeats.begin(links, sites, cluster.timeouts.silence, &alarm);
        let (guard, outcome) = match wires.and_then(|wires| wire::connect(wires, rank, cluster.workers)) {
            Err(cause) => {
                let error = ClusterError::Lost(format!(
                    "{} could not use its connections: {cause}",
                    sites[rank].name
                ));
                alarm.raise(error.clone());
                (None, Err(error))
            }
            Ok((channels, guard)) => {
                // The workers start in any case, since timely's threads wait for them.
                fingerprint.err().into_iter().for_each(|error| alarm.raise(error));
                let names =
                    (rank * cluster.workers..).map(|index| format!("worker {index} of {}", sites[rank].name));
                let members = names.zip(channels).collect();
                let worker_threads =
                    WorkerThreads { members, alarm: alarm.clone(), busy_timeout: cluster.timeouts.busy };
                (Some(guard), worker_threads.run(job, || heartbeats.beat(&alarm)))
            }
        };
        heartbeats.end(move || drop(guard), &alarm);
        outcome
    }
}

fn rank_from(variable: impl Fn(&'static str) -> Option<OsString>) -> Result<usize, String> {
    let (name, value) = RANK_VARIABLES
        .into_iter()
        .find_map(|name| Some((name, variable(name)?.to_string_lossy().into_owned())))
        .ok_or("this process has no rank: none is given, and none of OMPI_COMM_WORLD_RANK, PMI_RANK and SLURM_PROCID is set")?;
    value.trim().parse().map_err(|_| format!("{name} is `{value}`, which is not a rank"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_rank_of_mpirun_wins_over_that_of_its_batch_job() {
        let rank = |set: &[(&str, &str)]| {
            super::rank_from(|name| set.iter().find(|one| one.0 == name).map(|one| one.1.into()))
        };
        assert_eq!(rank(&[("SLURM_PROCID", "0"), ("OMPI_COMM_WORLD_RANK", "3")]), Ok(3));
        assert_eq!(rank(&[("SLURM_PROCID", "0"), ("PMI_RANK", "2")]), Ok(2));
        assert_eq!(rank(&[("SLURM_PROCID", "1")]), Ok(1));
    }
}
