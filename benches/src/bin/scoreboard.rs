//! Prints, as CSV, how many times faster Scaena is than each rival.
//!
//! Arguments select the workloads whose names contain any of them. Sides that are measured for comparison
//! only go to standard error.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use scaena_benches::{Rounds, Size, Workload, race, workloads};

const ROUNDS: Rounds = Rounds { least: 3, most: 15, budget: Duration::from_secs(3) };

fn main() -> ExitCode {
    let filters: Vec<String> = std::env::args_os().skip(1).map(|arg| arg.to_string_lossy().into()).collect();
    let mut chosen = workloads(Size::Full);
    let names: Vec<&str> = chosen.iter().map(|workload| workload.name).collect();
    if let Some(unknown) = filters.iter().find(|filter| !names.iter().any(|name| name.contains(*filter))) {
        eprintln!("error: no workload's name contains `{unknown}`; the names are {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    chosen.retain(|workload| filters.is_empty() || filters.iter().any(|part| workload.name.contains(part)));
    if cfg!(debug_assertions) {
        eprintln!("warning: the times of a debug build mean little; add --release");
    }

    match print_rows(&chosen, &mut io::stdout()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("error: cannot write the scoreboard: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn print_rows(workloads: &[Workload], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "workload,rival,scaena_ns,rival_ns,ratio")?;
    for workload in workloads {
        let times = race(workload, ROUNDS);
        for (rival, theirs) in workload.rivals.iter().zip(times.rivals) {
            let ours = times.scaena;
            let row = format!("{},{},{ours:.2},{theirs:.2},{:.3}", workload.name, rival.name, theirs / ours);
            if rival.has_goal {
                writeln!(out, "{row}")?;
            } else {
                eprintln!("for comparison: {row}");
            }
        }
    }
    Ok(())
}
