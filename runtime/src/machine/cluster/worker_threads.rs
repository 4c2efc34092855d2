//! Starting this process's workers, and seeing that all end if one does.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::ClusterError;
use super::alarm::Alarm;
use super::dataflow::{Channels, Peers};
use super::job::{Job, catching};
use crate::stats::Results;

/// Twice what a main thread usually has, since models are written and tried on one.
const STACK: usize = 16 << 20;
/// How often the calling thread looks after the workers.
pub(super) const ROUND: Duration = Duration::from_millis(20);
/// How long the others are waited for after an alarm. A worker that is still in the model's code is left behind.
pub(super) const GRACE: Duration = Duration::from_secs(1);

/// The workers of this process.
pub(super) struct WorkerThreads {
    /// Each one's name in an error, and its channels.
    pub(super) members: Vec<(String, Channels)>,
    pub(super) alarm: Alarm,
    pub(super) busy_timeout: Option<Duration>,
}

/// Whether a worker still comes back from the model's code.
struct Liveness {
    name: String,
    has_stepped: Arc<AtomicBool>,
    /// `None` once the worker has ended.
    last_seen: Option<Instant>,
}

impl WorkerThreads {
    /// Runs the job on threads, and calls `meanwhile` about once a [`ROUND`] on this one.
    pub(super) fn run(self, job: Job, mut meanwhile: impl FnMut()) -> Result<Results, ClusterError> {
        let (Self { members, alarm, busy_timeout }, job) = (self, Arc::new(job));
        let (report, reports) = mpsc::channel();
        let start = |(index, (name, channels)): (usize, (String, Channels))| {
            let liveness =
                Liveness { name: name.clone(), has_stepped: Arc::default(), last_seen: Some(Instant::now()) };
            let (job, shared, has_stepped, report) =
                (job.clone(), alarm.clone(), liveness.has_stepped.clone(), report.clone());
            let serve = move || _ = report.send((index, serve(&job, channels, &name, &shared, has_stepped)));
            let thread = thread::Builder::new().name(format!("scaena-worker-{index}")).stack_size(STACK);
            if let Err(cause) = thread.spawn(serve) {
                alarm.raise(ClusterError::Worker(format!("{} could not be started: {cause}", liveness.name)));
            }
            liveness
        };
        let mut livenesses: Vec<_> = members.into_iter().enumerate().map(start).collect();

        let (mut first, mut alarmed_at) = (None, None::<Instant>);
        while livenesses.iter().any(|liveness| liveness.last_seen.is_some())
            && alarmed_at.is_none_or(|at| at.elapsed() < GRACE)
        {
            if let Ok((index, outcome)) = reports.recv_timeout(ROUND) {
                livenesses[index].last_seen = None;
                first = first.or((index == 0).then_some(outcome));
            }
            if let Some(timeout) = busy_timeout {
                livenesses.iter_mut().for_each(|liveness| liveness.check(timeout, &alarm));
            }
            meanwhile();
            alarmed_at = alarmed_at.or_else(|| alarm.check().is_err().then(Instant::now));
        }
        alarm.check()?;
        first.unwrap_or_else(|| Err(ClusterError::Setup("there is no worker".into())))
    }
}

impl Liveness {
    fn check(&mut self, timeout: Duration, alarm: &Alarm) {
        let Some(last_seen) = &mut self.last_seen else { return };
        if self.has_stepped.swap(false, Ordering::Relaxed) {
            *last_seen = Instant::now();
        } else if last_seen.elapsed() > timeout {
            let text = format!("{} has been in the model's code for more than {timeout:?}", self.name);
            alarm.raise(ClusterError::Worker(text));
        }
    }
}

/// The life of one worker.
fn serve(
    job: &Job,
    channels: Channels,
    name: &str,
    alarm: &Alarm,
    has_stepped: Arc<AtomicBool>,
) -> Result<Results, ClusterError> {
    let mut peers = None;
    let outcome =
        catching(name, || job.work(peers.insert(Peers::new(channels, alarm.clone(), has_stepped)), name));
    // Every worker learns of a model's failure by itself. Of anything else it hears before the channels close.
    if let Some(error) = outcome.as_ref().err().filter(|error| !matches!(error, ClusterError::Run(_))) {
        alarm.raise(error.clone());
    }
    let close = || {
        drop(peers);
        Ok(())
    };
    catching(name, close).and(outcome)
}
