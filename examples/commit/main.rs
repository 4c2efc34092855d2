//! Proves that in two-phase commit no worker commits while another aborts, by a search of the charts themselves.
//!
//! ```sh
//! cargo run --release --example commit -- --workers 7
//! cargo run --release --example commit -- --workers 3 --hasty --svg race.svg
//! ```

mod model;

use std::path::PathBuf;

use clap::{Command, arg, value_parser};
use scaena::check::Verdict;
use scaena::prelude::*;

fn main() -> Result<ExitCode> {
    let flags = Command::new("commit")
        .about("Searches every state of two-phase commit")
        .arg(
            arg!(--workers <N> "How many workers there are")
                .value_parser(value_parser!(u8).range(1..=32))
                .default_value("3"),
        )
        .arg(arg!(--hasty "Let the coordinator commit after one vote"))
        .arg(arg!(--plain "End with the number of states alone"))
        .arg(
            arg!(--svg <FILE> "Draw a counterexample as a sequence diagram")
                .value_parser(value_parser!(PathBuf)),
        )
        .get_matches();
    let (mut system, workers) =
        model::system(*flags.get_one("workers").ok_or("no workers")?, flags.get_flag("hasty"));
    let mut search = system.search();
    let verdict = search.never(|state| model::is_split(state, &workers));

    println!("The claim that no worker commits while another aborts {verdict}");
    if let (Verdict::Fails(trace), Some(path)) = (&verdict, flags.get_one::<PathBuf>("svg")) {
        std::fs::write(path, trace.svg())
            .map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
    }
    match (verdict.holds(), flags.get_flag("plain")) {
        (false, _) => return Ok(ExitCode::FAILURE),
        (true, true) => println!("{}", search.states()),
        (true, false) => {
            println!("{} states, of {} bytes each", search.states(), search.bytes() / search.states())
        }
    }
    Ok(ExitCode::SUCCESS)
}
