//! What the builder methods and the flags decide.

use std::path::PathBuf;

use crate::Time;

const MOST_REPLICATIONS: u64 = 1_000_000_000;
const MOST_THREADS: usize = 4096;

#[derive(Clone, Debug)]
pub(super) struct Settings {
    /// The first word of the command that repeats a replication.
    pub(super) program: String,
    pub(super) sets: Vec<(String, String)>,
    /// The program's own sets, which give way to the command line.
    pub(super) presets: Vec<(String, String)>,
    pub(super) until: Time,
    pub(super) warm_up: Time,
    pub(super) replications: Option<u64>,
    pub(super) only_replication: Option<u64>,
    pub(super) seed: u64,
    pub(super) threads: Option<usize>,
    pub(super) csv: Option<PathBuf>,
    pub(super) shows_all: bool,
    pub(super) shows_progress: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            program: std::env::args_os().next().map_or("model".into(), |name| name.to_string_lossy().into()),
            sets: Vec::new(),
            presets: Vec::new(),
            until: Time::INFINITY,
            warm_up: 0.0,
            replications: None,
            only_replication: None,
            seed: 1,
            threads: None,
            csv: None,
            shows_all: false,
            shows_progress: false,
        }
    }
}

impl Settings {
    pub(super) fn check(&self) -> Result<(), String> {
        let Self { until, warm_up, .. } = *self;
        let count = |flag, count: Option<u64>, most: u64| match count {
            Some(count) if !(1..=most).contains(&count) => {
                Err(format!("`{flag}` must be from 1 to {most}, not {count}"))
            }
            _ => Ok(()),
        };
        count("--replications", self.replications, MOST_REPLICATIONS)?;
        count("--threads", self.threads.map(|threads| threads as u64), MOST_THREADS as u64)?;
        if until.is_nan() || until < 0.0 {
            Err(format!("`--until` must be 0 or more, not {until}"))
        } else if !warm_up.is_finite() || warm_up < 0.0 {
            Err(format!("`--warm-up` must be finite and 0 or more, not {warm_up}"))
        } else if warm_up > 0.0 && warm_up >= until {
            Err(format!(
                "`--warm-up` ({warm_up}) must end before `--until` ({until}), or nothing is measured"
            ))
        } else {
            Ok(())
        }
    }

    /// How many replications every point gets.
    pub(super) fn first_replications(&self) -> u64 {
        self.replications.unwrap_or(1)
    }

    pub(super) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}
