//! In the steady state the kernel allocates nothing.

use scaena::prelude::*;

use super::script::{on_message, when};

/// Each test has a counter `work`, to show that the measured span was not idle.
#[track_caller]
fn assert_steady(build: impl FnOnce(&Model, Counter)) {
    let model = Model::new();
    let work = model.counter("work");
    build(&model, work);
    let mut run = Simulation::new(model);
    // The measured span is the longer one, so a vector that leaks must double in it.
    run.run_until(1800.0).unwrap();
    let before = run.results().count(work);
    let allocations = allocation_counter::measure(|| run.run_until(4000.0).unwrap());
    assert!(run.results().count(work) > before + 1000.0);
    assert_eq!(allocations.count_total, 0);
}

#[test]
fn timed_messages_on_a_small_and_a_large_agenda() {
    for pending in [1, 1000] {
        assert_steady(|model, work| {
            let (gap, tally) = (Exp::new(10.0 / f64::from(pending)).unwrap(), model.tally("tally"));
            let hopper = on_message(move |payload: [u64; 8], cx| {
                cx.count(work);
                cx.record(tally, cx.now());
                cx.schedule(gap, payload);
            });
            let hopper = model.add("hopper", hopper);
            (0..pending).for_each(|_| model.kernel().send(hopper, [0; 8]));
        });
    }
}

#[test]
fn ports_repeats_resets_and_conditions() {
    assert_steady(|model, work| {
        let (port, total, quiet) = (model.port::<u8>("port"), model.shared(0u64), model.shared(0));
        model.add("bell", on_message(move |(), cx| cx.send(port, 1)).starting(|cx| _ = cx.every(1.0, ())));
        let mut timeout = Timer::default();
        let adder = on_message(move |amount: u64, cx| {
            cx.update(total, |total| *total += amount);
            cx.cancel(cx.schedule(f64::INFINITY, 0));
            if !cx.reset(&mut timeout, 1e9) {
                timeout = cx.schedule(1e9, 0);
            }
        });
        let adder = model.adapt(model.add("adder", adder), u64::from);
        model.connect(port, adder);
        model.connect(port, model.delayed(adder, 0.5));
        let watcher = when(move |cx| {
            cx.count(work);
            cx.get(total) == cx.get(quiet)
        });
        model.add("watcher", watcher);
    });
}

struct Visitor(Counter, Time);

impl Actor for Visitor {
    type Message = ();

    fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
        cx.schedule(Uniform::new(3.1, 3.9)?, ());
        cx.schedule(self.1, ());
        Ok(())
    }

    fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
        cx.count(self.0);
        cx.retire();
        Ok(())
    }
}

#[test]
fn actors_that_retire_with_a_timer_pending() {
    for patience in [10.0, f64::INFINITY] {
        assert_steady(|model, work| {
            let door = on_message(move |(), cx| _ = cx.spawn(Visitor(work, patience)));
            model.add("door", door.starting(|cx| _ = cx.every(0.25, ())));
        });
    }
}
