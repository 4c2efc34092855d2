//! Paired differences from a baseline.

use scaena::random::Normal;

use super::report::report_of;
use super::*;

#[derive(Parameters)]
struct Design {
    shift: f64,
    site: u32,
}

/// `y` is the shift, 100 for each site, much noise that all points share, and a little of each point's own.
fn design() -> Experiment<Design> {
    Experiment::new(|design: &Design, model: &Model| {
        let draw = |name: String, deviation| {
            Ok::<_, Error>(model.kernel().sample(model.stream(name, Normal::new(0.0, deviation)?)))
        };
        let y = design.shift
            + 100.0 * f64::from(design.site)
            + draw("all".into(), 50.0)?
            + draw(format!("own{}", design.shift), 1.0)?;
        model.metric("y", move |_| y);
        Ok(())
    })
}

#[test]
fn paired_intervals_are_narrow_and_cover_near_95_per_cent() {
    let covers = |seed: &u64| {
        let study = design()
            .set("shift", "0,3")
            .compare("shift", 0)
            .replications(6)
            .seed(*seed)
            .threads(1)
            .run()
            .unwrap();
        let difference = study.points()[1].estimate("y").unwrap().difference().unwrap();
        assert!(
            difference.half_width().unwrap() < 5.0 && study.points()[0].estimates()[0].difference().is_none()
        );
        (difference.mean() - 3.0).abs() <= difference.half_width().unwrap()
    };
    // Three deviations of the binomial count.
    assert!((552..=588).contains(&(0..600).filter(covers).count()));
}

#[test]
fn the_table_the_csv_and_the_report_have_the_differences() {
    let line = "--set site=0,1 --set shift=0,-5,5,0.001 --compare shift=0";
    let table = command(&design(), &format!("{line} --maximize y")).ok();
    assert!(table.contains("allow for 6 comparisons"), "{table}");
    assert_eq!(
        ["baseline", " worse", " better", "undecided"].map(|word| table.matches(word).count()),
        [2; 4],
        "{table}"
    );

    let csv = command(&design(), &format!("{line} --csv -")).ok();
    let rows = Vec::from_iter(csv.lines().map(|row| Vec::from_iter(row.split(','))));
    assert_eq!((&rows[0][6..], &rows[5][6..]), (&["difference", "difference_half_width"][..], &["", ""][..]));
    let number = |row: usize, column: usize| rows[row][column].parse::<f64>().unwrap();
    assert!((number(7, 6) - (number(7, 3) - number(5, 3))).abs() < 1e-9);
    assert!(!command(&design(), "--csv -").ok().contains("difference"));
    assert!(report_of(design().set("shift", "0,5").compare("shift", 0)).contains(" higher</td>"));
}

#[test]
fn the_difference_of_a_pooled_figure_is_that_of_the_pooled_means() {
    let experiment = Experiment::new(|design: &Design, model: &Model| {
        let (ratio, cx) = (model.ratio("share"), model.kernel());
        (0..cx.sample(Uniform::new(0, 9)?)).for_each(|_| cx.record(ratio, cx.chance(design.shift).into()));
        Ok(())
    });
    let study = experiment.set("shift", "0.2,0.6").compare("shift", 0.2).replications(50).run().unwrap();
    let [base, other] = [0, 1].map(|point| study.points()[point].estimate("share").unwrap());
    assert!((other.difference().unwrap().mean() - (other.mean() - base.mean())).abs() < 1e-12);
}

#[test]
fn precision_on_a_difference_runs_each_replication_once_on_any_threads() {
    let ((experiment, calls), folder) = (counted_queue(), Folder::new());
    let line =
        "--set arrival_rate=0.5,0.6 --compare arrival_rate=0.5 --precision length.difference=0.06 --csv -";
    let csv = folder.command(&experiment, &format!("{line} --threads 3 --runs @runs.csv")).ok();
    let row = Vec::from_iter(csv.lines().rfind(|row| row.contains(",length,")).unwrap().split(','));
    assert!(row[7].parse::<f64>().unwrap() <= 0.06 && row[5].parse::<usize>().unwrap() > 10);
    assert_eq!(calls.take(), 2 * row[5].parse::<usize>().unwrap());
    assert_eq!(folder.command(&experiment, &format!("{line} --runs @runs.csv --resume")).ok(), csv);
    assert_eq!(calls.take(), 2);
    assert_eq!(command(&experiment, &format!("{line} --threads 1")).ok(), csv);
}

#[test]
fn a_study_gives_each_replications_value() {
    let study = design().replications(4).run().unwrap();
    let values = Vec::from_iter(study.estimate(&[], "y").unwrap().values().unwrap());
    let alone = |replication| {
        (
            replication,
            design().only_replication(replication).run().unwrap().estimate(&[], "y").unwrap().mean(),
        )
    };
    assert_eq!(values, [0, 1, 2, 3].map(alone));
}

#[test]
fn a_wrong_baseline_is_refused() {
    for (line, cause) in [
        ("--set shift=1,2 --compare shift=3", "no point has `shift=3`"),
        ("--compare shift=0", "every point has `shift=0`"),
        ("--set shift=1,2 --compare shiff=1", "did you mean `shift`?"),
        ("--compare shift", "is not NAME=VALUE"),
        ("--set shift=1,2 --compare shift=1 --shard 1/2", "needs the whole study"),
        ("--set shift=1,2 --compare shift=1 --minimize z", "no figure `z`"),
        ("--set shift=1,2 --compare shift=1 --precision z.difference=1", "no figure `z`"),
    ] {
        command(&design(), line).assert_refused(cause);
    }
}
