//! One worker's part in a live run.
//!
//! No worker waits for another. A message that comes after its time is handled at once, and counts as late.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::clocks::{Agreement, Drift, Heard, agree};
use super::dataflow::{Exchanger, Peers};
use super::ending::{PacketSender, conclude, share_failure};
use super::recordings::Log;
use super::{ClusterError, DistributedSimulation};
use crate::Time;
use crate::action::Stage;
use crate::kernel::driver::cluster::{self, Worker};
use crate::kernel::ext::ModelExt;
use crate::kernel::{Clock, Engine, Kernel, Model, Outside, SystemClock};
use crate::machine::OnLate;
use crate::machine::lateness::{DEFAULT_TOLERANCE, Lateness};
use crate::machine::real_time::Anchor;
use crate::machine::recording::{RecordedInput, WorkerHeader};
use crate::stats::{Results, Series, Tally};

/// The settings of a live run, which are the same on every worker.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    pub(super) is_timed: bool,
    pub(super) stage: Stage,
    pub(super) time_scale: f64,
    pub(super) tolerance: Duration,
    pub(super) stops_when_late: bool,
    pub(super) between_comparisons: Duration,
}

/// The figures of a run on the wall clock.
struct Timing {
    lateness: Lateness,
    offset: Tally,
    offset_error: Tally,
}

struct LiveWorker {
    engine: Engine,
    outside: Rc<Outside>,
    clock: Arc<SystemClock>,
    anchor: Anchor,
    log: Log,
    drift: Drift,
    agreement: Agreement,
    timing: Option<Timing>,
    /// Only what a worker records in a partition of its own reaches the results.
    own: Option<Rc<Kernel>>,
    offset_course: Option<Series>,
}

impl Pace {
    pub(super) fn new(is_timed: bool) -> Self {
        Self {
            is_timed,
            stage: Stage::Real,
            time_scale: 1.0,
            tolerance: DEFAULT_TOLERANCE,
            stops_when_late: false,
            between_comparisons: if is_timed { Duration::from_secs(30) } else { Duration::MAX },
        }
    }

    pub(super) fn launch(
        self,
        launch: &DistributedSimulation<'_>,
        time: Time,
        record: Option<PathBuf>,
    ) -> Result<Results, ClusterError> {
        if !(self.time_scale > 0.0 && self.time_scale.is_finite()) {
            return Err(ClusterError::Setup(format!(
                "the time scale must be above 0 and finite, not {}",
                self.time_scale
            )));
        }
        launch.launch(
            format!("{self:?} until {time}"),
            Box::new(move |engine, peers| self.drive(engine, time, record.as_deref(), peers)),
        )
    }

    fn timing(self, model: &Model) -> Timing {
        let (mut lateness, scope) = (Lateness::new(model), model.nested("real_time"));
        lateness.set_tolerance(self.tolerance, model);
        lateness.policy = if self.stops_when_late { OnLate::Stop } else { OnLate::GoOn };
        Timing { lateness, offset: scope.tally("offset_ms"), offset_error: scope.tally("offset_error_ms") }
    }

    fn drive(
        self,
        mut engine: Engine,
        time: Time,
        record: Option<&Path>,
        peers: &mut Peers,
    ) -> Result<Results, ClusterError> {
        let (outside, clock, index) =
            (Outside::of(engine.model()), Arc::new(SystemClock::default()), peers.index());
        outside.set_clock(clock.clone());
        cluster::unpark_on_arrival(&outside);
        self.stage.apply(engine.model(), self.time_scale);
        let timing = self.is_timed.then(|| self.timing(engine.model()));
        if !self.is_timed {
            engine.forbid_time();
        }
        let own = Worker::of(&mut engine).kernels().next().map(Kernel::share);
        let log = Log::create(record, index, &engine);
        share_failure(&engine, peers)?;
        let limit = cluster::limit(&engine, time)?;
        let run = peers
            .gather(&(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos() as u64))?
            [0];
        let agreement = self.is_timed.then(|| agree(&*clock, peers)).transpose()?.unwrap_or_default();
        let seconds = engine.kernel().unit().as_secs_f64() * self.time_scale;
        let anchor = Anchor { model: 0.0, wall: clock.now() + agreement.wait, seconds };
        let offset_course = own.as_ref().filter(|_| self.is_timed && index > 0).map(|own| {
            own.restructure(|model| model.yielding().series(format!("real_time.offset_ms.worker[{index}]")))
        });
        let drift = Drift::new(index, self.between_comparisons);
        let mut worker =
            LiveWorker { engine, outside, clock, anchor, log, drift, agreement, timing, own, offset_course };
        worker.allow_for_drift(0.0);
        // A failure cuts the run off, and `conclude` reports it.
        let _ = worker.engine.start();
        let header =
            WorkerHeader { index, count: peers.count(), run, horizon: self.is_timed.then_some(time) };
        worker.log.begin(self.stage, header, &worker.outside, &worker.engine);
        worker.follow(time, peers)?;
        conclude(worker.close(), limit, peers)
    }
}

impl LiveWorker {
    fn write(&mut self, input: RecordedInput<'_>) {
        self.log.write(input, &self.outside, &self.engine);
    }

    fn run_until(&mut self, time: Time) {
        let _ = self.engine.run_until(time);
        self.log.note_run(&self.outside, &self.engine);
    }

    fn seconds_since_start(&self) -> f64 {
        self.clock.now().as_secs_f64() - self.anchor.wall.as_secs_f64()
    }

    fn offset_ms(&self) -> f64 {
        (self.agreement.offset - self.anchor.model * self.anchor.seconds) * 1e3
    }

    /// A worker that is ahead waits longer for its next instant, so the model's time never steps back.
    fn allow_for_drift(&mut self, ahead: f64) {
        self.anchor.model = -ahead / self.anchor.seconds;
        if let Some((own, course)) = self.own.as_ref().zip(self.offset_course) {
            own.record(course, self.offset_ms());
        }
    }

    fn receive(&mut self, sender: &mut PacketSender, exchanger: &Exchanger<'_>) {
        for packet in exchanger.take() {
            match self.drift.hear(&packet, self.seconds_since_start()) {
                Some(Heard::Send(reply)) => exchanger.send(reply),
                Some(Heard::Ahead(ahead)) => self.allow_for_drift(ahead),
                Some(Heard::Nothing) => {}
                None => {
                    self.write(RecordedInput::Packet(packet.label, &packet.bytes));
                    sender.receive(Worker::of(&mut self.engine), packet.label, &packet.bytes);
                }
            }
        }
    }

    fn handle(&mut self, time: Time, is_arrival: bool) {
        self.run_until(time);
        if let Some(arrival) = is_arrival.then(|| self.outside.take()).flatten() {
            self.write(RecordedInput::Arrival(&arrival));
            self.outside.deliver(arrival, self.engine.kernel());
            self.run_until(time);
        }
        self.engine.forget_rounds();
    }

    fn note_lateness(&mut self, by: Duration) {
        if let Some((timing, own)) = self.timing.as_mut().zip(self.own.clone())
            && let Some(cause) = timing.lateness.note(by, &own)
        {
            self.write(RecordedInput::Failed(&cause));
            own.fail(cause);
        }
    }

    fn follow(&mut self, limit: Time, peers: &mut Peers) -> Result<(), ClusterError> {
        let (mut exchanger, mut sender) = (peers.exchange(), PacketSender::new());
        while exchanger.frontier().is_some() {
            self.receive(&mut sender, &exchanger);
            let (engine, anchor) = (&self.engine, self.anchor);
            let (wall, glance, now) = (self.clock.now(), self.outside.glance(), engine.kernel().now());
            let arrival = glance
                .first_arrival
                .map(|at| if self.timing.is_some() { anchor.model(at, engine.kernel()) } else { now });
            let due = engine.next_due().unwrap_or(Time::INFINITY).max(now);
            let next = arrival.map_or(due, |arrival| arrival.min(due)).min(limit);
            let has_work = due <= limit && due.is_finite() || arrival.is_some_and(|arrival| arrival <= limit);
            let is_waiting = if limit.is_finite() { now < limit } else { self.outside.is_expecting() };
            let is_active = (has_work || is_waiting) && !engine.has_ended();
            let mut wait = anchor.wall(next).map(|start| start.saturating_sub(wall)).filter(|_| is_active);
            if glance.is_stopped && is_active {
                self.write(RecordedInput::Stopped);
                self.engine.kernel().stop();
            } else if wait == Some(Duration::ZERO) {
                self.handle(next, arrival == Some(next));
                if let Some(start) = anchor.wall(next).filter(|_| has_work) {
                    self.note_lateness(wall.saturating_sub(start));
                }
            }
            if is_active && let Some(question) = self.drift.ask(self.seconds_since_start()) {
                exchanger.send(question);
            }
            sender.send(Worker::of(&mut self.engine), &exchanger);
            // Stamps only count hops here: the frontier empties when no worker has anything left.
            exchanger.hold(is_active.then_some(0));
            wait = wait.or(glance.is_stopped.then_some(Duration::from_millis(1)));
            exchanger.step(wait)?;
        }
        exchanger.close()
    }

    fn close(mut self) -> Engine {
        if let Some((timing, own)) = self.timing.as_ref().zip(self.own.as_ref()) {
            own.record(timing.offset, self.offset_ms());
            own.record(timing.offset_error, self.agreement.error * 1e3);
        }
        self.write(RecordedInput::End);
        self.outside.shut();
        self.engine
    }
}
