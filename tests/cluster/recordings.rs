//! The tank on the wall clock, recorded and replayed by flags, on one thread and on several workers.

use std::fs;

use scaena::action::Pool;
use scaena::machine::{Cluster, DistributedConcurrent, DistributedRealTime, DistributedSimulation};
use scaena::prelude::*;

use crate::common::does;
use crate::processes::{Site, run_here};

const LIVE: &str = "tank --machine real-time --time-scale 0.001 --until 200 --csv -";

/// The rows of a CSV, but for those about the wall clock.
#[track_caller]
fn of_model(csv: &str) -> Vec<String> {
    let rows: Vec<_> = csv.lines().filter(|row| !row.contains("real_time.")).map(str::to_owned).collect();
    assert!(rows.iter().any(|row| row.contains(",batches,") && !row.contains(",batches,0,")), "{csv}");
    rows
}

#[track_caller]
fn rows(line: &str) -> Vec<String> {
    let (code, out, err) = run_here(line);
    assert_eq!(code, 0, "{line}: {err}");
    of_model(&out)
}

#[test]
fn simulated_actions_on_the_wall_clock_give_the_figures_of_the_simulation() {
    assert_eq!(rows(&format!("{LIVE} --stage simulated")), rows("tank --until 200 --csv -"));
}

#[test]
fn a_replay_gives_the_figures_of_the_recorded_run() {
    for flags in ["", "--workers 2", "--workers 3", "--workers 2 --set latency=0", "--workers 2 --warm-up 50"]
    {
        let site = Site::new(0);
        let path = site.path("run").display().to_string();
        let live = rows(&format!("{LIVE} {flags} --record {path}"));
        // The replay ends with the recording, though the program's horizon is later.
        assert_eq!(rows(&format!("tank {flags} --replay {path} --csv -")), live, "{flags}");
        assert_ne!(rows(&format!("tank {flags} --until 200 --csv -")), live);
    }
}

#[test]
fn a_run_on_two_processes_replays_on_two_threads() {
    let site = Site::new(2);
    let live = of_model(&site.run(&format!("{LIVE} --record run")));
    assert_eq!(rows(&format!("tank --workers 2 --replay {} --csv -", site.path("run").display())), live);
}

#[test]
fn the_recordings_of_format_2_replay() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/cluster/fixtures/recording-2.txt");
    let results = DistributedSimulation::new(&Cluster::threads(2), relay).replay(path).run().unwrap();
    assert_eq!((results.get("heard").unwrap(), results.get("heard.count").unwrap()), (7.0, 1.0));
}

/// What an inlet is sent goes on to another partition.
fn relay(model: &Model) -> Result<()> {
    let heard = model.tally("heard");
    let far = model.partition("far").add("far", does(move |value: u32, cx| cx.record(heard, value.into())));
    let inlet = model.inlet("in", model.adapt(far, |value: u32| value + 1), 1);
    let _ = inlet.try_send(6);
    Ok(())
}

#[test]
fn a_run_with_no_clock_replays() {
    let (site, cluster) = (Site::new(0), Cluster::threads(2));
    let live = DistributedConcurrent::new(&cluster, relay).record(site.path("run")).run().unwrap();
    let replayed = DistributedSimulation::new(&cluster, relay).replay(site.path("run")).run().unwrap();
    assert_eq!([live, replayed].map(|results| results.get("heard").unwrap()), [7.0; 2]);
}

#[test]
fn what_cannot_be_recorded_or_replayed_is_refused_with_its_cause() {
    let site = Site::new(0);
    let [one, two, other] = ["one", "two", "other"].map(|name| site.path(name).display().to_string());
    rows(&format!("{LIVE} --record {one}"));
    [&two, &other].into_iter().for_each(|path| _ = rows(&format!("{LIVE} --workers 2 --record {path}")));
    fs::copy(format!("{two}.1"), format!("{other}.1")).unwrap();
    for (flags, code, cause) in [
        (format!("--record {one}"), 2, "needs `--machine real-time`"),
        (format!("--machine concurrent --record {one}"), 2, "add `--workers 1`"),
        (format!("--machine real-time --replications 2 --record {one}"), 2, "a recording is of one run"),
        (format!("--replay {one} --set latency=1,2"), 2, "a recording is of one run"),
        (format!("--replay {one} --machine real-time"), 2, "runs as a simulation"),
        (format!("--replay {one} --csv {one}"), 2, "both name"),
        (format!("--replay {one} --seed 2"), 1, "another seed"),
        (format!("--replay {one} --workers 2"), 1, "with no workers"),
        (format!("--replay {two}"), 1, "`--workers 2`"),
        (format!("--replay {two} --workers 3"), 1, "`--workers 2`"),
        (format!("--replay {other} --workers 2"), 1, "are of different runs"),
    ] {
        let (found, _, err) = run_here(&format!("tank {flags}"));
        assert!(found == code && err.contains(cause), "{flags}: {err}");
    }

    let text = fs::read_to_string(format!("{two}.1")).unwrap();
    fs::write(format!("{two}.1"), &text[..text.len() / 2]).unwrap();
    let (code, _, err) = run_here(&format!("tank --replay {two} --workers 2"));
    assert!(code == 0 && err.contains("the recording of worker 1 was cut off"), "{err}");
}

struct Job;

impl Task for Job {
    type Output = ();
}

#[test]
fn the_distributed_machines_take_an_environment() {
    let build = |model: &Model| {
        let far = model.partition("far");
        let pool = far.pool("pool");
        model.kernel().send(
            far.add("user", does(move |(), cx| _ = pool.submit_with(Action::new(Job), cx, |_, _| {}))),
            (),
        );
        Ok(())
    };
    let (cluster, environment) =
        (Cluster::threads(2), || Environment::new().pool("pool", Pool::of(1)).real(|_: &Job, _| Ok(())));
    for results in [
        DistributedSimulation::new(&cluster, build).environment(environment).run(),
        DistributedRealTime::new(&cluster, build).environment(environment).run(),
        DistributedConcurrent::new(&cluster, build).environment(environment).run(),
    ] {
        assert_eq!(results.unwrap().get("pool.completed").unwrap(), 1.0);
    }
}

#[test]
fn clocks_are_compared_again_and_lateness_has_a_histogram() {
    let build = |model: &Model| {
        model.partition("far").sample_every("time", 0.002, Kernel::now);
        Ok(())
    };
    let cluster = Cluster::threads(2);
    let run =
        DistributedRealTime::new(&cluster, build).compare_clocks_every(std::time::Duration::from_millis(1));
    let results = run.run_until(1.0).unwrap();
    let (_, course) = results.series().find(|series| series.0 == "real_time.offset_ms.worker[1]").unwrap();
    // The threads share one clock, so the true offset is 0.
    let error = results.get("real_time.offset_error_ms.max").unwrap();
    assert!(course.len() > 1 && course.iter().all(|point| point.1.abs() <= error + 1.0), "{course:?}");
    assert_eq!(results.get("time.count").unwrap(), 501.0);
    let (_, lateness) =
        results.histograms().find(|histogram| histogram.0 == "real_time.lateness_ms").unwrap();
    let counted = lateness.bins().map(|bin| bin.1).sum::<f64>() + lateness.above();
    assert_eq!(counted, results.get("real_time.lateness_ms.count").unwrap());
}
