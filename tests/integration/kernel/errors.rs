//! What ends a run, and what is left afterwards.

use scaena::kernel::RunErrorKind;
use scaena::prelude::*;

use super::script::{Script, at, on_message, on_start, when};

/// Runs a model that must fail, and checks that the failure is final and the statistics readable.
#[track_caller]
fn failure(build: impl FnOnce(&Model)) -> RunError {
    let model = Model::new();
    model.set_round_limit(1000);
    let witness = model.counter("witness");
    model.kernel().count(witness);
    at(&model, 1.0, move |cx| cx.count(witness));
    at(&model, 3.0, move |cx| cx.count(witness));
    build(&model);
    let mut run = Simulation::new(model);
    let error = run.run_until(10.0).unwrap_err();
    assert!(run.has_ended());
    for again in [run.run_until(20.0).err(), run.step().err(), run.finish().err()] {
        assert_eq!(again.unwrap().to_string(), error.to_string());
    }
    assert_eq!(run.now(), error.time());
    assert_eq!(run.results().count(witness), if error.time() < 1.0 { 1.0 } else { 2.0 });
    error
}

/// The failure of an actor `culprit` that does this at time 2.
#[track_caller]
fn failure_of(mut act: impl FnMut(&mut Context<()>) + 'static) -> RunError {
    let error = failure(|model| {
        model.kernel().send_at(2.0, model.add("culprit", on_message(move |(), cx| act(cx))), ());
    });
    assert_eq!((error.actor(), error.time()), (Some("culprit"), 2.0));
    error
}

#[track_caller]
fn loop_members(error: &RunError) -> &[String] {
    let RunErrorKind::ZeroTimeLoop(actors) = error.kind() else { panic!("{error}") };
    actors
}

#[test]
fn a_negative_or_nan_delay() {
    let error = failure_of(|cx| _ = cx.schedule(-1.5, ()));
    assert_eq!(error.to_string(), "`culprit` at time 2: a delay of -1.5 lies in the past");
    let error = failure_of(|cx| _ = cx.send_in(f64::NAN, cx.me(), ()));
    assert_eq!(error.to_string(), "`culprit` at time 2: a delay is NaN");
    for error in [
        failure_of(|cx| _ = cx.send_at(1.0, cx.me(), ())),
        failure_of(|cx| _ = cx.every(-1, ())),
        failure_of(|cx| _ = cx.set_alarm(Constant(-1.0), 0)),
        failure_of(|cx| _ = cx.reset(&mut cx.schedule(1.0, ()), -1.0)),
    ] {
        assert!(matches!(error.kind(), RunErrorKind::InvalidDelay(-1.0)), "{error}");
    }
}

#[test]
fn an_actor_reserved_and_never_installed() {
    let error = failure(|model| _ = model.nested("line").reserve::<Script<()>>("robot"));
    assert!(matches!(error.kind(), RunErrorKind::NotInstalled));
    assert_eq!(error.actor(), Some("line.robot"));
}

#[test]
fn an_actor_installed_twice() {
    let error = failure(|model| model.install(model.add("robot", on_start(|_| {})), on_start(|_| {})));
    assert_eq!(error.to_string(), "at time 0: `robot` is installed twice");
}

#[test]
fn a_handle_of_another_model() {
    let other = Model::new();
    let (port, tally) = (other.port::<()>("port"), other.tally("tally"));
    let (stream, timer) = (other.stream("stream", Constant(1.0)), other.kernel().send_in(1.0, port, ()));
    for error in [
        failure_of(move |cx| cx.send(port, ())),
        failure_of(move |cx| cx.record(tally, 1.0)),
        failure_of(move |cx| _ = cx.schedule(stream, ())),
        failure_of(move |cx| _ = cx.cancel(timer)),
        failure(|model| _ = model.connect(port, model.probe())),
        failure(|model| _ = model.adapt(port, |_: u8| ())),
    ] {
        assert!(matches!(error.kind(), RunErrorKind::ForeignHandle), "{error}");
    }
}

#[test]
fn one_name_used_twice() {
    let error = failure(|model| {
        model.add("line.robot", on_start(|_| {}));
        model.scope("line", |model| model.port::<u8>("robot"));
    });
    assert!(matches!(error.kind(), RunErrorKind::DuplicateName(name) if name == "line.robot"));
    let error = failure(|model| _ = (model.tally("stay"), model.counter("stay")));
    assert_eq!(error.to_string(), "at time 0: the name `stay` is used twice");
    let error = failure(|model| _ = (model.rng("gap"), model.stream("gap", Constant(1.0))));
    assert_eq!(error.to_string(), "at time 0: the name `gap` is used twice");
}

#[test]
fn a_statistic_that_would_hide_a_figure_of_another() {
    let error = failure(|model| _ = (model.tally("stay"), model.counter("stay.count")));
    assert_eq!(error.to_string(), "at time 0: the name `stay.count` is used twice");
    let error = failure(|model| _ = (model.nested("queue").tally("max"), model.level("queue", 0.0)));
    assert_eq!(error.to_string(), "at time 0: the name `queue.max` is used twice");
}

#[test]
fn a_loop_of_messages_names_its_members_alone() {
    let error = failure(|model| {
        let (ping, idle) = (model.reserve::<Script<()>>("ping"), model.add("idle", on_start(|_| {})));
        let pong = model.add("pong", on_message(move |(), cx| cx.send(ping, ())));
        model.install(ping, on_message(move |(), cx| cx.send(pong, ())));
        at(model, 2.0, move |cx| _ = (cx.send(idle, ()), cx.send(ping, ())));
    });
    assert_eq!((loop_members(&error), error.time()), (&["ping".to_owned(), "pong".to_owned()][..], 2.0));
}

#[test]
fn loops_of_repeats_and_of_tiny_delays() {
    assert_eq!(loop_members(&failure_of(|cx| _ = cx.schedule(1e-300, ()))), ["culprit"]);
    let error = failure(|model| _ = model.add("bell", on_start(|cx| _ = cx.every(0.0, ()))));
    assert_eq!(loop_members(&error), ["bell"]);
}

#[test]
fn a_loop_of_conditions_whether_or_not_they_fire() {
    for fires in [true, false] {
        let error = failure(|model| {
            let mut checks = 0;
            let restless = when(move |cx| {
                checks += 1;
                assert!(checks < 10_000, "the loop was not noticed");
                cx.request_check();
                fires
            });
            model.add("restless", restless);
        });
        assert_eq!(loop_members(&error), ["restless"]);
    }
}

#[test]
fn a_loop_of_spawns() {
    fn in_start() -> Script<()> {
        on_start(|cx| _ = cx.spawn(in_start()))
    }
    assert!(
        loop_members(&failure(|model| _ = model.add("first", in_start())))[0].starts_with("first/Script#")
    );

    fn in_handler() -> Script<()> {
        on_message(|(), cx| _ = (cx.send(cx.spawn(in_handler()), ()), cx.retire()))
    }
    let error = failure(|model| model.kernel().send(model.add("first", in_handler()), ()));
    assert_eq!(loop_members(&error), ["a retired Script"]);
}

#[test]
fn the_round_limit_is_exact() {
    let passes = |rounds: u32| {
        let model = Model::new();
        model.set_round_limit(10);
        let countdown = on_message(|left: u32, cx| {
            if left > 0 {
                cx.schedule(0, left - 1);
            }
        });
        let countdown = model.add("countdown", countdown);
        model.kernel().send_at(1.0, countdown, rounds);
        model.kernel().send_at(2.0, countdown, rounds);
        Simulation::new(model).run().is_ok()
    };
    assert_eq!([passes(10), passes(11)], [true, false]);
}

#[test]
fn a_ring_of_ports() {
    let error = failure(|model| {
        let (a, b) = (model.port::<u8>("a"), model.port::<u8>("b"));
        model.connect(a, b);
        model.connect(b, a);
    });
    assert!(matches!(error.kind(), RunErrorKind::CouplingCycle(ports) if ports.len() == 2), "{error}");
}

struct Parser;

impl Actor for Parser {
    type Message = &'static str;

    fn handle(&mut self, text: &'static str, _: &mut Context<&'static str>) -> Result<()> {
        text.parse::<u8>()?;
        Ok(())
    }
}

#[test]
fn a_handlers_error_keeps_its_type() {
    let error = failure(|model| _ = model.kernel().send_at(2.0, model.add("parser", Parser), "x"));
    assert_eq!((error.actor(), error.time()), (Some("parser"), 2.0));
    assert!(matches!(error.kind(), RunErrorKind::Handler(cause) if cause.is::<std::num::ParseIntError>()));
    let error = failure_of(|cx| _ = (cx.fail("first"), cx.fail("second")));
    assert_eq!(error.to_string(), "`culprit` at time 2: first");
}

#[test]
fn settings_and_values_out_of_range() {
    let cases = [
        (failure(|model| model.set_resolution(0.0)), "resolution must be above 0"),
        (failure(|model| model.set_resolution(0.1)), "before the first timed send"),
        (failure(|model| model.set_unit(std::time::Duration::ZERO)), "unit"),
        (failure(|model| model.set_warm_up(f64::NAN)), "warm-up"),
        (failure(|model| model.quantiles(model.tally("stay"), [95.0])), "not 95"),
        (failure(|model| model.histogram(model.tally("stay"), 0.0..1.0, 0)), "histogram"),
        (failure(|model| model.kernel().record(model.tally("stay"), f64::NAN)), "`stay` was given NaN"),
        (failure_of(|cx| _ = cx.chance(1.5)), "not 1.5"),
        (failure_of(|cx| _ = cx.inspect(cx.downcast::<Script<()>>(cx.id()).unwrap(), |_| ())), "read itself"),
    ];
    for (error, text) in cases {
        assert!(error.to_string().contains(text), "{error}");
    }
}
