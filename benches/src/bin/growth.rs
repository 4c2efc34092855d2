//! Builds and runs each kind of large model at two sizes, and prints the CPU time for each item.
//!
//! A cost that grows with the job shows as a ratio near 1. Caches push it to 2 or 3, and a quadratic one to 10.

use cpu_time::ProcessTime;
use scaena::action::{FixedPriority, Pool};
use scaena::petri::Net;
use scaena::prelude::*;

const SMALL: usize = 20_000;
const REPEATS: usize = 3;

type Build = fn(&Model, usize) -> Result<()>;

const CASES: [(&str, Build); 11] = [
    ("actors", actors),
    ("timers, nine in ten cancelled", timers),
    ("events at one instant", simultaneous),
    ("waiters on a resource", waiters),
    ("waiters by rank", ranked),
    ("pending actions", |model, size| actions(model, size, 2)),
    ("units", |model, size| actions(model, size, size / 2)),
    ("conditions", conditions),
    ("places", places),
    ("couplings", couplings),
    ("atomics", atomics),
];

struct Sink;

impl Actor for Sink {
    type Message = ();

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }
}

fn actors(model: &Model, size: usize) -> Result<()> {
    let delay = Exp::new(1.0)?;
    for sink in model.add_array("sink", size, |_| Sink).iter() {
        model.kernel().send_in(delay, sink, ());
    }
    Ok(())
}

fn timers(model: &Model, size: usize) -> Result<()> {
    let (sink, kernel, delay) = (model.add("sink", Sink), model.kernel(), Exp::new(1.0)?);
    let timers: Vec<_> = (0..size).map(|_| kernel.send_in(delay, sink, ())).collect();
    for (_, &timer) in timers.iter().enumerate().filter(|(index, _)| index % 10 != 0) {
        kernel.cancel(timer);
    }
    Ok(())
}

fn simultaneous(model: &Model, size: usize) -> Result<()> {
    let sink = model.add("sink", Sink);
    for _ in 0..size {
        model.kernel().send_in(1.0, sink, ());
    }
    Ok(())
}

/// Half of them give up.
fn waiters(model: &Model, size: usize) -> Result<()> {
    let (desk, patience) = (model.resource("desk", 1), Uniform::new(0.0, size as f64)?);
    for index in 0..size {
        model.kernel().spawn_process(async move |cx| {
            if let Some(_grant) = cx.timeout(patience, desk.acquire(&cx).priority(index as i32 % 7)).await {
                cx.delay(1.0).await;
            }
            Ok(())
        });
    }
    Ok(())
}

/// All wait at once, and the shortest job goes first.
fn ranked(model: &Model, size: usize) -> Result<()> {
    let (desk, lengths) = (model.resource("desk", 1), Exp::new(1.0)?);
    for _ in 0..size {
        model.kernel().spawn_process(async move |cx| {
            let length: f64 = cx.sample(lengths);
            desk.acquire(&cx).rank(length).await.work(length).await;
            Ok(())
        });
    }
    Ok(())
}

/// They come faster than they are served, with rising priorities.
fn actions(model: &Model, size: usize, units: usize) -> Result<()> {
    Environment::new().pool("pool", Pool::of(units).scheduler(FixedPriority)).apply(model);
    let pool = model.pool::<()>("pool");
    model.process("source", async move |cx| {
        for index in 0..size {
            pool.submit_with(
                Action::new(()).work(2.0 * size as f64).priority((index * 8 / size) as i32),
                &cx,
                |_, _| (),
            );
            cx.delay(1.0).await;
        }
        Ok(())
    });
    Ok(())
}

/// Each waits for a value of its own, and then sets the next.
fn conditions(model: &Model, size: usize) -> Result<()> {
    let flags: Vec<_> = (0..=size).map(|index| model.shared(index == 0)).collect();
    for pair in flags.windows(2) {
        let (own, next) = (pair[0], pair[1]);
        model.kernel().spawn_process(async move |cx| {
            cx.wait_until(|cx| cx.get(own)).await;
            cx.delay(1.0).await;
            cx.set(next, true);
            Ok(())
        });
    }
    Ok(())
}

/// A line of places, with a token in every tenth.
fn places(model: &Model, size: usize) -> Result<()> {
    let mut net = Net::builder("line");
    let places: Vec<_> =
        (0..size).map(|index| net.place(format!("p{index}"), (index % 10 == 0).into())).collect();
    for (index, pair) in places.windows(2).enumerate().filter(|(index, _)| index % 10 != 9) {
        net.transition(format!("t{index}")).takes(pair[0]).gives(pair[1]).within(1.0..=2.0);
    }
    model.add("net", net.build()?);
    Ok(())
}

/// A chain of ports, each of which also feeds one actor.
fn couplings(model: &Model, size: usize) -> Result<()> {
    let (ports, sink) = (model.ports::<()>("port", size), model.add("sink", Sink));
    for (from, to) in ports.iter().zip(ports.iter().skip(1)) {
        model.connect(from, to);
        model.connect(from, sink);
    }
    model.kernel().send(ports.at(0), ());
    Ok(())
}

struct Relay;

#[devs_atomic(phases(Idle, Busy), inputs(input: ()), outputs(output: ()))]
impl Relay {
    #[external(Idle => Busy)]
    fn take(&mut self) {}

    #[time_advance(Busy)]
    fn delay(&self) -> Time {
        1.0
    }

    #[output(Busy)]
    fn pass(&self, output: &mut Out<()>) {
        output.send(());
    }

    #[internal(Busy => Idle)]
    fn rest(&mut self) {}
}

/// One pulse goes down a chain, so that all but two are idle in each step.
fn atomics(model: &Model, size: usize) -> Result<()> {
    let relays: Vec<_> = (0..size).map(|index| model.add(format!("relay{index}"), Relay)).collect();
    for pair in relays.windows(2) {
        model.connect(pair[0].output, pair[1].input);
    }
    model.kernel().send(relays[0].input, ());
    Ok(())
}

fn nanoseconds_each(build: Build, size: usize) -> Result<f64> {
    let mut least = f64::INFINITY;
    for _ in 0..REPEATS {
        let (start, model) = (ProcessTime::now(), Model::new());
        build(&model, size)?;
        Simulation::new(model).run()?;
        least = least.min(start.elapsed().as_secs_f64() * 1e9 / size as f64);
    }
    Ok(least)
}

fn main() -> Result<()> {
    println!("{:30} {SMALL:>8} {:>8}  ratio", "ns for each", 10 * SMALL);
    for (name, build) in CASES {
        let (small, large) = (nanoseconds_each(build, SMALL)?, nanoseconds_each(build, 10 * SMALL)?);
        println!("{name:30} {small:8.0} {large:8.0}  {:5.1}", large / small);
    }
    Ok(())
}
