//! Raised and deferred events, and the limits on them.

use scaena::chart::ChartError;
use scaena::prelude::*;

enum Event {
    Job(u32),
    Raise(u32),
    Free,
    Flush,
}

statechart! {
    #[queue(3)]
    chart Worker(Vec<u32>) on Event {
        on Raise(count) => { (0..count).for_each(|n| cx.raise(Event::Job(n))); }
        state Idle { on Job(n) => Busy { self.push(n); } }
        state Busy {
            defer Job;
            on Free => Idle;
            on Flush => Idle { cx.discard_deferred(); }
        }
    }
}

fn worker_with(jobs: u32) -> Worker {
    let mut worker = Worker::new(Vec::new());
    worker.start().unwrap();
    for n in 0..jobs {
        assert_eq!(
            worker.dispatch(Event::Job(n)),
            Ok(if n == 0 { Outcome::Handled } else { Outcome::Deferred })
        );
    }
    worker
}

#[test]
fn deferred_events_come_back_in_order_and_one_too_many_is_an_error() {
    let mut worker = worker_with(4);
    assert_eq!(worker.dispatch(Event::Job(4)), Err(ChartError::QueueFull));
    for taken in [2, 3, 4, 4] {
        worker.dispatch(Event::Free).unwrap();
        assert_eq!(worker.data(), &[0, 1, 2, 3][..taken]);
    }
    assert!(worker.is_in(WorkerState::Idle));
}

#[test]
fn deferred_events_can_be_discarded() {
    let mut worker = worker_with(3);
    worker.dispatch(Event::Flush).unwrap();
    assert!(worker.is_in(WorkerState::Idle) && worker.data() == &[0]);
}

#[test]
fn raising_one_too_many_is_an_error_and_the_others_are_handled() {
    assert_eq!(worker_with(0).dispatch(Event::Raise(3)), Ok(Outcome::Handled));
    let mut worker = worker_with(0);
    assert_eq!(worker.dispatch(Event::Raise(4)), Err(ChartError::QueueFull));
    (0..3).for_each(|_| assert_eq!(worker.dispatch(Event::Free), Ok(Outcome::Handled)));
    assert_eq!(worker.data(), &[0, 1, 2]);
}

#[test]
fn a_queue_holds_16_unless_told_otherwise() {
    statechart! { chart Keeper on () { state Only { defer _; } } }
    let mut chart = Keeper::new();
    chart.start().unwrap();
    assert_eq!((0..).take_while(|_| chart.dispatch(()).is_ok()).count(), 16);
}

#[test]
fn a_call_takes_1000_steps_and_the_chart_survives_more() {
    statechart! {
        chart Countdown(u32) on u32 {
            state Only { on n @ _ => { *self = n; } always if *self > 0 => { *self -= 1; } }
        }
    }
    let mut chart = Countdown::new(0);
    chart.start().unwrap();
    assert_eq!(chart.dispatch(1000), Ok(Outcome::Handled));
    assert_eq!(chart.dispatch(1001), Err(ChartError::TooManySteps));
    assert_eq!(chart.dispatch(3), Ok(Outcome::Handled));
}

#[test]
fn an_event_that_raises_itself_is_stopped() {
    statechart! { chart Echo on () { state Only { on _ => { cx.raise(()); } } } }
    let mut chart = Echo::new();
    chart.start().unwrap();
    assert_eq!(chart.dispatch(()), Err(ChartError::TooManySteps));
}

#[test]
fn the_limit_on_steps_does_not_strand_a_chart_in_a_choice() {
    statechart! {
        chart Spinner(bool) on u8 {
            state Rest { on 0 => Spin; on 1 => Pick; }
            state Spin { always if *self => Pick; }
            choice Pick { if *self => Spin; else => Rest; }
        }
    }
    // One of the two ways in has its thousandth step end in the choice.
    for event in [0, 1] {
        let mut chart = Spinner::new(true);
        chart.start().unwrap();
        assert_eq!(chart.dispatch(event), Err(ChartError::TooManySteps));
        assert!(chart.leaves().eq([SpinnerState::Spin]));
    }
}

#[test]
fn always_is_tried_after_an_ignored_event() {
    statechart! { chart Door(bool) on () { state Shut { always if *self => Open; } state Open; } }
    let mut chart = Door::new(false);
    chart.start().unwrap();
    *chart.data_mut() = true;
    assert_eq!(chart.dispatch(()), Ok(Outcome::Ignored));
    assert!(chart.is_in(DoorState::Open));
}

#[test]
fn an_event_raised_by_an_extension_trait_is_never_lost_in_silence() {
    trait Again {
        fn again(&mut self);
    }
    impl<S: State> Again for scaena::chart::ChartContext<'_, S, ()> {
        fn again(&mut self) {
            self.raise(());
        }
    }
    impl<S: State> Again for ActorContext<'_, S, ()> {
        fn again(&mut self) {
            self.raise(());
        }
    }
    statechart! { chart Plain on () { state A { entry { cx.again(); } on _ => B; } state B; } }
    statechart! { actor Unaware on () { state A { entry { cx.again(); } on _ => B; } state B; } }
    statechart! { #[queue(1)] actor Told on () { state A { entry { cx.again(); } on _ => B; } state B; } }
    let mut plain = Plain::new();
    plain.start().unwrap();
    assert!(plain.is_in(PlainState::B));

    let model = Model::new();
    let told = model.add("told", Told::new());
    model.add("unaware", Unaware::new());
    let mut run = Simulation::new(model);
    let error = run.run().unwrap_err();
    assert!(error.actor() == Some("unaware") && error.to_string().contains("`#[queue(n)]`"), "{error}");
    assert!(run.actor(told).is_in(ToldState::B));
}
