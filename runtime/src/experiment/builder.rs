//! The experiment as its user sees it.

use std::ffi::OsString;
use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::marker::PhantomData;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use super::plan::job::Prepare;
use super::settings::Settings;
use super::settings::decisions::Objective;
use super::settings::machine_kind::MachineKind;
use super::settings::parameters::{Field, Parameters, with_values};
use super::study::Study;
use super::study::error::ExperimentError;
use super::{cli, runner};
use crate::Time;
use crate::action::{Environment, Stage};
use crate::kernel::{Model, Result};

/// A model function with its parameters, run at many points and over many replications.
///
/// Each method is a flag of the command line. [`main`](Self::main) reads the flags, which override the
/// methods; [`run`](Self::run) takes the methods alone. Mistakes are reported by those two.
///
/// ```
/// use scaena::prelude::*;
///
/// #[derive(Parameters)]
/// struct Dice {
///     #[param(default = 6, min = 1)]
///     sides: u32,
/// }
///
/// fn build(dice: &Dice, model: &Model) -> Result<()> {
///     let roll = model.kernel().sample(Uniform::new_inclusive(1, dice.sides)?);
///     model.metric("roll", move |_| f64::from(roll));
///     Ok(())
/// }
///
/// let study = Experiment::new(build).set("sides", "6,20").replications(400).run()?;
/// let roll = study.estimate(&[("sides", "20")], "roll")?;
/// assert!((roll.mean() - 10.5).abs() < 1.0 && roll.n() == 400);
/// # Ok::<(), Error>(())
/// ```
#[must_use = "an experiment does nothing until `run` or `main` is called"]
pub struct Experiment<P> {
    fields: Arc<[Field]>,
    prepare: Arc<Prepare>,
    settings: Settings,
    parameters: PhantomData<fn(&P)>,
}

impl<P> Clone for Experiment<P> {
    fn clone(&self) -> Self {
        let Self { fields, prepare, settings, parameters } = self;
        Self {
            fields: fields.clone(),
            prepare: prepare.clone(),
            settings: settings.clone(),
            parameters: *parameters,
        }
    }
}

impl<P> fmt::Debug for Experiment<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Experiment").field("settings", &self.settings).finish_non_exhaustive()
    }
}

impl<P: Parameters> Experiment<P> {
    /// An experiment with one replication at the default parameters, seed 1 and no warm-up.
    pub fn new(build: impl Fn(&P, &Model) -> Result<()> + Send + Sync + 'static) -> Self {
        Self::with_input(|_| Ok(()), move |parameters, (), model| build(parameters, model))
    }

    /// An experiment whose model needs input data. `load` runs once for each point, whose replications share
    /// what it returns.
    pub fn with_input<I: Send + Sync + 'static>(
        load: impl Fn(&P) -> Result<I> + Send + Sync + 'static,
        build: impl Fn(&P, &I, &Model) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        let build = Arc::new(build);
        let prepare: Arc<Prepare> = Arc::new(move |values| {
            let parameters = with_values::<P>(values)?;
            let (input, build) = (load(&parameters)?, build.clone());
            Ok(Box::new(move |model| build(&parameters, &input, model)))
        });
        Self {
            fields: Field::all_of::<P>().into(),
            prepare,
            settings: Settings::default(),
            parameters: PhantomData,
        }
    }

    /// Gives each run the pools and bodies that do its [actions](crate::action).
    pub fn environment(self, make: impl Fn(&P) -> Result<Environment> + Send + Sync + 'static) -> Self {
        let (earlier, make) = (self.prepare, Arc::new(make));
        let prepare: Arc<Prepare> = Arc::new(move |values| {
            let (parameters, build, make) = (with_values::<P>(values)?, earlier(values)?, make.clone());
            Ok(Box::new(move |model| {
                build(model)?;
                make(&parameters).map(|environment| environment.apply(model))
            }))
        });
        Self { prepare, ..self }
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    /// Gives a parameter one value, or a list of values and ranges: `12`, `"8,10,12"`, `"0..=20,unlimited"`,
    /// `"0..=1:0.1"`. Several parameters make a full grid, in which the last varies fastest.
    pub fn set(self, parameter: &str, values: impl fmt::Display) -> Self {
        self.with(|settings| {
            settings.sets.retain(|(name, _)| name != parameter);
            settings.sets.push((parameter.to_owned(), values.to_string()));
        })
    }

    /// Takes points from a CSV file, one to a row, which is read as [`table`](crate::table) describes. Each is
    /// crossed with the grid of [`set`](Self::set).
    pub fn scenarios(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.scenarios = Some(path.into()))
    }

    /// Ends each run at this model time. Without it, a run goes on until it is stopped or has nothing to do.
    pub fn until(self, time: Time) -> Self {
        self.with(|settings| settings.until = time)
    }

    /// Measures nothing before this model time.
    pub fn warm_up(self, time: Time) -> Self {
        self.with(|settings| settings.set_warm_up(Some(time)))
    }

    /// Picks the warm-up from pilot runs. [`Study::warm_up`] gives it, and a note says if the model never settles. With one
    /// replication, this also turns on [`batches`](Self::batches).
    pub fn warm_up_auto(self) -> Self {
        self.with(|settings| settings.set_warm_up(None))
    }

    /// Gives the figures of one long run intervals, from the means of this many equal spans of its measured time.
    pub fn batches(self, count: usize) -> Self {
        self.with(|settings| settings.decisions.batches = Some(count))
    }

    /// Gives all replications one past up to this model time, and then [different futures](Model::reseed_at).
    pub fn branch_at(self, time: Time) -> Self {
        self.with(|settings| settings.decisions.branch_at = Some(time))
    }

    /// Runs the study again with simultaneous things in random orders, and notes which figures that changes.
    pub fn shuffle_ties(self) -> Self {
        self.with(|settings| settings.decisions.compares_ties = true)
    }

    /// Gives each point its paired [difference](super::Estimate::difference) from the baseline, which is the point that has
    /// this value and is otherwise the same. Further calls name further parameters. There are 10 replications by default.
    pub fn compare(self, parameter: &str, value: impl fmt::Display) -> Self {
        self.with(|settings| settings.decisions.baseline.push((parameter.to_owned(), value.to_string())))
    }

    /// Looks among all that [`set`](Self::set) and [`scenarios`](Self::scenarios) span for the point with the least mean of a
    /// figure. The study then has that point alone, and an [`Optimum`](super::Optimum).
    ///
    /// With [`compare`](Self::compare), it only says that less of the figure is better.
    pub fn minimize(self, figure: &str) -> Self {
        self.with(|settings| settings.decisions.objective = Some(Objective::new(figure, false)))
    }

    /// Like [`minimize`](Self::minimize), for the greatest mean.
    pub fn maximize(self, figure: &str) -> Self {
        self.with(|settings| settings.decisions.objective = Some(Objective::new(figure, true)))
    }

    /// Adds a bound on a mean that the best point must meet: `"wait<=2"` or `"service_level>=0.8"`.
    pub fn subject_to(self, constraint: &str) -> Self {
        self.with(|settings| settings.decisions.constraints.push(constraint.to_owned()))
    }

    /// How many replications finding and estimating the best point may use in all; 1,000 by default.
    pub fn budget(self, replications: u64) -> Self {
        self.with(|settings| settings.decisions.budget = Some(replications))
    }

    /// Runs a Latin hypercube of this many points in place of the grid, and gives [`Study::effects`].
    pub fn sample(self, points: usize) -> Self {
        self.with(|settings| settings.decisions.sample = Some(points))
    }

    /// Runs each point this many times. Replication `r` has the same random numbers at every point.
    pub fn replications(self, count: u64) -> Self {
        self.with(|settings| settings.replications = Some(count))
    }

    /// Replicates each point until the half-width of a figure is within `"1%"` of its mean, or within a number
    /// such as `0.05`. [`replications`](Self::replications) is then the least number, and 10 by default. Values that
    /// are all equal show no precision, so such a point gets 300. With [`compare`](Self::compare), `"wait.difference"` names
    /// the differences of `wait`.
    pub fn precision(self, figure: &str, half_width: impl fmt::Display) -> Self {
        self.with(|settings| settings.set_precision(figure, half_width.to_string()))
    }

    /// The most replications that [`precision`](Self::precision) gives a point; 10,000 by default. A point
    /// that falls short gets one of the [`Study::notes`].
    pub fn max_replications(self, count: u64) -> Self {
        self.with(|settings| settings.max_replications = Some(count))
    }

    /// Runs only one part of the study, counted from 1. The parts' [`runs`](Self::runs) files merge into the
    /// whole.
    pub fn shard(self, index: u64, count: u64) -> Self {
        self.with(|settings| settings.shard = Some((index, count)))
    }

    /// Runs this replication alone, counted from 0, and lets its panic reach the panic hook.
    pub fn only_replication(self, replication: u64) -> Self {
        self.with(|settings| settings.only_replication = Some(replication))
    }

    /// The seed of all random numbers.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|settings| settings.seed = seed)
    }

    /// Runs this many replications side by side, instead of one on each core. Results do not depend on it.
    pub fn threads(self, count: usize) -> Self {
        self.with(|settings| settings.threads = Some(count))
    }

    /// Runs on this machine instead of a simulation. A setting that the machine has no use for is ignored.
    pub fn machine(self, machine: MachineKind) -> Self {
        self.with(|settings| settings.machine = machine)
    }

    /// What actions are on a live machine; [`Stage::Real`] by default.
    pub fn stage(self, stage: Stage) -> Self {
        self.with(|settings| settings.stage = stage)
    }

    /// The [time scale](crate::RealTime::time_scale) of a live machine.
    pub fn time_scale(self, scale: f64) -> Self {
        self.with(|settings| settings.time_scale = scale)
    }

    /// The [tolerance](crate::RealTime::tolerance) of a real-time run.
    pub fn tolerance(self, tolerance: Duration) -> Self {
        self.with(|settings| settings.tolerance = tolerance)
    }

    /// [Records](crate::RealTime::record) the study's one live run. On several workers, each but the first adds its number to
    /// the name.
    pub fn record(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.record = Some(path.into()))
    }

    /// [Replays](crate::Simulation::replay) a recording as the study's one run. It needs the same parameters and seed, and
    /// as many workers.
    pub fn replay(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.replay = Some(path.into()))
    }

    /// Shares the [partitions](Model::partition) of each run among this many threads of each process. It needs the
    /// feature `cluster`. Replications then run one after another, unless [`threads`](Self::threads) is set.
    pub fn workers(self, count: usize) -> Self {
        self.with(|settings| settings.distribution.workers = Some(count))
    }

    /// Makes this one of several processes that share each run. The file has a line `host:port` for each. All get
    /// the study, and only rank 0 prints it and writes files. It needs the feature `cluster`.
    pub fn hosts(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.distribution.hosts = Some(path.into()))
    }

    /// This process's line of [`hosts`](Self::hosts), counted from 0. Without it, the rank is read from
    /// `OMPI_COMM_WORLD_RANK`, `PMI_RANK` or `SLURM_PROCID`, whichever is first set.
    pub fn rank(self, rank: usize) -> Self {
        self.with(|settings| settings.distribution.rank = Some(rank))
    }

    /// Reads the secret that the processes share from this file, and not from `SCAENA_SECRET`.
    pub fn secret_file(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.distribution.secret_file = Some(path.into()))
    }

    /// How long a process waits for the others to join a run; 60 s by default.
    pub fn start_timeout(self, timeout: Duration) -> Self {
        self.with(|settings| settings.distribution.start_timeout = Some(timeout))
    }

    /// How long a process may be silent before it counts as lost; 10 s by default.
    pub fn silence_timeout(self, timeout: Duration) -> Self {
        self.with(|settings| settings.distribution.silence_timeout = Some(timeout))
    }

    /// How long a worker may spend on building the model or on one window of events; for ever by default.
    pub fn busy_timeout(self, timeout: Duration) -> Self {
        self.with(|settings| settings.distribution.busy_timeout = Some(timeout))
    }

    /// Writes the study to a file, as [`Study::write_csv`] does. `-` is standard output.
    pub fn csv(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.csv = Some(path.into()))
    }

    /// Writes a row for each replication and figure, as the replications end. A file that holds results
    /// already needs [`resume`](Self::resume), and so do further calls, whose files are merged into the first.
    pub fn runs(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.runs.push(path.into()))
    }

    /// Runs only the replications that the files of [`runs`](Self::runs) lack. The results and the first file
    /// are those of a study that never stopped. It may have more replications than before.
    ///
    /// Files that were written with other settings are refused. So is one whose last replication, which is run again,
    /// now gives other figures.
    pub fn resume(self) -> Self {
        self.with(|settings| settings.resumes = true)
    }

    /// Like [`resume`](Self::resume), but keeps the stored results even if the model has changed since.
    pub fn resume_unchecked(self) -> Self {
        self.resume().with(|settings| settings.skips_resume_check = true)
    }

    /// Writes a CSV file into this folder for each series and each [`Model::table`].
    pub fn tables(self, folder: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.tables = Some(folder.into()))
    }

    /// Records the first replication of the first point, as [`Trace::to_file`](super::Trace::to_file) does. `-` prints it
    /// as text.
    pub fn trace(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.trace = Some(path.into()))
    }

    /// Starts the trace at this model time.
    pub fn trace_from(self, time: Time) -> Self {
        self.with(|settings| settings.trace_span.0 = time)
    }

    /// Ends the trace at this model time.
    pub fn trace_until(self, time: Time) -> Self {
        self.with(|settings| settings.trace_span.1 = time)
    }

    /// Limits the trace to some actors and resources, as [`Trace::only`](super::Trace::only) does.
    pub fn trace_actors(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(|settings| settings.trace_actors.extend(names.into_iter().map(Into::into)))
    }

    /// Writes one HTML file that works offline: the table, plots, and a replay of one replication, which is
    /// the first of the point that is nearest the parameters' defaults.
    pub fn report(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.report = Some(path.into()))
    }

    /// Starts the report's replay at this model time, in place of the end of the warm-up.
    pub fn report_from(self, time: Time) -> Self {
        self.with(|settings| settings.report_from = Some(time))
    }

    /// Before the study runs, draws the model's couplings with each chart, atomic and net inside its box. The
    /// format follows the extension, as in [`Diagram::save`](crate::diagram::Diagram::save).
    pub fn diagram(self, path: impl Into<PathBuf>) -> Self {
        self.with(|settings| settings.diagram = Some(path.into()))
    }

    /// Names the words that the program reads itself before the flags, so that the commands in messages and
    /// reports have them.
    pub fn subcommand(self, words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.with(|settings| settings.subcommand = words.into_iter().map(Into::into).collect())
    }

    /// Shows a progress bar on standard error, if that is a terminal.
    pub fn progress(self) -> Self {
        self.with(|settings| settings.shows_progress = io::stderr().is_terminal())
    }

    /// Runs every replication of every point.
    ///
    /// # Errors
    /// If a setting is wrong, a file cannot be written, or a replication fails. The results of the other
    /// replications are then in [`ExperimentError::study`].
    pub fn run(&self) -> Result<Study, ExperimentError> {
        runner::run(&self.fields, &*self.prepare, &self.settings, &mut io::stdout())
    }

    /// Is the whole program: reads the command line, runs, and prints the results. The exit code is 2 after a
    /// usage error, and 1 if a replication failed or a file could not be written.
    ///
    /// On a live machine, Ctrl-C ends the study and prints the results so far. A second one ends the program.
    pub fn main(self) -> ExitCode {
        let (Self { fields, prepare, settings, .. }, arguments) =
            (self.progress(), std::env::args_os().skip(1).collect());
        cli::main(&fields, &*prepare, settings, arguments, &mut io::stdout(), &mut io::stderr())
    }

    /// Does what [`main`](Self::main) does, with these arguments (without the program's name), and these
    /// writers for standard output and standard error.
    pub fn main_with(
        &self,
        arguments: impl IntoIterator<Item = impl Into<OsString>>,
        out: &mut dyn Write,
        err: &mut dyn Write,
    ) -> ExitCode {
        let arguments = arguments.into_iter().map(Into::into).collect();
        let settings = Settings { has_own_output: true, ..self.settings.clone() };
        cli::main(&self.fields, &*self.prepare, settings, arguments, out, err)
    }
}
