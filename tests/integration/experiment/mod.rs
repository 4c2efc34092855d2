//! Experiments, through the library and through the command line.

mod command_line;
mod comparison;
mod failures;
mod files;
mod guarded_recordings;
mod machines;
mod optimisation;
mod parameters;
mod pooling;
mod precision;
mod report;
mod report_of_lines;
mod runs;
mod sampling;
mod scenarios;
mod steady_state;
mod tables;
mod trace;
mod trace_contents;

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use scaena::prelude::*;

#[derive(Parameters)]
struct Queue {
    /// Customers in a unit of time.
    #[param(default = 0.5, min = 0.0, max = 10)]
    arrival_rate: f64,
    /// Places, the one in service included.
    #[param(default = Limit::Unlimited)]
    capacity: Limit,
}

/// An M/M/1 queue whose server finishes one customer in a unit of time.
struct Server {
    capacity: Limit,
    present: usize,
    in_system: Level,
    served: Counter,
    service: Stream,
}

#[derive(Clone)]
enum Event {
    Arrival,
    Departure,
}

impl Actor for Server {
    type Message = Event;

    fn handle(&mut self, event: Event, cx: &mut Context<Event>) -> Result<()> {
        let starts_service = match event {
            Event::Arrival if !self.capacity.allows(self.present + 1) => false,
            Event::Arrival => {
                self.present += 1;
                self.present == 1
            }
            Event::Departure => {
                self.present -= 1;
                cx.count(self.served);
                self.present > 0
            }
        };
        if starts_service {
            cx.schedule(self.service, Event::Departure);
        }
        cx.record(self.in_system, self.present as f64);
        Ok(())
    }
}

struct Arrivals(Handle<Server>, Stream);

impl Actor for Arrivals {
    type Message = ();

    fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
        cx.every(self.1, ());
        Ok(())
    }

    fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
        cx.send(self.0, Event::Arrival);
        Ok(())
    }
}

fn build_queue(queue: &Queue, model: &Model) -> Result<()> {
    let (in_system, served) = (model.level("in_system", 0.0), model.counter("served"));
    let service = model.stream("service", Exp::new(1.0)?);
    let server =
        model.add("server", Server { capacity: queue.capacity, present: 0, in_system, served, service });
    model.add("arrivals", Arrivals(server, model.stream("gaps", Exp::new(queue.arrival_rate)?)));
    model.metric("length", move |results| results.mean(in_system));
    model.metric("throughput", move |results| results.rate(served));
    Ok(())
}

fn queue() -> Experiment<Queue> {
    Experiment::new(build_queue).until(100.0)
}

/// Counts calls on any thread.
#[derive(Clone, Default)]
struct Calls(Arc<AtomicUsize>);

impl Calls {
    fn add(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    fn take(&self) -> usize {
        self.0.swap(0, Ordering::Relaxed)
    }
}

/// The queue, with a count of the replications that really ran.
fn counted_queue() -> (Experiment<Queue>, Calls) {
    let calls = Calls::default();
    let counter = calls.clone();
    let build = move |queue: &Queue, model: &Model| {
        counter.add();
        build_queue(queue, model)
    };
    (Experiment::new(build).until(100.0), calls)
}

/// A scratch folder, for which `@` stands in a command line.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn command<P: Parameters>(&self, experiment: &Experiment<P>, line: &str) -> Outcome {
        let word = |word: &str| word.strip_prefix('@').map_or(word.into(), |name| self.path(name));
        with_arguments(experiment, line.split_whitespace().map(word))
    }
}

#[derive(Debug, PartialEq)]
struct Outcome {
    code: u8,
    out: String,
    err: String,
}

/// Runs a command line whose arguments hold no spaces.
fn command<P: Parameters>(experiment: &Experiment<P>, line: &str) -> Outcome {
    with_arguments(experiment, line.split_whitespace())
}

fn with_arguments<P: Parameters>(
    experiment: &Experiment<P>,
    arguments: impl IntoIterator<Item = impl Into<std::ffi::OsString>>,
) -> Outcome {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let code = experiment.main_with(arguments, &mut out, &mut err);
    let code = (0..=2).find(|&known| ExitCode::from(known) == code).expect("the exit code is 0, 1 or 2");
    Outcome { code, out: String::from_utf8(out).unwrap(), err: String::from_utf8(err).unwrap() }
}

impl Outcome {
    /// The output of a command that must succeed.
    #[track_caller]
    fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}", self.err);
        self.out
    }

    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        assert_eq!((self.code, self.out.as_str()), (2, ""), "{}", self.err);
        assert!(self.err.contains(cause), "{cause:?} is not in {:?}", self.err);
    }
}
