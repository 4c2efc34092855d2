//! How late a real-time run wakes, beside a loop that only sleeps.
//!
//! ```sh
//! cargo run --release -p scaena-benches --bin lateness
//! ```

use std::thread;
use std::time::{Duration, Instant};

use scaena::prelude::*;

const PERIOD: Duration = Duration::from_millis(2);
const TICKS: u32 = 250;
/// The sides take turns, so that other programs disturb them alike.
const TURNS: usize = 20;

/// Notes how long after each moment that it is sent its handler began.
struct Watch(Vec<Duration>);

impl Actor for Watch {
    type Message = Instant;

    fn handle(&mut self, due: Instant, _: &mut Context<Instant>) -> Result<()> {
        self.0.push(due.elapsed());
        Ok(())
    }
}

fn bare_sleep() -> Result<Vec<Duration>> {
    let start = Instant::now();
    let wake = |tick| {
        let due = start + PERIOD * tick;
        thread::sleep(due.saturating_duration_since(Instant::now()));
        due.elapsed()
    };
    Ok((1..=TICKS).map(wake).collect())
}

/// The machine starts its clock a little after `start`, which counts against it.
fn timers() -> Result<Vec<Duration>> {
    let model = Model::new();
    let watch = model.add("watch", Watch(Vec::with_capacity(TICKS as usize)));
    let start = model.shared(Instant::now());
    let ticks = model.add("ticks", Ticks { start, watch });
    (1..=TICKS).for_each(|tick| _ = model.kernel().send_in(PERIOD * tick, ticks, tick));

    let mut run = RealTime::new(model);
    run.run_until(0.0)?;
    run.kernel().set(start, Instant::now());
    run.run()?;
    Ok(run.actor(watch).0.clone())
}

/// Tells the watch when each tick was due.
struct Ticks {
    start: Shared<Instant>,
    watch: Handle<Watch>,
}

impl Actor for Ticks {
    type Message = u32;

    fn handle(&mut self, tick: u32, cx: &mut Context<u32>) -> Result<()> {
        cx.send(self.watch, cx.get(self.start) + PERIOD * tick);
        Ok(())
    }
}

fn inlet() -> Result<Vec<Duration>> {
    let model = Model::new();
    let watch = model.add("watch", Watch(Vec::with_capacity(TICKS as usize)));
    let inlet = model.inlet("inlet", watch, 16);
    let mut run = RealTime::new(model);
    thread::spawn(move || {
        (0..TICKS).try_for_each(|_| {
            thread::sleep(PERIOD);
            inlet.send(Instant::now())
        })
    });
    run.run()?;
    Ok(run.actor(watch).0.clone())
}

fn main() -> Result<()> {
    type Side = fn() -> Result<Vec<Duration>>;
    let sides: [(&str, Side); 3] = [
        ("A bare `thread::sleep` loop", bare_sleep),
        ("`RealTime`, a timer", timers),
        ("`RealTime`, from an inlet's `send`", inlet),
    ];
    let mut samples = sides.map(|_| Vec::new());
    for _ in 0..TURNS {
        for ((_, side), samples) in sides.iter().zip(&mut samples) {
            samples.extend(side()?);
        }
    }
    println!("| Lateness in ms | Median | 99th percentile | Worst |\n|---|---|---|---|");
    for ((name, _), mut samples) in sides.into_iter().zip(samples) {
        samples.sort();
        let at = |percent: usize| samples[(samples.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e3;
        println!("| {name} | {:.3} | {:.3} | {:.3} |", at(50), at(99), at(100));
    }
    Ok(())
}
