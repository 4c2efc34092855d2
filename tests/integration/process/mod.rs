//! Processes, and the resources, stores, containers and mailboxes that they wait for.

mod actors;
mod conditions;
mod containers;
mod deadlocks;
mod dispatch;
mod downtime;
mod endings;
mod in_line;
mod machines;
mod mixing;
mod preemption;
mod races;
mod random_calls;
mod random_requests;
mod random_work;
mod resources;
mod scale;
mod several;
mod shifts;
mod stores;
mod theory;
mod waits;

use std::fmt::Display;

use scaena::prelude::*;

/// What happened, each entry with its time.
#[derive(Clone, Copy)]
struct Log(Shared<Vec<String>>);

impl Log {
    fn new(model: &Model) -> Self {
        Self(model.shared(Vec::new()))
    }

    fn say(self, cx: &Kernel, what: impl Display) {
        cx.update(self.0, |entries| entries.push(format!("{what} at {}", cx.now())));
    }

    fn text(self, run: &impl Machine) -> String {
        run.kernel().get(self.0).join(", ")
    }
}

fn try_run(build: impl FnOnce(&Model, Log)) -> Result<(Simulation, Log), RunError> {
    let model = Model::new();
    let log = Log::new(&model);
    build(&model, log);
    let mut run = Simulation::new(model);
    run.run().map(|()| (run, log))
}

/// Runs a model to its end, and gives its log.
#[track_caller]
fn story(build: impl FnOnce(&Model, Log)) -> String {
    let (run, log) = try_run(build).unwrap();
    log.text(&run)
}

#[track_caller]
fn error_of(build: impl FnOnce(&Model)) -> String {
    try_run(|model, _| build(model)).err().expect("the run fails").to_string()
}

/// Adds a process that does nothing until a time.
fn at(
    model: &Model,
    time: u32,
    name: &str,
    body: impl AsyncFnOnce(&ProcessContext) + 'static,
) -> ProcessHandle {
    model.process(name, async move |cx| {
        cx.delay(time).await;
        body(&cx).await;
        Ok(())
    })
}

/// One request for a resource, which is held for `length` in all, through any preemptions.
#[derive(Clone, Copy)]
struct Job {
    comes: u32,
    units: usize,
    priority: i32,
    patience: Time,
    length: Time,
}

const JOB: Job = Job { comes: 0, units: 1, priority: 0, patience: Time::INFINITY, length: 10.0 };

impl Job {
    fn add(self, name: &'static str, resource: Resource, model: &Model, log: Log) -> ProcessHandle {
        at(model, self.comes, name, async move |cx| {
            let request = resource.acquire(cx).units(self.units).priority(self.priority);
            let Some(grant) = cx.timeout(self.patience, request).await else {
                return log.say(cx, format!("{name} gives up"));
            };
            log.say(cx, format!("{name} starts"));
            let mut left = self.length;
            while let Err(lost) = grant.hold(left).await {
                left = lost.left;
                log.say(cx, format!("{name} loses with {left} left"));
            }
        })
    }
}

/// Runs the jobs on the resource `r`, and gives the log and the results.
#[track_caller]
fn run_jobs(units: impl Into<Units>, jobs: &[(&'static str, Job)]) -> (String, Results) {
    let (run, log) = try_run(|model, log| {
        let resource = model.resource("r", units);
        jobs.iter().for_each(|&(name, job)| _ = job.add(name, resource, model, log));
    })
    .unwrap();
    (log.text(&run), run.results())
}
