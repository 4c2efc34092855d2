//! Starting the workers, and seeing that all end if one does.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use timely::communication::{Allocator, AllocatorBuilder, Config, initialize_from};

use super::ClusterError;
use super::dataflow::Peers;
use crate::kernel::{Engine, Model, Result};
use crate::stats::Results;

const MOST_THREADS: usize = 1024;

/// The workers of a distributed run.
#[derive(Clone, Debug)]
pub struct Cluster {
    threads: usize,
}

/// The first thing that went wrong with any worker. Each looks at it between steps.
#[derive(Clone, Default)]
pub(super) struct Alarm(Arc<OnceLock<ClusterError>>);

impl Alarm {
    pub(super) fn raise(&self, error: ClusterError) -> ClusterError {
        self.0.get_or_init(|| error).clone()
    }

    pub(super) fn check(&self) -> Result<(), ClusterError> {
        self.0.get().cloned().map_or(Ok(()), Err)
    }
}

pub(super) type Build = Arc<dyn Fn(&Model) -> Result<()> + Send + Sync>;
pub(super) type Drive = Box<dyn Fn(Engine, &mut Peers) -> Result<Results, ClusterError> + Send + Sync>;

/// One run, as every worker of this process sees it.
pub(super) struct Job {
    pub(super) build: Build,
    pub(super) seed: (u64, u64),
    /// What must be the same everywhere beside the model, such as the machine and the horizon.
    pub(super) settings: String,
    pub(super) drive: Drive,
}

impl Cluster {
    /// From 1 to 1024 threads of this process.
    pub fn threads(count: usize) -> Self {
        Self { threads: count }
    }

    /// A channel for each of this process's workers.
    fn connect(&self) -> Result<Vec<AllocatorBuilder>, ClusterError> {
        Config::Process(self.threads).try_build().map(|(builders, _)| builders).map_err(ClusterError::Setup)
    }

    pub(super) fn run(&self, job: Job) -> Result<Results, ClusterError> {
        if !(1..=MOST_THREADS).contains(&self.threads) {
            return Err(ClusterError::Setup(format!(
                "a process has from 1 to {MOST_THREADS} workers, not {}",
                self.threads
            )));
        }
        let (builders, alarm) = (self.connect()?, Alarm::default());
        let workers = initialize_from(builders, Box::new(()), move |allocator| job.work(allocator, &alarm))
            .map_err(ClusterError::Setup)?;
        let first = workers.join().into_iter().next().unwrap_or_else(|| Err("there is no worker".into()));
        first.unwrap_or_else(|cause| Err(ClusterError::Worker(cause)))
    }
}

impl Job {
    /// The model of one worker, with a text that is the same for all workers of one run.
    fn model(&self, index: usize, count: usize) -> Result<(Model, String), ClusterError> {
        let model = Model::with_replication(self.seed.0, self.seed.1);
        model.place(index, count);
        (self.build)(&model).map_err(|error| {
            ClusterError::Worker(format!("worker {index} could not build the model: {error}"))
        })?;
        let fingerprint =
            format!("{} {:016x} {}", env!("CARGO_PKG_VERSION"), model.kernel().fingerprint(), self.settings);
        Ok((model, fingerprint))
    }

    /// The life of one worker.
    fn work(&self, allocator: Allocator, alarm: &Alarm) -> Result<Results, ClusterError> {
        let mut peers = Peers::new(allocator, alarm.clone());
        let index = peers.index();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let (model, fingerprint) = self.model(index, peers.count())?;
            let all = peers.gather(&fingerprint)?;
            if let Some(other) = all.iter().position(|other| *other != all[0]) {
                let text = format!(
                    "workers 0 and {other} built different models; the function must build the same one every time"
                );
                return Err(ClusterError::Setup(text));
            }
            (self.drive)(Engine::new(model), &mut peers)
        }));
        let outcome = outcome.unwrap_or_else(|panic| {
            let text =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(ClusterError::Worker(format!("worker {index} panicked: {}", text.unwrap_or("no message"))))
        });
        // Every worker learns of a model's failure by itself. Of anything else it hears before the channels close.
        let outcome = outcome
            .map_err(|error| if matches!(error, ClusterError::Run(_)) { error } else { alarm.raise(error) });
        drop(catch_unwind(AssertUnwindSafe(|| drop(peers))));
        outcome
    }
}
