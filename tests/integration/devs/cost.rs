//! Cost follows activity.

use scaena::prelude::*;

use super::parts::*;
use crate::kernel::script::{Log, on_message, run_until};

#[test]
fn ten_thousand_idle_atomics_take_no_turn_and_cause_no_event() {
    let activity = |idle| {
        let (model, log) = (Model::new(), Log::new());
        sink_of(&model, model.add("clock", Clock::default()).out);
        for at in 0..idle {
            let shot = model.add(format!("late{at}"), Shot(1e9, vec![1]));
            model.connect(shot.out, model.add(format!("passive{at}"), echo(1.0)).input);
        }
        let (mut run, write, mut turns) = (run_until(model, 0.5), log.writer(), 0);
        run.model().observe(move |seen| write(seen.actor_name()));
        let go_on = |run: &Simulation| {
            turns += 1;
            run.now() < 100.0
        };
        run.run_while(go_on).unwrap();
        (turns, log.take().len())
    };
    assert_eq!(activity(5000), activity(0));
}

/// Sends what comes to one port of an array out of the other.
struct Cross([u32; 2]);

#[devs_atomic(phases(Idle, Busy), inputs(input: [u32]), outputs(out: [u32]))]
impl Cross {
    #[size(input | out)]
    fn ports() -> usize {
        2
    }

    #[external(_ => Busy)]
    fn take(&mut self, input: &Bags<u32>) {
        input.iter().for_each(|(port, &value)| self.0[1 - port] = value);
    }

    #[time_advance(Busy)]
    fn delay() -> Time {
        0.0
    }

    #[output(Busy)]
    fn pass(&self, out: &mut Outs<u32>) {
        (0..2).for_each(|port| out.send(port, self.0[port]));
    }

    #[internal(Busy => Idle)]
    fn rest() {}
}

#[test]
fn the_steady_state_allocates_nothing() {
    let model = Model::new();
    let (clock, cross) = (model.add("clock", Clock::default()), model.add("cross", Cross([0; 2])));
    let (hub, work) = (model.port("hub"), model.counter("work"));
    let plain = model.add("plain", on_message(move |_, cx| cx.count(work)));
    model.connect(clock.out, cross.input.at(0));
    model.connect(clock.out, model.adapt(cross.input.at(1), |value| value + 1));
    cross.out.iter().for_each(|out| _ = model.connect(out, hub));
    // The slowest is interrupted each time, which cancels its deadline.
    for delay in [0.0, 0.5, 1.0, 7.0] {
        let echo = model.add(delay.to_string(), echo(delay));
        model.connect(hub, echo.input);
        model.connect(echo.out, plain);
        model.measure(echo);
    }
    let mut run = run_until(model, 1800.0);
    let allocations = allocation_counter::measure(|| run.run_until(4000.0).unwrap());
    assert_eq!(run.results().count(work), 2.0 * (4000.0 + 3999.0 + 3999.0));
    assert_eq!(allocations.count_total, 0);
}
