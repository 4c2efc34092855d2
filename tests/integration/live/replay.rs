//! Recording a real-time run, and replaying it in simulation.

use std::cell::RefCell;
use std::fs;
use std::path::Path;
use std::rc::Rc;
use std::thread;

use scaena::action::{Ack, Ending, FixedPriority, Pool, Progress, Ticket};
use scaena::kernel::{Clock, Happening, Inlet, ManualClock};
use scaena::machine::OnLate;
use scaena::prelude::*;

use super::{SECOND, at};
use crate::action::Job;

type Trace = Rc<RefCell<Vec<String>>>;

enum Event {
    Asked(u8),
    Ended(Done<Job>),
    Acknowledged(Ack),
    Tick,
}

/// Submits an action for each number, and stops the one before each multiple of 5. Its timers are random.
struct Server {
    pool: PoolHandle<Job>,
    last: Option<Ticket>,
    trace: Trace,
}

impl Actor for Server {
    type Message = Event;

    fn handle(&mut self, event: Event, cx: &mut Context<Event>) -> Result<()> {
        let line = match event {
            Event::Asked(number) => {
                if let Some(last) = self.last.filter(|_| number % 5 == 0) {
                    last.stop(cx).reply(cx.me(), Event::Acknowledged);
                }
                let action = Action::new(Job(number.into())).priority((number % 3).into());
                self.last = Some(cx.submit(self.pool, action, Event::Ended));
                cx.schedule(Exp::new(1e3)?, Event::Tick);
                format!("asked {number}")
            }
            Event::Ended(done) => format!("{done:?} {} {}", done.share, done.preemptions),
            Event::Acknowledged(ack) => format!("{ack:?}"),
            Event::Tick => "tick".into(),
        };
        self.trace.borrow_mut().push(line);
        Ok(())
    }
}

fn build(seed: u64) -> (Model, Inlet<u8>, Trace) {
    let (model, trace) = (Model::with_seed(seed), Trace::default());
    model.portable::<u8>();
    model.portable::<u32>();
    let server = model.add("server", Server { pool: model.pool("pool"), last: None, trace: trace.clone() });
    let (inlet, lines) = (model.inlet("requests", model.adapt(server, Event::Asked), 2), trace.clone());
    model.observe(move |seen| {
        let what = match seen.what() {
            Happening::Message { type_name, .. } => type_name.to_owned(),
            other => format!("{other:?}"),
        };
        lines.borrow_mut().push(format!("{} {} {} {what}", seen.time(), seen.round(), seen.actor_name()));
    });
    (model, inlet, trace)
}

fn environment() -> Environment {
    Environment::new().pool("pool", Pool::of(2).scheduler(FixedPriority))
}

fn body(job: &Job, progress: &Progress) -> Result<u32> {
    for step in 0..8 {
        progress.checkpoint(f64::from(step) / 8.0)?;
        thread::yield_now();
    }
    assert!(job.0 != 7, "seven");
    Ok(job.0 as u32 * 100)
}

/// Moves a little whenever it is read, so that arrivals fall among the timers.
struct Creeping(ManualClock);

impl Clock for Creeping {
    fn now(&self) -> std::time::Duration {
        self.0.advance(SECOND / 10_000);
        self.0.now()
    }

    fn idle(&self, length: std::time::Duration) -> std::time::Duration {
        self.0.idle(length)
    }
}

fn record(path: &Path, requests: u8) -> Vec<String> {
    let (model, inlet, trace) = build(1);
    let sender = thread::spawn(move || (1..=requests).try_for_each(|number| inlet.send(number)));
    let run =
        RealTime::new(model).environment(environment().real(body)).clock(Creeping(ManualClock::default()));
    run.record(path).unwrap().run().unwrap();
    sender.join().unwrap().unwrap();
    trace.take()
}

/// Gives the trace and the notes. The environment has no body to run.
fn replay(path: &Path) -> Result<(Vec<String>, String)> {
    let (model, _, trace) = build(1);
    let mut run = Simulation::new(model).environment(environment()).replay(path)?;
    run.run()?;
    Ok((trace.take(), run.finish()?.notes().collect()))
}

fn replay_text(text: &[u8]) -> Result<(Vec<String>, String)> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, text)?;
    replay(file.path())
}

/// Three requests for two units. The third preempts the first, and the second fails.
const FORMAT_1: &str = include_str!("fixtures/recording-1.txt");

#[test]
fn a_run_with_inlet_traffic_and_real_bodies_replays_to_the_same_trace() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for _ in 0..5 {
        let trace = record(file.path(), 40);
        assert_eq!(trace.iter().filter(|line| line.starts_with("Done")).count(), 40);
        assert_eq!(replay(file.path()).unwrap(), (trace.clone(), String::new()));

        let (model, _, stepped) = build(1);
        let mut run = Simulation::new(model).environment(environment()).replay(&file).unwrap();
        run.run_until(0.005).and_then(|()| run.run_while(|_| true)).unwrap();
        assert_eq!(stepped.take(), trace);
    }
}

#[test]
fn a_recording_of_format_1_is_read() {
    let (trace, notes) = replay_text(FORMAT_1.as_bytes()).unwrap();
    let ends = Vec::from_iter(trace.iter().filter(|line| line.starts_with("Done")).cloned());
    let done = |job, ending: Ending<u32>, rest| {
        format!("Done {{ task: Job({job}), ending: {ending:?}, ended: {rest}")
    };
    let expected = [
        done(1, Ending::Failed("no such file".into()), "2.0, .. } 0.25 0"),
        done(2, Ending::Completed(200), "2.5, .. } 1 0"),
        done(3, Ending::Completed(5), "3.0, .. } 1 1"),
    ];
    assert_eq!((&ends[..], &*notes), (&expected[..], ""));
}

#[test]
fn a_recording_that_an_editor_has_saved_is_read() {
    let expected = replay_text(FORMAT_1.as_bytes()).unwrap();
    for text in [
        format!("\u{feff}{FORMAT_1}"),
        FORMAT_1.replace('\n', " \r\n"),
        FORMAT_1.trim_end().into(),
        FORMAT_1.replace('\n', "\n\n"),
    ] {
        assert_eq!(replay_text(text.as_bytes()).unwrap(), expected);
    }
}

#[test]
fn a_recording_cut_at_any_byte_replays_up_to_the_cut_and_says_so() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let whole = record(file.path(), 8);
    let bytes = fs::read(&file).unwrap();
    let (header, mut reached) = (bytes.iter().position(|&byte| byte == b'\n').unwrap(), 0);
    for cut in 0..bytes.len() - 1 {
        match replay_text(&bytes[..cut]) {
            Ok((trace, notes)) => {
                assert!(whole.starts_with(&trace) && trace.len() >= reached, "cut at {cut}");
                assert!(notes.contains("the recording was cut off"), "cut at {cut}");
                reached = trace.len();
            }
            Err(error) => assert!(cut <= header && error.to_string().contains("cut off"), "{cut}: {error}"),
        }
    }
    assert_eq!(reached, whole.len());
}

#[test]
fn a_damaged_recording_is_refused_with_its_line() {
    for (old, new, expected) in [
        ("scaena-recording 1", "scaena-recording 3", "line 1: it has format 3"),
        ("scaena-recording", "time,value", "line 1: this is not a recording"),
        (" real ", " unreal ", "line 1: unknown stage"),
        ("0.5 0 arrival x03", "soon 0 arrival x03", "line 2: expected a time"),
        ("0.5 0 arrival x03", "0.5 4 arrival x03", "line 2: this came after round 4"),
        ("x03 requests", "x0g requests", "line 2: the bytes are damaged"),
        ("x03 requests", "x0303 requests", "line 2: cannot read a `u8`"),
        ("x03 requests", "x03 replies", "line 2: the model has no inlet or pool `replies`"),
        ("1.0 0 arrival", "0.25 0 arrival", "line 3: its time lies before"),
        ("1.0 0 arrival", "1.0 0 departure", "line 3: unknown event"),
        ("x0000000000000000", "x0900000000000000", "an action that is not running here"),
    ] {
        let error = replay_text(FORMAT_1.replacen(old, new, 1).as_bytes()).unwrap_err().to_string();
        assert!(error.contains(expected), "{new}: {error}");
    }
}

#[test]
fn no_damaged_byte_makes_a_replay_panic() {
    for (at, byte) in (0..FORMAT_1.len()).flat_map(|at| [b'1', b' ', b'\n', 0xff].map(|byte| (at, byte))) {
        let mut bytes = FORMAT_1.as_bytes().to_vec();
        bytes[at] = byte;
        assert!(std::panic::catch_unwind(|| drop(replay_text(&bytes))).is_ok(), "{byte} at {at}");
    }
}

#[test]
fn a_recording_of_another_seed_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    record(file.path(), 1);
    let error = Simulation::new(build(2).0).replay(&file).unwrap_err();
    assert!(error.to_string().contains("another seed"), "{error}");
}

#[test]
fn a_type_that_cannot_be_recorded_is_refused_before_the_run() {
    let (model, file) = (Model::new(), tempfile::NamedTempFile::new().unwrap());
    #[derive(Clone)]
    struct Key;
    let _inlet = model.inlet("keys", model.probe::<Key>(), 1);
    let error = RealTime::new(model).record(&file).unwrap().run_until(0.01).unwrap_err();
    assert!(error.to_string().contains("model.portable::<Key>()"), "{error}");
}

#[test]
fn a_recording_is_whole_once_its_run_has_finished() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut live = RealTime::new(Model::new()).clock(ManualClock::default()).record(&file).unwrap();
    live.run_until(3.0).and_then(|()| live.finish()).unwrap();
    let mut run = Simulation::new(Model::new()).replay(&file).unwrap();
    run.run().unwrap();
    assert_eq!((run.now(), run.results().notes().count()), (3.0, 0));
}

#[test]
fn a_stop_for_lateness_is_replayed() {
    let (file, clock) = (tempfile::NamedTempFile::new().unwrap(), ManualClock::default());
    let build = || {
        let (model, clock) = (Model::new(), clock.clone());
        at(&model, 1.0, move |_| clock.advance(5 * SECOND));
        [2.0, 3.0].into_iter().for_each(|time| at(&model, time, |_| ()));
        model
    };
    let live = RealTime::new(build()).clock(clock.clone()).on_late(OnLate::Stop).record(&file).unwrap().run();
    let replayed = Simulation::new(build()).replay(&file).unwrap().run();
    assert_eq!(replayed.unwrap_err().to_string(), live.unwrap_err().to_string());
}
