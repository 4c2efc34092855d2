//! No file of a study is trusted or written over unchecked.

use std::path::PathBuf;
use std::sync::Barrier;

use super::*;

fn scaled(factor: f64) -> Experiment<()> {
    let build = move |(): &(), model: &Model| {
        let draw = factor * model.kernel().sample(Exp::new(1.0).unwrap());
        model.metric("x", move |_| draw);
        Ok(())
    };
    Experiment::new(build).replications(3)
}

#[test]
fn a_changed_model_does_not_resume() {
    let folder = Folder::new();
    folder.command(&scaled(1.0), "--runs @r.csv").ok();
    let stored = folder.read("r.csv");
    assert_eq!(folder.command(&scaled(1.0 + 1e-11), "--runs @r.csv --resume").err, "");
    for line in ["--runs @r.csv --resume --replications 5", "--runs @all.csv @r.csv --resume"] {
        let outcome = folder.command(&scaled(1.0 + 1e-8), line);
        outcome.assert_refused("the model or its input has changed, for replication 2 of point 0 now gives");
        outcome.assert_refused("`--resume-unchecked`");
        assert_eq!(folder.read("r.csv"), stored);
    }
    let outcome = folder.command(&scaled(2.0), "--runs @r.csv --resume-unchecked --replications 5");
    assert!(outcome.err.contains("were not checked") && outcome.ok().starts_with("5 replications"));
}

#[test]
fn a_file_of_format_1_that_differs_and_a_live_one_get_a_note() {
    let folder = Folder::new();
    folder.command(&scaled(1.0), "--runs @r.csv").ok();
    folder.write("r.csv", folder.read("r.csv").replace("format=2", "format=1 replications=3"));
    for line in [
        "--runs @all.csv @r.csv --resume --replications 4",
        "--runs @all.csv --resume",
        "--runs @r.csv --resume",
    ] {
        let outcome = folder.command(&scaled(2.0), line);
        assert!(
            outcome.code == 0
                && (line.contains("all.csv --resume") || outcome.err.contains("its results are kept"))
        );
    }
    assert!(folder.read("all.csv").contains("format=1"));

    let line = "--machine real-time --runs @live.csv --resume";
    assert_eq!(folder.command(&scaled(1.0), line).err, "");
    let outcome = folder.command(&scaled(2.0), line);
    assert!(outcome.code == 0 && outcome.err.contains("a live run cannot be repeated"));
}

#[test]
fn a_resumed_study_may_have_more_replications_or_fewer() {
    let (folder, (queue, calls)) = (Folder::new(), counted_queue());
    let run = |flags: &str| folder.command(&queue, &format!("--set capacity=1,2 --csv - {flags}")).ok();
    let (few, many) = (run("--runs @r.csv --replications 20"), run("--runs @whole.csv --replications 30"));
    calls.take();
    assert_eq!(run("--runs @r.csv --resume --replications 30"), many);
    assert_eq!((calls.take(), folder.read("r.csv")), (2 * 10 + 1, folder.read("whole.csv")));
    assert_eq!(run("--runs @r.csv --resume --replications 20"), few);
    assert_eq!((calls.take(), folder.read("r.csv")), (1, folder.read("whole.csv")));
    let precise = "--precision length=3% --max-replications 40 --threads 1";
    assert_eq!(run(&format!("--runs @r.csv --resume {precise}")), run(precise));
}

#[derive(Parameters)]
struct Input {
    input: PathBuf,
}

#[derive(Row)]
struct Line {
    x: f64,
}

#[test]
fn an_input_is_never_written_over() {
    let folder = Folder::new();
    folder.write("in.csv", "x\n1\n");
    fs::hard_link(folder.path("in.csv"), folder.path("link.csv")).unwrap();
    let path = folder.path("in.csv");
    let build = |model: &Model| {
        model.kernel().add_row(model.table("in"), Line { x: 2.0 });
        Ok(())
    };
    let by_parameter = Experiment::new(move |_: &Input, model| build(model)).set("input", path.display());
    let by_argument =
        Experiment::new(move |_: &Input, model| build(model)).subcommand([path.to_str().unwrap()]);
    let by_code = Experiment::with_input(
        move |_: &Input| Ok(table::read::<Line>(&path)?),
        move |_, _, model| build(model),
    );
    for (experiment, what) in
        [(by_parameter, "the value of `input`"), (by_argument, "an argument"), (by_code, "read by the model")]
    {
        for line in ["--csv @in.csv", "--csv @link.csv", "--tables @"] {
            let outcome = folder.command(&experiment, line);
            assert!(outcome.code > 0 && outcome.err.contains(what), "{line}: {outcome:?}");
            assert_eq!(folder.read("in.csv"), "x\n1\n");
        }
    }
}

#[test]
fn a_runs_file_is_never_written_over() {
    let folder = Folder::new();
    folder.command(&queue(), "--runs @r.csv").ok();
    let stored = folder.read("r.csv");
    folder.command(&scaled(1.0), "--csv @r.csv").assert_refused("`--csv` would write over the runs file");
    assert_eq!(folder.read("r.csv"), stored);
}

fn with_series(points: u32) -> Experiment<()> {
    let build = move |(): &(), model: &Model| {
        let series = model.series("course");
        model.process("clock", async move |cx| {
            for _ in 0..points {
                cx.record(series, cx.now());
                cx.delay(1.0).await;
            }
            Ok(())
        });
        Ok(())
    };
    Experiment::new(build).replications(2)
}

#[test]
fn a_shard_keeps_out_of_anothers_tables() {
    let (folder, experiment) = (Folder::new(), with_series(3));
    for _ in 0..2 {
        folder.command(&experiment, "--tables @t --shard 1/2").ok();
    }
    let first = folder.read("t/course.csv");
    folder.command(&experiment, "--tables @t --shard 2/2").assert_refused("holds the tables of shard 1/2");
    assert_eq!(folder.read("t/course.csv"), first);
    folder.command(&experiment, "--tables @t").ok();
    assert_eq!(folder.read("t/course.csv").lines().count(), 1 + 2 * 3);
}

#[test]
fn a_series_that_was_thinned_says_so() {
    let folder = Folder::new();
    assert_eq!(folder.command(&with_series(1024), "--tables @t").err, "");
    assert!(
        folder
            .command(&with_series(3379), "--tables @t")
            .err
            .contains("the series `course` had over 1024 points")
    );
}

#[test]
fn a_second_study_is_refused_while_the_first_runs() {
    let (folder, gate) = (Folder::new(), Arc::new(Barrier::new(2)));
    let inner = gate.clone();
    let first = Experiment::new(move |(): &(), _| {
        (0..2).for_each(|_| _ = inner.wait());
        Ok(())
    });
    let (second, line) = (Experiment::new(|(): &(), _| Ok(())), "--runs @r.csv --resume --tables @t");
    let refusals = std::thread::scope(|scope| {
        scope.spawn(|| folder.command(&first, line).ok());
        gate.wait();
        let refusals =
            [line, "--runs @r.csv --resume", "--tables @t"].map(|line| folder.command(&second, line));
        gate.wait();
        refusals
    });
    refusals.iter().for_each(|outcome| outcome.assert_refused("is in use by a study that is still running"));
    // A study that was killed leaves its file, and no lock on it.
    folder.write(".r.csv.lock", "");
    folder.command(&second, line).ok();
    assert!(!folder.path(".r.csv.lock").exists());
}

#[test]
fn a_table_takes_rows_from_any_partition_of_its_own_model_alone() {
    let folder = Folder::new();
    let build = |(): &(), model: &Model| {
        let hall = model.partition("hall");
        let lines = hall.table("lines");
        hall.process("writer", async move |cx| {
            cx.add_row(lines, Line { x: 1.5 });
            Ok(())
        });
        Ok(())
    };
    folder.command(&Experiment::new(build), "--tables @t").ok();
    assert_eq!(folder.read("t/lines.csv"), "replication,x\n0,1.5\n");

    let kept = std::sync::OnceLock::new();
    let build = move |(): &(), model: &Model| {
        let own = model.table("lines");
        model.kernel().add_row(*kept.get_or_init(|| own), Line { x: 1.5 });
        Ok(())
    };
    assert!(
        folder
            .command(&Experiment::new(build), "--tables @t --replications 2")
            .err
            .contains("belongs to another model")
    );
}

#[test]
fn a_row_with_a_replication_is_read_and_not_written() {
    #[derive(Row)]
    struct Run {
        replication: u64,
        value: f64,
    }

    let folder = Folder::new();
    folder.command(&scaled(1.0), "--runs @r.csv").ok();
    let runs = table::read::<Run>(folder.path("r.csv")).unwrap();
    assert!(runs.iter().map(|run| run.replication).eq(0..3) && runs[0].value > 0.0);
    let model = Model::new();
    model.table::<Run>("runs");
    assert!(
        Simulation::new(model)
            .run()
            .unwrap_err()
            .to_string()
            .contains("has the column `replication` already")
    );
}

#[test]
fn scenarios_hide_no_point_and_gain_none() {
    let folder = Folder::new();
    let run = |text: &str| {
        folder.write("s.csv", text);
        folder.command(&queue(), "--scenarios @s.csv --csv -")
    };
    run("capacity\n2\n3\n\ncapacity,arrival_rate\n4,0.8\n")
        .assert_refused("line 5: this header differs from that on line 1");
    run("name,capacity\na,2\nb,3\nTotal,4\n").assert_refused("line 4, column 1: a row of totals is no point");
    assert_eq!(run("name,capacity\na,2\nb,3\nTotal,5\n").ok(), run("capacity\n2\n3\n").ok());
}

fn with_metric(value: fn(&Model) -> f64) -> Experiment<()> {
    Experiment::new(move |(): &(), model| {
        let value = value(model);
        model.metric("x", move |_| value);
        Ok(())
    })
    .precision("x", "1%")
}

#[test]
fn equal_or_undefined_values_show_no_precision() {
    let rare =
        with_metric(|model| f64::from(model.kernel().chance(0.02))).max_replications(2000).run().unwrap();
    assert!((rare.estimate(&[], "x").unwrap().mean() - 0.02).abs() < 0.01);
    type Measure = fn(&Model) -> f64;
    let cases: [(Measure, _, _); 3] = [
        (|_| 0.0, 300, "all 300 values of `x` were equal"),
        (|_| f64::NAN, 100, "`x` was not defined (NaN) in any of 100 replications"),
        (|_| f64::INFINITY, 10, "`x` is infinite"),
    ];
    for (value, count, note) in cases {
        let study = with_metric(value).run().unwrap();
        assert_eq!(study.points()[0].replications(), count);
        assert!(study.notes().any(|found| found.contains(note)), "{:?}", study.notes().collect::<Vec<_>>());
    }
}

#[test]
fn the_axis_of_a_perfetto_trace_is_scaled_to_fit() {
    let nanosecond = std::time::Duration::from_nanos(1);
    for (unit, time, shown, scale) in [
        (nanosecond, 0.25, 250.0, Some("1e-6")),
        (nanosecond * 1_000_000_000, 1e11, 1e14, Some("1e3")),
        (nanosecond, 5.0, 0.005, None),
    ] {
        let (folder, model) = (Folder::new(), Model::new());
        model.set_unit(unit);
        let trace = scaena::experiment::Trace::to_file(&model, folder.path("t.json")).unwrap();
        model.kernel().send_in(time, model.probe(), ());
        Simulation::new(model).run().unwrap();
        trace.finish().unwrap();
        let text = folder.read("t.json");
        let events = text.parse::<serde_json::Value>().unwrap()["traceEvents"].take();
        assert_eq!(events.as_array().unwrap().last().unwrap()["ts"], shown);
        assert_eq!(
            text.split_once("one second here is ").and_then(|(_, rest)| rest.split(' ').next()),
            scale
        );
    }
}
