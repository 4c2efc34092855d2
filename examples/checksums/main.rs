//! A service that checksums files. It is sized in simulation, and then the same model does the real work.
//!
//! ```sh
//! cargo run --release --example checksums -- FOLDER
//! ```

mod deployment;
mod model;
mod sizing;

use std::io::{Write, stdout};
use std::path::PathBuf;

use scaena::prelude::*;

fn serve(folder: PathBuf) -> Result<ExitCode> {
    let (workers, response) = sizing::fewest_workers()?;
    eprintln!("In simulation, {workers} workers answer 95% of the requests within {:.0} ms.", response * 1e3);

    let mut code = ExitCode::SUCCESS;
    let results = deployment::run(&folder, workers, |receipt| match receipt.checksum {
        Ok(checksum) => {
            let written = writeln!(stdout(), "{checksum:08x}  {}", receipt.path.display());
            written.inspect_err(|_| code = ExitCode::FAILURE).is_ok()
        }
        Err(cause) => {
            eprintln!("{}: {cause}", receipt.path.display());
            code = ExitCode::FAILURE;
            true
        }
    })?;
    eprintln!("They read {} files in {:.3} s.", results.get("workers.completed")?, results.now());
    Ok(code)
}

fn main() -> ExitCode {
    let folder = std::env::args_os().nth(1).map_or(env!("CARGO_MANIFEST_DIR").into(), PathBuf::from);
    serve(folder).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}
