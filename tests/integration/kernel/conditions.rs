//! When conditions are checked, and in which order they fire.

use scaena::kernel::Signal;
use scaena::prelude::*;

use super::script::{Log, at, on_message, run_until, when};

/// Logs the time of every check of a condition that reads something and never holds.
fn checks(model: &Model, read: impl Fn(&Kernel) + 'static) -> Log<Time> {
    let log = Log::new();
    // Reading the clock in the condition would make it depend on the clock.
    let write = log.writer();
    let witness = model.add_unnamed(on_message(move |(), cx| write(cx.now())));
    model.add_unnamed(when(move |cx| {
        read(cx);
        cx.send(witness, ());
        false
    }));
    log
}

#[test]
fn a_condition_is_checked_only_after_what_it_read_has_changed() {
    let model = Model::new();
    let (shared, level, probe) = (model.shared(0), model.level("level", 0.0), model.probe());
    let signal = model.service(Signal::default);
    let logs = [
        checks(&model, move |cx| _ = cx.get(shared)),
        checks(&model, move |cx| _ = cx.level(level)),
        checks(&model, move |cx| _ = cx.inspect(probe, |_| ())),
        checks(&model, move |cx| cx.depend_on(&signal)),
        checks(&model, |_| {}),
    ];
    at(&model, 1.0, move |cx| _ = (cx.set(shared, 1), cx.set(shared, 2)));
    at(&model, 2.0, move |cx| cx.adjust(level, 1.0));
    model.kernel().send_at(3.0, probe, ());
    at(&model, 4.0, |cx| cx.notify(&cx.service::<Signal>().unwrap()));
    at(&model, 5.0, move |cx| cx.restructure(|model| model.remove(probe.id())));
    run_until(model, 9.0);
    let expected: [&[Time]; 5] = [&[0.0, 1.0], &[0.0, 2.0], &[0.0, 3.0, 5.0], &[0.0, 4.0], &[0.0]];
    assert_eq!(logs.map(|log| log.take()), expected);
}

#[test]
fn a_condition_sees_only_settled_instants() {
    let (model, log) = (Model::new(), Log::new());
    let (stock, write) = (model.shared(0), log.writer());
    let restore = model.add("restore", on_message(move |(), cx| cx.set(stock, 1)));
    at(&model, 1.0, move |cx| _ = (cx.set(stock, -1), cx.send(restore, ())));
    let watcher = when(move |cx| {
        write(cx.get(stock));
        false
    });
    model.add("watcher", watcher);
    run_until(model, 2.0);
    assert_eq!(log.take(), [0, 1]);
}

#[test]
fn conditions_fire_one_at_a_time_and_the_longest_waiting_first() {
    let (model, log) = (Model::new(), Log::new());
    let stock = model.shared(0);
    let clerk = model.add("clerk", on_message(move |(), cx| cx.update(stock, |stock| *stock -= 1)));
    for name in ["first", "second", "third"] {
        let write = log.writer();
        let buyer = when(move |cx| {
            let buys = cx.get(stock) > 0;
            if buys {
                write((cx.now(), name));
                cx.send(clerk, ());
                cx.retire();
            }
            buys
        });
        model.add(name, buyer);
    }
    at(&model, 1.0, move |cx| cx.set(stock, 1));
    at(&model, 2.0, move |cx| cx.set(stock, 2));
    assert_eq!(run_until(model, 3.0).kernel().get(stock), 0);
    assert_eq!(log.take(), [(1.0, "first"), (2.0, "second"), (2.0, "third")]);
}

#[test]
fn a_condition_on_the_clock_is_checked_whenever_something_happens() {
    let model = Model::new();
    let (log, probe) = (checks(&model, |cx| _ = cx.now()), model.probe());
    model.kernel().send_at(1.0, probe, ());
    model.kernel().send_at(2.0, probe, ());
    let mut run = run_until(model, 3.0);
    run.run_until(4.0).unwrap();
    run.kernel().send(probe, ());
    run.run_until(5.0).unwrap();
    assert_eq!(log.take(), [0.0, 1.0, 2.0, 4.0]);
}

#[test]
fn many_conditions_at_one_instant_are_no_loop() {
    let model = Model::new();
    model.set_round_limit(10);
    let fired = model.counter("fired");
    for _ in 0..1000 {
        model.add_unnamed(when(move |cx| {
            cx.count(fired);
            true
        }));
    }
    assert_eq!(run_until(model, 0.0).results().count(fired), 1000.0);
}
