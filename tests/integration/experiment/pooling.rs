//! Figures by period and by key, and ratios that are pooled over replications.

use super::*;

#[test]
fn each_kind_of_statistic_is_split_by_period_after_the_warm_up() {
    let model = Model::new();
    let (calls, wait, stock) = (model.counter("calls"), model.tally("wait"), model.level("stock", 1.0));
    model.by_period(calls, 12.0, 24.0);
    model.by_period(wait, 0.1, 0.4);
    model.by_period(stock, 12.0, 24.0);
    model.set_warm_up(6.0);
    model.process("day", async move |cx| {
        for time in [3.0, 9.0, 18.0, 30.0] {
            cx.delay_until(time).await;
            cx.count(calls);
            cx.record(stock, time);
            cx.record_for(0.3, wait, time);
        }
        Ok(())
    });
    let mut run = Simulation::new(model);
    run.run_until(96.0).unwrap();
    let figures = ["calls[00:00]", "calls[12:00]", "wait[0.3]", "stock[00:00]", "stock[12:00]"];
    let stock = [
        (3.0 * 3.0 + 3.0 * 9.0 + 6.0 * 18.0 + 30.0 * 30.0) / 42.0,
        (6.0 * 9.0 + 6.0 * 18.0 + 36.0 * 30.0) / 48.0,
    ];
    assert_eq!(
        figures.map(|name| run.results().get(name).unwrap()),
        [2.0 / 3.5, 0.25, 19.0, stock[0], stock[1]]
    );
    assert!(run.results().get("wait[0]").unwrap().is_nan());
}

#[test]
fn other_partitions_add_to_the_periods() {
    let model = Model::new();
    let (calls, wait) = (model.counter("calls"), model.tally("wait"));
    model.by_period(calls, 1.0, 2.0);
    model.by_period(wait, 1.0, 2.0);
    for (part, value) in [(model.nested("west"), 1.0), (model.partition("east"), 3.0)] {
        part.process("caller", async move |cx| {
            cx.delay(1.5).await;
            cx.count(calls);
            cx.record(wait, value);
            Ok(())
        });
    }
    let mut run = Simulation::new(model);
    run.run_until(2.0).unwrap();
    assert_eq!(
        ["calls[0]", "calls[1]", "wait[1]"].map(|name| run.results().get(name).unwrap()),
        [0.0, 2.0, 2.0]
    );
}

#[test]
fn a_ratio_is_pooled_with_the_interval_of_a_ratio_estimator_and_resumes() {
    // The hits and the trials of each replication.
    const RUNS: [(usize, usize); 4] = [(1, 1), (2, 8), (0, 0), (3, 6)];
    let marks: Vec<f64> =
        (0..4).map(|run| Model::with_replication(1, run).kernel().sample(Exp::new(1.0).unwrap())).collect();
    let study = Experiment::new(move |(): &(), model: &Model| {
        let (share, mark): (_, f64) = (model.ratio("share"), model.kernel().sample(Exp::new(1.0)?));
        let (hits, trials) = RUNS[marks.iter().position(|&it| it == mark).unwrap()];
        (0..trials).for_each(|trial| model.kernel().record(share, (trial < hits).into()));
        model.metric_of("level", "share");
        Ok(())
    });
    let folder = Folder::new();
    let study = study.runs(folder.path("runs.csv")).resume();
    study.clone().replications(2).run().unwrap();
    let estimate = study.replications(4).run().unwrap().estimate(&[], "level").unwrap().clone();
    let squares = [1.0 - 0.4, 2.0 - 3.2, 3.0 - 2.4f64].iter().map(|error| error * error).sum::<f64>();
    assert!((estimate.mean() - 0.4).abs() < 1e-12 && estimate.n() == 3);
    assert!((estimate.half_width().unwrap() - 4.302_653 * (squares / 2.0 / 3.0).sqrt() / 5.0).abs() < 1e-5);
}

#[test]
fn mistakes_are_named() {
    let outcome = |build: fn(&Model)| {
        let model = Model::new();
        build(&model);
        let mut run = Simulation::new(model);
        run.run().map_or_else(|error| error.to_string(), |()| run.results().notes().collect())
    };
    assert!(outcome(|model| model.by_period(model.tally("wait"), 7.0, 24.0)).contains("whole periods"));
    assert!(
        outcome(|model| _ = model.by_key("wait", [1, 2], Model::tally).of(model.kernel(), &3))
            .contains("`3` is not among the keys")
    );
    assert!(
        outcome(|model| model.metric_of("mean", {
            model.tally("wait");
            "wiat"
        }))
        .contains("did you mean `wait`")
    );
}
