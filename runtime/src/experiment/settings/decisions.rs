//! The settings with which a study compares, optimises, samples or forecasts.

use crate::Time;
use crate::table::Value;
use crate::table::value::quoted;

pub(crate) const DEFAULT_BUDGET: u64 = 1000;
pub(crate) const DEFAULT_BATCHES: usize = 20;
const MOST_BUDGET: u64 = 10_000_000;
const MOST_SAMPLED: usize = 1_000_000;
const MOST_BATCHES: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Decisions {
    /// The parameters and values that name the baseline.
    pub(crate) baseline: Vec<(String, String)>,
    pub(crate) objective: Option<Objective>,
    /// As they were given.
    pub(crate) constraints: Vec<String>,
    pub(crate) budget: Option<u64>,
    pub(crate) sample: Option<usize>,
    pub(crate) finds_warm_up: bool,
    pub(crate) batches: Option<usize>,
    pub(crate) branch_at: Option<Time>,
    /// Whether the study is run again under random orders of ties, to compare.
    pub(crate) compares_ties: bool,
    /// Whether this is that second run.
    pub(crate) shuffles_ties: bool,
    /// The points to run in place of the grid, once they have been chosen.
    pub(crate) chosen: Option<Vec<Vec<String>>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Objective {
    pub(crate) figure: String,
    pub(crate) is_maximum: bool,
}

impl Objective {
    pub(crate) fn new(figure: &str, is_maximum: bool) -> Self {
        Self { figure: figure.trim().to_owned(), is_maximum }
    }

    pub(crate) fn flag(&self) -> &'static str {
        if self.is_maximum { "--maximize" } else { "--minimize" }
    }

    /// The factor that makes less better.
    pub(crate) fn sign(&self) -> f64 {
        if self.is_maximum { -1.0 } else { 1.0 }
    }
}

/// A bound on the mean of a figure.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) figure: String,
    is_least: bool,
    bound: f64,
}

impl Constraint {
    pub(crate) fn read(text: &str) -> Result<Self, String> {
        let split =
            |(sign, is_least)| text.rsplit_once(sign).map(|(figure, bound)| (figure.trim(), is_least, bound));
        let found =
            [("<=", false), (">=", true)].into_iter().find_map(split).filter(|found| !found.0.is_empty());
        let Some((figure, is_least, bound)) = found else {
            let advice = if text.contains(['<', '>', '=']) { "" } else { "; a shell needs it in quotes" };
            return Err(format!("`--subject-to`: {} is not METRIC<=X or METRIC>=X{advice}", quoted(text)));
        };
        match f64::from_text(bound) {
            Ok(bound) if bound.is_finite() => Ok(Self { figure: figure.to_owned(), is_least, bound }),
            _ => Err(format!(
                "`--subject-to`: the bound {} of {} is not a finite number",
                quoted(bound.trim()),
                quoted(text)
            )),
        }
    }

    /// By how much a value breaks it; 0 or less if it is met.
    pub(crate) fn excess(&self, value: f64) -> f64 {
        self.sign() * (value - self.bound)
    }

    /// The factor that makes less safer.
    pub(crate) fn sign(&self) -> f64 {
        if self.is_least { -1.0 } else { 1.0 }
    }

    /// What makes the excesses of several constraints comparable.
    pub(crate) fn scale(&self) -> f64 {
        if self.bound == 0.0 { 1.0 } else { self.bound.abs() }
    }
}

impl std::fmt::Display for Constraint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {} {}", self.figure, if self.is_least { ">=" } else { "<=" }, self.bound.to_text())
    }
}

impl Decisions {
    pub(crate) fn compares(&self) -> bool {
        !self.baseline.is_empty()
    }

    /// The objective, unless it only tells a comparison which way is better.
    pub(crate) fn optimised(&self) -> Option<&Objective> {
        self.objective.as_ref().filter(|_| !self.compares())
    }

    /// The replication whose random numbers one of a point has. A sample's points share none, since its fit would take a
    /// shared error for an effect.
    pub(crate) fn drawn_as(&self, point: usize, replication: u64) -> u64 {
        replication.wrapping_add(if self.sample.is_some() { (point as u64) << 32 } else { 0 })
    }

    pub(crate) fn read_constraints(&self) -> Result<Vec<Constraint>, String> {
        self.constraints.iter().map(|text| Constraint::read(text)).collect()
    }

    /// The flags that need a simulation on one thread.
    pub(crate) fn flags_of_time(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--warm-up auto", self.finds_warm_up),
            ("--batches", self.batches.is_some()),
            ("--branch-at", self.branch_at.is_some()),
            ("--shuffle-ties", self.compares_ties),
        ];
        flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag))
    }

    pub(crate) fn check(&self, until: Time) -> Result<(), String> {
        self.read_constraints()?;
        let of_search = [("--budget", self.budget.is_some()), ("--subject-to", !self.constraints.is_empty())];
        let of_search = of_search.into_iter().find(|flag| flag.1).map(|flag| flag.0);
        Err(match (of_search, self) {
            (Some(flag), Self { objective: None, .. }) => {
                format!("`{flag}` needs `--minimize` or `--maximize`")
            }
            (Some(flag), _) if self.compares() => {
                format!("`{flag}` does not go with `--compare`, which runs every point")
            }
            (_, Self { sample: Some(_), .. }) if self.compares() || self.objective.is_some() => {
                "`--sample` does not go with `--compare`, `--minimize` or `--maximize`".into()
            }
            (_, Self { budget: Some(budget), .. }) if *budget > MOST_BUDGET => {
                format!("`--budget` may be {MOST_BUDGET} at most, not {budget}")
            }
            (_, Self { sample: Some(count), .. }) if !(2..=MOST_SAMPLED).contains(count) => {
                format!("`--sample` must be from 2 to {MOST_SAMPLED}, not {count}")
            }
            (_, Self { batches: Some(count), .. }) if !(2..=MOST_BATCHES).contains(count) => {
                format!("`--batches` must be from 2 to {MOST_BATCHES}, not {count}")
            }
            _ if (self.finds_warm_up || self.batches.is_some()) && !(until > 0.0 && until.is_finite()) => {
                "`--warm-up auto` and `--batches` need an `--until` that is finite and above 0".into()
            }
            (_, Self { branch_at: Some(time), .. }) if !(0.0..until).contains(time) => {
                format!("`--branch-at` must be 0 or more and before `--until` ({until}), not {time}")
            }
            (_, Self { branch_at: Some(_), .. }) if self.finds_warm_up || self.batches.is_some() => {
                "`--branch-at` forecasts from one state, and does not go with `--warm-up auto` or `--batches`"
                    .into()
            }
            _ => return Ok(()),
        })
    }
}
