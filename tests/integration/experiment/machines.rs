//! The environment, and the flags that choose a machine.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::atomic::Ordering;

use scaena::action::{Pool, Stage, Step};
use scaena::experiment::MachineKind;
use scaena::prelude::*;

use crate::experiment::Calls;

#[derive(Parameters)]
struct Shop {
    #[param(default = 1)]
    units: usize,
}

struct Job;

impl Task for Job {
    type Output = u32;
}

/// Four actions of length 2, whose outputs are 1 from the hook and 10 from the real body.
fn shop() -> Experiment<Shop> {
    let build = |_: &Shop, model: &Model| {
        let (pool, made) = (model.pool("pool"), model.counter("made"));
        for _ in 0..4 {
            pool.submit_with(Action::new(Job).work(2.0), model.kernel(), move |done, cx| {
                cx.count_by(made, done.output().map_or(0, |&output| output.into()));
            });
        }
        model.metric("output", move |results| results.count(made));
        model.metric("end", Results::now);
        Ok(())
    };
    Experiment::new(build).environment(|shop| {
        Ok(Environment::new()
            .pool("pool", Pool::of(shop.units))
            .simulated::<Job>(|_, _| 1)
            .real::<Job>(|_, _| Ok(10)))
    })
}

fn command(experiment: Experiment<Shop>, line: &str) -> (ExitCode, String, String) {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let code = experiment.main_with(line.split(' '), &mut out, &mut err);
    (code, String::from_utf8(out).unwrap(), String::from_utf8(err).unwrap())
}

#[test]
fn the_environment_follows_the_parameters() {
    let study = shop().set("units", "1,2,4").run().unwrap();
    let ends: Vec<_> = study.points().iter().map(|point| point.estimate("end").unwrap().mean()).collect();
    assert_eq!(ends, [8.0, 4.0, 2.0]);
}

#[test]
fn only_the_real_stage_of_a_live_machine_runs_bodies() {
    for (machine, stage, output) in [
        (MachineKind::Simulation, Stage::Real, 4.0),
        (MachineKind::RealTime, Stage::Simulated, 4.0),
        (MachineKind::RealTime, Stage::Preliminary(Step::Busy), 4.0),
        (MachineKind::RealTime, Stage::Real, 40.0),
        (MachineKind::Concurrent, Stage::Preliminary(Step::Sleep), 4.0),
        (MachineKind::Concurrent, Stage::Real, 40.0),
    ] {
        let study = shop().machine(machine).stage(stage).time_scale(1e-4).run().unwrap();
        assert_eq!(study.estimate(&[], "output").unwrap().mean(), output, "{machine:?} {stage:?}");
    }
}

#[test]
fn a_real_time_run_shows_its_lateness_with_the_metrics() {
    let (code, out, _) = command(shop(), "--machine real-time --stage simulated --time-scale 1e-4");
    assert_eq!(code, ExitCode::SUCCESS);
    assert!(
        out.contains("real_time.lateness_ms") && out.contains("output") && !out.contains("pool."),
        "{out}"
    );
}

#[test]
fn bad_and_idle_flags_are_refused() {
    for (line, expected) in [
        ("--machine real-tim", "did you mean `real-time`"),
        ("--stage preliminary", "`--stage` does nothing on the machine `simulation`"),
        ("--time-scale 2", "`--time-scale` does nothing"),
        ("--machine concurrent --until 5", "`--until` does nothing on the machine `concurrent`"),
        ("--machine concurrent --stage simulated", "needs a clock"),
        ("--machine real-time --time-scale 0", "must be above 0"),
        ("--machine real-time --tolerance -1", "is not a length of time"),
        ("--machine real-time --tolerance soon", "is not a length of time"),
    ] {
        let (code, _, err) = command(shop(), line);
        assert!(code == 2.into() && err.contains(expected), "{line}: {err}");
    }
    assert_eq!(command(shop().time_scale(2.0), "--stage simulated").0, ExitCode::SUCCESS);
}

#[test]
fn the_command_that_repeats_a_failure_names_the_machine() {
    for (tolerance, expected) in [("0.5s", "500ms"), ("200us", "0.2ms"), ("3", "3ms")] {
        let (_, _, err) =
            command(shop(), &format!("--set units=0 --machine real-time --tolerance {tolerance}"));
        let flags = format!("--machine real-time --stage real --time-scale 1 --tolerance {expected} --until");
        assert!(err.contains(&flags), "{err}");
    }
}

#[test]
fn a_runs_file_of_another_machine_is_not_resumed() {
    let folder = tempfile::tempdir().unwrap();
    let experiment = shop().runs(folder.path().join("runs.csv")).resume();
    experiment.clone().machine(MachineKind::Concurrent).run().unwrap();
    let error = experiment.run().unwrap_err();
    assert!(error.is_usage() && error.to_string().contains("machine"), "{error}");
}

#[test]
#[ignore = "it is the program that the next test interrupts"]
fn endless_program() {
    let Ok(runs) = std::env::var("SCAENA_TEST_RUNS") else { return };
    let build = |_: &Shop, model: &Model| {
        model.kernel().send_in(1e9, model.probe(), ());
        model.metric("answer", |_| 42.0);
        println!("\nbuilt");
        Ok(())
    };
    let line =
        ["--machine", "real-time", "--replications", "3", "--threads", "1", "--csv", "-", "--runs", &runs];
    let code = Experiment::new(build).main_with(line, &mut std::io::stdout(), &mut std::io::stdout());
    assert_eq!(code, ExitCode::SUCCESS);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_live_study_with_its_results() {
    let folder = tempfile::tempdir().unwrap();
    let runs = folder.path().join("runs.csv");
    let mut child = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "experiment::machines::endless_program", "--ignored", "--nocapture"])
        .env("SCAENA_TEST_RUNS", &runs)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line == "built"));
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );

    let out = lines.collect::<Vec<_>>().join("\n");
    assert!(child.wait().unwrap().success(), "{out}");
    assert!(out.contains("answer,42,,1") && out.contains("Ctrl-C ended the study"), "{out}");
    assert!(!out.contains("built") && !std::fs::read_to_string(runs).unwrap().contains("answer"));
}

/// Only the third replication waits, so the first two are whole.
#[test]
#[ignore = "it is the program that the next test interrupts"]
fn program_with_whole_replications() {
    let Ok(wait) = std::env::var("SCAENA_TEST_WAIT") else { return };
    if std::env::var_os("SCAENA_TEST_HANDLER").is_some() {
        signal_hook::flag::register(signal_hook::consts::SIGINT, Default::default()).unwrap();
    }
    let calls = Calls::default();
    let build = move |_: &Shop, model: &Model| {
        let is_slow = calls.0.fetch_add(1, Ordering::Relaxed) == 2;
        model.kernel().send_in(if is_slow { wait.parse().unwrap() } else { 0.0 }, model.probe(), ());
        model.metric("answer", move |_| if is_slow { 0.0 } else { 42.0 });
        is_slow.then(|| println!("\nbuilt"));
        Ok(())
    };
    let line = ["--machine", "real-time", "--replications", "3", "--threads", "1", "--csv", "-"];
    assert_eq!(
        Experiment::new(build).main_with(line, &mut std::io::stdout(), &mut std::io::stdout()),
        ExitCode::SUCCESS
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_only_whole_replications_and_leaves_another_handler_alone() {
    const HANDLER: &str = "export SCAENA_TEST_HANDLER=1;";
    let mut cases = vec![("", "1e9", "answer,42,0,2"), (HANDLER, "0.5", "answer,28,")];
    if cfg!(target_os = "linux") {
        cases.push(("trap '' INT;", "1e9", "answer,42,0,2"));
    }
    for (before, wait, expected) in cases {
        let test = "--exact experiment::machines::program_with_whole_replications --ignored --nocapture";
        let mut child = Command::new("sh")
            .args(["-c", &format!("{before} exec \"$0\" {test}")])
            .arg(std::env::current_exe().unwrap())
            .env("SCAENA_TEST_WAIT", wait)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert!(lines.any(|line| line == "built"));
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        let out = lines.collect::<Vec<_>>().join("\n");
        assert!(child.wait().unwrap().success() && out.contains(expected), "{out}");
        assert_eq!(
            out.contains("replications that it cut short are left out: 1"),
            before != HANDLER,
            "{out}"
        );
    }
}
