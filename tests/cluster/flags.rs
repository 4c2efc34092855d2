//! The command line of a distributed study.

use std::fs;

use crate::processes::{Site, run_here};

#[test]
fn what_cannot_work_is_refused_with_its_cause() {
    let site = Site::new(2);
    let hosts = format!("--hosts {} --rank 1", site.path("hosts").display());
    let file = |name| site.path(name).display().to_string();
    for (flags, cause) in [
        ("--workers 0".into(), "from 1 to 1024 workers, not 0"),
        ("--rank 0".into(), "`--rank` does nothing without `--hosts`"),
        ("--workers 2 --silence-timeout 1s".into(), "`--silence-timeout` does nothing without `--hosts`"),
        ("--busy-timeout 1s".into(), "`--busy-timeout` does nothing without `--workers`"),
        (
            format!("--workers 2 --trace {}", file("t.json")),
            "`--trace` does not go with `--workers`: each worker",
        ),
        (format!("--workers 2 --tables {}", file("tables")), "`--tables` does not go with `--workers`: rows"),
        (
            format!("{hosts} --runs {} --resume", file("runs.csv")),
            "`--resume` does not go with `--hosts`: only rank 0",
        ),
        (format!("{hosts} --threads 2"), "`--threads` does not go with `--hosts`"),
        (format!("{hosts} --start-timeout 30"), "needs a unit"),
        (format!("{hosts} --silence-timeout 1ms"), "must be 500ms or more"),
        (format!("{hosts} --secret-file {}", file("absent")), "cannot read"),
        (format!("{hosts} --secret sesame"), "unexpected argument"),
        (format!("--hosts {} --rank 0", file("absent")), "cannot read"),
    ] {
        let (code, out, err) = run_here(&format!("phold {flags}"));
        assert!(code == 2 && out.is_empty() && err.contains(cause), "{flags}: {err}");
    }
}

#[test]
fn only_rank_0_writes() {
    let (site, line) = (Site::new(2), "phold --set actors=16 --until 10 --precision events=3%");
    let files =
        |rank| format!("--csv {rank}.csv --runs {rank}.runs --report {rank}.html --diagram {rank}.dot");
    let processes = [0, 1].map(|rank| site.start(&format!("{line} {}", files(rank)), rank));
    processes.into_iter().for_each(|process| assert_eq!(process.end(), (0, String::new(), String::new())));
    for extension in ["csv", "runs", "html", "dot"] {
        assert_eq!([0, 1].map(|rank| site.path(&format!("{rank}.{extension}")).exists()), [true, false]);
    }
    assert_eq!(fs::read_to_string(site.path("0.csv")).unwrap(), run_here(&format!("{line} --csv -")).1);
}

#[test]
fn workers_go_with_threads_and_with_a_machine_that_has_no_clock() {
    let line = "phold --set actors=16 --until 10 --replications 4";
    assert_eq!(run_here(&format!("{line} --workers 2 --threads 2")), run_here(line));
    let (code, _, err) = run_here("phold --workers 2 --machine concurrent");
    assert!(code == 1 && err.contains("node0"), "{err}");
}

#[test]
fn help_fits_its_width() {
    let help = run_here("phold --help").1;
    assert!(help.contains("--workers") && help.lines().all(|line| line.chars().count() <= 100), "{help}");
}

#[test]
fn reports_diagrams_and_traces_show_every_partition() {
    let site = Site::new(0);
    for (flag, name, expected) in [
        ("report", "a.html", ">s1.pool.unit[2]<"),
        ("diagram", "a.dot", "label=\"s1\""),
        ("trace", "a.jsonl", "\"s1.station\""),
        ("trace", "a.json", "\"s1.station\""),
    ] {
        let (code, _, err) =
            run_here(&format!("central_station --until 2000 --{flag} {}", site.path(name).display()));
        let text = fs::read_to_string(site.path(name)).unwrap();
        assert!(code == 0 && text.contains(expected) && !text.contains("another partition"), "{name}: {err}");
    }
}
