//! Small atomics that several tests use.

use scaena::prelude::*;

/// Sends its values once, after a delay.
pub struct Shot(pub Time, pub Vec<u32>);

#[devs_atomic(phases(Armed, Spent), outputs(out: u32))]
impl Shot {
    #[time_advance(Armed)]
    fn delay(&self) -> Time {
        self.0
    }

    #[output(Armed)]
    fn fire(&self, out: &mut Out<u32>) {
        out.extend(self.1.iter().copied());
    }

    #[internal(Armed => Spent)]
    fn rest(&mut self) {}
}

/// Sends 1, 2, 3 and so on, at those times.
#[derive(Default)]
pub struct Clock(u32);

#[devs_atomic(phases(Running), outputs(out: u32))]
impl Clock {
    #[time_advance(Running)]
    fn period() -> Time {
        1.0
    }

    #[output(Running)]
    fn strike(&self, out: &mut Out<u32>) {
        out.send(self.0 + 1);
    }

    #[internal(Running)]
    fn go_on(&mut self) {
        self.0 += 1;
    }
}

/// Keeps each bag with its time.
#[derive(Default)]
pub struct Sink(pub Vec<(Time, Vec<u32>)>);

#[devs_atomic(phases(Open), inputs(input: u32))]
impl Sink {
    #[external(Open)]
    fn keep(&mut self, input: &[u32], cx: &AtomicContext) {
        self.0.push((cx.now(), input.to_vec()));
    }
}

/// Sends the last bag on after a delay.
pub struct Echo(Time, Vec<u32>);

pub fn echo(delay: Time) -> Echo {
    Echo(delay, Vec::new())
}

#[devs_atomic(phases(Idle, Busy), inputs(input: u32), outputs(out: u32))]
impl Echo {
    #[external(_ => Busy)]
    fn take(&mut self, input: &[u32]) {
        input.clone_into(&mut self.1);
    }

    #[time_advance(Busy)]
    fn delay(&self) -> Time {
        self.0
    }

    #[output(Busy)]
    fn repeat(&self, out: &mut Out<u32>) {
        out.extend(self.1.iter().copied());
    }

    #[internal(Busy => Idle)]
    fn rest(&mut self) {}
}

/// A sink that is fed by an output.
pub fn sink_of(model: &Model, output: impl Source<Value = u32>) -> SinkPorts {
    let sink = model.add("sink", Sink::default());
    model.connect(output, sink.input);
    sink
}

#[track_caller]
pub fn run(model: Model) -> Simulation {
    let mut run = Simulation::new(model);
    run.run().unwrap();
    run
}

#[track_caller]
pub fn failure(model: Model) -> String {
    Simulation::new(model).run().unwrap_err().to_string()
}
