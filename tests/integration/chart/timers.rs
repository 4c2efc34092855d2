//! `after` and `every` on the clock of a plain chart.

use std::time::Duration;

use scaena::chart::ChartError;
use scaena::prelude::*;

use super::{Log, seconds};

#[test]
fn each_timer_fires_at_its_own_due_time() {
    statechart! {
        chart Blinker(Vec<(&'static str, u64)>) on () {
            state Lit {
                every seconds(2) => { self.push(("tick", cx.now().as_secs())); }
                after seconds(5) => Dark;
            }
            state Dark { after seconds(1) => Lit { self.push(("lit", cx.now().as_secs())); } }
        }
    }
    let mut chart = Blinker::new(Vec::new());
    chart.advance_to(seconds(100)).unwrap();
    assert_eq!(chart.next_deadline(), None);
    chart.start().unwrap();
    chart.advance_to(seconds(109)).unwrap();
    assert_eq!(chart.data(), &[("tick", 102), ("tick", 104), ("lit", 106), ("tick", 108)]);
    assert_eq!(chart.next_deadline(), Some(seconds(110)));
    assert_eq!(chart.advance_to(seconds(108)), Err(ChartError::TimeWentBack));
}

#[test]
fn of_two_at_one_instant_the_one_started_first_fires_first() {
    statechart! {
        chart Ties(Log) on () {
            parallel Both {
                state Early { state A { after seconds(1) => B; } state B { after seconds(2) => { self.push("late start"); } } }
                state Late {
                    after seconds(3) => { self.push("first"); }
                    after seconds(3) => { self.push("second"); }
                }
            }
        }
    }
    let mut chart = Ties::new(Log::new());
    chart.start().unwrap();
    chart.advance_to(seconds(3)).unwrap();
    assert_eq!(chart.data(), &["first", "second", "late start"]);
}

statechart! {
    chart Oven(Duration) on char {
        state Closed {
            history Back;
            on 'o' => Open;
            state Baking { #[resume] after *self => Ready; after seconds(1) => {} on _ if false => {} }
            state Ready;
        }
        state Open { on 'h' => Back; on 'c' => Closed; }
    }
}

fn deadline_after_a_pause(length: Duration, way_back: char) -> Option<Duration> {
    let mut oven = Oven::new(length);
    oven.start().unwrap();
    oven.advance_to(seconds(4)).unwrap();
    oven.dispatch('o').unwrap();
    oven.advance_to(seconds(100)).unwrap();
    oven.dispatch(way_back).unwrap();
    assert_eq!(oven.next_deadline(), Some(seconds(101)), "a timer without `resume` starts afresh");
    oven.advance_to(seconds(101)).unwrap();
    oven.next_deadline()
}

#[test]
fn a_timer_resumes_only_through_history() {
    assert_eq!(deadline_after_a_pause(seconds(10), 'h'), Some(seconds(106)));
    assert_eq!(deadline_after_a_pause(seconds(10), 'c'), Some(seconds(110)));
}

#[test]
fn huge_lengths_are_exact_or_never_due() {
    let odd = Duration::new(u64::MAX / 2, 1);
    assert_eq!(deadline_after_a_pause(odd, 'h'), Some(odd + seconds(96)));
    assert_eq!(deadline_after_a_pause(Duration::MAX, 'h'), None);
    assert_eq!(deadline_after_a_pause(Duration::MAX - seconds(5), 'c'), None);
    let mut oven = Oven::new(Duration::MAX);
    oven.start().unwrap();
    oven.advance_to(Duration::MAX).unwrap();
    assert!(oven.is_in(OvenState::Baking));
}

#[test]
fn a_false_guard_spends_an_after_but_not_an_every() {
    statechart! {
        chart Gate(Log) on () {
            state Only {
                after seconds(1) if cx.now() > seconds(1) => { self.push("after"); }
                every seconds(1) if cx.now() > seconds(2) => { self.push("every"); }
                on _ => { self.push("event"); }
            }
        }
    }
    let mut chart = Gate::new(Log::new());
    chart.start().unwrap();
    chart.advance_to(seconds(4)).unwrap();
    assert_eq!(chart.data(), &["every", "every"]);
}

#[test]
fn the_limit_on_steps_is_for_one_instant() {
    statechart! { chart Ticker((Duration, u32)) on () { state Only { every self.0 => { self.1 += 1; } } } }
    let ticks = |period| {
        let mut chart = Ticker::new((period, 0));
        chart.start().unwrap();
        chart.advance_to(seconds(5000)).map(|()| chart.data().1)
    };
    assert_eq!(ticks(seconds(1)), Ok(5000));
    assert_eq!(ticks(Duration::ZERO), Err(ChartError::TooManySteps));
}

#[test]
fn a_chart_with_no_timer_has_a_clock_if_it_reads_one() {
    fn read(cx: &scaena::chart::ChartContext<'_, StampState, ()>) -> Duration {
        cx.now()
    }
    statechart! { chart Stamp(Duration) on () { state Only { on _ => { *self = read(cx); } } } }
    let mut chart = Stamp::new(Duration::ZERO);
    chart.start().and_then(|()| chart.advance_to(seconds(3))).unwrap();
    chart.dispatch(()).unwrap();
    assert_eq!(*chart.data(), seconds(3));
}
