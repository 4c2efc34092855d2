//! The automatic warm-up, batch means, and forecasts from one past.

use super::report::report_of;
use super::*;

/// A queue that starts with 100 customers.
fn full_queue() -> Experiment<Queue> {
    Experiment::new(|queue: &Queue, model: &Model| {
        let (in_system, served) = (model.level("in_system", 0.0), model.counter("served"));
        let service = model.stream("service", Exp::new(1.0)?);
        let server =
            model.add("server", Server { capacity: queue.capacity, present: 0, in_system, served, service });
        (0..100).for_each(|_| model.kernel().send(server, Event::Arrival));
        model.add("arrivals", Arrivals(server, model.stream("gaps", Exp::new(queue.arrival_rate)?)));
        model.metric("length", move |results| results.mean(in_system));
        Ok(())
    })
}

#[test]
fn the_automatic_warm_up_removes_most_of_the_bias_of_a_full_start() {
    let experiment = full_queue().until(2000.0).replications(20);
    // The mean length is 1 in the steady state, and the queue takes 200 to drain.
    let bias = |study: &scaena::experiment::Study| study.estimate(&[], "length").unwrap().mean() - 1.0;
    let (cold, warm) = (experiment.run().unwrap(), experiment.clone().warm_up_auto().run().unwrap());
    assert!(bias(&cold) > 4.0 && bias(&warm).abs() < 0.15, "{cold}\n{warm}");
    assert!(
        (180.0..=600.0).contains(&warm.warm_up()) && warm.to_string().contains("chosen from 10 pilot runs")
    );
    assert!(report_of(experiment.replications(1).warm_up_auto()).contains("moving average"));
}

#[test]
fn a_queue_that_is_steady_at_once_loses_little_of_its_run() {
    for seed in 0..8 {
        let study = queue().until(1000.0).seed(seed).replications(2).warm_up_auto().run().unwrap();
        assert!(study.warm_up() <= 100.0, "{study}");
    }
}

#[test]
fn an_overloaded_queue_never_settles() {
    let table = command(&queue(), "--set arrival_rate=1.3 --until 1000 --warm-up auto").ok();
    assert!(table.contains("The model never settles"), "{table}");
}

#[test]
fn batch_intervals_cover_near_95_per_cent_and_change_no_figure() {
    let experiment = queue().warm_up(50.0).until(2050.0).threads(1);
    let mut covered = [0; 2];
    for seed in 0..200 {
        let study = experiment.clone().seed(seed).batches(10).run().unwrap();
        for (count, (figure, exact)) in covered.iter_mut().zip([("length", 1.0), ("served", 1000.0)]) {
            let estimate = study.estimate(&[], figure).unwrap();
            *count += usize::from((estimate.mean() - exact).abs() <= estimate.half_width().unwrap());
        }
    }
    assert!(covered.iter().all(|count| (178..=198).contains(count)), "{covered:?}");
    let [plain, batched] =
        [experiment.clone(), experiment.batches(10)].map(|it| it.run().unwrap().points()[0].clone());
    assert!(plain.estimates().iter().zip(batched.estimates()).all(|(a, b)| a.mean() == b.mean()));
    assert_eq!(batched.estimate("in_system.max").unwrap().half_width(), None);
}

#[test]
fn branches_have_one_past_and_different_futures() {
    // A stream, a process and one that it spawns each draw once in a unit of time.
    let experiment = Experiment::new(|(): &(), model: &Model| {
        let (unit, past) = (Uniform::new(0.0, 1.0)?, model.tally("past"));
        let (stream, futures) =
            (model.stream("stream", unit), ["of_stream", "own", "of_child"].map(|name| model.tally(name)));
        model.process("parent", async move |cx| {
            loop {
                cx.delay(1.0).await;
                let tallies = if cx.now() <= 3.0 { [past; 3] } else { futures };
                cx.record(tallies[0], cx.sample(stream));
                cx.record(tallies[1], cx.sample(unit));
                cx.spawn(async move |cx| {
                    cx.record(tallies[2], cx.sample(unit));
                    Ok(())
                });
            }
        });
        Ok(())
    });
    let experiment = experiment.until(4.5);
    let study = experiment.clone().branch_at(3.0).replications(200).run().unwrap();
    let past = study.estimate(&[], "past").unwrap();
    assert_eq!(
        (past.mean(), past.half_width()),
        (experiment.run().unwrap().estimate(&[], "past").unwrap().mean(), Some(0.0))
    );
    for name in ["of_stream", "own", "of_child"] {
        // That of 200 independent uniform values.
        assert!((study.estimate(&[], name).unwrap().half_width().unwrap() - 0.04).abs() < 0.005, "{name}");
    }
}

#[test]
fn settings_that_cannot_work_are_refused() {
    for (line, cause) in [
        ("--warm-up auto --until inf", "need an `--until`"),
        ("--batches 10 --replications 5", "is for one long run"),
        ("--batches 1", "must be from 2"),
        ("--branch-at 100", "before `--until`"),
        ("--branch-at 5 --warm-up auto", "does not go with"),
        ("--branch-at 5 --machine real-time", "needs a simulation"),
    ] {
        command(&queue(), line).assert_refused(cause);
    }
}
