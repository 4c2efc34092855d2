//! The distributions against their moments.

use scaena::prelude::*;
use scaena::random::Distribution;

use super::script::{assert_near, on_message, run_until};

#[track_caller]
fn assert_moments(distribution: impl Distribution<f64>, mean: f64, variance: f64) {
    let draws: Vec<_> = distribution.sample_iter(Model::new().rng("draws")).take(100_000).collect();
    assert_near(draws.iter().sum::<f64>() / 1e5, mean, 0.02);
    assert_near(draws.iter().map(|draw| (draw - mean).powi(2)).sum::<f64>() / 1e5, variance, 0.05);
}

#[test]
fn means_and_variances() {
    assert_moments(Constant(2.5), 2.5, 0.0);
    assert_moments(Erlang::new(3, 2.0).unwrap(), 1.5, 0.75);
    // The second moment is 3/4 * 2/4 + 1/4 * 2/(1/4).
    assert_moments(HyperExp::new([(3.0, 2.0), (1.0, 0.5)]).unwrap(), 0.875, 2.375 - 0.875 * 0.875);
    assert_moments(Empirical::new([1.0, 2.0, 6.0]).unwrap(), 3.0, 14.0 / 3.0);
    assert_moments(Empirical::weighted([(1.0, 0.0), (0.0, 50.0), (3.0, 4.0)]).unwrap(), 3.0, 3.0);
}

#[test]
fn chances_and_streams_of_other_types() {
    let model = Model::new();
    let kind = model.stream("kind", Empirical::weighted([(1.0, "rush"), (4.0, "plain")]).unwrap());
    let share = |yes: &dyn Fn() -> bool| (0..50_000).filter(|_| yes()).count() as f64 / 5e4;
    assert_near(share(&|| model.kernel().sample(kind) == "rush"), 0.2, 0.04);
    for probability in [0.0, 0.3, 1.0] {
        assert_near(share(&|| model.kernel().chance(probability)), probability, 0.04);
    }
}

#[test]
fn wrong_parameters_are_refused_with_their_cause() {
    let cases = [
        (Erlang::new(0, 1.0).err(), "one stage"),
        (Erlang::new(2, -1.0).err(), "not -1"),
        (HyperExp::new([(1.0, f64::NAN)]).err(), "not NaN"),
        (Empirical::<f64>::new([]).err(), "at least one"),
        (Empirical::weighted([(-1.0, 1), (2.0, 2)]).err(), "not negative"),
        (Empirical::weighted([(f64::INFINITY, 1)]).err(), "finite"),
        (PoissonArrivals::new([]).err(), "one spell"),
        (PoissonArrivals::new([(1.0, 1.0), (0.0, 1.0)]).err(), "spell 2"),
        (PoissonArrivals::new([(f64::INFINITY, 1.0), (1.0, 1.0)]).err(), "only the last"),
    ];
    for (error, text) in cases {
        assert!(error.unwrap().to_string().contains(text), "{text}");
    }
}

fn arrivals(schedule: &[(Time, f64)], until: Time) -> Vec<Time> {
    let model = Model::new();
    let (gap, probe) = (PoissonArrivals::new(schedule.iter().copied()).unwrap(), model.probe());
    model.add("door", on_message(move |(), cx| cx.send(probe, ())).starting(|cx| _ = cx.every(gap, ())));
    run_until(model, until).actor(probe).messages().iter().map(|message| message.0).collect()
}

#[test]
fn poisson_arrivals_follow_their_schedule() {
    const DAYS: usize = 5000;
    let times = arrivals(&[(1.0, 0.0), (2.0, 1.0), (1.0, 0.0), (1.0, 4.0), (1.0, 0.0)], 6.0 * DAYS as f64);
    let mut counts = vec![[0.0; 6]; DAYS];
    times.iter().for_each(|&time| counts[time as usize / 6][time as usize % 6] += 1.0);
    // A Poisson count has the same mean and variance.
    for (hour, rate) in [0.0, 1.0, 1.0, 0.0, 4.0, 0.0].into_iter().enumerate() {
        let mean_of =
            |of: &dyn Fn(f64) -> f64| counts.iter().map(|day| of(day[hour])).sum::<f64>() / DAYS as f64;
        assert_near(mean_of(&|count| count), rate, 0.05);
        assert_near(mean_of(&|count| (count - rate).powi(2)), rate, 0.1);
    }
}

#[test]
fn poisson_arrivals_that_are_rare_endless_or_over() {
    assert_near(arrivals(&[(1.0, 0.01), (1.0, 0.0)], 1e6).len() as f64, 5000.0, 0.05);
    let endless = arrivals(&[(10.0, 0.0), (f64::INFINITY, 5.0)], 1010.0);
    assert!(endless[0] >= 10.0);
    assert_near(endless.len() as f64, 5000.0, 0.05);
    let over = arrivals(&[(1.0, 5000.0), (f64::INFINITY, 0.0)], f64::INFINITY);
    assert!(over[over.len() - 1] <= 1.0);
    assert_near(over.len() as f64, 5000.0, 0.05);
    assert_eq!(arrivals(&[(1.0, 0.0)], f64::INFINITY), [0.0; 0]);
}
