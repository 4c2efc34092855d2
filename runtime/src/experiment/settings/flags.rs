//! The flags of the command line, and what each does to the settings.

use std::path::PathBuf;
use std::time::Duration;

use super::Settings;
use super::decisions::{DEFAULT_BUDGET, Objective};
use super::machine_kind::{read_duration, write_duration};
use crate::table::Value;
use crate::table::value::quoted;

pub(crate) struct Flag {
    pub(crate) name: &'static str,
    pub(crate) takes: Takes,
    pub(crate) help: &'static str,
    /// The program's own setting, for `--help`.
    pub(crate) default: fn(&Settings) -> Option<String>,
}

type Apply = fn(&mut Settings, &str) -> Result<(), String>;

/// What follows a flag, with its name in `--help`.
pub(crate) enum Takes {
    Nothing(fn(&mut Settings)),
    /// If it is given twice, the last one counts.
    Value(&'static str, Apply),
    /// It may be given several times.
    Values(&'static str, Apply),
    Paths(&'static str, fn(&mut Settings, Vec<PathBuf>)),
    /// Also several after one flag, as a shell's `*.csv` gives them.
    ManyPaths(&'static str, fn(&mut Settings, Vec<PathBuf>)),
}

const fn flag(name: &'static str, takes: Takes, help: &'static str) -> Flag {
    Flag { name, takes, help, default: |_| None }
}

impl Flag {
    const fn showing(self, default: fn(&Settings) -> Option<String>) -> Self {
        Self { default, ..self }
    }
}

fn read<T: Value>(setting: &mut T, text: &str) -> Result<(), String> {
    T::from_text(text).map(|value| *setting = value)
}

fn read_some<T: Value>(setting: &mut Option<T>, text: &str) -> Result<(), String> {
    T::from_text(text).map(|value| *setting = Some(value))
}

/// A plain number would be of milliseconds, which nobody means by a timeout.
fn read_timeout(setting: &mut Option<Duration>, text: &str) -> Result<(), String> {
    if f64::from_text(text).is_ok() {
        return Err(format!("{} needs a unit, as in `30s` or `500ms`", quoted(text)));
    }
    read_duration(text).map(|length| *setting = Some(length))
}

fn set(settings: &mut Settings, text: &str) -> Result<(), String> {
    let (name, values) =
        text.split_once('=').ok_or_else(|| format!("{} is not NAME=VALUES", quoted(text)))?;
    settings.sets.push((name.trim().to_owned(), values.to_owned()));
    Ok(())
}

fn precision(settings: &mut Settings, text: &str) -> Result<(), String> {
    let (figure, half_width) = text
        .rsplit_once('=')
        .ok_or_else(|| format!("{} is not METRIC=WIDTH, as in `wait=1%`", quoted(text)))?;
    settings.set_precision(figure.trim(), half_width.to_owned());
    Ok(())
}

fn warm_up(settings: &mut Settings, text: &str) -> Result<(), String> {
    let time = (!text.trim().eq_ignore_ascii_case("auto")).then(|| f64::from_text(text)).transpose()?;
    settings.set_warm_up(time);
    Ok(())
}

fn compare(settings: &mut Settings, text: &str) -> Result<(), String> {
    let (name, value) = text.split_once('=').ok_or_else(|| format!("{} is not NAME=VALUE", quoted(text)))?;
    settings.decisions.baseline.push((name.trim().to_owned(), value.trim().to_owned()));
    Ok(())
}

fn objective(settings: &mut Settings, figure: &str, is_maximum: bool) -> Result<(), String> {
    settings.decisions.objective = Some(Objective::new(figure, is_maximum));
    Ok(())
}

fn subject_to(settings: &mut Settings, text: &str) -> Result<(), String> {
    settings.decisions.constraints.push(text.to_owned());
    Ok(())
}

fn shard(settings: &mut Settings, text: &str) -> Result<(), String> {
    let (index, count) =
        text.split_once('/').ok_or_else(|| format!("{} is not I/N, as in `1/4`", quoted(text)))?;
    settings.shard = Some((u64::from_text(index)?, u64::from_text(count)?));
    Ok(())
}

fn trace_actors(settings: &mut Settings, text: &str) -> Result<(), String> {
    let names: Vec<_> = text.split(',').map(|name| name.trim().to_owned()).collect();
    if names.iter().any(String::is_empty) {
        return Err(format!("{} is not a list of names, such as `robot,door`", quoted(text)));
    }
    settings.trace_actors.extend(names);
    Ok(())
}

pub(crate) const FLAGS: &[Flag] = &[
    flag(
        "set",
        Takes::Values("NAME=VALUES", set),
        "Values of a parameter: 8,10,12 or 0..=20,unlimited or 0..=1:0.1. Several make a full grid",
    ),
    flag(
        "scenarios",
        Takes::Paths("FILE", |s, mut paths| s.scenarios = paths.pop()),
        "A CSV file with a column for some of the parameters, and one point to a row",
    ),
    flag(
        "until",
        Takes::Value("T", |s, text| read(&mut s.until, text)),
        "The model time at which a run ends",
    )
    .showing(|s| {
        Some(if s.until.is_finite() { s.until.to_text() } else { "when nothing is left to do".into() })
    }),
    flag("warm-up", Takes::Value("T", warm_up), "The model time before which nothing is measured, or auto")
        .showing(|s| Some(if s.decisions.finds_warm_up { "auto".into() } else { s.warm_up.to_text() })),
    flag(
        "replications",
        Takes::Value("N", |s, text| read_some(&mut s.replications, text)),
        "Independent runs of each point",
    )
    .showing(|s| Some(s.first_replications().to_text())),
    flag(
        "precision",
        Takes::Values("METRIC=WIDTH", precision),
        "Replicate each point until the half-width is within this: 1% of the mean, or 0.05",
    ),
    flag(
        "max-replications",
        Takes::Value("N", |s, text| read_some(&mut s.max_replications, text)),
        "The most replications that --precision gives a point",
    )
    .showing(|s| Some(s.most_replications().to_text())),
    flag(
        "compare",
        Takes::Values("NAME=VALUE", compare),
        "Give each point's paired difference from the baseline that has this value",
    ),
    flag(
        "minimize",
        Takes::Value("METRIC", |s, text| objective(s, text, false)),
        "Find the point with the least mean of this; with --compare, less of it is better",
    ),
    flag(
        "maximize",
        Takes::Value("METRIC", |s, text| objective(s, text, true)),
        "Find the point with the greatest mean of this; with --compare, more of it is better",
    ),
    flag(
        "subject-to",
        Takes::Values("CONSTRAINT", subject_to),
        "A bound on a mean that the best point must meet: 'wait<=2' or 'service_level>=0.8'",
    ),
    flag(
        "budget",
        Takes::Value("N", |s, text| read_some(&mut s.decisions.budget, text)),
        "The replications that --minimize or --maximize may use in all",
    )
    .showing(|s| Some(s.decisions.budget.unwrap_or(DEFAULT_BUDGET).to_text())),
    flag(
        "sample",
        Takes::Value("N", |s, text| read_some(&mut s.decisions.sample, text)),
        "Run a Latin hypercube of N points, and rank the parameters by their effect",
    ),
    flag(
        "batches",
        Takes::Value("N", |s, text| read_some(&mut s.decisions.batches, text)),
        "Give one long run intervals from the means of N batches",
    ),
    flag(
        "branch-at",
        Takes::Value("T", |s, text| read_some(&mut s.decisions.branch_at, text)),
        "Give all replications one past up to this model time, and different futures",
    ),
    flag(
        "shuffle-ties",
        Takes::Nothing(|s| s.decisions.compares_ties = true),
        "Say which figures change when simultaneous things come in other orders",
    ),
    flag(
        "only-replication",
        Takes::Value("R", |s, text| read_some(&mut s.only_replication, text)),
        "Run this replication alone, counted from 0",
    ),
    flag("seed", Takes::Value("S", |s, text| read(&mut s.seed, text)), "The seed of all random numbers")
        .showing(|s| Some(s.seed.to_text())),
    flag(
        "threads",
        Takes::Value("N", |s, text| read_some(&mut s.threads, text)),
        "Replications side by side; results do not depend on it",
    )
    .showing(|s| Some(s.threads.map_or("all cores".into(), |threads| threads.to_text()))),
    flag(
        "machine",
        Takes::Value("KIND", |s, text| read(&mut s.machine, text)),
        "What runs the model: simulation, real-time or concurrent",
    )
    .showing(|s| Some(s.machine.to_text())),
    flag(
        "stage",
        Takes::Value("STAGE", |s, text| read(&mut s.stage, text)),
        "What live actions are: simulated, preliminary, preliminary-busy or real",
    )
    .showing(|s| Some(s.stage.to_text())),
    flag(
        "time-scale",
        Takes::Value("X", |s, text| read(&mut s.time_scale, text)),
        "Wall time as a multiple of model time: 0.001 runs a thousand times as fast",
    )
    .showing(|s| Some(s.time_scale.to_text())),
    flag(
        "tolerance",
        Takes::Value("LENGTH", |s, text| read_duration(text).map(|length| s.tolerance = length)),
        "How far behind the wall clock an instant may be before it counts as late",
    )
    .showing(|s| Some(write_duration(s.tolerance))),
    flag(
        "record",
        Takes::Paths("FILE", |s, mut paths| s.record = paths.pop()),
        "Write down all that comes into one live run from outside",
    ),
    flag(
        "replay",
        Takes::Paths("FILE", |s, mut paths| s.replay = paths.pop()),
        "Repeat a recorded run exactly, as a simulation",
    ),
    flag(
        "workers",
        Takes::Value("N", |s, text| read_some(&mut s.distribution.workers, text)),
        "Threads of each process that share the partitions of one run",
    )
    .showing(|s| s.distribution.workers.map(|workers| workers.to_text())),
    flag(
        "hosts",
        Takes::Paths("FILE", |s, mut paths| s.distribution.hosts = paths.pop()),
        "Share each run among processes; the file has a line host:port for each",
    ),
    flag(
        "rank",
        Takes::Value("R", |s, text| read_some(&mut s.distribution.rank, text)),
        "The line of --hosts, from 0",
    )
    .showing(|_| Some("OMPI_COMM_WORLD_RANK, PMI_RANK or SLURM_PROCID".into())),
    flag(
        "secret-file",
        Takes::Paths("FILE", |s, mut paths| s.distribution.secret_file = paths.pop()),
        "The secret that the processes share, in place of SCAENA_SECRET; required off loopback",
    ),
    flag(
        "start-timeout",
        Takes::Value("LENGTH", |s, text| read_timeout(&mut s.distribution.start_timeout, text)),
        "How long a process waits for the others to join a run",
    )
    .showing(|s| Some(s.distribution.start_timeout.map_or("60s".into(), write_duration))),
    flag(
        "silence-timeout",
        Takes::Value("LENGTH", |s, text| read_timeout(&mut s.distribution.silence_timeout, text)),
        "How long a process may be silent before it counts as lost",
    )
    .showing(|s| Some(s.distribution.silence_timeout.map_or("10s".into(), write_duration))),
    flag(
        "busy-timeout",
        Takes::Value("LENGTH", |s, text| read_timeout(&mut s.distribution.busy_timeout, text)),
        "How long a worker may spend on one window of events",
    )
    .showing(|s| s.distribution.busy_timeout.map(write_duration)),
    flag(
        "all",
        Takes::Nothing(|s| s.shows_all = true),
        "Show every figure, and not only the model's metrics",
    ),
    flag(
        "csv",
        Takes::Paths("FILE", |s, mut paths| s.csv = paths.pop()),
        "Write a row for each point and figure instead of the table; - is standard output",
    ),
    flag(
        "runs",
        Takes::ManyPaths("FILE", |s, paths| s.runs = paths),
        "Write a row for each replication and figure, as the replications end",
    ),
    flag(
        "resume",
        Takes::Nothing(|s| s.resumes = true),
        "Run only what the files of --runs lack, and merge them all into the first",
    ),
    flag(
        "resume-unchecked",
        Takes::Nothing(|s| (s.resumes, s.skips_resume_check) = (true, true)),
        "Like --resume, but do not check that the model still gives the stored results",
    ),
    flag("shard", Takes::Value("I/N", shard), "Run only part I of N of the study, counted from 1"),
    flag(
        "tables",
        Takes::Paths("DIR", |s, mut paths| s.tables = paths.pop()),
        "Write a CSV file for each series and each table of the model",
    ),
    flag(
        "trace",
        Takes::Paths("FILE", |s, mut paths| s.trace = paths.pop()),
        "Record the first replication: FILE.jsonl, FILE.json (Perfetto), FILE.txt; - prints it",
    ),
    flag(
        "trace-from",
        Takes::Value("T", |s, text| read(&mut s.trace_span.0, text)),
        "The model time at which the trace starts",
    ),
    flag(
        "trace-until",
        Takes::Value("T", |s, text| read(&mut s.trace_span.1, text)),
        "The model time at which the trace ends",
    ),
    flag(
        "trace-actors",
        Takes::Values("NAMES", trace_actors),
        "Trace only these actors and resources, and all under them: robot,door",
    ),
    flag(
        "report",
        Takes::Paths("FILE.html", |s, mut paths| s.report = paths.pop()),
        "Write one offline page with the table, plots, diagrams and a replay",
    ),
    flag(
        "report-from",
        Takes::Value("T", |s, text| read_some(&mut s.report_from, text)),
        "The model time at which the report's replay starts",
    )
    .showing(|s| Some(s.report_from.map_or("the end of the warm-up".into(), |time| time.to_text()))),
    flag(
        "diagram",
        Takes::Paths("FILE", |s, mut paths| s.diagram = paths.pop()),
        "Draw the model before it runs, as FILE.svg, FILE.dot or FILE.mmd (Mermaid)",
    ),
];
