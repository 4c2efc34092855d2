use std::io::{self, Write};

use super::*;

#[test]
fn the_csv_is_the_same_on_any_number_of_threads() {
    let line = "--set arrival_rate=0.2,0.9 --set capacity=1..=3 --replications 7 --csv - --threads";
    let one = command(&queue(), &format!("{line} 1")).ok();
    assert!(one.starts_with("arrival_rate,capacity,metric,mean,half_width,n\n0.2,1,length,0."), "{one}");
    assert_eq!(one.lines().count(), 1 + 6 * 7);
    for threads in [2, 3, 16] {
        assert_eq!(command(&queue(), &format!("{line} {threads}")).ok(), one);
    }
}

#[test]
fn usage_errors_exit_with_2_and_name_the_cause() {
    for (line, cause) in [
        ("--set arival_rate=1", "no parameter `arival_rate`; did you mean `arrival_rate`?"),
        ("--set speed=1", "expected `arrival_rate` or `capacity`"),
        ("--set arrival_rate=fast", "in `arrival_rate=fast`: `fast` is not a number"),
        ("--set arrival_rate=NaN", "`NaN` is not a number"),
        ("--set arrival_rate=-1", "`-1` is below the minimum of 0"),
        ("--set arrival_rate=9..=11", "`11` is above the maximum of 10"),
        ("--set arrival_rate=0.1..=0.9", "needs a step"),
        ("--set arrival_rate=0..=1:0", "must be above 0"),
        ("--set arrival_rate=0..=inf", "is not a range"),
        ("--set capacity=1.5", "`1.5` is not a count or `unlimited`"),
        ("--set capacity=5..=3", "the range `5..=3` is empty"),
        ("--set capacity=3..3", "is empty"),
        ("--set capacity=1,,2", "a value is missing"),
        ("--set capacity=", "a value is missing"),
        ("--set capacity", "is not NAME=VALUES"),
        ("--set capacity=1 --set capacity=2", "set twice"),
        ("--set capacity=0..=1e18", "has 1000000000000000001 values"),
        ("--set capacity=1..=5000 --set arrival_rate=0..1:0.001", "the grid has 5000 x 1000 points"),
        ("--replication 3", "'--replications'"),
        ("--replications 0", "`--replications` must be from 1"),
        ("--threads 0", "`--threads` must be from 1"),
        ("--seed -1", "`--seed`: `-1` is below 0"),
        ("--until -1", "`--until` must be 0 or more"),
        ("--precision length", "is not METRIC=WIDTH"),
        ("--precision length=0%", "`0%` is not a half-width above 0"),
        ("--precision lenght=1%", "no figure `lenght`; did you mean `length`?"),
        ("--precision length=1% --replications 9 --max-replications 8", "is below `--replications`"),
        ("--max-replications 8", "needs `--precision`"),
        ("--shard 2", "is not I/N"),
        ("--shard 0/2", "needs I from 1 to N"),
        ("--shard 3/2", "needs I from 1 to N"),
        ("--shard 1/2 --only-replication 0", "does not go with"),
        ("--resume", "needs `--runs FILE`"),
        ("--runs -", "only `--csv` and `--trace` take `-`"),
        ("--trace run.doc", "ends in `.jsonl`"),
        ("--warm-up 100", "must end before `--until`"),
    ] {
        command(&queue(), line).assert_refused(cause);
    }
}

#[test]
fn help_lists_the_parameters_with_their_docs_and_defaults() {
    let help = command(&queue(), "--help").ok();
    println!("{help}");
    assert!(help.contains("arrival_rate: a number, from 0 to 10 [default: 0.5]\n"));
    assert!(help.contains("Customers in a unit of time."));
    assert!(help.contains("capacity: a count or `unlimited` [default: unlimited]"));
    assert!(help.contains("a run ends [default: 100]"));
    assert!(help.lines().all(|line| line.chars().count() <= 100));
}

#[test]
fn the_table_shows_the_metrics_and_counts_the_rest() {
    let table = command(&queue(), "--set capacity=1,unlimited --replications 3").ok();
    println!("{table}");
    assert!(table.contains("throughput") && !table.contains("served.rate"));
    assert!(table.ends_with("5 more figures are shown by --all, and written by --csv\n"));
    let all = command(&queue(), "--all --replications 3").ok();
    println!("{all}");
    assert!(all.contains("served.rate") && !all.contains("more figures"));
}

#[test]
fn flags_override_the_program() {
    let program = queue().set("capacity", "1,2").seed(5).replications(3);
    let plain = command(&queue(), "--set capacity=4 --seed 6 --replications 3").ok();
    assert_eq!(command(&program, "--set capacity=4 --seed 6").ok(), plain);
    assert_eq!(format!("{}\n", program.set("capacity", 4).seed(6).run().unwrap()), plain);
}

struct Failing(io::ErrorKind);

impl Write for Failing {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_closed_pipe_is_no_error_and_a_full_disk_is_one() {
    for line in ["", "--csv -", "--help"] {
        let run = |kind| {
            let mut err = Vec::new();
            (queue().main_with(line.split_whitespace(), &mut Failing(kind), &mut err), err.is_empty())
        };
        assert_eq!(run(io::ErrorKind::BrokenPipe), (ExitCode::SUCCESS, true));
        assert_eq!(run(io::ErrorKind::StorageFull), (ExitCode::FAILURE, false));
    }
}
