//! Gaps in a chart's time, a counter that wraps, and what timers cost.

use std::time::Duration;

use proptest::prelude::*;
use scaena::chart::{PlainChart, TickClock, TimeAway};
use scaena::prelude::*;

use super::seconds;

statechart! {
    #[snapshot]
    chart Logger(Vec<(&'static str, u64)>) on () {
        state Logging {
            after seconds(50) => { self.push(("late", cx.now().as_secs())); }
            every seconds(10) => { self.push(("tick", cx.now().as_secs())); }
        }
    }
}

fn started() -> Logger {
    let mut logger = Logger::new(Vec::new());
    logger.start().unwrap();
    logger
}

#[test]
fn a_skip_fires_each_overdue_timer_once_and_a_short_one_keeps_the_rhythm() {
    let mut logger = started();
    logger.skip_to(seconds(13), &mut (), drop).unwrap();
    assert_eq!(logger.next_deadline(), Some(seconds(20)));
    logger.skip_to(seconds(3603), &mut (), drop).unwrap();
    assert_eq!(logger.data(), &[("tick", 13), ("tick", 3603), ("late", 3603)]);
    assert_eq!(logger.next_deadline(), Some(seconds(3613)));
}

#[test]
fn the_time_away_counts_if_it_is_asked_to() {
    let mut logger = started();
    logger.advance_to(seconds(24)).unwrap();
    let woken = |away| {
        let mut woken = Logger::new(Vec::new());
        woken.upgrade(logger.snapshot(), away).unwrap();
        if woken.data().is_empty() {
            woken.advance_to(woken.next_deadline().unwrap()).unwrap();
        }
        woken.into_data()
    };
    assert_eq!(woken(TimeAway::Ignored), [("tick", 6)]);
    assert_eq!(woken(TimeAway::Until(seconds(27))), [("tick", 30)]);
    assert_eq!(woken(TimeAway::Until(seconds(1000))), [("tick", 1000), ("late", 1000)]);
    // A clock that began again cannot say how long the chart was away.
    assert_eq!(woken(TimeAway::Until(seconds(2))), [("tick", 8)]);
}

#[test]
fn timers_that_cannot_run_together_share_their_place() {
    statechart! { chart One on () { state A { after seconds(1) => A; } } }
    statechart! {
        chart Eight on () {
            state A { after seconds(1) => B; } state B { after seconds(1) => C; } state C { after seconds(1) => D; }
            state D { after seconds(1) => E; } state E { after seconds(1) => F; } state F { after seconds(1) => G; }
            state G { after seconds(1) => H; } state H { after seconds(1) => A; }
        }
    }
    assert_eq!((size_of::<Eight>(), size_of::<One>()), (56, 56));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 64, ..Default::default() })]

    #[test]
    fn a_tick_clock_counts_through_wraps_and_never_wakes_early(hertz in 1u32.., first: u32, gaps: Vec<u32>, ahead in 0u64..400_000_000) {
        let (mut clock, mut count, mut total) = (TickClock::new(hertz, first), first, 0u128);
        for gap in gaps {
            (count, total) = (count.wrapping_add(gap), total + u128::from(gap));
            let now = clock.read(count);
            prop_assert_eq!(now.as_nanos(), total * 1_000_000_000 / u128::from(hertz));
            let deadline = now + Duration::from_nanos(ahead);
            let mut woken = clock;
            prop_assert!(woken.read(clock.count_at(deadline)) >= deadline);
        }
    }
}
