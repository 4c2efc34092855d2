//! Charts that run charts. The package `scaena-conformance` compares random ones with their flattened twins.

use scaena::chart::{ChartError, PlainChart};
use scaena::prelude::*;
use scaena_firmware::{Command, Kettle, KettleState, Thermometer};

use super::{Log, seconds};

#[derive(Clone, Debug)]
enum Event {
    Key(String),
    Go,
    Stop,
}

statechart! {
    chart Code on Event emits &'static str returns String {
        exit { cx.emit("code over"); }
        state First { on Key(key) if key == "4" => Second; }
        state Second {
            exit { cx.emit("second left"); }
            on Key(key) => Typed(key);
            after seconds(5) => First;
        }
        final Typed(key: String) { return key; }
    }
}

statechart! {
    chart Door on Event emits &'static str {
        state Locked {
            pub run code: Code = Code::new();
            exit { cx.emit("locked left"); }
            on Key(_) => { cx.emit("beep"); }
            on Stop => Open;
            done key if key == "2" => Open;
            done => Locked;
        }
        state Open;
    }
}

fn play<C: PlainChart<Event, &'static str>>(
    mut chart: C,
    events: impl IntoIterator<Item = Event>,
) -> (C, Log) {
    let mut log = Log::new();
    chart.start(&mut (), |line| log.push(line)).unwrap();
    events.into_iter().for_each(|event| _ = chart.dispatch(event, &mut (), |line| log.push(line)).unwrap());
    (chart, log)
}

fn keys(text: &str) -> impl Iterator<Item = Event> {
    text.chars().map(|key| Event::Key(key.into()))
}

#[test]
fn it_is_offered_events_first_and_its_result_is_matched() {
    let (door, log) = play(Door::new(), keys("94142"));
    assert!(door.is_in(DoorState::Open) && door.code().is_none());
    assert_eq!(
        log,
        ["beep", "second left", "code over", "locked left", "second left", "code over", "locked left"]
    );
    assert_eq!(play(Code::new(), keys("47")).0.result().unwrap(), "7");
    assert_eq!(play(Code::new(), keys("4")).0.result(), None);
}

#[test]
fn it_exits_before_its_state_and_shares_the_clock() {
    let (_, log) = play(Door::new(), keys("4").chain([Event::Stop]));
    assert_eq!(log, ["second left", "code over", "locked left"]);
    let (mut door, _) = play(Door::new(), []);
    door.advance_to(seconds(100), drop).unwrap();
    door.dispatch(Event::Key("4".into()), drop).unwrap();
    assert_eq!(door.next_deadline(), Some(seconds(105)));
    door.advance_to(seconds(105), drop).unwrap();
    assert!(
        door.code().unwrap().is_in(CodeState::First)
            && door.accepts(&Event::Stop)
            && !door.accepts(&Event::Go)
    );
}

#[test]
fn a_state_returns_a_result_too() {
    statechart! {
        chart Quiz on Event emits &'static str {
            state Asking returns usize {
                state Waiting { on Key(key) => Answered(key); on Stop => Passed; }
                final Answered(key: String) { return key.len(); }
                final Passed { return 0; }
                done 0 => Asking { cx.emit("passed"); }
                done length => Over { cx.emit(["one", "two"][length - 1]); }
            }
            final Over;
        }
    }
    assert_eq!(play(Quiz::new(), [Event::Stop, Event::Key("ab".into())]).1, ["passed", "two"]);
}

#[test]
fn other_regions_still_get_the_event_and_the_states_around_do_not() {
    statechart! {
        chart Both on Event emits &'static str {
            parallel Open {
                on Key(_) => { cx.emit("outer"); }
                state Lock { run code: Code = Code::new(); }
                state Lamp { on Key(key) if key == "4" => { cx.emit("lamp"); } }
            }
        }
    }
    assert_eq!(play(Both::new(), keys("147")).1, ["outer", "lamp", "second left", "code over"]);
}

#[test]
fn what_it_defers_reaches_its_parent_later() {
    statechart! { chart Flash on Event { state Writing { defer Stop; on Go => Idle; } state Idle; } }
    statechart! {
        #[queue(2)]
        chart Updater on Event { state Busy { run flash: Flash = Flash::new(); on Stop => Stopped; } state Stopped; }
    }
    let mut updater = Updater::new();
    updater.start().unwrap();
    assert!(!updater.accepts(&Event::Stop));
    assert_eq!(updater.dispatch(Event::Stop), Ok(Outcome::Deferred));
    updater.dispatch(Event::Go).unwrap();
    assert!(updater.is_in(UpdaterState::Stopped));
}

#[test]
fn it_can_discard_what_it_deferred() {
    statechart! { chart Job on Event { state Busy { defer Go; on Stop => Idle { cx.discard_deferred(); } } state Idle { on Go => Busy; } } }
    statechart! { #[queue(2)] chart Shop on Event emits &'static str { state Open { pub run job: Job = Job::new(); } } }
    assert!(play(Shop::new(), [Event::Go, Event::Stop]).0.job().unwrap().is_in(JobState::Idle));
}

#[test]
fn events_pass_through_a_chart_that_takes_none_itself() {
    statechart! { chart Leaf on () { state A { on () => B; } state B; } }
    statechart! { chart Middle on () { state Running { run leaf: Leaf = Leaf::new(); } } }
    statechart! { chart Top on () { state Running { run middle: Middle = Middle::new(); } } }
    let mut top = Top::new();
    top.start().unwrap();
    assert_eq!(top.dispatch(()), Ok(Outcome::Handled));
}

#[test]
fn a_chart_of_another_crate_shares_io_and_outputs() {
    struct Probe(i16);
    impl Thermometer for Probe {
        fn celsius(&mut self) -> i16 {
            self.0
        }
    }
    enum Home {
        Kettle(scaena_firmware::Event),
        Leave,
    }
    #[derive(Debug, PartialEq)]
    struct Wire(Command);
    impl From<Command> for Wire {
        fn from(command: Command) -> Self {
            Self(command)
        }
    }
    statechart! {
        chart House<T: Thermometer> on Home emits Wire with T {
            state Present { #[forward(Kettle)] pub run kettle: Kettle<T> = Kettle::new(); on Leave => Away; }
            state Away;
        }
    }
    let (mut house, probe, mut wires) = (House::new(), &mut Probe(20), Vec::new());
    house.start(probe, drop).unwrap();
    house.dispatch(Home::Kettle(scaena_firmware::Event::Press), probe, |wire| wires.push(wire)).unwrap();
    assert!(house.kettle().unwrap().is_in(KettleState::Boiling));
    house.dispatch(Home::Leave, probe, |wire| wires.push(wire)).unwrap();
    assert_eq!(
        (wires, house.next_deadline()),
        (vec![Wire(Command::Heat(true)), Wire(Command::Heat(false))], None)
    );
}

#[test]
fn its_errors_are_its_parents() {
    statechart! { chart Faulty on Event fails u8 { state A { on Go => { Err(3u8)?; } on Stop => B; } #[allow(endless)] state B { always => B; } } }
    statechart! { chart Outer on Event fails u32 { state Running { run faulty: Faulty = Faulty::new(); } } }
    let mut outer = Outer::new();
    outer.start().unwrap();
    assert_eq!(outer.dispatch(Event::Go), Err(ChartError::Block(3u32)));
    assert_eq!(outer.dispatch(Event::Stop), Err(ChartError::TooManySteps));
}

statechart! { chart Blink on () { state On { after seconds(1) => Off; } state Off { after seconds(3) => On; } } }
statechart! { chart Beacon on () { state Lit { run blink: Blink = Blink::new(); after seconds(20) => Dark; } state Dark { after seconds(20) => Lit; } } }
statechart! {
    actor Walk(Shared<bool>) on Event returns u8 {
        state Waiting { when cx.get(*self) => Walking; }
        state Walking { after 4.0 => Across; on Stop => Across; }
        final Across { return 7; }
    }
}
statechart! {
    actor Crossing(Shared<bool>) on Event {
        state Walker { run walk: Walk = Walk::new(*self); done 7 => Signal; }
        state Signal { run beacon: Beacon = Beacon::new(); after 30.0 => Over; }
        state Over;
    }
}

#[test]
fn models_run_and_measure_sub_charts_of_both_kinds() {
    let model = Model::new();
    let green = model.shared(false);
    model.measure(model.add("beacon", Beacon::new()));
    model.measure(model.add("crossing", Crossing::new(green)));
    model.process("lights", async move |cx| {
        cx.delay(6.0).await;
        cx.set(green, true);
        Ok(())
    });
    let mut run = Simulation::new(model);
    run.run_until(80.0).unwrap();
    for (figure, time) in [
        ("beacon.Lit.On", 10.0),
        ("beacon.Lit.Off", 30.0),
        ("crossing.Walker.Waiting", 6.0),
        ("crossing.Walker.Walking", 4.0),
        ("crossing.Signal.Lit.On", 5.0),
        ("crossing.Signal.Dark", 10.0),
        ("crossing.Over", 40.0),
    ] {
        assert!((run.results().get(figure).unwrap() * 80.0 - time).abs() < 1e-9, "{figure}");
    }
}

#[test]
fn a_diagram_shows_inside_under_the_names_of_the_figures() {
    let svg = Crossing::diagram().svg();
    assert!(
        ["Signal.Lit.On", "Walker.Across"].iter().all(|key| svg.contains(&format!("data-node=\"{key}\"")))
    );
}
