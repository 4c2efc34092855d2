//! Finding the best point.

use scaena::random::Normal;

use super::report::report_of;
use super::*;

#[derive(Parameters)]
struct Knobs {
    x: u32,
    #[param(default = [0; 6], max = 99)]
    list: [u32; 6],
    /// What each step of `x` adds to `y`.
    step: f64,
    #[param(default = 1)]
    noise: f64,
    /// The chance that a replication fails.
    failing: f64,
}

const CENTRE: [u32; 6] = [12, 80, 45, 33, 67, 90];

/// Each candidate has noise of its own, so that common random numbers do not help.
fn counted() -> (Experiment<Knobs>, Calls) {
    let calls = Calls::default();
    let counter = calls.clone();
    let experiment = Experiment::new(move |knobs: &Knobs, model: &Model| {
        counter.add();
        let noise = model.stream(format!("noise{}{:?}", knobs.x, knobs.list), Normal::new(0.0, knobs.noise)?);
        let (cx, x) = (model.kernel(), f64::from(knobs.x));
        if cx.chance(knobs.failing) || (knobs.failing > 0.0 && knobs.x == 0) {
            return Err("it broke".into());
        }
        let apart = knobs
            .list
            .iter()
            .zip(CENTRE)
            .map(|(&at, centre)| f64::from(at.abs_diff(centre)).powi(2) / 100.0)
            .sum::<f64>();
        for (name, mean) in [("y", knobs.step * x), ("load", 10.0 - x), ("bowl", apart)] {
            let value = mean + cx.sample(noise);
            model.metric(name, move |_| value);
        }
        Ok(())
    });
    (experiment, calls)
}

fn knobs() -> Experiment<Knobs> {
    counted().0
}

#[test]
fn selection_keeps_the_best_and_the_winners_estimate_is_unbiased() {
    let (mut lost, mut errors, mut removed) = (0, 0.0, 0);
    for seed in 0..150 {
        let study = knobs()
            .set("x", "0..=4")
            .set("step", 0.2)
            .minimize("y")
            .budget(310)
            .seed(seed)
            .threads(1)
            .run()
            .unwrap();
        let (winner, rivals) = (&study.points()[0], study.optimum().unwrap().rivals());
        lost += usize::from(rivals.iter().chain([winner]).all(|point| point.get::<u32>("x").unwrap() != 0));
        removed += 4 - rivals.len();
        errors += winner.estimate("y").unwrap().mean() - 0.2 * winner.get::<f64>("x").unwrap();
    }
    assert!(lost <= 7 && removed > 150, "{lost} {removed}");
    assert!((errors / 150.0).abs() < 3.0 / (150.0f64 * 15.0).sqrt(), "{errors}");

    // Among ten that are alike, the winner's own mean in the selection would be about 0.4 too low.
    let estimate = |seed| {
        knobs()
            .set("x", "0..=9")
            .minimize("y")
            .budget(110)
            .seed(seed)
            .threads(1)
            .run()
            .unwrap()
            .estimate(&[], "y")
            .unwrap()
            .mean()
    };
    assert!(((0..100).map(estimate).sum::<f64>() / 100.0).abs() < 0.1);
}

#[test]
fn a_constraint_is_kept_or_said_to_be_beyond_reach() {
    let line = "--set x=0..=8 --set step=1 --minimize y --subject-to";
    let table = command(&knobs(), &format!("{line} load<=5.5")).ok();
    assert!(table.contains("Best: x=5, for the least y with load <= 5.5."), "{table}");
    assert!(
        command(&knobs(), "--set x=0..=500 --set step=1 --maximize y --subject-to load>=-200.5 --csv -")
            .ok()
            .contains("\n210,")
    );

    let outcome = command(&knobs(), &format!("{line} load<=0 --csv -"));
    assert!(
        outcome.code == 1 && outcome.err.contains("nothing feasible") && !outcome.out.contains("half_width")
    );
    assert!(outcome.out.contains("The nearest is x=8"), "{outcome:?}");
}

#[test]
fn a_search_of_a_million_million_points_keeps_to_its_budget() {
    let (experiment, calls) = counted();
    let study = experiment
        .set("list", format!("[{}]", "0..=99 ".repeat(6)))
        .set("noise", 0.3)
        .minimize("bowl")
        .budget(900)
        .run()
        .unwrap();
    // A random point has 130 on average.
    assert!(study.estimate(&[], "bowl").unwrap().mean() < 1.5 && calls.take() <= 900, "{study}");
}

#[test]
fn a_search_is_the_same_on_any_threads_and_resumes() {
    let ((experiment, calls), folder) = (counted(), Folder::new());
    let line = "--set x=0..=300 --set step=0.1 --minimize y --budget 300";
    let whole = command(&experiment, &format!("{line} --threads 1"));
    let all = calls.take();
    assert_eq!(folder.command(&experiment, &format!("{line} --threads 3 --runs @runs.csv")), whole);
    folder.command(&experiment, &format!("{line} --runs @runs.csv")).assert_refused("add `--resume`");

    folder.command(&experiment, "--csv @runs.csv.search").assert_refused("would write over");
    folder
        .command(&experiment, &format!("{line} --runs @new --csv @new.search"))
        .assert_refused("keeps the search");

    let journal = folder.read("runs.csv.search");
    folder.write("runs.csv.search", &journal[..journal.len() / 2]);
    fs::remove_file(folder.path("runs.csv")).unwrap();
    let resume = format!("{line} --runs @runs.csv --resume");
    folder.command(&experiment, &format!("{resume} --seed 2")).assert_refused("is not of this search");
    let changed = Experiment::new(|_: &Knobs, model: &Model| {
        model.metric("y", |_| 0.0);
        Ok(())
    });
    folder.command(&changed, &resume).assert_refused("the model or its input has changed");
    calls.take();
    assert_eq!(folder.command(&experiment, &resume), whole);
    assert!(calls.take() < all * 6 / 10 && folder.read("runs.csv.search") == journal);
}

#[test]
fn a_journal_of_format_1_is_read_also_as_an_editor_saves_it() {
    let (folder, journal) = (Folder::new(), include_str!("search-1.txt"));
    let (experiment, calls) = counted();
    folder.write("runs.csv.search", format!("\u{feff}{}\r\n", journal.replace('\n', " \r\n")));
    let line = "--set x=0,1 --set step=5 --minimize y --budget 20 --runs @runs.csv --resume";
    assert!(folder.command(&experiment, line).ok().contains("Best: x=0"));
    // One is checked, and ten are the winner's.
    assert_eq!(calls.take(), 11);
}

#[test]
fn failed_replications_do_not_end_a_search() {
    let outcome = command(&knobs(), "--set x=0..=200 --set step=2 --set failing=0.05 --minimize y");
    assert!(
        outcome.out.contains("Best: x=1,") && outcome.err.contains("failed while the best point was sought"),
        "{outcome:?}"
    );
    assert!(outcome.err.contains("could not be ranked, such as x=0"), "{outcome:?}");
    let outcome = command(&knobs(), "--set x=0..=200 --set failing=1 --minimize y");
    assert!(outcome.code == 1 && outcome.err.contains("it broke"), "{outcome:?}");
}

#[test]
fn the_report_has_the_decision_and_its_course() {
    let page = report_of(knobs().set("x", "0..=300").set("step", 5).minimize("y").budget(300));
    assert!(
        page.contains(r#"<p class="lead">Best: x=0,"#)
            && page.contains("<td>search</td>")
            && page.contains("<td>selection</td>")
    );
}

#[test]
fn mistakes_exit_with_2_and_name_the_cause() {
    for (line, cause) in [
        ("--minimize bowls", "`--minimize`: the model has no figure `bowls`; did you mean `bowl`?"),
        ("--minimize y --subject-to lod<=1", "`--subject-to`: the model has no figure `lod`"),
        ("--minimize y --subject-to load<1", "is not METRIC<=X or METRIC>=X"),
        ("--minimize y --subject-to load<=few", "the bound `few`"),
        ("--minimize y --budget 30", "a `--budget` of 30 is too small"),
        ("--minimize y --maximize load", "give `--minimize` or `--maximize`"),
        ("--minimize y --precision y=1", "keeps to `--budget`"),
        ("--minimize y --csv /no/such/folder.csv", "cannot write"),
        ("--budget 100", "needs `--minimize` or `--maximize`"),
        ("--set list=[1,2]", "has 2 elements, and must have 6"),
        ("--set list=[0,0,0,0,0,98..=100]", "has an element above the maximum of 99"),
        ("--set list=[0,0,0,0,0,0..=1],[1,1,1,1,1,1]", "must be the only value"),
        ("--set list=1", "is not a list in brackets"),
    ] {
        command(&knobs(), &format!("--set x=0..=9 {line}")).assert_refused(cause);
    }
    command(&knobs(), "--minimize y").assert_refused("only one candidate");
}

#[test]
fn a_list_has_a_grid_of_its_elements() {
    let study = knobs().set("list", "[1..=2, 0, 0, 0, 0, 5..=15:10]").run().unwrap();
    let lists = Vec::from_iter(study.points().iter().map(|point| point.get::<Vec<u32>>("list").unwrap()));
    assert_eq!(lists, [[1, 5], [1, 15], [2, 5], [2, 15]].map(|[first, last]| [first, 0, 0, 0, 0, last]));
    assert_eq!(
        Vec::from_text(&vec!["a b".to_owned(), "c".into()].to_text()),
        Ok(vec!["a b".to_owned(), "c".into()])
    );
}

#[test]
fn the_search_finds_a_best_point_that_lies_just_on_a_bound() {
    #[derive(Parameters)]
    struct Depot {
        staff: [u32; 3],
    }
    let experiment = Experiment::new(|&Depot { staff }: &Depot, model: &Model| {
        let ([a, b, c], noise) = (staff.map(f64::from), model.kernel().sample(Uniform::new(0.9, 1.1)?));
        model.metric("cost", move |_| 20.0 * a + 45.0 * b + 30.0 * c);
        model.metric("hours", move |_| noise * (1.0 / a + 20.0 / b + 3.5 / c));
        Ok(())
    });
    // Of the 210, [2 6 3] takes 5 hours for 400, and the next best 5.375.
    let experiment = experiment
        .set("staff", "[1..=5, 3..=9, 1..=6]")
        .minimize("hours")
        .subject_to("cost<=400")
        .budget(300);
    for seed in 0..5 {
        assert_eq!(
            experiment.clone().seed(seed).run().unwrap().points()[0].get::<[u32; 3]>("staff").unwrap(),
            [2, 6, 3]
        );
    }
}
