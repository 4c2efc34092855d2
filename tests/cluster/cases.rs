//! The examples give the same bytes on every machine.

use crate::processes::{Site, run_here};
use crate::{phold, tank};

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
fn the_tank_gives_the_same_bytes_everywhere() {
    assert_same_everywhere("tank --set latency=0,0.5 --until 200");
}

#[test]
fn the_tank_has_the_cycle_of_its_flows_and_latencies() {
    // It fills for 20 s, is analysed for 6, drains for 10, and four signals take 0.5 each. It is full for 6 + 1.
    let study = tank::experiment().until(38_000.0).run().unwrap();
    let mean = |metric| study.estimate(&[], metric).unwrap().mean();
    assert!((mean("batches") - 1000.0).abs() < 5.0, "{study}");
    assert!((mean("level") - (30.0 * 50.0 + 7.0 * 100.0) / 38.0).abs() < 0.3, "{study}");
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
