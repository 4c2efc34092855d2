//! Processes that fail, and strangers at the port.

use std::io::Write;
use std::net::TcpStream;
use std::time::Duration;

use scaena::machine::{Cluster, ClusterError, DistributedSimulation};
use scaena::prelude::*;

use crate::processes::{Process, Site, run_here, wait_for};

fn running(site: &Site, line: &str) -> Vec<Process> {
    let processes = site.start_all(line);
    wait_for(|| site.path("running").exists().then_some(()));
    processes
}

#[test]
fn a_process_that_panics_ends_the_others() {
    let site = Site::new(3);
    let cause = format!("worker 2 of {} panicked: out of cheese", site.name(2));
    site.start_all("trouble --set deed=panic").into_iter().for_each(|process| process.assert_fails(&cause));
}

#[test]
fn a_process_that_cannot_build_the_model_tells_the_others() {
    let site = Site::new(3);
    let cause = format!("{} could not build the model: the input is missing", site.name(2));
    site.start_all("trouble --set deed=unbuilt").into_iter().for_each(|process| process.assert_fails(&cause));
}

#[test]
fn a_study_goes_on_after_a_panic_or_a_failure_of_the_model() {
    let site = Site::new(3);
    let ends =
        site.start_all("trouble --set deed=panic,fail,none --until 9 --csv -").into_iter().map(Process::end);
    for (code, _, err) in ends {
        assert!(code == 1 && err.contains("out of cheese") && err.contains("out of luck"), "{err}");
        assert_eq!(err.matches("repeat it with").count(), 2, "{err}");
    }
}

#[test]
fn a_process_that_is_killed_ends_the_others_and_their_study() {
    let site = Site::new(3);
    let mut processes = running(&site, "trouble --replications 1000000 --workers 2");
    drop(processes.remove(1));
    for (code, _, err) in processes.into_iter().map(Process::end) {
        assert!(code == 1 && err.contains(&format!("{} was lost", site.name(1))), "{err}");
        assert!(err.matches("failed").count() == 1 && !err.contains("panicked"), "{err}");
    }
}

#[cfg(unix)]
#[test]
fn a_process_that_freezes_ends_the_others() {
    let site = Site::new(3);
    let mut processes = running(&site, "trouble --silence-timeout 8s");
    let frozen = processes.remove(0);
    let freeze = format!("kill -STOP {}", frozen.child.id());
    assert!(std::process::Command::new("sh").args(["-c", &freeze]).status().unwrap().success());
    let cause = format!("{} was lost: it has been silent for 8s", site.name(0));
    processes.into_iter().for_each(|process| process.assert_fails(&cause));
}

#[test]
fn a_handler_that_never_returns_ends_every_process() {
    let site = Site::new(3);
    let cause = format!("worker 2 of {} has been in the model's code for more than 8s", site.name(2));
    let processes = site.start_all("trouble --set deed=hang --busy-timeout 8s");
    processes.into_iter().for_each(|process| process.assert_fails(&cause));
}

#[test]
fn a_process_that_never_starts_is_named() {
    let sites = [0, 1, 2].map(|absent| (absent, Site::new(3)));
    let start = |(absent, site): &(usize, Site)| {
        let ranks = (0..3).filter(|rank| rank != absent);
        let cause = format!("{} did not join within 8s", site.name(*absent));
        ranks.map(|rank| (site.start("trouble --start-timeout 8s", rank), cause.clone())).collect::<Vec<_>>()
    };
    let all: Vec<_> = sites.iter().flat_map(start).collect();
    all.into_iter().for_each(|(process, cause)| process.assert_fails(&cause));
}

#[test]
fn an_idle_run_outlasts_the_silence_timeout() {
    Site::new(2).run(
        "trouble --machine real-time --until 0.5 --time-scale 20 --silence-timeout 8s --busy-timeout 8s",
    );
}

#[test]
fn strangers_are_refused_without_harm_to_the_run() {
    let (site, line) = (Site::new(3), "trouble --until 20 --replications 3");
    let start = |rank: &str, flags: &str, more: (&str, &str)| {
        site.start_with(
            &format!("{line} {flags}"),
            &[("OMPI_COMM_WORLD_RANK", rank), ("SCAENA_SECRET", "sesame"), more],
        )
    };
    let same = ("NOTHING", "");
    let (first, last) = (start("0", "", same), start("2", "", same));

    let connect = || wait_for(|| TcpStream::connect(site.addresses[0]).ok());
    let _silent = connect();
    let well_begun = [&b"scaena\0\x01"[..], &[0xff; 4096]].concat();
    for garbage in [&b"GET / HTTP/1.1\r\n\r\n"[..], b"", b"sca", &well_begun] {
        let _ = connect().write_all(garbage);
    }
    for (flags, variable, cause) in [
        ("", ("SCAENA_SECRET", "barley"), "it has another secret"),
        ("", ("SCAENA_SECRET", ""), "it has another secret"),
        ("", ("ANOTHER_MODEL", "1"), "it has another model"),
        ("--seed 2", same, "its seed is 1, and not 2"),
        ("--set deed=none", same, "it has other parameters or settings"),
        ("--workers 2", same, "its number of workers is 1, and not 2"),
    ] {
        start("1", flags, variable).assert_fails(&format!("cannot join {}: {cause}", site.name(0)));
    }

    std::fs::write(site.path("secret"), "\u{feff}sesame\r\n").unwrap();
    let second = start("7", "--rank 1 --secret-file secret", ("SCAENA_SECRET", "barley"));
    for (code, _, err) in [first, second, last].map(Process::end) {
        assert_eq!(code, 0, "{err}");
    }
}

#[test]
fn a_process_needs_a_rank_that_has_a_line() {
    let site = Site::new(2);
    for (variables, cause) in [
        (&[][..], "this process has no rank"),
        (&[("SLURM_PROCID", "2")], "`hosts` has lines for the ranks 0 to 1, and none for rank 2"),
        (&[("SLURM_PROCID", "two")], "SLURM_PROCID is `two`"),
    ] {
        let (code, _, err) = site.start_with("trouble --until 1", variables).end();
        assert!(code == 2 && err.contains(cause), "{err}");
    }
}

#[test]
fn a_port_that_is_taken_is_named() {
    let site = Site::new(2);
    let _taken = std::net::TcpListener::bind(site.addresses[1]).unwrap();
    let (code, _, err) = run_here(&format!("phold --rank 1 --hosts {}", site.path("hosts").display()));
    assert!(code == 1 && err.contains(&format!("{}, and cannot listen there", site.name(1))), "{err}");
}

#[test]
fn after_a_loss_further_runs_fail_with_it() {
    let site = Site::new(2);
    let cluster = Cluster::hosts(site.path("hosts"), 0).unwrap();
    let run = |cluster: &Cluster| DistributedSimulation::new(cluster, |_: &Model| Ok(())).run().unwrap_err();
    let loss = run(&cluster.clone().start_timeout(Duration::from_millis(50)));
    assert!(matches!(loss, ClusterError::Lost(_)), "{loss}");
    assert_eq!(run(&cluster).to_string(), format!("{} did not join within 50ms", site.name(1)));
}
