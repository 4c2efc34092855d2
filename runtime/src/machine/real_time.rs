//! The wall clock.

use std::fmt;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::lateness::Lateness;
use super::recording::{RecordedInput, Recorder};
use super::{Machine, OnLate};
use crate::Time;
use crate::action::Stage;
use crate::kernel::ext::KernelExt;
use crate::kernel::{Clock, Engine, Kernel, Model, Outside, Remote, Result, RunError, SystemClock, driver};
use crate::stats::Results;

/// Runs a model against a wall clock. Most of its calls are those of [`Machine`].
///
/// A handler's `now` is the time at which its message was due, so lateness never adds up. The model's clock stands
/// still between calls and during a pause. The results have `real_time.lateness_ms`, with a histogram, and
/// `real_time.late`.
///
/// ```
/// use scaena::prelude::*;
///
/// let model = Model::new();
/// let log = model.probe::<&str>();
/// let inlet = model.inlet("keys", log, 16);
/// model.kernel().send_in(2.0, log, "timer");
/// std::thread::spawn(move || inlet.send("key"));
///
/// // Two seconds of the model take two milliseconds.
/// let mut run = RealTime::new(model).time_scale(0.001);
/// run.run()?;
/// assert_eq!(run.actor(log).messages().len(), 2);
/// # Ok::<(), Error>(())
/// ```
pub struct RealTime {
    engine: Engine,
    outside: Rc<Outside>,
    clock: Arc<dyn Clock>,
    time_scale: f64,
    stage: Stage,
    lateness: Lateness,
    recorder: Option<Recorder>,
}

impl fmt::Debug for RealTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RealTime")
            .field("engine", &self.engine)
            .field("stage", &self.stage)
            .finish_non_exhaustive()
    }
}

/// Ties a model time to a wall time.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub(super) model: Time,
    pub(super) wall: Duration,
    /// The wall time of one unit of model time.
    pub(super) seconds: f64,
}

impl Anchor {
    /// `None` if it lies too far ahead for the clock.
    pub(super) fn wall(self, time: Time) -> Option<Duration> {
        self.wall.checked_add(Duration::try_from_secs_f64((time - self.model).max(0.0) * self.seconds).ok()?)
    }

    /// The model time at a wall time, but not before `kernel`'s clock.
    pub(super) fn model(self, wall: Duration, kernel: &Kernel) -> Time {
        kernel
            .instant(self.model + wall.saturating_sub(self.wall).as_secs_f64() / self.seconds)
            .max(kernel.now())
    }
}

impl RealTime {
    /// Takes a model, whose actions are in the real stage. Its actors start with the first call that runs it.
    pub fn new(model: Model) -> Self {
        let (outside, lateness, clock) =
            (Outside::of(&model), Lateness::new(&model), Arc::new(SystemClock::default()));
        Self {
            engine: Engine::new(model),
            outside,
            clock,
            time_scale: 1.0,
            stage: Stage::Real,
            lateness,
            recorder: None,
        }
    }

    /// How much wall time a span of model time takes, as a multiple of it: 0.001 runs a thousand times as fast.
    #[must_use]
    pub fn time_scale(mut self, scale: f64) -> Self {
        self.time_scale = scale;
        self
    }

    /// What the model's actions are.
    #[must_use]
    pub fn stage(mut self, stage: Stage) -> Self {
        self.stage = stage;
        self
    }

    /// How late an instant may begin, on the wall clock, before it counts as late. The default is 10 ms.
    #[must_use]
    pub fn tolerance(mut self, tolerance: Duration) -> Self {
        self.lateness.set_tolerance(tolerance, self.engine.model());
        self
    }

    /// What follows a late instant.
    #[must_use]
    pub fn on_late(mut self, policy: OnLate) -> Self {
        self.lateness.policy = policy;
        self
    }

    /// Replaces the system's clock, as a test does with a [`ManualClock`](crate::kernel::ManualClock).
    #[must_use]
    pub fn clock(mut self, clock: impl Clock) -> Self {
        self.clock = Arc::new(clock);
        self
    }

    /// Writes all that comes from outside to a file, for [`Simulation::replay`](super::Simulation::replay). The
    /// messages of inlets and the outputs of real bodies must be of portable types (`Model::portable`, with the
    /// feature `serde`). What the owner sends between calls is not recorded.
    ///
    /// # Errors
    /// If the file cannot be created.
    pub fn record(mut self, path: impl AsRef<Path>) -> Result<Self> {
        self.recorder = Some(Recorder::create(path.as_ref())?);
        if driver::has_begun(self.kernel()) {
            self.kernel()
                .note("the recording began after the run, and lacks what had arrived by then".into());
        }
        Ok(self)
    }

    /// A handle by which any thread pauses, resumes and stops the run.
    pub fn remote(&self) -> Remote {
        self.outside.remote()
    }

    fn anchor(&self) -> Anchor {
        Anchor {
            model: self.now(),
            wall: self.clock.now(),
            seconds: self.kernel().unit().as_secs_f64() * self.time_scale,
        }
    }

    fn write(&mut self, entry: RecordedInput<'_>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.write(entry, &self.outside, self.engine.kernel());
        }
    }

    /// Lets nothing more in, which makes the recording whole.
    fn close(&mut self) {
        self.write(RecordedInput::End);
        self.recorder = None;
        self.outside.shut();
    }

    fn prepare(&mut self, limit: Time) -> Result<(), RunError> {
        if !(self.time_scale > 0.0 && self.time_scale.is_finite()) {
            self.kernel().fail(format!("the time scale must be above 0 and finite, not {}", self.time_scale));
        } else if limit.is_nan() || limit < self.now() {
            return self.engine.run_until(limit);
        }
        self.stage.apply(self.engine.model(), self.time_scale);
        self.outside.set_clock(self.clock.clone());
        let started = self.engine.start();
        if let Some(recorder) = &mut self.recorder {
            recorder.begin(self.stage, None, &self.outside, &self.engine);
        }
        started.and_then(|()| self.engine.start())
    }

    fn follow_clock(&mut self, limit: Time) -> Result<(), RunError> {
        let mut anchor = self.anchor();
        while !self.engine.has_ended() {
            let (glance, wall) = (self.outside.glance(), self.clock.now());
            let due = self.engine.next_due().unwrap_or(Time::INFINITY);
            let arrival = glance.first_arrival.map_or(Time::INFINITY, |at| anchor.model(at, self.kernel()));
            let next = due.min(arrival).min(limit);
            if glance.is_stopped || glance.is_paused {
                // The clock comes to rest where the wall has brought it, short of anything that is still to be done.
                let here = anchor.model(wall, self.kernel());
                self.engine.run_until(if here < next { here } else { self.now() })?;
                if glance.is_stopped {
                    self.kernel().stop();
                    return self.engine.run_until(self.now());
                }
                self.outside.wait(glance, None);
                anchor = self.anchor();
                continue;
            } else if next.is_infinite() && !self.outside.is_expecting() {
                return Ok(());
            }
            let is_arrival = arrival <= limit && arrival < due;
            match anchor.wall(next) {
                Some(start) if wall >= start || is_arrival => {
                    let is_delivery = self.handle(next, is_arrival)?;
                    if let Some(cause) = is_delivery
                        .then(|| self.lateness.note(wall.saturating_sub(start), self.engine.kernel()))
                        .flatten()
                    {
                        self.write(RecordedInput::Failed(&cause));
                        self.kernel().fail(cause);
                    } else if next == limit && !is_delivery && !is_arrival {
                        return Ok(());
                    }
                }
                start => self.outside.wait(glance, start.map(|start| self.clock.idle(start - wall))),
            }
        }
        self.engine.start()
    }

    /// Takes one instant until it has settled, and says whether anything happened in it.
    fn handle(&mut self, time: Time, is_arrival: bool) -> Result<bool, RunError> {
        if is_arrival {
            self.engine.run_until(time)?;
            if let Some(arrival) = self.outside.take() {
                self.write(RecordedInput::Arrival(&arrival));
                self.outside.deliver(arrival, self.engine.kernel());
            }
        }
        let is_delivery = self.engine.step_until(time)?;
        self.engine.run_until(time)?;
        if self.recorder.as_ref().is_some_and(Recorder::is_mark_due) {
            self.write(RecordedInput::Reached);
        }
        Ok(is_delivery)
    }
}

impl Machine for RealTime {
    fn engine(&self) -> &Engine {
        &self.engine
    }

    fn engine_mut(&mut self) -> &mut Engine {
        &mut self.engine
    }

    /// With an infinite `time`, the run goes on while an inlet is open or an action is running.
    fn run_until(&mut self, time: Time) -> Result<(), RunError> {
        let result = self.prepare(time).and_then(|()| self.follow_clock(time));
        self.write(RecordedInput::Reached);
        if self.has_ended() {
            self.close();
        }
        result.and_then(|()| self.engine.start())
    }

    fn finish(&mut self) -> Result<Results, RunError> {
        self.close();
        self.engine.finish().map(|()| self.results())
    }
}

/// Also after a handler's panic, so that a replay comes as far as that.
impl Drop for RealTime {
    fn drop(&mut self) {
        self.close();
    }
}
