use super::*;

/// Fails where its one draw is small, if `is_broken`: with an error at capacity 1, and else with a panic.
fn fragile(is_broken: bool) -> Experiment<Queue> {
    let build = move |queue: &Queue, model: &Model| {
        if model.kernel().sample(Uniform::new(0.0, 1.0)?) < 0.3 && is_broken {
            assert!(queue.capacity == Limit::At(1), "the queue broke");
            return Err("the queue broke".into());
        }
        model.kernel().record(model.series("start"), 1.0);
        build_queue(queue, model)
    };
    Experiment::new(build).until(20.0).set("capacity", "1,2").replications(8)
}

#[test]
fn a_failure_loses_no_other_result_and_its_command_repeats_it() {
    let folder = Folder::new();
    let program = fragile(true).runs(folder.path("runs.csv")).csv(folder.path("study.csv"));
    let error = program.run().unwrap_err();
    let (study, csv) = (error.study().unwrap(), folder.read("study.csv"));
    let failed = study.failures().len() as u64 / 2;
    assert!((1..8).contains(&failed) && !error.is_usage());
    assert!(study.points().iter().all(|point| point.estimate("length").unwrap().n() == 8 - failed));
    assert_eq!(folder.read("runs.csv").matches(",length,").count() as u64, 2 * (8 - failed));

    for failure in study.failures() {
        assert!(error.to_string().contains(failure.command()) && failure.cause().contains("the queue broke"));
        let again = command(&program, &failure.command()[failure.command().find("--set").unwrap()..]);
        assert_eq!((again.code, again.err), (1, format!("error: {failure}\n")));
    }
    assert_eq!(folder.read("study.csv"), csv);
}

#[test]
fn resuming_a_mended_model_fills_the_gaps() {
    let folder = Folder::new();
    let whole = folder.command(&fragile(false), "--runs @whole.csv --tables @whole");
    let line = "--runs @runs.csv --tables @tables --resume";
    assert_eq!(folder.command(&fragile(true), line).code, 1);
    assert_eq!(folder.command(&fragile(false), line), whole);
    assert_eq!(folder.read("runs.csv"), folder.read("whole.csv"));
    assert_eq!(folder.read("tables/start.csv"), folder.read("whole/start.csv"));
}

#[test]
fn a_path_that_cannot_be_written_fails_before_the_run() {
    let (folder, (queue, calls)) = (Folder::new(), counted_queue());
    folder.write("file", "");
    for flag in ["--csv", "--runs", "--tables", "--trace"] {
        folder.command(&queue, &format!("{flag} @file/out.json")).assert_refused("cannot write");
    }
    folder.command(&queue, "--runs @runs.csv --csv @").assert_refused("cannot write");
    assert_eq!((calls.take(), folder.path("runs.csv").exists()), (0, false));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new();
    for name in ["trace.json", "start.csv"] {
        std::os::unix::fs::symlink("/dev/full", folder.path(name)).unwrap();
    }
    for line in ["--csv /dev/full", "--runs /dev/full", "--trace @trace.json", "--tables @"] {
        let outcome = folder.command(&fragile(false), line);
        assert!(outcome.code == 1 && outcome.err.contains("No space left"), "{line}: {outcome:?}");
        assert_eq!(outcome.out.contains("throughput"), !line.starts_with("--runs"), "{line}");
    }
}
