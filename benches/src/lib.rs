//! The workloads of the scoreboard and the criterion benches.
