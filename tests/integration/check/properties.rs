//! Invariants, the properties without time, limits and coverage.

use scaena::chart::ChartError;
use scaena::check::{Coverage, Fairness, System};
use scaena::prelude::*;

use super::{assert_unknown, failure, seconds, steps};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Event {
    Plug,
    Fault,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Board {
    is_closed: bool,
    is_latched: bool,
}

statechart! {
    chart Charger(Board) on Event {
        invariant !(self.is_closed && self.is_latched);
        state Idle {
            on Fault => { self.is_latched = true; }
            on Plug => Charging;
        }
        state Charging {
            entry { self.is_closed = true; }
            exit { self.is_closed = false; }
            always if self.is_latched => Idle;
            on Fault if self.is_latched => Never;
        }
        state Never;
    }
}

#[test]
fn an_invariant_sees_a_single_microstep() {
    let mut charger = Charger::new(Board::default());
    charger.start().unwrap();
    charger.dispatch(Event::Fault).unwrap();
    let error = charger.dispatch(Event::Plug).unwrap_err();
    assert!(matches!(error, ChartError::Invariant(_)) && !charger.data().is_closed);
    assert_eq!(
        error.to_string(),
        "the invariant `!(self.is_closed && self.is_latched)` in `Charger` does not hold"
    );

    statechart! { chart Garage on Event { state Open { run charger: Charger = Charger::new(Board::default()); } } }
    let mut system = System::new();
    let garage = system.add("garage", Garage::new());
    system.may_send(garage, [Event::Plug, Event::Fault]);
    let trace = failure(system.search().always(|_| true));
    assert_eq!(steps(&trace), ["garage gets Fault", "garage gets Plug"]);
    assert!(trace.finding().contains("the invariant"));
}

#[test]
fn an_invariant_of_a_state_holds_only_there_and_ends_a_models_run() {
    statechart! {
        actor Tank on () {
            state Filling { let level: u8 = 0; invariant level < 3; every 1.0 => { level += 1; } }
        }
    }
    let model = Model::new();
    model.add("tank", Tank::new());
    let error = Simulation::new(model).run_until(9.0).unwrap_err();
    assert_eq!(error.to_string(), "`tank` at time 3: the invariant `level < 3` in `Filling` does not hold");
}

#[test]
fn what_nothing_reaches_is_named_and_tests_are_counted() {
    let mut system = System::new();
    let charger = system.add("charger", Charger::new(Board::default()));
    system.may_send(charger, [Event::Plug]);
    let explored = system.search().explore().unwrap();
    let unreachable: Vec<_> = explored.unreachable().iter().map(|listed| listed.text()).collect();
    let transitions = [
        "Idle on Fault",
        "Charging => Idle always if self.is_latched",
        "Charging => Never on Fault if self.is_latched",
    ];
    assert_eq!(unreachable, [&["Never"][..], &transitions].concat());
    assert_unknown(system.search().max_states(1).always(|_| true), "over 1 states");

    let mut coverage = Coverage::of::<Charger>();
    let mut charger = Charger::new(Board::default());
    coverage.record(|| charger.start().and_then(|()| charger.dispatch(Event::Plug))).unwrap();
    assert!(coverage.missed().map(|listed| listed.text()).eq(transitions));
    let first = coverage.missed().next().unwrap();
    assert!(
        include_str!("properties.rs").lines().nth(first.line() - 1).unwrap().contains("on Fault => {"),
        "{first}"
    );
    assert_eq!(coverage.diagram().dot().matches("MISSED").count(), 3);
}

#[test]
fn unbounded_data_stops_at_a_limit_and_never_holds() {
    statechart! { chart Log(Vec<u8>) on u8 { state Open { on byte @ _ => { self.push(byte); } } } }
    let mut system = System::new();
    let log = system.add("log", Log::new(Vec::new()));
    system.may_send(log, [0, 1]);
    let mut search = system.search().max_bytes(1 << 20);
    assert_unknown(search.always(|_| true), "need over 1 MB");
    assert!(search.bytes() < 2 << 20);
    assert_unknown(search.reachable(|_| false), "need over 1 MB");
    assert_unknown(search.leads_to(Fairness::Weak, |_| false, |_| true), "need over 1 MB");
    search.reachable(|state| state[log].data()[..] == [1, 0, 1]).assert_holds();
}

statechart! {
    chart Fetch on () tasks () -> bool {
        state Asking { task (); done true => Got; done false => Pausing; }
        state Pausing { after seconds(1) => Asking; }
        final Got;
    }
}

#[test]
fn a_task_ends_with_any_of_its_replies() {
    let verdicts = |replies: Option<&[bool]>| {
        let mut system = System::new();
        let fetch = system.add("fetch", Fetch::new());
        replies.into_iter().for_each(|replies| system.may_reply(fetch, replies.iter().copied()));
        let mut search = system.search();
        [
            search.deadlock_free(),
            search.leads_to(Fairness::Weak, |_| true, |state| state[fetch].is_finished()),
        ]
    };
    assert!(verdicts(Some(&[true])).iter().all(|verdict| verdict.holds()));
    let [is_free, gets_it] = verdicts(Some(&[true, false]));
    let endless = failure(gets_it).to_string();
    assert!(
        is_free.holds() && endless.contains("for ever") && endless.contains("fetch gets the reply false"),
        "{endless}"
    );
    assert!(verdicts(Some(&[])).map(failure).iter().all(|trace| trace.steps().is_empty()));
    verdicts(None).into_iter().for_each(|verdict| assert_unknown(verdict, "may_reply"));
}

#[test]
fn a_timer_that_is_always_restarted_need_not_fire() {
    statechart! { chart Watchdog on () { state Fed { on () => Fed; after seconds(1) => Barking; } state Barking; } }
    for is_fed in [false, true] {
        let mut system = System::new();
        let dog = system.add("dog", Watchdog::new());
        system.may_send(dog, is_fed.then_some(()));
        let barks = system.search().timers_at_any_time().leads_to(
            Fairness::Weak,
            |_| true,
            |state| state[dog].is_in(WatchdogState::Barking),
        );
        assert_eq!(barks.holds(), !is_fed);
    }
}

#[test]
fn what_a_search_cannot_follow_is_said() {
    statechart! { chart Stamp(u64) on bool { state Open { on true => { *self = cx.now().as_secs(); } on false => { panic!("no"); } } } }
    let verdict = |event| {
        let mut system = System::new();
        let stamp = system.add("stamp", Stamp::new(0));
        system.may_send(stamp, [event]);
        system.search().always(|_| true)
    };
    assert_unknown(verdict(true), "reads `cx.now()`");
    assert_eq!(failure(verdict(false)).finding(), "in `stamp`, a block panics: no");
}
