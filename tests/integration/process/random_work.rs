//! Random jobs on a preemptive machine that wears, and whose fitter takes breaks, against a reference that steps from
//! one change to the next. The times are drawn as floats, so that no two things happen at once.

use proptest::prelude::*;
use scaena::resource::{Downtime, Unit};

use super::*;

const END: Time = 150.0;

#[derive(Clone, Debug)]
struct Plant {
    /// Each with when it comes, its length and its priority.
    jobs: Vec<(Time, Time, i32)>,
    wear: Time,
    repair: Time,
    break_period: Time,
    break_length: Time,
}

/// When each job ends, and how long the machine works and is down.
type Outcome = (Vec<Time>, [Time; 2]);

fn by_reference(plant: &Plant) -> Outcome {
    let mut left: Vec<_> = plant.jobs.iter().map(|job| job.1).collect();
    let (mut ends, mut now, mut wear, mut times) = (vec![0.0; left.len()], 0.0, plant.wear, [0.0; 2]);
    let (mut next_break, mut fitter_free) = (plant.break_period, 0.0f64);
    while left.iter().any(|&left| left > 0.0) {
        let next_arrival = plant.jobs.iter().map(|job| job.0).filter(|&time| time > now).fold(END, f64::min);
        let present = (0..left.len()).filter(|&job| plant.jobs[job].0 <= now && left[job] > 0.0);
        let key = |job: usize| (-plant.jobs[job].2, plant.jobs[job].0);
        let Some(job) = present.min_by(|&a, &b| key(a).partial_cmp(&key(b)).unwrap()) else {
            now = next_arrival;
            continue;
        };
        let step = left[job].min(wear).min(next_arrival - now);
        now = if step == next_arrival - now { next_arrival } else { now + step };
        (left[job], wear, times[0], ends[job]) = (left[job] - step, wear - step, times[0] + step, now);
        if wear == 0.0 {
            while next_break <= now.max(fitter_free) {
                fitter_free = fitter_free.max(next_break) + plant.break_length;
                next_break = ((fitter_free / plant.break_period).floor() + 1.0) * plant.break_period;
            }
            fitter_free = fitter_free.max(now) + plant.repair;
            (times[1], now, wear) = (times[1] + fitter_free - now, fitter_free, plant.wear);
        }
    }
    (ends, times)
}

fn by_scaena(plant: &Plant) -> Outcome {
    let model = Model::new();
    let (press, fitter) =
        (model.resource_of("press", [Unit::new("only", ()).preemptive()]), model.resource("fitter", 1));
    press.add_downtime(
        &model,
        "failures",
        Downtime::after_work(plant.wear, plant.repair).needs(move |cx| fitter.acquire(cx)),
    );
    fitter.add_downtime(
        &model,
        "breaks",
        Downtime::at(plant.break_period, plant.break_length).every(plant.break_period).between_jobs(),
    );
    let ends = model.shared(vec![0.0; plant.jobs.len()]);
    for (job, &(comes, length, priority)) in plant.jobs.iter().enumerate() {
        at(&model, 0, &format!("job{job}"), async move |cx| {
            cx.delay(comes).await;
            press.acquire(cx).priority(priority).await.work(length).await;
            cx.update(ends, |ends| ends[job] = cx.now());
        });
    }
    let mut run = Simulation::new(model);
    run.run_until(END).unwrap();
    (
        run.kernel().get(ends),
        ["press.working", "press.down"].map(|name| run.results().get(name).unwrap() * END),
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 300, ..Default::default() })]

    #[test]
    fn work_ends_when_the_reference_says(
        jobs in prop::collection::vec((0.0..30.0, 0.1..4.0, 0..3), 1..9),
        (wear, repair, break_period, break_length) in (2.0..9.0, 0.1..2.0, 4.0..9.0, 0.1..1.5),
    ) {
        let plant = Plant { jobs, wear, repair, break_period, break_length };
        let [found, expected] = [by_scaena(&plant), by_reference(&plant)].map(|(ends, times)| [ends, times.to_vec()].concat());
        prop_assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?} is not {expected:?}");
    }

    #[test]
    fn a_store_gives_its_items_by_their_key_and_then_by_their_age(keys in prop::collection::vec(0..5u8, 0..20)) {
        let mut expected: Vec<_> = keys.iter().copied().enumerate().collect();
        let items = expected.clone();
        expected.sort_by_key(|item| item.1);
        story(|model, _| {
            let store = model.store("store", usize::MAX);
            at(model, 0, "user", async move |cx| {
                for item in items {
                    store.put(cx, item).await;
                }
                for item in expected {
                    assert_eq!(store.get_best(cx, |item| item.1.into()).await, item);
                }
            });
        });
    }
}
