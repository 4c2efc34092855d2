//! One run, and a worker's part in it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::ClusterError;
use super::dataflow::Peers;
use crate::kernel::driver::cluster::{Partitioned, place};
use crate::kernel::{Engine, Model, Result};
use crate::stats::Results;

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

impl Job {
    fn model(&self, index: usize, count: usize, name: &str) -> Result<Model, ClusterError> {
        let model = Model::with_replication(self.seed.0, self.seed.1);
        place(&model, index, count);
        (self.build)(&model)
            .map_err(|error| ClusterError::Worker(format!("{name} could not build the model: {error}")))?;
        Ok(model)
    }

    /// Builds the model with no partition placed here, for a number that differs between models.
    pub(super) fn fingerprint(&self, name: &str) -> Result<u64, ClusterError> {
        catching(name, || Ok(self.model(1, 1, name)?.kernel().fingerprint()))
    }

    pub(super) fn work(&self, peers: &mut Peers, name: &str) -> Result<Results, ClusterError> {
        let model = self.model(peers.index(), peers.count(), name)?;
        let all = peers.gather(&model.kernel().fingerprint())?;
        if let Some(other) = all.iter().position(|other| *other != all[0]) {
            return Err(ClusterError::Setup(format!(
                "workers 0 and {other} built different models; the function must build the same one every time"
            )));
        }
        (self.drive)(Engine::new(model), peers)
    }
}

/// Makes a panic the error of the worker of this name.
pub(super) fn catching<T>(
    name: &str,
    work: impl FnOnce() -> Result<T, ClusterError>,
) -> Result<T, ClusterError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        Err(ClusterError::Worker(format!("{name} panicked: {}", crate::threads::panic_text(&*panic))))
    })
}
