//! Each set-up call, before the start and at any time after it, gives the right figures, a note or an error.

use std::time::Duration;

use proptest::prelude::*;
use scaena::action::{Pool, Stage, Step};
use scaena::petri::Net;
use scaena::prelude::*;

const END: f64 = 40.0;

statechart! {
    actor Lamp on () {
        state Off { after 2.0 => On; }
        state On { after 2.0 => Off; }
    }
}

statechart! {
    chart Plain on () {
        state Off { after Duration::from_secs(2) => On; }
        state On { after Duration::from_secs(2) => Off; }
    }
}

struct Blinker;

#[devs_atomic(phases(Off, On))]
impl Blinker {
    #[time_advance(Off | On)]
    fn half(&self) -> f64 {
        2.0
    }

    #[internal(Off => On)]
    fn light(&mut self) {}

    #[internal(On => Off)]
    fn darken(&mut self) {}
}

/// The share of time from `from` to the end in which a lamp is on.
fn on_share(from: f64) -> f64 {
    (0..(4.0 * END) as u32)
        .map(|at| f64::from(at) / 4.0)
        .filter(|&time| time >= from && time % 4.0 >= 2.0)
        .count() as f64
        / 4.0
        / (END - from)
}

#[derive(Clone, Copy, Debug)]
enum Call {
    MeasureChart,
    MeasureHosted,
    MeasureAtomic,
    MeasureGroup,
    MeasureNet,
    Shares,
    Quantiles,
    TallyHistogram,
    LevelHistogram,
    Unit,
    Resolution,
    WarmUp,
    Lookahead,
    Partition,
    Environment,
    Stage,
}

const CALLS: [Call; 16] = {
    use Call::*;
    [
        MeasureChart,
        MeasureHosted,
        MeasureAtomic,
        MeasureGroup,
        MeasureNet,
        Shares,
        Quantiles,
        TallyHistogram,
        LevelHistogram,
        Unit,
        Resolution,
        WarmUp,
        Lookahead,
        Partition,
        Environment,
        Stage,
    ]
};

/// Makes the call at a time, or else before the start. Gives the figure that it bears on and its right value, if any.
fn run(call: Call, time: Option<f64>) -> Result<(Results, Option<Named>), RunError> {
    let model = Model::new();
    let (lamp, hosted, blinker) =
        (model.add("lamp", Lamp::new()), model.add("plain", Plain::new()), model.add("blinker", Blinker));
    let net = model.add("net", Net::from_tina("pl p (1) tr t [1,1] p -> p").unwrap());
    let (group, times, level) = (model.group("lamps"), model.tally("times"), model.level("level", 1.0));
    group.add(model.kernel(), lamp);
    let _pool = model.pool::<()>("pool");
    let environment = || Environment::new().pool("pool", Pool::of(1));
    environment().apply(&model);
    let clock = model.process("clock", async move |cx| {
        loop {
            cx.record(times, cx.now());
            cx.delay(1.0).await;
        }
    });
    let mut run = Simulation::new(model);
    time.map_or(Ok(()), |time| run.run_until(time))?;
    let (model, from) = (run.model(), time.unwrap_or(0.0));
    let mut expected = None;
    match call {
        Call::MeasureChart => expected = Some((model.measure(lamp), ("lamp.On", on_share(from))).1),
        Call::MeasureHosted => expected = Some((model.measure(hosted), ("plain.On", on_share(from))).1),
        Call::MeasureAtomic => expected = Some((model.measure(blinker), ("blinker.On", on_share(from))).1),
        Call::MeasureGroup => expected = Some((model.measure(group), ("lamps.On", on_share(from))).1),
        Call::MeasureNet => {
            expected =
                Some((model.measure(&net), ("net.fired.t.rate", (END - from.floor()) / (END - from))).1)
        }
        Call::Shares => _ = model.shares::<usize>(clock.id(), [Some("Ticking")]),
        Call::Quantiles => expected = Some((model.quantiles(times, [0.0]), ("times.p0", 0.0)).1),
        Call::TallyHistogram => model.histogram(times, 0.0..100.0, 1),
        Call::LevelHistogram => model.histogram(level, 0.0..100.0, 1),
        Call::Unit => model.set_unit(Duration::from_millis(500)),
        Call::Resolution => model.set_resolution(0.5),
        Call::WarmUp => expected = Some((model.set_warm_up(20.0), ("times.count", 21.0)).1),
        Call::Lookahead => model.set_lookahead(1.0),
        Call::Partition => _ = model.partition("other"),
        Call::Environment => environment().apply(model),
        Call::Stage => time.map_or(Stage::Simulated, |_| Stage::Preliminary(Step::Sleep)).apply(model, 1.0),
    }
    run.run_until(END).map(|()| (run.results(), expected))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 20, ..Default::default() })]

    #[test]
    fn a_late_call_is_right_or_says_so(quarters in 1..150u32) {
        for (call, time) in CALLS.into_iter().flat_map(|call| [(call, None), (call, Some(f64::from(quarters) / 4.0))]) {
            let is_refused = match call {
                Call::Unit | Call::Resolution | Call::Lookahead | Call::Partition => time.is_some(),
                Call::WarmUp => time >= Some(20.0),
                _ => false,
            };
            let outcome = run(call, time);
            prop_assert_eq!(outcome.is_err(), is_refused, "{:?} at {:?}: {:?}", call, time, outcome);
            let Ok((results, expected)) = outcome else { continue };
            let is_noted = time.is_some()
                && matches!(call, Call::Shares | Call::Quantiles | Call::TallyHistogram | Call::LevelHistogram | Call::Environment | Call::Stage);
            prop_assert_eq!(results.notes().count(), usize::from(is_noted), "{:?} at {:?}: {}", call, time, results);
            if let Some((figure, value)) = expected.filter(|_| !is_noted) {
                prop_assert!((results.get(figure).unwrap() - value).abs() < 1e-9, "{call:?} at {time:?}: {results}");
            }
        }
    }
}

#[test]
fn the_unit_cannot_change_after_a_duration_was_sent() {
    let model = Model::new();
    model.kernel().send_in(Duration::from_secs(60), model.probe(), ());
    model.set_unit(Duration::from_secs(1));
    assert!(Simulation::new(model).run().is_ok());

    let model = Model::new();
    model.kernel().send_in(Duration::from_secs(60), model.probe(), ());
    model.set_unit(Duration::from_secs(60));
    assert!(Simulation::new(model).run().unwrap_err().to_string().contains("the unit must be set before"));
}

#[test]
fn a_part_of_another_partition_is_measured_or_named() {
    let build = || {
        let model = Model::new();
        let lamp = model.partition("hall").add("lamp", Lamp::new());
        (model, lamp)
    };
    let (model, lamp) = build();
    let on = model.measure(lamp).of(LampState::On);
    model.histogram(on, 0.0..2.0, 2);
    let mut run = Simulation::new(model);
    run.run_until(END).unwrap();
    assert_eq!((run.results().mean(on), run.results().histograms().count()), (0.5, 1));

    let (model, lamp) = build();
    model.process("late", async move |cx| {
        cx.restructure(|model| model.measure(lamp));
        Ok(())
    });
    let error = Simulation::new(model).run_until(END).unwrap_err().to_string();
    assert!(
        error.contains("`lamp` lies in the partition `hall`") && error.contains("while the model is built"),
        "{error}"
    );
}

#[test]
fn a_recording_or_a_replay_that_begins_late_gets_a_note() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.txt");
    let mut live = RealTime::new(Model::new());
    live.run().unwrap();
    let mut live = live.record(&path).unwrap();
    live.run().unwrap();
    assert!(live.finish().unwrap().notes().any(|note| note.contains("the recording began after the run")));

    let mut run = Simulation::new(Model::new());
    run.run().unwrap();
    assert!(
        run.replay(&path)
            .unwrap()
            .results()
            .notes()
            .any(|note| note.contains("the replay began after the run"))
    );
}

type Named = (&'static str, f64);
