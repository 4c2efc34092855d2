use super::*;

const SWEEP: &str = "--set capacity=1,2,unlimited --replications 4 --csv -";
/// `--resume` runs one replication of each file again.
const CHECK: usize = 1;

#[derive(Parameters)]
struct Awkward {
    value: String,
}

/// Its names need quotes, guards and more than one byte to a letter.
fn awkward() -> Experiment<Awkward> {
    let build = |_: &Awkward, model: &Model| {
        let draw = model.kernel().sample(Exp::new(1.0)?);
        model.metric("=a\"b\n,é", move |_| draw);
        model.figure("none", |_| f64::NAN);
        Ok(())
    };
    Experiment::new(build).set("value", "\"x\n\",=1+1").replications(2).threads(1)
}

#[test]
fn a_file_cut_at_any_byte_resumes_to_the_same_bytes() {
    let folder = Folder::new();
    let csv = folder.command(&awkward(), "--runs @whole.csv --csv -").ok();
    let whole = folder.read("whole.csv");
    assert!(
        whole.starts_with("value,replication,metric,value_2,kind,") && whole.contains("\n'=1+1,0,\"'=a\"\"b")
    );
    for length in 0..=whole.len() {
        folder.write("cut.csv", &whole.as_bytes()[..length]);
        assert_eq!(folder.command(&awkward(), "--runs @cut.csv --resume --csv -").ok(), csv, "{length}");
        assert_eq!(folder.read("cut.csv"), whole, "{length}");
    }
}

#[test]
fn resuming_runs_only_what_is_missing() {
    let (folder, (queue, calls)) = (Folder::new(), counted_queue());
    let line = format!("{SWEEP} --runs @runs.csv --resume");
    let csv = folder.command(&queue, &format!("{line} --threads 5")).ok();
    let whole = folder.read("runs.csv");
    assert_eq!((calls.take(), whole.lines().count()), (12, 1 + 12 * 7));

    folder.write("runs.csv", whole.split_inclusive('\n').take(1 + 5 * 7 + 3).collect::<String>());
    assert_eq!(folder.command(&queue, &format!("{line} --threads 1")).ok(), csv);
    assert_eq!((calls.take(), folder.read("runs.csv")), (7 + CHECK, whole.clone()));

    folder.write("runs.csv", format!("\u{feff}{}", whole.replace('\n', "\r\n")));
    assert_eq!(folder.command(&queue, &line).ok(), csv);
    assert_eq!((calls.take(), folder.read("runs.csv")), (CHECK, whole));
}

#[test]
fn a_finished_study_with_a_precision_runs_nothing_more() {
    let (folder, (queue, calls)) = (Folder::new(), counted_queue());
    let line = "--set capacity=1..=4 --precision length=9% --threads 4 --runs @runs.csv --resume";
    let first = folder.command(&queue, line);
    calls.take();
    assert_eq!((folder.command(&queue, line), calls.take()), (first, CHECK));
}

#[test]
fn merged_shards_give_the_same_bytes() {
    for sweep in [SWEEP, "--set capacity=1,2 --precision length=9% --csv -", "--csv -"] {
        let (folder, (queue, calls)) = (Folder::new(), counted_queue());
        let run = |flags: &str| folder.command(&queue, &format!("{sweep} --threads 1 {flags}")).ok();
        let (csv, count) = (run("--runs @whole.csv"), calls.take());
        for shard in 1..=5 {
            run(&format!("--shard {shard}/5 --runs @{shard}.csv"));
        }
        assert_eq!(calls.take(), count);

        let second = folder.read("2.csv");
        assert_eq!(run("--resume --runs @all.csv @5.csv @4.csv @3.csv --runs @2.csv --runs @1.csv"), csv);
        let filled = (1..=5).filter(|shard| folder.read(&format!("{shard}.csv")).lines().count() > 1).count();
        assert_eq!((calls.take(), folder.read("all.csv")), (filled * CHECK, folder.read("whole.csv")));
        assert_eq!(folder.read("2.csv"), second);

        // The shards that are left out run now, and a file that overlaps does no harm.
        folder.write("copy.csv", &second);
        assert_eq!(run("--resume --runs @3.csv --runs @2.csv --runs @copy.csv"), csv);
        assert_eq!(folder.read("3.csv"), folder.read("whole.csv"));
    }
}

#[test]
fn a_merge_that_was_killed_resumes_too() {
    let (folder, (queue, calls)) = (Folder::new(), counted_queue());
    let run = |flags: &str| folder.command(&queue, &format!("{SWEEP} {flags}")).ok();
    let csv = run("--runs @whole.csv");
    run("--shard 2/2 --runs @cut.csv");
    let whole = folder.read("whole.csv");
    let appended: String = whole.split_inclusive('\n').skip(1).take(7 + 2).collect();
    folder.write("cut.csv", folder.read("cut.csv") + &appended);
    calls.take();
    assert_eq!(run("--runs @cut.csv --resume"), csv);
    assert_eq!((calls.take(), folder.read("cut.csv")), (5 + CHECK, whole));
}

#[test]
fn other_settings_are_refused_and_the_file_is_left_alone() {
    let folder = Folder::new();
    folder.command(&queue(), &format!("{SWEEP} --runs @runs.csv")).ok();
    let torn = folder.read("runs.csv") + "0.5,unl";
    folder.write("runs.csv", &torn);
    for (flags, cause) in [
        ("--resume --seed 2", "it was written with `--seed 1`, and this run has `--seed 2`"),
        ("--resume --until 50", "`--until 100`"),
        ("--resume --warm-up 5", "`--warm-up 0`"),
        ("--resume --set arrival_rate=0.4", "other values of the parameters"),
        ("--resume --runs @missing.csv", "cannot resume from"),
        ("--runs @other.csv", "add `--resume` to merge"),
        ("--resume --csv @runs.csv", "`--csv` and `--runs` both name"),
        ("", "is there already; add `--resume`"),
    ] {
        folder.command(&queue(), &format!("{SWEEP} --runs @runs.csv {flags}")).assert_refused(cause);
        assert_eq!(folder.read("runs.csv"), torn);
    }
}

#[test]
fn a_damaged_or_foreign_file_is_refused_and_left_alone() {
    let folder = Folder::new();
    folder.command(&queue(), &format!("{SWEEP} --runs @runs.csv")).ok();
    let whole = folder.read("runs.csv");
    let without = |line| whole.replacen(whole.split_inclusive('\n').nth(line).unwrap(), "", 1);
    for (file, cause) in [
        ("my notes".to_owned(), "it is not a runs file of this model"),
        (whole.replace("format=2", "format=3"), "it has format 3"),
        (without(1), "the first row, which holds the settings, is missing"),
        (without(3), "line 4: a row is missing"),
        (without(8), "line 9: a row is missing"),
        (whole.replacen(",figure,0,", ",figure,9,", 1), "line 4: the study has no replication 0 of point 9"),
    ] {
        folder.write("runs.csv", &file);
        folder.command(&queue(), &format!("{SWEEP} --runs @runs.csv --resume")).assert_refused(cause);
        assert_eq!(folder.read("runs.csv"), file);
    }
}

#[test]
fn format_1_is_read_and_written() {
    const FIXTURE: &str = include_str!("fixtures/runs-1.csv");

    let (folder, (queue, calls)) = (Folder::new(), counted_queue());
    folder.write("old.csv", FIXTURE);
    let experiment = queue.set("capacity", "1,unlimited").replications(2);
    let study = experiment.runs(folder.path("new.csv")).runs(folder.path("old.csv")).resume().run().unwrap();
    assert_eq!(calls.take(), CHECK);
    let length = study.estimate(&[("capacity", "1")], "length").unwrap();
    assert_eq!((length.mean(), length.n(), length.is_metric()), (0.375, 2, true));
    assert_eq!(study.estimate(&[("capacity", "1")], "served").unwrap().n(), 1);
    assert!(study.notes().any(|note| note.ends_with("messages to retired actors were dropped: 3")));
    assert_eq!(folder.read("new.csv"), FIXTURE);
}

#[test]
fn format_2_is_read_and_written() {
    const FIXTURE: &str = include_str!("fixtures/runs-2.csv");

    let (folder, (queue, calls)) = (Folder::new(), counted_queue());
    folder.write("old.csv", FIXTURE);
    let experiment = queue.set("capacity", "1,unlimited").replications(2);
    experiment.runs(folder.path("new.csv")).runs(folder.path("old.csv")).resume_unchecked().run().unwrap();
    assert_eq!((calls.take(), folder.read("new.csv").as_str()), (0, FIXTURE));
}
