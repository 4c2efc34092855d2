//! The machine that runs a replication.

use super::progress::Progress;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::experiment::settings::machine_kind::MachineKind;
use crate::kernel::{Kernel, Model, Outside, Result};
use crate::machine::recording::RecordedParameters;
use crate::machine::{Concurrent, Machine, RealTime, Simulation};
use crate::stats::Results;

/// Takes a model that has been built to its horizon. `at_end` sees it before it is dropped.
pub(crate) fn run(
    model: Model,
    job: Job,
    plan: &Plan<'_>,
    progress: &Progress,
    at_end: impl FnOnce(&Kernel),
) -> Result<Results> {
    let settings = plan.settings;
    let _registration = plan.interrupt.register(job);
    if settings.machine.is_live() {
        plan.interrupt.add_remote(job, Outside::of(&model).remote());
    }
    plan.recorded_parameters(job.point).map(|text| model.service(|| RecordedParameters(text)));
    let mut machine: Box<dyn Machine> = match settings.machine {
        MachineKind::Simulation => {
            Box::new(settings.replay.iter().try_fold(Simulation::new(model), Simulation::replay)?)
        }
        MachineKind::RealTime => {
            let machine = RealTime::new(model).stage(settings.stage).time_scale(settings.time_scale);
            Box::new(
                settings.record.iter().try_fold(machine.tolerance(settings.tolerance), RealTime::record)?,
            )
        }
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
