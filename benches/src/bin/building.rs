//! Prints, as CSV, how long Scaena and xDEVS take to build DEVStone, for each atomic.

use std::io::{self, Write};
use std::time::Duration;

use scaena_benches::{Rounds, Size, devstone, race};

const ROUNDS: Rounds = Rounds { least: 3, most: 15, budget: Duration::from_secs(3) };

fn main() -> io::Result<()> {
    let mut out = io::stdout();
    writeln!(out, "workload,scaena_ns,xdevs_ns,ratio")?;
    for workload in devstone::builds(Size::Full) {
        let times = race(&workload, ROUNDS);
        let (ours, theirs) = (times.scaena, times.rivals[0]);
        writeln!(out, "{},{ours:.0},{theirs:.0},{:.3}", workload.name, theirs / ours)?;
    }
    Ok(())
}
