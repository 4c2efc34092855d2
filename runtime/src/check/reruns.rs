//! Running a whole model again and again, with other answers to its ties and chances.
//!
//! A run is known by its *departures*: the choices, counted from 0, at which it does not take the usual answer.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use crate::kernel::ext::KernelExt;
use crate::kernel::{Model, Result};
use crate::random::{Generator, RngExt, Seed};
use crate::resource::Resources;
use crate::threads::panic_text;

/// The number of a choice, and the answer.
type Departure = (usize, usize);

/// The runs that shrinking may take.
const MOST_SHRINKING: usize = 10_000;

/// Rebuilds and reruns a model of any formalisms under other orders of simultaneous things, and other answers from
/// [`chance`](crate::kernel::Kernel::chance), policies and the conflicts of nets.
///
/// The closure builds the model that it is given, runs it, and checks the result. A run fails by an error or a panic. A
/// deadlock among the holders of resources is an error here. The model must have one partition.
///
/// ```
/// use scaena::check::Reruns;
/// use scaena::prelude::*;
///
/// let reruns = Reruns::new(|model| {
///     let log = model.probe();
///     model.kernel().send(log, "open");
///     model.kernel().send(log, "close");
///     let mut run = Simulation::new(model);
///     run.run()?;
///     let first = run.actor(log).messages()[0].1;
///     if first == "open" { Ok(()) } else { Err("it was closed first".into()) }
/// });
/// assert_eq!(reruns.systematic(1).departures(), Some("0:1"));
/// assert!(reruns.repeat("0:1").is_err());
/// ```
pub struct Reruns<F> {
    run: F,
    seed: u64,
    most_runs: usize,
}

/// What [`Reruns`] found. It prints the failure and the line that repeats it, or else what was and was not covered.
#[derive(Clone, Debug)]
#[must_use]
pub struct Findings {
    runs: usize,
    seed: u64,
    /// The cause and the departures.
    failure: Option<(String, String)>,
    /// What was tried, unless that was everything.
    part: Option<String>,
}

enum Answers {
    Listed(VecDeque<Departure>),
    /// With the chance of a departure at each choice.
    Drawn(Generator, f64),
}

#[derive(Default)]
struct Log {
    /// How many answers each choice had.
    counts: Vec<usize>,
    departures: Vec<Departure>,
}

fn text(departures: &[Departure]) -> String {
    Vec::from_iter(departures.iter().map(|(choice, answer)| format!("{choice}:{answer}"))).join(" ")
}

impl<F: Fn(Model) -> Result<()>> Reruns<F> {
    /// With the seed 1, and at most 100,000 runs.
    pub fn new(run: F) -> Self {
        Self { run, seed: 1, most_runs: 100_000 }
    }

    /// The model's seed, which fixes its delays and all other draws in every run.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Stops a systematic search after so many runs.
    #[must_use]
    pub fn max_runs(self, most_runs: usize) -> Self {
        Self { most_runs, ..self }
    }

    /// Tries every run with at most so many departures from the usual answers, those with fewer first.
    pub fn systematic(&self, most_departures: usize) -> Findings {
        let mut findings = Findings { runs: 0, seed: self.seed, failure: None, part: None };
        // Each entry stands for the runs that add one later departure to its own.
        let mut open = VecDeque::new();
        let mut tried = Some(Vec::new());
        let mut later = (Vec::new(), Vec::new().into_iter());
        loop {
            if let Some(departures) = tried.take() {
                if findings.runs == self.most_runs {
                    let whole = departures.len().saturating_sub(1);
                    findings.part = Some(format!(
                        "all with up to {whole} departures from the usual answers, and then the limit of `max_runs` was reached"
                    ));
                    return findings;
                }
                findings.runs += 1;
                let (result, log) = self.once(Answers::Listed(departures.iter().copied().collect()));
                if let Err(cause) = result {
                    return Findings { failure: Some((cause, text(&departures))), ..findings };
                }
                let first = departures.last().map_or(0, |last: &Departure| last.0 + 1);
                if departures.len() < most_departures && open.len() < self.most_runs {
                    open.push_back(departures);
                } else if first < log.counts.len() {
                    findings.part = Some(format!(
                        "all with up to {most_departures} departures from the usual answers, and none with more"
                    ));
                }
            }
            if let Some(departure) = later.1.next() {
                tried = Some([&later.0[..], &[departure]].concat());
            } else if let Some(departures) = open.pop_front() {
                // It is run again, since keeping the choices of every run would take too much memory.
                let counts = self.once(Answers::Listed(departures.iter().copied().collect())).1.counts;
                let choices =
                    counts.into_iter().enumerate().skip(departures.last().map_or(0, |last| last.0 + 1));
                let all: Vec<_> = choices
                    .flat_map(|(choice, count)| (1..count).map(move |answer| (choice, answer)))
                    .take(self.most_runs)
                    .collect();
                later = (departures, all.into_iter());
            } else {
                return findings;
            }
        }
    }

    /// Tries so many runs at random, some with few departures and some with many, and shrinks a failure.
    pub fn at_random(&self, runs: usize) -> Findings {
        let mut findings = Findings {
            runs,
            seed: self.seed,
            failure: None,
            part: Some("chosen at random, so others may fail".into()),
        };
        for run in 0..runs {
            let generator = Seed::new(self.seed, run as u64).child(u64::MAX).generator();
            if let (Err(cause), log) = self.once(Answers::Drawn(generator, [1.0, 0.3, 0.03][run % 3])) {
                let (cause, departures) = self.shrink(cause, log.departures);
                (findings.runs, findings.failure) = (run + 1, Some((cause, text(&departures))));
                break;
            }
        }
        findings
    }

    /// Makes the one run with these departures, as [`Findings`] gives them.
    ///
    /// # Errors
    /// If that run fails, or the text is not a list of departures.
    pub fn repeat(&self, departures: &str) -> Result<()> {
        let read = |word: &str| {
            word.split_once(':')
                .and_then(|(choice, answer)| Some((choice.parse().ok()?, answer.parse().ok()?)))
        };
        let listed: Option<Vec<Departure>> = departures.split_whitespace().map(read).collect();
        let listed = listed.filter(|listed| listed.is_sorted_by(|a, b| a.0 < b.0));
        let listed = listed
            .ok_or_else(|| format!("`{departures}` is not a rising list of departures, such as `3:1 7:2`"))?;
        Ok(self.once(Answers::Listed(listed.into())).0?)
    }

    /// Leaves out spans of departures, and then single ones, for as long as the run still fails.
    fn shrink(&self, mut cause: String, mut departures: Vec<Departure>) -> (String, Vec<Departure>) {
        let (mut span, mut at, mut has_shrunk) = (departures.len(), 0, false);
        for _ in 0..MOST_SHRINKING {
            if at >= departures.len() {
                if departures.is_empty() || (span == 1 && !has_shrunk) {
                    break;
                }
                (span, at, has_shrunk) = (span.div_ceil(2), 0, false);
            }
            let rest = departures[..at].iter().chain(departures.iter().skip(at + span));
            match self.once(Answers::Listed(rest.copied().collect())) {
                (Err(other), log) => (cause, departures, has_shrunk) = (other, log.departures, true),
                (Ok(()), _) => at += span,
            }
        }
        (cause, departures)
    }

    fn once(&self, mut answers: Answers) -> (Result<(), String>, Log) {
        let (model, log) = (Model::with_seed(self.seed), Rc::new(RefCell::new(Log::default())));
        let shared = log.clone();
        model.fail_on_deadlock();
        model.kernel().steer(move |_, count| {
            let log = &mut *shared.borrow_mut();
            let choice = log.counts.len();
            let answer = match &mut answers {
                Answers::Listed(listed) if listed.front().is_some_and(|next| next.0 == choice) => {
                    listed.pop_front().map(|next| next.1).filter(|&answer| answer < count)
                }
                Answers::Listed(_) => None,
                Answers::Drawn(generator, chance) => {
                    generator.random_bool(*chance).then(|| generator.random_range(..count))
                }
            };
            log.counts.push(count);
            log.departures.extend(answer.filter(|&answer| answer > 0).map(|answer| (choice, answer)));
            answer.unwrap_or(0)
        });
        let result = catch_unwind(AssertUnwindSafe(|| (self.run)(model).map_err(|error| error.to_string())));
        (result.unwrap_or_else(|payload| Err(format!("panicked: {}", panic_text(&*payload)))), log.take())
    }
}

impl<F> fmt::Debug for Reruns<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reruns").field("seed", &self.seed).finish_non_exhaustive()
    }
}

impl Findings {
    /// How many runs were tried.
    pub fn runs(&self) -> usize {
        self.runs
    }

    /// The error of the run that failed.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_ref().map(|failure| &*failure.0)
    }

    /// The departures of that run, for [`Reruns::repeat`].
    pub fn departures(&self) -> Option<&str> {
        self.failure.as_ref().map(|failure| &*failure.1)
    }

    /// Whether every order and every answer was tried, and none failed.
    pub fn is_exhaustive(&self) -> bool {
        self.failure.is_none() && self.part.is_none()
    }

    /// For tests.
    ///
    /// # Panics
    /// With the failure and the line that repeats it, if a run failed.
    #[track_caller]
    pub fn assert_no_failure(&self) {
        assert!(self.failure.is_none(), "{self}");
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { runs, seed, .. } = self;
        match &self.failure {
            Some((cause, departures)) => {
                write!(f, "run {runs} fails: {cause}\nrepeat it with `.seed({seed}).repeat({departures:?})`")
            }
            None => write!(
                f,
                "none of {runs} runs fails. They are {}. Delays and other draws were those of the seed {seed} alone.",
                self.part.as_deref().unwrap_or("every order of ties and every answer of a chance")
            ),
        }
    }
}
