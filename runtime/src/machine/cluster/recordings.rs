//! Recording a live run on several workers, and replaying it.
//!
//! What a worker does depends only on what reaches it, and on how far it had run by then. So each writes down both,
//! and replays alone.

use std::path::Path;

use super::ClusterError;
use super::dataflow::Peers;
use super::ending::{PacketSender, conclude, share_failure};
use crate::Time;
use crate::action::Stage;
use crate::kernel::driver::cluster::{self, Worker};
use crate::kernel::ext::KernelExt;
use crate::kernel::{Engine, Outside};
use crate::machine::recording::{RecordedInput, Recorder, WorkerHeader, file_of};
use crate::machine::replay::Replay;
use crate::stats::Results;

/// One worker's recording, or nothing.
#[derive(Default)]
pub(super) struct Log {
    recorder: Option<Recorder>,
    /// Whether the worker has run since the last line.
    has_run: bool,
}

impl Log {
    /// A file that cannot be made fails the run.
    pub(super) fn create(path: Option<&Path>, worker: usize, engine: &Engine) -> Self {
        let create =
            |path| Recorder::create(&file_of(path, worker)).map_err(|error| engine.kernel().fail(error)).ok();
        Self { recorder: path.and_then(create), has_run: false }
    }

    pub(super) fn begin(&mut self, stage: Stage, header: WorkerHeader, outside: &Outside, engine: &Engine) {
        self.recorder.iter_mut().for_each(|recorder| recorder.begin(stage, Some(header), outside, engine));
    }

    pub(super) fn note_run(&mut self, outside: &Outside, engine: &Engine) {
        self.has_run = true;
        if let Some(recorder) = self.recorder.as_mut().filter(|recorder| recorder.is_mark_due()) {
            recorder.write(RecordedInput::Reached, outside, engine.kernel());
            self.has_run = false;
        }
    }

    pub(super) fn write(&mut self, input: RecordedInput<'_>, outside: &Outside, engine: &Engine) {
        let Some(recorder) = &mut self.recorder else { return };
        if std::mem::take(&mut self.has_run) {
            recorder.write(RecordedInput::Reached, outside, engine.kernel());
        }
        recorder.write(input, outside, engine.kernel());
    }
}

pub(super) fn replay(
    path: &Path,
    mut engine: Engine,
    time: Time,
    peers: &mut Peers,
) -> Result<Results, ClusterError> {
    let (index, place) = (peers.index(), Some((peers.index(), peers.count())));
    let opened = Replay::open(&file_of(path, index), place, &mut engine)
        .map_err(|error| engine.kernel().fail(error))
        .ok();
    let header = opened.as_ref().and_then(|replay| replay.worker);
    let runs = peers.gather(&header.map(|header| header.run))?;
    if runs.iter().all(Option::is_some) && runs[index] != runs[0] {
        engine.kernel().fail(format!(
            "`{}` and `{}` are of different runs",
            path.display(),
            file_of(path, index).display()
        ));
    } else if header.is_some_and(|header| header.horizon.is_none()) {
        engine.forbid_time();
    }
    Worker::of(&mut engine);
    share_failure(&engine, peers)?;
    if let Some(horizon) = header
        .and_then(|header| header.horizon)
        .filter(|&horizon| index == 0 && time.is_finite() && horizon < time)
    {
        engine.kernel().note(format!("the recording ends at time {horizon}, so the replay stopped there"));
    }
    let time = header
        .and_then(|header| header.horizon)
        .map_or(Time::INFINITY, |horizon| if time > horizon { horizon } else { time });
    let (limit, mut sender) = (cluster::limit(&engine, time)?, PacketSender::new());
    let accept = |engine: &mut Engine, label, bytes: &[u8]| {
        // What it sends is in the others' recordings.
        Worker::of(engine).take_batches(|_, _| {});
        sender.receive(Worker::of(engine), label, bytes);
    };
    if !opened.is_some_and(|mut replay| replay.run_worker(time, &mut engine, accept)) {
        let note = format!(
            "the recording of worker {index} was cut off, so its replay stopped at time {}",
            engine.kernel().now()
        );
        Worker::of(&mut engine).kernels().take(1).for_each(|own| own.note(note.clone()));
        engine.kernel().stop();
    }
    conclude(engine, limit, peers)
}
