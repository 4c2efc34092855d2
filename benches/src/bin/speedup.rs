//! Prints, as CSV, how much faster PHOLD runs on several threads than on one, against the events in a window.
//!
//! The argument is the number of workers, 2 by default. Times are on the wall clock, so run it on an idle machine.

use std::process::ExitCode;
use std::time::Duration;

use scaena_benches::{Rounds, race, workers};

const ROUNDS: Rounds = Rounds { least: 3, most: 9, budget: Duration::from_secs(2) };
const EVENTS: f64 = 2e6;
const MOST_WINDOWS: f64 = 5e4;

fn main() -> ExitCode {
    let Ok(count @ 1..=1024) = std::env::args().nth(1).map_or(Ok(2), |word| word.parse()) else {
        eprintln!("error: the argument is the number of workers, from 1 to 1024");
        return ExitCode::FAILURE;
    };
    println!("workers,events_per_window,distributed_ns,one_thread_ns,speedup");
    for in_window in [8, 32, 128, 512, 2048, 8192, 32_768] {
        let windows = (EVENTS / f64::from(in_window)).min(MOST_WINDOWS);
        let times = race(&workers::phold("speedup", 2 * in_window, windows, count), ROUNDS);
        let (ours, alone) = (times.scaena, times.rivals[0]);
        println!("{count},{in_window},{ours:.1},{alone:.1},{:.2}", alone / ours);
    }
    ExitCode::SUCCESS
}
