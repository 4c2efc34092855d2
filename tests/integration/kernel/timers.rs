//! Cancelling, resetting and repeating.

use scaena::prelude::*;

use super::script::{Log, at, on_message, run_until};

#[test]
fn a_timer_can_be_cancelled_at_its_own_instant() {
    let model = Model::new();
    let (probe, timer) = (model.probe(), model.shared(Timer::default()));
    at(&model, 1.0, move |cx| {
        assert_eq!(cx.remaining(cx.get(timer)), Some(0.0));
        assert!(cx.cancel(cx.get(timer)));
        assert!(cx.cancel(cx.send_in(0.0, probe, "next round")));
    });
    model.kernel().set(timer, model.kernel().send_in(1.0, probe, "same round"));
    assert_eq!(run_until(model, 2.0).actor(probe).messages(), []);
}

#[test]
fn a_spent_timer_touches_no_later_message() {
    let model = Model::new();
    let probe = model.probe();
    let mut spent = model.kernel().send_in(1.0, probe, 'a');
    let mut run = run_until(model, 1.0);
    let cx = run.kernel();
    cx.send_in(1.0, probe, 'b');
    assert!(!cx.cancel(spent) && !cx.reset(&mut spent, 5.0) && !cx.cancel(Timer::default()));
    assert_eq!((cx.remaining(spent), cx.elapsed(spent)), (None, None));
    run.run().unwrap();
    assert_eq!(run.actor(probe).messages(), [(1.0, 'a'), (2.0, 'b')]);
}

#[test]
fn a_cancelled_timer_does_not_move_the_clock() {
    let model = Model::new();
    let timer = model.kernel().send_in(9.0, model.probe(), ());
    at(&model, 1.0, move |cx| assert!(cx.cancel(timer) && !cx.cancel(timer)));
    assert_eq!(run_until(model, f64::INFINITY).now(), 1.0);
}

#[test]
fn reset_counts_from_now_and_goes_to_and_from_infinity() {
    let model = Model::new();
    let probe = model.probe();
    let mut timer = model.kernel().send_in(5.0, probe, ());
    let mut run = run_until(model, 2.0);
    let cx = run.kernel();
    assert_eq!((cx.elapsed(timer), cx.remaining(timer)), (Some(2.0), Some(3.0)));
    assert!(cx.reset(&mut timer, f64::INFINITY));
    assert_eq!((cx.elapsed(timer), cx.remaining(timer)), (Some(0.0), Some(f64::INFINITY)));
    run.run_until(10.0).unwrap();
    assert!(run.kernel().reset(&mut timer, 1.0));
    run.run().unwrap();
    assert_eq!(run.actor(probe).messages(), [(11.0, ())]);
}

#[test]
fn every_repeats_through_a_reset_until_it_is_cancelled() {
    let (model, log) = (Model::new(), Log::new());
    let (timer, write) = (model.shared(Timer::default()), log.writer());
    let bell = on_message(move |(), cx| {
        write(cx.now());
        if cx.now() > 9.0 {
            assert!(cx.cancel(cx.get(timer)));
        }
    });
    model.add("bell", bell.starting(move |cx| cx.set(timer, cx.every(2.0, ()))));
    at(&model, 4.5, move |cx| {
        assert_eq!((cx.elapsed(cx.get(timer)), cx.remaining(cx.get(timer))), (Some(0.5), Some(1.5)));
        assert!(cx.update(timer, |timer| cx.reset(timer, 3.0)));
    });
    run_until(model, 100.0);
    assert_eq!(log.take(), [2.0, 4.0, 7.5, 9.5]);
}

#[test]
fn a_random_period_is_drawn_anew() {
    let period = |model: &Model| model.stream("period", Exp::new(1.0).unwrap());
    let (model, twin, log) = (Model::new(), Model::new(), Log::new());
    let (stream, same) = (period(&model), period(&twin));
    model.add("bell", log.listener().starting(move |cx| _ = cx.every(stream, ())));
    run_until(model, 20.0);
    let (rings, mut sum) = (log.take(), 0.0);
    assert!(rings.len() > 5);
    for (time, ..) in rings {
        sum += twin.kernel().sample(same);
        assert_eq!(time, sum);
    }
}
