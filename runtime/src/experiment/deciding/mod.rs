//! What a study runs beside its own replications: pilots and searches before them, and batches after.
//!
//! The work before the study ends in ordinary settings, such as a warm-up and a list of points. So the study itself, with its
//! files and its report, is like any other.

// Each file uses only those before it.
mod space;

mod journal;

mod trials;

mod differences;

mod ranking;

mod surrogate;

mod search;

mod selection;

mod optimisation;

mod effects;

mod slices;

mod warm_up;

mod batches;

mod ties;

use std::collections::HashMap;
use std::sync::Arc;

use self::space::Space;
use self::trials::Trials;
use super::outputs::files::Files;
use super::outputs::lock::Lock;
use super::plan::Plan;
use super::plan::job::{Job, Prepare};
use super::plan::measured::Measured;
use super::plan::points::Points;
use super::running::workers::Workers;
use super::settings::Settings;
use super::settings::decisions::DEFAULT_BATCHES;
use super::settings::parameters::Field;
use super::study::Study;
use super::study::comparison::baselines;
use super::study::error::ExperimentError;
use super::study::findings::Findings;

/// What has been settled before a study.
#[derive(Default)]
pub(super) struct Decided {
    /// Replications of the study that have been run on the way.
    pub(super) measured: HashMap<Job, Measured>,
    found: Findings,
    notes: Vec<String>,
    baselines: Vec<Option<usize>>,
    /// The space of a sample, and the places of its points.
    sample: Option<(Space, Vec<Vec<usize>>)>,
}

impl Decided {
    /// Adds to the refusal of a runs file what can be done after a search.
    pub(super) fn advise(&self, error: ExperimentError) -> ExperimentError {
        match self.found.optimum {
            Some(_) if error.is_usage() => ExperimentError::usage(format!(
                "{error}\nthe search is kept, and may have found another winner; remove that one file and resume, which repeats none of the search"
            )),
            _ => error,
        }
    }
}

/// Gives the settings of the study itself.
pub(super) fn before(
    fields: &Arc<[Field]>,
    prepare: &Prepare,
    workers: Option<&Workers>,
    settings: &Settings,
) -> Result<(Settings, Decided), ExperimentError> {
    let (decisions, mut decided, mut study) = (&settings.decisions, Decided::default(), settings.clone());
    if !(decisions.compares()
        || decisions.objective.is_some()
        || decisions.sample.is_some()
        || decisions.finds_warm_up)
    {
        return Ok((study, decided));
    }
    let spanned = || Points::spanned(fields, settings).map_err(ExperimentError::usage);
    let space = Space::new(fields, spanned()?);
    let first = Trials::settings_of(settings, vec![space.points.values(0)]);
    // A file that cannot be written is refused before the long work, and not after it.
    let mut whole = Plan::new(fields, &first).map_err(ExperimentError::usage)?;
    whole.points = spanned()?;
    let _locks = Lock::take_all(settings)?;
    let mut files = Files::check(&whole)?;

    if decisions.compares() {
        let points = Points::new(fields, settings).map_err(ExperimentError::usage)?;
        let values = Vec::from_iter((0..points.len()).map(|point| points.values(point)));
        decided.baselines =
            baselines(fields, &decisions.baseline, &values).map_err(ExperimentError::usage)?;
    }
    let shares = decisions
        .optimised()
        .map(|_| optimisation::Shares::new(settings, &space))
        .transpose()
        .map_err(ExperimentError::usage)?;
    if decisions.finds_warm_up {
        study.warm_up =
            warm_up::choose(fields, prepare, settings, &space, &mut decided.found, &mut decided.notes)?;
        if settings.is_one_run() {
            study.decisions.batches.get_or_insert(DEFAULT_BATCHES);
        }
    }
    let warmed_up = study.clone();
    let mut trials = Trials::new(fields, prepare, workers, &warmed_up, &mut files);
    if let Some(shares) = shares {
        decided.found.optimum = Some(optimisation::run(&space, shares, &mut trials, &mut study)?);
    } else if let Some(count) = decisions.sample {
        if space.varied_axes().is_empty() {
            return Err(ExperimentError::usage(
                "`--sample` needs ranges; give them with `--set`, as in `--set rate=1..=5`".into(),
            ));
        }
        let places = space.hypercube(count, &mut space::generator(settings));
        study.decisions.chosen = Some(places.iter().map(|place| space.points.at(place)).collect());
        decided.sample = Some((space, places));
    } else if decisions.compares() {
        decided.measured = differences::make_precise(
            &space.points,
            &decided.baselines,
            &mut trials,
            &mut study,
            &mut decided.notes,
        )?;
    }
    decided.notes.append(&mut trials.notes());
    Ok((study, decided))
}

/// Adds what was found to a study whose replications have ended, and gives what is wrong with that.
pub(super) fn after(study: &mut Study, decided: Decided, prepare: &Prepare) -> Option<ExperimentError> {
    study.found = decided.found;
    study.notes.extend(decided.notes);
    study.compare(decided.baselines);
    if let Some((space, places)) = &decided.sample {
        effects::add(study, space, places);
    }
    if let Some(count) = study.settings.decisions.batches {
        batches::add(study, count, prepare);
    }
    if study.settings.decisions.compares_ties {
        ties::add(study, prepare);
    }
    if let Some(time) = study.settings.decisions.branch_at {
        let each = "each point has a past of its own, since its parameters hold from time 0; the intervals leave out the luck of those pasts";
        let measured = "the figures include the shared past, which narrows their intervals; `--warm-up` can leave it out";
        let has_points = study.points.len() > 1 || study.optimum().is_some();
        study.notes.extend(
            [(has_points, each), (study.settings.warm_up < time, measured)]
                .iter()
                .filter(|it| it.0)
                .map(|it| it.1.to_owned()),
        );
    }
    study.optimum().filter(|optimum| !optimum.is_feasible()).map(|_| {
        ExperimentError::other(
            "nothing feasible was found, so no CSV was written, and any that is there is old; loosen `--subject-to`, or widen the ranges of `--set`".into(),
        )
    })
}
