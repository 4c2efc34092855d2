//! The examples give the same bytes on every machine.

use crate::phold;
use crate::processes::{Site, run_here};

#[track_caller]
fn assert_same_everywhere(line: &str) {
    let line = format!("{line} --all --csv -");
    let (code, expected, err) = run_here(&line);
    assert!(code == 0 && expected.lines().count() > 2, "{err}");
    for workers in 2..=4 {
        assert_eq!(run_here(&format!("{line} --workers {workers}")).1, expected, "on {workers} threads");
    }
    for (processes, workers) in [(2, 1), (3, 1), (2, 2)] {
        let printed = Site::new(processes).run(&format!("{line} --workers {workers}"));
        assert_eq!(printed, expected, "on {processes} processes of {workers}");
    }
}

#[test]
fn phold_gives_the_same_bytes_everywhere() {
    assert_same_everywhere(
        "phold --set actors=32 --set lookahead=0,1 --set integer_delays=false,true --until 10",
    );
}

#[test]
fn the_central_station_gives_the_same_bytes_everywhere() {
    assert_same_everywhere("central_station --set scenario=2,3 --warm-up 1000 --until 5000");
}

#[test]
fn messages_larger_than_a_buffer_cross_between_processes() {
    let line = "phold --set actors=20000 --set partitions=2 --until 3 --csv -";
    assert_eq!(Site::new(2).run(line), run_here(line).1);
}

#[test]
fn phold_has_the_events_of_a_renewal_process() {
    // Delays of mean 2 and variance 1 give t / 2 - 3 / 8 events for each message, with a variance of t / 8.
    let study = phold::experiment().set("actors", 256).set("partitions", "1,8").run().unwrap();
    for partitions in ["1", "8"] {
        let mean = |metric| study.estimate(&[("partitions", partitions)], metric).unwrap().mean();
        assert!((mean("events") - 256.0 * 49.625).abs() < 4.0 * (256.0 * 12.5_f64).sqrt(), "{study}");
        assert!(mean("checksum") > 0.0 && mean("checksum") < 2_f64.powi(53));
    }
}

#[test]
fn the_central_station_runs_in_real_time_on_two_processes() {
    let csv =
        Site::new(2).run("central_station --machine real-time --time-scale 0.0002 --until 5000 --csv -");
    let figure = |name: &str| -> f64 {
        let row = csv.lines().find_map(|row| row.split_once(&format!(",{name},")));
        row.unwrap_or_else(|| panic!("no {name} in {csv}")).1.split(',').next().unwrap().parse().unwrap()
    };
    assert!(figure("throughput") > 0.0 && figure("busy_s1") > 0.0);
    assert!(figure("real_time.lateness_ms") <= figure("real_time.lateness_ms.max"), "{csv}");
    // The processes share one clock, so the true offset is 0.
    assert!(figure("real_time.offset_ms").abs() <= figure("real_time.offset_error_ms.max") + 1.0, "{csv}");
}
