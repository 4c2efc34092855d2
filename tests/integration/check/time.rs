//! Searches that keep exact time.

use std::time::Duration;

use scaena::check::{Link, System};
use scaena::prelude::*;

use super::{assert_unknown, failure, seconds, steps};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Access {
    Read(u8),
    Write(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Event {
    Try,
    Leave,
    Value(u8),
    Written,
}

statechart! {
    /// Its outputs name the process that they are for.
    chart Register(u8) on Access emits (u8, Event) {
        state Open {
            on Read(process) => { cx.emit((process, Event::Value(*self))); }
            on Write(value) => { *self = value; cx.emit((value, Event::Written)); }
        }
    }
}

statechart! {
    /// Its data is its number and how long it waits.
    chart Fischer((u8, Duration)) on Event emits Access {
        state Idle {
            on Try => { cx.emit(Access::Read(self.0)); }
            on Value(0) => Writing { cx.emit(Access::Write(self.0)); }
        }
        state Writing { on Written => Waiting; }
        state Waiting {
            after self.1 => { cx.emit(Access::Read(self.0)); }
            on Value(owner) if owner == self.0 => Critical;
            on Value => Idle;
        }
        state Critical { on Leave => Idle { cx.emit(Access::Write(0)); } }
    }
}

fn mutual_exclusion(count: u8, write: Duration, wait: Duration, keeps_time: bool) -> scaena::check::Verdict {
    let mut system = System::new();
    let register = system.add("register", Register::new(0));
    let add = |number| {
        let process = system.add(format!("p{number}"), Fischer::new((number, wait)));
        let slow = Link::new().delay(Duration::ZERO..=write);
        system.may_send(process, [Event::Try, Event::Leave]);
        system.connect(process, register, |&access| {
            Some(access).filter(|it| !matches!(it, Access::Write(1..)))
        });
        system.connect_through(process, slow, register, |&access| {
            Some(access).filter(|it| matches!(it, Access::Write(1..)))
        });
        system.connect(register, process, move |&(to, event)| (to == number).then_some(event));
        process
    };
    let processes: Vec<_> = (1..=count).map(add).collect();
    let mut search = if keeps_time { system.search() } else { system.search().timers_at_any_time() };
    let is_shared = |state: &scaena::check::SystemState| {
        processes.iter().filter(|&&it| state[it].is_in(FischerState::Critical)).count() > 1
    };
    let verdict = search.never(is_shared);
    if let scaena::check::Verdict::Fails(trace) = &verdict {
        assert!(is_shared(&search.replay(trace.steps()).unwrap()));
    }
    verdict
}

#[test]
fn fischers_exclusion_holds_just_when_the_wait_is_longer_than_a_write() {
    mutual_exclusion(3, seconds(2), seconds(2) + Duration::from_nanos(1), true).assert_holds();
    for wait in [1, 2] {
        let trace = failure(mutual_exclusion(2, seconds(2), seconds(wait), true));
        assert_eq!(trace.steps().last().unwrap().time(), Some(seconds(2 * wait)), "{trace}");
    }
    assert_eq!(failure(mutual_exclusion(2, seconds(2), seconds(3), false)).steps()[0].time(), None);
}

const TICK: Duration = Duration::from_millis(10);
const DAYS: Duration = seconds(72 * 3600);

statechart! {
    chart Pump(bool) on () with bool {
        state Running {
            after DAYS => Serviced;
            every TICK => { *self = *cx.io; }
            state Steady { on () => Bouncing; }
            state Bouncing { after TICK * 3 => Steady; }
        }
        state Serviced;
    }
}

#[test]
fn one_search_holds_ten_milliseconds_and_three_days() {
    let mut system = System::new();
    let pump = system.add_with_io("pump", Pump::new(false), false);
    system.may_send(pump, [()]);
    system.may_change(pump, "the float move", |is_high| *is_high = !*is_high);
    let mut search = system.search().max_states(20_000);
    let is_serviced = |state: &scaena::check::SystemState| state[pump].is_in(PumpState::Serviced);
    search.leads_to_within(DAYS, |_| true, is_serviced).assert_holds();
    failure(search.leads_to_within(DAYS - TICK, |_| true, is_serviced));
    let trace = failure(search.never(|state| is_serviced(state) && *state[pump].data()));
    assert_eq!(
        steps(&trace).last().unwrap(),
        "at 259200 s: pump fires Running => Serviced after DAYS, due with Running every TICK",
        "{trace}"
    );
    assert!(is_serviced(&search.replay(trace.steps()).unwrap()));
}

#[test]
fn a_charts_timers_keep_their_order_and_come_before_an_event_of_their_instant() {
    statechart! {
        chart Race on () {
            state Both { after seconds(1) => First; after seconds(1) => Second; on () => Hand; }
            state First; state Second; state Hand;
        }
    }
    let mut system = System::new();
    let race = system.add("race", Race::new());
    system.may_send(race, [()]);
    let mut search = system.search();
    search.never(|state| state[race].is_in(RaceState::Second)).assert_holds();
    assert!(search.replay(["at 0.999 s: race gets ()"]).is_ok());
    assert_unknown(search.replay(["at 1 s: race gets ()"]).unwrap_err(), "not at these times");
}

#[test]
fn a_counterexample_that_resumes_a_timer_is_not_claimed() {
    statechart! {
        chart Oven on bool {
            state Shut { history Back; on true => Open; state Cooking { #[resume] after seconds(5) => Done; } state Done; }
            state Open { on false => Back; }
        }
    }
    let mut system = System::new();
    let oven = system.add("oven", Oven::new());
    system.may_send(oven, [true, false]);
    let mut search = system.search();
    search.reachable(|state| state[oven].is_in(OvenState::Done)).assert_holds();
    let is_cooking = |state: &scaena::check::SystemState| state[oven].is_in(OvenState::Cooking);
    assert_unknown(
        search.leads_to_within(seconds(5), is_cooking, |state| !is_cooking(state)),
        "resume a timer",
    );
    let run = [
        "at 2 s: oven gets true",
        "at 3 s: oven gets false",
        "at 6 s: oven fires Cooking => Done after seconds(5)",
    ];
    assert!(search.replay(run).unwrap()[oven].is_in(OvenState::Done));
}

#[test]
fn a_timer_that_is_always_restarted_is_no_way_out() {
    statechart! {
        chart Poller(u64) on () {
            state Waiting { after seconds(*self) => Waiting; after seconds(5) => GaveUp; }
            final GaveUp;
        }
    }
    for (period, expected) in
        [(1, "fails: nothing more can change"), (6, "holds"), (0, "timers of no length")]
    {
        let mut system = System::new();
        system.add("poller", Poller::new(period));
        let verdict =
            if period > 0 { system.search().deadlock_free() } else { system.search().always(|_| true) };
        assert!(verdict.to_string().contains(expected), "{verdict}");
    }
}

statechart! {
    /// Its data is its period. It beats from the first event on.
    chart Heart(Duration) on () emits () {
        state Still { on () => Beating; }
        state Beating { entry { cx.emit(()); } every *self => { cx.emit(()); } }
    }
}

statechart! {
    chart Watchdog on () {
        state Watching { on () => Watching; after seconds(5) => Bitten; }
        final Bitten;
    }
}

#[test]
fn a_watchdog_is_stuck_just_when_its_beats_can_hold_it_off() {
    statechart! { chart Ticker on () { state Ticking { every TICK * 7 => {} } } }
    // Two hearts of 8 s hold it off only at some phases, which no zone holds alone, and two of 11 s at none.
    for (periods, expected) in [
        (&[1][..], "fails: nothing more"),
        (&[3, 4], "fails: nothing more"),
        (&[5], "holds"),
        (&[6], "holds"),
        (&[8, 8], "unknown"),
        (&[11, 11], "holds"),
    ] {
        let mut system = System::new();
        let dog = system.add("dog", Watchdog::new());
        for (number, &period) in periods.iter().enumerate() {
            let heart = system.add(format!("heart{number}"), Heart::new(seconds(period)));
            system.may_send(heart, [()]);
            system.connect(heart, dog, |()| Some(()));
        }
        if periods == [1] {
            system.add("ticker", Ticker::new());
        }
        let verdict = system.search().ends_only_where(|state| state[dog].is_finished());
        assert!(verdict.to_string().starts_with(expected), "{periods:?} {verdict}");
    }
}

#[test]
fn a_task_that_cannot_be_worked_out_is_a_failure() {
    statechart! { chart Job(Vec<u8>) on () tasks u8 -> () { state Working { task self[0]; done => Over; } final Over; } }
    let mut system = System::new();
    let job = system.add("job", Job::new(Vec::new()));
    system.may_reply(job, [()]);
    assert!(failure(system.search().always(|_| true)).finding().contains("panics"));
}

#[test]
fn the_last_step_of_a_chart_keeps_its_invariants_and_a_late_response_shows_its_deadline() {
    statechart! {
        chart Fuse(bool) on () {
            invariant !*self;
            state Lit { after seconds(9) => Over { *self = true; } }
            final Over;
        }
    }
    let mut system = System::new();
    let fuse = system.add("fuse", Fuse::new(false));
    assert!(failure(system.search().always(|_| true)).finding().contains("invariant"));
    let late = system.search().leads_to_within(
        Duration::from_millis(500),
        |_| true,
        |state| state[fuse].is_finished(),
    );
    assert_eq!(steps(&failure(late)), ["at 0.5 s: the time is up"]);
}
