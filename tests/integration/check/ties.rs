//! Timers that are due together. Searches are compared with the charts themselves, driven by `advance_to` and `dispatch`.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use fastrand::Rng;
use scaena::check::{Member, Search, System, SystemState, Verdict};
use scaena::prelude::*;

use super::{failure, seconds};

/// The lengths, guards and blocks of `Mixed`, drawn at random.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Rules {
    lengths: [u64; 6],
    /// A bit for each value in which a guard holds.
    guards: [u8; 6],
    next: [[u8; 3]; 6],
    value: u8,
}

impl Rules {
    fn draw(rng: &mut Rng) -> Self {
        let mut lengths = [(); 6].map(|()| rng.u64(1..=3));
        lengths[3] = rng.u64(0..=1);
        let (guards, next) =
            ([(); 6].map(|()| rng.u8(1..8)), [(); 6].map(|()| [(); 3].map(|()| rng.u8(..3))));
        Self { lengths, guards, next, value: 0 }
    }

    fn allows(&self, rule: usize) -> bool {
        self.guards[rule] >> self.value & 1 == 1
    }

    fn apply(&mut self, rule: usize, is_high: bool) {
        self.value = (self.next[rule][usize::from(self.value)] + u8::from(is_high)) % 3;
    }
}

statechart! {
    /// `true` comes from the environment, and `false` answers an output.
    chart Mixed(Rules) on bool emits () with bool {
        parallel Both {
            after seconds(self.lengths[0]) if self.allows(0) => Over;
            state Left {
                state Asking {
                    every seconds(self.lengths[1]) if self.allows(1) => { self.apply(1, *cx.io); cx.emit(()); }
                    on false if self.allows(2) => Answered;
                }
                state Answered { after seconds(self.lengths[2]) => Asking { self.apply(2, false); } }
            }
            state Right {
                state Brief { after seconds(self.lengths[3]) => Long { self.apply(3, *cx.io); } }
                state Long {
                    after seconds(self.lengths[4]) if self.allows(4) => Brief { self.apply(4, false); }
                    on true if self.allows(5) => Brief;
                }
            }
        }
        state Over { after seconds(self.lengths[5]) => Both { self.apply(5, false); } }
    }
}

statechart! {
    chart Echo on () emits () { state Ready { on () => { cx.emit(()); } } }
}

fn describe(chart: &Mixed, io: bool) -> String {
    format!("{:?} {} {io}", chart.configuration(), chart.data().value)
}

/// The owner of a chart, which answers each output as soon as the call has returned.
struct Owner(Mixed, bool);

impl Owner {
    fn new(rules: &Rules) -> Self {
        let mut chart = Mixed::new(rules.clone());
        chart.start(&mut false, drop).unwrap();
        Self(chart, false)
    }

    fn advance(&mut self, time: Duration) {
        let mut outputs = VecDeque::new();
        self.0.advance_to(time, &mut self.1, |()| outputs.push_back(())).unwrap();
        while outputs.pop_front().is_some() {
            self.0.dispatch(false, &mut self.1, |()| outputs.push_back(())).unwrap();
        }
    }

    fn take(&mut self, time: Duration, step: &str) {
        if step.contains("sees") {
            self.1 = !self.1;
            return;
        }
        self.advance(time);
        if step.contains("gets") {
            self.0.dispatch(true, &mut self.1, drop).unwrap();
        }
    }
}

fn answered(rules: &Rules) -> (System, Member<Mixed, bool, (), bool>) {
    let mut system = System::new();
    let (chart, echo) =
        (system.add_with_io("chart", Mixed::new(rules.clone()), false), system.add("echo", Echo::new()));
    system.connect(chart, echo, |()| Some(()));
    system.connect(echo, chart, |()| Some(false));
    (system, chart)
}

fn states(search: &mut Search, describe: impl Fn(&SystemState) -> String) -> BTreeSet<String> {
    let found = RefCell::new(BTreeSet::new());
    let note = |state: &SystemState| {
        found.borrow_mut().insert(describe(state));
        true
    };
    search.always(note).assert_holds();
    found.into_inner()
}

#[test]
fn a_search_finds_just_the_states_that_an_owner_can_reach() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let (rules, is_open) = (Rules::draw(&mut rng), seed % 3 > 0);
        let (mut system, chart) = answered(&rules);
        system.may_send(chart, is_open.then_some(true));
        system.may_change(chart, "a flip", |io| *io = !*io);
        let seen = |state: &SystemState| describe(&state[chart], *state.io(chart));
        let untimed = states(&mut system.search().timers_at_any_time(), seen);
        let mut search = system.search();
        let timed = states(&mut search, seen);
        assert!(timed.is_subset(&untimed), "seed {seed}");

        let (mut owner, mut now) = (Owner::new(&rules), Duration::ZERO);
        for _ in 0..2000 {
            let (due, later) = (owner.0.next_deadline(), now + Duration::from_millis(250 * rng.u64(..8)));
            now = due.unwrap_or(later).min(later);
            let step = if rng.u8(..4) == 0 {
                "sees"
            } else if is_open && due != Some(now) {
                "gets"
            } else {
                "fires"
            };
            owner.take(now, step);
            assert!(timed.contains(&describe(&owner.0, owner.1)), "seed {seed}");
        }

        for wanted in rng.choose_multiple(timed.iter(), 3) {
            let (trace, mut owner) =
                (failure(search.never(|state| seen(state) == *wanted)), Owner::new(&rules));
            trace.steps().iter().for_each(|step| owner.take(step.time().unwrap(), step.text()));
            assert_eq!(describe(&owner.0, owner.1), *wanted, "seed {seed}: {trace}");
        }
    }
}

#[test]
fn a_chart_that_is_left_alone_deadlocks_just_if_it_comes_to_rest() {
    let mut resting = 0;
    for seed in 0..1000 {
        let rules = Rules::draw(&mut Rng::with_seed(seed));
        let (mut owner, mut late) = (Owner::new(&rules), BTreeSet::new());
        for second in 0..120 {
            owner.advance(seconds(second));
            late.extend((second > 60).then(|| describe(&owner.0, false)));
        }
        let verdict = answered(&rules).0.search().deadlock_free();
        let expected = if late.len() == 1 { "fails: nothing more" } else { "holds" };
        assert!(verdict.to_string().starts_with(expected), "seed {seed}: {verdict}");
        resting += usize::from(late.len() == 1);
    }
    assert!((100..900).contains(&resting), "{resting}");
}

#[test]
fn an_answer_waits_for_all_the_timers_of_its_instant() {
    statechart! {
        chart Asker on () emits () {
            state Waiting { after seconds(1) => { cx.emit(()); } after seconds(1) if cx.is_in(Waiting) => Late; on () => Heard; }
            state Late;
            state Heard;
        }
    }
    let mut system = System::new();
    let (asker, echo) = (system.add("asker", Asker::new()), system.add("echo", Echo::new()));
    system.connect(asker, echo, |()| Some(()));
    system.connect(echo, asker, |()| Some(()));
    system.search().never(|state| state[asker].is_in(AskerState::Heard)).assert_holds();
    let trace = failure(system.search().never(|state| state[asker].is_in(AskerState::Late)));
    assert!(trace.steps()[0].text().contains(", due with Waiting => Late"), "{trace}");
}

#[test]
fn timers_of_no_length_fail_just_where_the_chart_does() {
    statechart! {
        chart Spin(u64) on () {
            parallel Both {
                state Polling {
                    state Calm { after seconds(1) => Busy; }
                    state Busy { after Duration::ZERO => {} after Duration::ZERO => Busy; }
                }
                state Guard { after seconds(*self) => Stopped; }
            }
            final Stopped;
        }
    }
    for (stop, fails) in [(1, false), (2, true)] {
        let (mut system, mut real) = (System::new(), Spin::new(stop));
        system.add("spin", Spin::new(stop));
        real.start().unwrap();
        assert_eq!(real.advance_to(seconds(3)).is_err(), fails);
        assert_eq!(matches!(system.search().always(|_| true), Verdict::Fails(_)), fails);
    }
}

#[test]
fn ticks_that_are_passed_over_keep_their_place_in_a_tie() {
    const TICK: Duration = Duration::from_millis(10);
    statechart! {
        chart Ticks(bool) on () {
            state Running {
                every TICK if *self => Fast;
                every 2 * TICK if *self => Slow;
                after seconds(10) + TICK * 3 / 2 => { *self = true; }
            }
            state Fast;
            state Slow;
        }
    }
    statechart! {
        chart Armed(bool) on () {
            state Running { after seconds(10) => { *self = true; } every TICK => { *self = false; } on () if *self => Fired; }
            state Fired;
        }
    }
    let (mut first, mut second) = (System::new(), System::new());
    let (ticks, armed) = (first.add("ticks", Ticks::new(false)), second.add("armed", Armed::new(false)));
    second.may_send(armed, [()]);
    for verdict in [
        first.search().never(|state| state[ticks].is_in(TicksState::Fast)),
        second.search().never(|state| state[armed].is_in(ArmedState::Fired)),
    ] {
        assert!(!matches!(verdict, Verdict::Fails(_)), "{verdict}");
    }
}

#[test]
fn a_counterexample_has_the_ticks_that_its_times_need() {
    statechart! {
        chart Alarm(u64) on () {
            state Running {
                every Duration::from_millis(10) => {}
                state Calm { after Duration::from_millis(*self) => Warned; }
                state Warned { after Duration::from_millis(8) => Ringing; }
                state Ringing;
            }
        }
    }
    for first in 10_000..10_010 {
        let mut system = System::new();
        let alarm = system.add("alarm", Alarm::new(first));
        let mut search = system.search();
        let trace = failure(search.never(|state| state[alarm].is_in(AlarmState::Ringing)));
        assert_eq!(trace.steps().last().unwrap().time(), Some(Duration::from_millis(first + 8)));
        assert!(search.replay(trace.steps()).unwrap()[alarm].is_in(AlarmState::Ringing));
    }
}

#[test]
fn a_tie_lets_a_later_output_overtake_also_at_any_time() {
    statechart! {
        chart Source(bool) on () emits u8 {
            state Ready { after seconds(1) => { *self = true; cx.emit(0); } after seconds(1) if *self => { cx.emit(1); } }
        }
    }
    statechart! { chart Sink on u8 { state Waiting { on 0 => InOrder; on 1 => Overtaken; } state InOrder; state Overtaken; } }
    let mut system = System::new();
    let (source, echo) = (system.add("source", Source::new(false)), system.add("echo", Echo::new()));
    let sink = system.add("sink", Sink::new());
    system.connect(source, echo, |&number| (number == 0).then_some(()));
    system.connect(echo, sink, |()| Some(0));
    system.connect(source, sink, |&number| (number == 1).then_some(1));
    let is_overtaken = |state: &SystemState| state[sink].is_in(SinkState::Overtaken);
    failure(system.search().never(is_overtaken));
    failure(system.search().timers_at_any_time().never(is_overtaken));
}
