//! The atomics of a generator, a processor and a transducer, and the coupled models made of them.

use scaena::prelude::*;

#[derive(Clone, Copy, Debug)]
pub struct Job {
    created: Time,
}

pub struct Generator {
    gap: Stream,
}

/// Makes jobs for ever.
#[devs_atomic(phases(Active), outputs(job: Job))]
impl Generator {
    #[time_advance(Active)]
    fn gap(&self) -> Stream {
        self.gap
    }

    #[output(Active)]
    fn create(&self, job: &mut Out<Job>, cx: &AtomicContext) {
        job.send(Job { created: cx.now() });
    }

    #[internal(Active => Active)]
    fn go_on(&mut self) {}
}

pub struct Processor {
    service: Stream,
    job: Option<Job>,
}

/// Works on one job at a time, and loses those that come meanwhile.
#[devs_atomic(phases(Idle, Busy), inputs(job: Job), outputs(done: Job))]
impl Processor {
    #[external(Idle => Busy)]
    fn accept(&mut self, job: &[Job]) {
        self.job = job.first().copied();
    }

    #[time_advance(Busy)]
    fn service(&self) -> Stream {
        self.service
    }

    #[output(Busy)]
    fn deliver(&self, done: &mut Out<Job>) {
        done.extend(self.job);
    }

    #[internal(Busy => Idle)]
    fn rest(&mut self) {
        self.job = None;
    }
}

pub struct Transducer {
    arrived: Counter,
    solved: Counter,
    turnaround: Tally,
}

/// Watches jobs go in and come out.
#[devs_atomic(phases(Watching), inputs(arrived: Job, solved: Job))]
impl Transducer {
    #[external(Watching)]
    fn note(&mut self, arrived: &[Job], solved: &[Job], cx: &AtomicContext) {
        cx.count_by(self.arrived, arrived.len() as u64);
        for job in solved {
            cx.count(self.solved);
            cx.record(self.turnaround, cx.now() - job.created);
        }
    }
}

/// The ports of an experimental frame.
struct Frame {
    job: Port<Job>,
    solved: Port<Job>,
}

/// A coupled model that makes jobs and measures what becomes of them.
fn frame(model: &Model, arrival_rate: f64) -> Result<Frame> {
    let ports = Frame { job: model.port("job"), solved: model.port("solved") };
    let (arrived, solved) = (model.counter("arrivals"), model.counter("solutions"));
    let turnaround = model.tally("turnaround");
    let generator = model.add("generator", Generator { gap: model.stream("gap", Exp::new(arrival_rate)?) });
    let transducer = model.add("transducer", Transducer { arrived, solved, turnaround });
    model.connect(generator.job, transducer.arrived);
    model.connect(generator.job, ports.job);
    model.connect(ports.solved, transducer.solved);

    model.metric("throughput", move |results| results.rate(solved));
    model.metric("turnaround", move |results| results.mean(turnaround));
    model.metric("lost", move |results| 1.0 - results.count(solved) / results.count(arrived));
    Ok(ports)
}

#[derive(Parameters)]
pub struct Rates {
    /// Jobs that each generator makes in a unit of time.
    #[param(default = 1.0, min = 0.0)]
    arrival_rate: f64,
    /// Jobs that the slow processor can do in a unit of time.
    #[param(default = 1.0, min = 0.0)]
    slow_rate: f64,
    /// The same for the fast one.
    #[param(default = 4.0, min = 0.0)]
    fast_rate: f64,
}

pub fn build(rates: &Rates, model: &Model) -> Result<()> {
    for (name, rate) in [("slow", rates.slow_rate), ("fast", rates.fast_rate)] {
        let frame = model.scope(name, |model| frame(model, rates.arrival_rate))?;
        let service = model.stream(format!("{name}_service"), Exp::new(rate)?);
        let processor = model.add(format!("{name}_processor"), Processor { service, job: None });
        model.connect(frame.job, processor.job);
        model.connect(processor.done, frame.solved);

        let busy = model.measure(processor).of(ProcessorPhase::Busy);
        model.metric(format!("{name}.utilization"), move |results| results.mean(busy));
    }
    Ok(())
}
