//! Finds the shortest route on a map with Parallel DEVS: each road is a neuron that fires once, after a delay as
//! long as the road.
//!
//! The file has the columns `from`, `to` and `distance`, and a row for each one-way road.
//!
//! ```sh
//! cargo run --release --example shortest_path -- examples/shortest_path/roads.csv Paola Locri
//! ```

mod model;

use std::ffi::OsString;
use std::io::{self, Write};

use scaena::prelude::*;

const USAGE: &str =
    "usage: shortest_path FILE FROM TO, where FILE is a CSV with the columns from, to and distance";

fn main() -> ExitCode {
    run(&std::env::args_os().skip(1).collect::<Vec<_>>()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run(arguments: &[OsString]) -> Result<ExitCode> {
    let mut out = io::stdout();
    let (roads, from, to) = match arguments {
        [] => (table::parse("roads.csv", include_str!("roads.csv"))?, "Cosenza".into(), "Locri".into()),
        [help] if help == "--help" || help == "-h" => {
            writeln!(out, "{USAGE}")?;
            return Ok(ExitCode::SUCCESS);
        }
        [file, from, to] => (table::read(file)?, from.to_string_lossy(), to.to_string_lossy()),
        _ => return Err(USAGE.into()),
    };
    let Some(route) = model::shortest(Model::new(), &roads, from.trim(), to.trim())? else {
        writeln!(out, "no route leads from {from} to {to}")?;
        return Ok(ExitCode::FAILURE);
    };
    writeln!(out, "{}", route.cities.join(" -> "))?;
    // Fifteen digits, so that 0.1 and 0.2 make 0.3.
    writeln!(out, "{}", format!("{:.14e}", route.distance).parse::<f64>()?)?;
    Ok(ExitCode::SUCCESS)
}
