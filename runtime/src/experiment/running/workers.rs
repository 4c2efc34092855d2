//! A study's cluster, and one replication on it.

use std::sync::atomic::Ordering;

use super::panics;
use super::progress::Progress;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::{Job, SharedBuilder};
use crate::experiment::settings::Settings;
use crate::experiment::settings::machine_kind::MachineKind;
use crate::kernel::{Model, Outside, Result};
use crate::machine::recording::RecordedParameters;
use crate::machine::{
    Cluster, ClusterError, DistributedConcurrent, DistributedRealTime, DistributedSimulation,
};
use crate::stats::Results;

pub(crate) struct Workers {
    cluster: Cluster,
}

impl Workers {
    /// `None` unless the settings ask for workers or hosts.
    pub(crate) fn join(settings: &Settings) -> Result<Option<Self>, String> {
        if !settings.distribution.is_wanted() {
            return Ok(None);
        }
        // Every rank refuses what rank 0 does, before the others set its files aside.
        settings.check()?;
        let cluster = cluster(settings).map_err(|error| error.to_string())?;
        Ok(Some(Self { cluster }))
    }

    pub(crate) fn is_first(&self) -> bool {
        self.cluster.rank() == 0
    }

    pub(crate) fn run(
        &self,
        job: Job,
        builder: SharedBuilder,
        plan: &Plan<'_>,
        progress: &Progress,
    ) -> Result<Results, String> {
        let Settings { seed, until, machine, stage, time_scale, tolerance, .. } = *plan.settings;
        let label =
            format!("{} {:?} {:?}", plan.description(), plan.settings.shard, plan.points.values(job.point));
        let (cluster, build, _registration) =
            (&self.cluster, build(job, builder, plan), plan.interrupt.register(job));
        let (record, replay) = (plan.settings.record.iter(), plan.settings.replay.iter());
        let drawn_as = plan.settings.decisions.drawn_as(job.point, job.replication);
        let outcome = match machine {
            MachineKind::Simulation => replay
                .fold(DistributedSimulation::new(cluster, build), DistributedSimulation::replay)
                .replication(seed, drawn_as)
                .label(label)
                .run_until(until),
            MachineKind::RealTime => record
                .fold(DistributedRealTime::new(cluster, build), DistributedRealTime::record)
                .replication(seed, drawn_as)
                .label(label)
                .stage(stage)
                .time_scale(time_scale)
                .tolerance(tolerance)
                .run_until(until),
            MachineKind::Concurrent => record
                .fold(DistributedConcurrent::new(cluster, build), DistributedConcurrent::record)
                .replication(seed, drawn_as)
                .label(label)
                .stage(stage)
                .time_scale(time_scale)
                .run(),
        };
        // The workers cannot pause together, so the bar moves once.
        progress.follow(until, false, |_| Ok::<(), String>(()))?;
        if matches!(outcome, Err(ClusterError::Lost(_) | ClusterError::Setup(_))) {
            plan.is_cluster_broken.store(true, Ordering::Relaxed);
        }
        outcome.map_err(|error| error.to_string())
    }
}

fn cluster(settings: &Settings) -> Result<Cluster, ClusterError> {
    let wanted = &settings.distribution;
    let mut cluster = match (&wanted.hosts, &wanted.secret_file) {
        (None, _) => Cluster::threads(1),
        (Some(hosts), None) => Cluster::hosts(hosts, wanted.rank)?,
        (Some(hosts), Some(secret)) => Cluster::hosts(hosts, wanted.rank)?.secret_file(secret)?,
    };
    cluster = wanted.workers.into_iter().fold(cluster, Cluster::workers);
    cluster = wanted.start_timeout.into_iter().fold(cluster, Cluster::start_timeout);
    cluster = wanted.silence_timeout.into_iter().fold(cluster, Cluster::silence_timeout);
    cluster = wanted.busy_timeout.into_iter().fold(cluster, Cluster::busy_timeout);
    cluster.check().map(|()| cluster)
}

/// What each worker builds its model with. Input that could not be loaded fails here, where all processes hear of it.
fn build(
    job: Job,
    builder: SharedBuilder,
    plan: &Plan<'_>,
) -> impl Fn(&Model) -> Result<()> + Send + Sync + use<> {
    let Settings { warm_up, machine, only_replication, .. } = *plan.settings;
    let (interrupt, parameters) = (plan.interrupt.clone(), plan.recorded_parameters(job.point));
    move |model| {
        let build = builder.get().ok_or("the input was not loaded")?.as_ref().map_err(String::as_str)?;
        panics::catch(only_replication.is_none(), || build(model))?;
        if warm_up > 0.0 && machine.uses_flag("warm-up") {
            model.set_warm_up(warm_up);
        }
        parameters.clone().map(|text| model.service(|| RecordedParameters(text)));
        if machine.is_live() {
            interrupt.add_remote(job, Outside::of(model).remote());
        }
        Ok(())
    }
}
