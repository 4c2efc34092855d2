//! Figures that would mislead are right, or have a note.

use proptest::prelude::*;
use scaena::action::Pool;
use scaena::prelude::*;

fn notes(run: &Simulation) -> String {
    run.results().notes().collect::<Vec<_>>().join("; ")
}

fn quantile(values: &[f64], percent: u32) -> f64 {
    let model = Model::new();
    let tally = model.tally("x");
    model.quantiles(tally, [f64::from(percent) / 100.0]);
    model.quantiles(tally, [0.123]);
    values.iter().for_each(|&value| model.kernel().record(tally, value));
    Simulation::new(model).results().get(&format!("x.p{percent}")).unwrap()
}

#[test]
fn the_p99_of_two_values_is_the_larger() {
    assert_eq!(quantile(&[1.0, 100.0], 99), 100.0);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_quantile_is_that_of_the_nearest_rank(count in 1..=100i32, percent in 0..=100u32) {
        let values: Vec<_> = (1..=count).map(|rank| 1.1f64.powi(rank)).collect();
        let expected = values[(percent * count as u32).div_ceil(100).max(1) as usize - 1];
        prop_assert!((quantile(&values, percent) / expected - 1.0).abs() <= 0.0051);
    }

    #[test]
    fn a_value_on_an_edge_lies_in_the_bin_that_starts_there(first in -300..300i32, bins in 1..200i32, at in 0..200i32) {
        let (model, hundredths) = (Model::new(), |count: i32| f64::from(count) / 100.0);
        let (tally, value) = (model.tally("x"), hundredths(first + at % bins));
        model.histogram(tally, hundredths(first)..hundredths(first + bins), bins as usize);
        model.kernel().record(tally, value);
        let results = Simulation::new(model).results();
        let (bin, _) = results.histograms().next().unwrap().1.bins().find(|bin| bin.1 > 0.0).unwrap();
        prop_assert_eq!(bin, value..hundredths(first + at % bins + 1));
    }
}

statechart! { actor Person on () { state Well; } }

#[test]
fn the_steps_of_building_are_no_extremes() {
    let model = Model::new();
    let (people, stock) = (model.group("people"), model.level("stock", 0.0));
    model.measure(people);
    for number in 0..15 {
        people.add(model.kernel(), model.add(format!("p{number}"), Person::new()));
        model.kernel().adjust(stock, 1.0);
    }
    let mut run = Simulation::new(model);
    run.run_until(1.0).unwrap();
    assert_eq!(
        ["people.min", "people.Well.min", "stock.min"].map(|name| run.results().get(name)),
        [const { Ok(15.0) }; 3]
    );
}

#[test]
fn a_run_that_has_not_passed_its_warm_up_says_so() {
    let model = Model::new();
    model.set_warm_up(100.0);
    let mut run = Simulation::new(model);
    for (until, note) in [(10.0, "within the warm-up"), (100.0, "no time was measured")] {
        run.run_until(until).unwrap();
        assert!(notes(&run).contains(note), "{}", notes(&run));
    }
    run.run_until(101.0).unwrap();
    assert_eq!(notes(&run), "");
}

#[test]
fn a_metric_of_another_models_tally_is_nan_with_a_note() {
    let (model, foreign) = (Model::new(), Model::new().tally("x"));
    let own = model.tally("x");
    model.metric("wrong", move |results| results.mean(foreign));
    model.metric("empty", move |results| results.mean(own));
    let run = Simulation::new(model);
    assert!(run.results().get("wrong").unwrap().is_nan());
    assert_eq!(notes(&run), "`wrong` read a statistic of another model or partition, which is NaN here");
}

#[test]
fn a_clock_that_runs_out_of_ticks_says_so() {
    let start = || {
        let model = Model::new();
        model.set_resolution(1e-9);
        model.kernel().send_in(f64::MAX, model.probe(), ());
        model.process("slow", async |cx| {
            loop {
                cx.delay(1e9).await;
            }
        });
        Simulation::new(model)
    };
    let error = start().run_until(1e11).unwrap_err().to_string();
    assert!(error.contains("due at 1.9e10, but with this resolution the clock ends at 1.845e10"), "{error}");
    let mut run = start();
    run.run_until(1e10).unwrap();
    assert_eq!(notes(&run), "");
    run.run().unwrap();
    assert!(notes(&run).contains("set a coarser one"));
}

struct Weigh;

impl Task for Weigh {
    type Output = f64;
}

#[test]
fn a_default_output_in_place_of_a_real_one_gets_a_note() {
    let real = Environment::new().pool("scales", Pool::of(1)).real::<Weigh>(|_, _| Ok(2.0));
    for (environment, is_noted) in [(real.clone(), true), (real.simulated::<Weigh>(|_, _| 2.0), false)] {
        let model = Model::new();
        model.pool("scales").submit_with(Action::new(Weigh), model.kernel(), |_, _| ());
        let mut run = Simulation::new(model).environment(environment);
        run.run().unwrap();
        assert_eq!(notes(&run).contains("every output of `Weigh` is the default"), is_noted);
    }
}

#[test]
fn the_closure_of_an_action_can_submit_another_but_not_read_the_pool() {
    for reads in [false, true] {
        let model = Model::new();
        let (oven, log) = (model.pool::<()>("oven"), model.probe());
        oven.submit_with(Action::new(()).work(2.0), model.kernel(), move |first, cx| {
            oven.submit_with(Action::new(()).work(3.0), cx, move |second, cx| {
                cx.send(log, first.ticket != second.ticket)
            });
            reads.then(|| oven.waiting(cx));
        });
        let mut run = Simulation::new(model).environment(Environment::new().pool("oven", Pool::of(1)));
        match run.run() {
            Ok(()) => assert_eq!((reads, run.actor(log).messages()), (false, &[(5.0, true)][..])),
            Err(error) => assert!(reads && error.to_string().contains("closure of `submit_with`"), "{error}"),
        }
    }
}
