use super::*;

#[test]
fn a_point_ends_at_the_first_replication_that_is_precise_enough() {
    let study = queue().set("arrival_rate", "0.3,0.7").precision("length", "8%").run().unwrap();
    for point in study.points() {
        let fixed = |count| {
            let rate = point.get::<f64>("arrival_rate").unwrap();
            let study = queue().set("arrival_rate", rate).replications(count).run().unwrap();
            study.estimate(&[], "length").unwrap().clone()
        };
        let (last, before) = (fixed(point.replications()), fixed(point.replications() - 1));
        assert_eq!(point.estimate("length").unwrap(), &last);
        assert!(last.half_width().unwrap() <= 0.08 * last.mean());
        assert!(before.half_width().unwrap() > 0.08 * before.mean());
    }
}

#[test]
fn every_target_is_met_on_any_number_of_threads() {
    let line = "--set capacity=1,3 --precision length=0.05 --precision throughput=5% --csv - --threads";
    let one = command(&queue(), &format!("{line} 1")).ok();
    assert_eq!(command(&queue(), &format!("{line} 7")).ok(), one);
    let study =
        queue().set("capacity", "1,3").precision("length", 0.05).precision("throughput", "5%").run().unwrap();
    for point in study.points() {
        let [length, throughput] = ["length", "throughput"].map(|name| point.estimate(name).unwrap());
        assert!(length.half_width().unwrap() <= 0.05);
        assert!(throughput.half_width().unwrap() <= 0.05 * throughput.mean());
    }
}

#[test]
fn the_least_and_the_most_replications_hold() {
    let count = |experiment: Experiment<Queue>| experiment.run().unwrap().points()[0].replications();
    assert_eq!(count(queue().precision("length", 100)), 10);
    assert_eq!(count(queue().precision("length", 100).replications(3)), 3);
    let capped = command(&queue(), "--precision length=0.001% --max-replications 12");
    assert!(capped.err.contains("`length` is not within 0.001% after 12 replications"), "{}", capped.err);
    assert!(capped.ok().starts_with("12 replications"));
}

#[test]
fn about_95_in_100_intervals_cover_the_true_mean() {
    // With one place, the queue is full for a share of the time of 0.5 / (0.5 + 1).
    let covers = |&seed: &u64| {
        let experiment = queue().set("capacity", 1).warm_up(10.0).replications(5).threads(1);
        let study = experiment.seed(seed).run().unwrap();
        let length = study.estimate(&[], "length").unwrap();
        (length.mean() - 1.0 / 3.0).abs() <= length.half_width().unwrap()
    };
    // The count is binomial, with mean 950 and standard deviation 6.9.
    let covered = (0..1000).filter(covers).count();
    assert!((929..=971).contains(&covered), "{covered}");
}
