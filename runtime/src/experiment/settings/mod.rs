//! What the builder methods and the flags decide.

// Each file uses only those before it. `flags` also uses this file.
pub(super) mod limit;

pub(super) mod parameters;

pub(super) mod machine_kind;

pub(super) mod distribution;

pub(super) mod decisions;

pub(super) mod file_names;

pub(super) mod flags;

use std::path::{Path, PathBuf};
use std::time::Duration;

use self::decisions::Decisions;
use self::distribution::Distribution;
use self::machine_kind::{MachineKind, write_duration};
use crate::Time;
use crate::action::Stage;
use crate::machine::DEFAULT_TOLERANCE;
use crate::table::Value;

const MOST_REPLICATIONS: u64 = 1_000_000_000;
const MOST_THREADS: usize = 4096;
const MOST_SHARDS: u64 = 1_000_000;
/// With fewer, an interval is too often narrow by chance.
const FIRST_FOR_PRECISION: u64 = 10;
const MOST_FOR_PRECISION: u64 = 10_000;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// The first word of the command that repeats a replication.
    pub(crate) program: String,
    /// The words between it and the flags.
    pub(crate) subcommand: Vec<String>,
    /// The flags, if there was a command line.
    pub(crate) arguments: Option<Vec<String>>,
    pub(crate) sets: Vec<(String, String)>,
    /// The program's own sets, which give way to the command line.
    pub(crate) presets: Vec<(String, String)>,
    pub(crate) scenarios: Option<PathBuf>,
    /// The program's own scenarios, which give way to the command line.
    pub(crate) preset_scenarios: Option<PathBuf>,
    pub(crate) until: Time,
    pub(crate) warm_up: Time,
    pub(crate) replications: Option<u64>,
    pub(crate) only_replication: Option<u64>,
    /// Figures, with their half-widths as they were given.
    pub(crate) precision: Vec<(String, String)>,
    pub(crate) max_replications: Option<u64>,
    /// Which shard, counted from 1, and of how many.
    pub(crate) shard: Option<(u64, u64)>,
    pub(crate) decisions: Decisions,
    pub(crate) seed: u64,
    pub(crate) threads: Option<usize>,
    pub(crate) machine: MachineKind,
    pub(crate) stage: Stage,
    pub(crate) time_scale: f64,
    pub(crate) tolerance: Duration,
    pub(crate) record: Option<PathBuf>,
    pub(crate) replay: Option<PathBuf>,
    pub(crate) distribution: Distribution,
    pub(crate) takes_ctrl_c: bool,
    /// Whether standard output is a writer of the caller's, which only the study's own thread can reach.
    pub(crate) has_own_output: bool,
    pub(crate) csv: Option<PathBuf>,
    pub(crate) runs: Vec<PathBuf>,
    pub(crate) resumes: bool,
    pub(crate) skips_resume_check: bool,
    pub(crate) tables: Option<PathBuf>,
    pub(crate) trace: Option<PathBuf>,
    pub(crate) trace_span: (Time, Time),
    pub(crate) trace_actors: Vec<String>,
    pub(crate) report: Option<PathBuf>,
    pub(crate) report_from: Option<Time>,
    pub(crate) diagram: Option<PathBuf>,
    /// Whether this process prints the study.
    pub(crate) prints_study: bool,
    pub(crate) shows_all: bool,
    pub(crate) shows_progress: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            program: std::env::args_os().next().map_or("model".into(), |name| name.to_string_lossy().into()),
            subcommand: Vec::new(),
            arguments: None,
            sets: Vec::new(),
            presets: Vec::new(),
            scenarios: None,
            preset_scenarios: None,
            until: Time::INFINITY,
            warm_up: 0.0,
            replications: None,
            only_replication: None,
            precision: Vec::new(),
            max_replications: None,
            shard: None,
            decisions: Decisions::default(),
            seed: 1,
            threads: None,
            machine: MachineKind::Simulation,
            stage: Stage::Real,
            time_scale: 1.0,
            tolerance: DEFAULT_TOLERANCE,
            record: None,
            replay: None,
            distribution: Distribution::default(),
            takes_ctrl_c: false,
            has_own_output: false,
            csv: None,
            runs: Vec::new(),
            resumes: false,
            skips_resume_check: false,
            tables: None,
            trace: None,
            trace_span: (0.0, Time::INFINITY),
            trace_actors: Vec::new(),
            report: None,
            report_from: None,
            diagram: None,
            prints_study: true,
            shows_all: false,
            shows_progress: false,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<(), String> {
        let Self { until, warm_up, .. } = *self;
        let count = |flag, count: Option<u64>, most: u64| match count {
            Some(count) if !(1..=most).contains(&count) => {
                Err(format!("`{flag}` must be from 1 to {most}, not {count}"))
            }
            _ => Ok(()),
        };
        count("--replications", self.replications, MOST_REPLICATIONS)?;
        count("--threads", self.threads.map(|threads| threads as u64), MOST_THREADS as u64)?;
        count("--max-replications", self.max_replications, MOST_REPLICATIONS)?;
        self.check_outputs()?;
        self.check_combinations()?;
        self.check_distribution()?;
        self.check_decisions()?;
        if until.is_nan() || until < 0.0 {
            Err(format!("`--until` must be 0 or more, not {until}"))
        } else if !warm_up.is_finite() || warm_up < 0.0 {
            Err(format!("`--warm-up` must be finite and 0 or more, not {warm_up}"))
        } else if warm_up > 0.0 && warm_up >= until {
            Err(format!(
                "`--warm-up` ({warm_up}) must end before `--until` ({until}), or nothing is measured"
            ))
        } else if !(self.time_scale > 0.0 && self.time_scale.is_finite()) {
            Err(format!("`--time-scale` must be above 0 and finite, not {}", self.time_scale))
        } else {
            Ok(())
        }
    }

    fn check_outputs(&self) -> Result<(), String> {
        self.trace_file().map_or(Ok(()), file_names::check_trace)?;
        self.report.as_deref().map_or(Ok(()), file_names::check_report)?;
        self.diagram.as_deref().map_or(Ok(()), file_names::check_diagram)?;
        let starts = [
            ("trace-from", self.trace.as_ref().and(Some(self.trace_span.0))),
            ("report-from", self.report.as_ref().and(self.report_from)),
        ];
        for (flag, start) in starts.into_iter().filter_map(|(flag, start)| Some((flag, start?))) {
            if start != 0.0 && !(start.is_finite() && (0.0..=self.until).contains(&start)) {
                return Err(format!("`--{flag}` must be from 0 to `--until` ({}), not {start}", self.until));
            }
        }
        match self.trace_span {
            (from, until) if until.is_nan() || until < from => {
                Err(format!("`--trace-until` ({until}) must not be before `--trace-from` ({from})"))
            }
            _ if self.prints_trace() && self.csv.as_deref() == Some(Path::new("-")) => {
                Err("`--trace -` and `--csv -` would mix on standard output; give one of them a file".into())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn prints_trace(&self) -> bool {
        self.trace.as_deref() == Some(Path::new("-"))
    }

    fn trace_file(&self) -> Option<&Path> {
        self.trace.as_deref().filter(|_| !self.prints_trace())
    }

    fn check_combinations(&self) -> Result<(), String> {
        let (first, most) = (self.first_replications(), self.most_replications());
        let is_study = !self.precision.is_empty() || self.shard.is_some() || !self.runs.is_empty();
        Err(match self.shard {
            Some((index, count)) if !(1..=count).contains(&index) || count > MOST_SHARDS => {
                format!("`--shard I/N` needs I from 1 to N, and N up to {MOST_SHARDS}, not {index}/{count}")
            }
            _ if self.only_replication.is_some() && is_study => {
                "`--only-replication` does not go with `--precision`, `--shard` or `--runs`".into()
            }
            _ if self.resumes && self.runs.is_empty() => "`--resume` needs `--runs FILE`".into(),
            _ if !self.resumes && self.runs.len() > 1 => {
                "add `--resume` to merge several files of `--runs`".into()
            }
            _ if self.max_replications.is_some() && self.precision.is_empty() => {
                "`--max-replications` needs `--precision`; for a fixed number, use `--replications`".into()
            }
            _ if self.machine == MachineKind::Concurrent && self.stage == Stage::Simulated => {
                "`--stage simulated` needs a clock, and `--machine concurrent` has none".into()
            }
            _ if self.record.is_some() && !self.machine.is_live() => {
                "`--record` needs `--machine real-time`; a simulation is repeated by its seed".into()
            }
            _ if self.record.is_some()
                && self.machine == MachineKind::Concurrent
                && !self.distribution.is_wanted() =>
            {
                "`--machine concurrent` is recorded only on workers; add `--workers 1`".into()
            }
            _ if self.replay.is_some() && self.machine.is_live() => {
                format!(
                    "`--replay` runs as a simulation, and does not go with `--machine {}`",
                    self.machine.to_text()
                )
            }
            _ if self.replay.is_some() && !self.runs.is_empty() => {
                "`--replay` does not go with `--runs`, which would mix it with simulations".into()
            }
            _ if most < first => format!("`--max-replications` ({most}) is below `--replications` ({first})"),
            _ => return Ok(()),
        })
    }

    fn check_decisions(&self) -> Result<(), String> {
        let decisions = &self.decisions;
        decisions.check(self.until)?;
        let needs_all =
            decisions.objective.as_ref().map(|it| it.flag()).or(decisions.compares().then_some("--compare"));
        let is_partial = self.shard.is_some()
            || self.only_replication.is_some()
            || self.record.is_some()
            || self.replay.is_some();
        let is_plain = !self.machine.is_live() && !self.distribution.is_wanted() && self.replay.is_none();
        Err(match (needs_all, decisions.flags_of_time().next()) {
            (Some(flag), _) if is_partial => format!(
                "`{flag}` needs the whole study, and does not go with `--shard`, `--only-replication`, `--record` or `--replay`"
            ),
            (_, Some(flag)) if !is_plain => format!("`{flag}` needs a simulation without `--workers`, `--hosts` or `--replay`"),
            _ if decisions.batches.is_some() && !self.is_one_run() => "`--batches` is for one long run of each point; several replications give an interval themselves".into(),
            _ => return Ok(()),
        })
    }

    /// Refuses what cannot work distributed.
    fn check_distribution(&self) -> Result<(), String> {
        let has_hosts = self.distribution.hosts.is_some();
        let (flag, cause) = if !self.distribution.is_wanted() {
            return Ok(());
        } else if self.trace.is_some() {
            ("trace", "each worker sees only its own partitions; a run on one thread is the same run")
        } else if self.tables.is_some() {
            ("tables", "rows stay with the worker that made them; a run on one thread makes the same rows")
        } else if has_hosts && self.resumes {
            ("resume", "only rank 0 would know which replications are done")
        } else if has_hosts && self.threads.is_some_and(|threads| threads > 1) {
            ("threads", "the processes take one replication at a time; use `--workers`, or `--shard`")
        } else {
            return Ok(());
        };
        Err(format!(
            "`--{flag}` does not go with `--{}`: {cause}",
            if has_hosts { "hosts" } else { "workers" }
        ))
    }

    /// The flags that choose this machine, without their dashes. A simulation needs none.
    pub(crate) fn machine_flags(&self) -> Vec<(&'static str, String)> {
        let mut flags = vec![
            ("machine", self.machine.to_text()),
            ("stage", self.stage.to_text()),
            ("time-scale", self.time_scale.to_text()),
            ("tolerance", write_duration(self.tolerance)),
        ];
        flags.retain(|(flag, _)| self.machine.is_live() && self.machine.uses_flag(flag));
        flags
    }

    /// Whether each point is run once and stands alone, so that only batches can give it an interval.
    pub(crate) fn is_one_run(&self) -> bool {
        let is_decision = self.decisions.objective.is_some() || self.decisions.compares();
        self.first_replications() == 1 && self.precision.is_empty() && !is_decision && self.shard.is_none()
    }

    /// How many replications every point gets.
    pub(crate) fn first_replications(&self) -> u64 {
        let for_precision = FIRST_FOR_PRECISION.min(self.max_replications.unwrap_or(u64::MAX));
        self.replications.unwrap_or(if self.precision.is_empty() && !self.decisions.compares() {
            1
        } else {
            for_precision
        })
    }

    /// How many replications `--precision` may give a point.
    pub(crate) fn most_replications(&self) -> u64 {
        self.max_replications.unwrap_or(MOST_FOR_PRECISION.max(self.first_replications()))
    }

    pub(crate) fn set_precision(&mut self, figure: &str, half_width: String) {
        self.precision.retain(|(other, _)| other != figure);
        self.precision.push((figure.to_owned(), half_width));
    }

    /// Drops what the program asks of a whole study, so that one replication writes over none of its files.
    pub(crate) fn forget_study(&mut self) {
        (self.precision, self.max_replications, self.shard) = Default::default();
        (self.csv, self.runs, self.resumes, self.tables, self.report, self.diagram) = Default::default();
        let Decisions { finds_warm_up, branch_at, .. } = self.decisions;
        self.decisions = Decisions { finds_warm_up, branch_at, ..Decisions::default() };
    }

    pub(crate) fn set_warm_up(&mut self, time: Option<Time>) {
        (self.warm_up, self.decisions.finds_warm_up) = (time.unwrap_or(0.0), time.is_none());
    }

    /// The settings of a process other than rank 0, which runs the same study and keeps quiet about it.
    pub(crate) fn without_output(&self) -> Self {
        let mut settings = Self { prints_study: false, shows_progress: false, ..self.clone() };
        (settings.csv, settings.runs, settings.report, settings.diagram) = Default::default();
        settings
    }

    /// The files that are written, each with its flag.
    pub(crate) fn written_files(&self) -> Vec<(&'static str, &Path)> {
        let csv = self.csv.as_ref().filter(|path| *path != Path::new("-"));
        let files = [
            ("--csv", csv),
            ("--runs", self.runs.first()),
            ("--record", self.record.as_ref()),
            ("--trace", self.trace.as_ref().filter(|_| !self.prints_trace())),
            ("--report", self.report.as_ref()),
            ("--diagram", self.diagram.as_ref()),
        ];
        files.into_iter().filter_map(|(flag, path)| Some((flag, path?.as_path()))).collect()
    }

    /// The files that are written or read, each with its flag.
    pub(crate) fn files(&self) -> Vec<(&'static str, &Path)> {
        let scenarios = self.scenarios.iter().chain(&self.preset_scenarios).take(1);
        let mut files = self.written_files();
        files.extend(scenarios.map(|path| ("--scenarios", path.as_path())));
        let read = [
            ("--replay", &self.replay),
            ("--hosts", &self.distribution.hosts),
            ("--secret-file", &self.distribution.secret_file),
        ];
        files.extend(read.into_iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?))));
        files.extend(self.runs.iter().skip(1).map(|path| ("--runs", path.as_path())));
        files
    }

    pub(crate) fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.unwrap_or_else(|| if self.distribution.is_wanted() { 1 } else { cores() })
    }
}
