//! Takes an experiment from its settings to its study.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::parameters::Field;
use super::points::Points;
use super::progress::Progress;
use super::replication::{self, Builder, Job, Measured};
use super::settings::Settings;
use super::summary::Summary;
use super::{ExperimentError, Study, output, panics, pool};
use crate::kernel::Result;

const FAILURES_SHOWN: usize = 10;

/// Loads the input of the point with these values, and gives its builder.
pub(super) type Prepare = dyn Fn(&[String]) -> Result<Box<Builder>> + Send + Sync;

pub(super) fn run(
    fields: &Arc<[Field]>,
    prepare: &Prepare,
    settings: &Settings,
    out: &mut dyn Write,
) -> Result<Study, ExperimentError> {
    settings.check().map_err(ExperimentError::usage)?;
    let points = Points::new(fields, settings).map_err(ExperimentError::usage)?;
    settings
        .csv
        .iter()
        .filter(|path| *path != Path::new("-"))
        .try_for_each(|path| output::check_writable(path))?;

    let range = settings.only_replication.map_or(0..=settings.first_replications() - 1, |only| only..=only);
    let jobs =
        (0..points.len()).flat_map(|point| range.clone().map(move |replication| Job { point, replication }));
    let count = points.len() as u64 * (range.end() - range.start() + 1);
    let progress = Progress::new(settings.shows_progress);
    progress.expect(count);
    let work = |job: Job| {
        let measured = panics::catch(settings.only_replication.is_none(), || {
            let build = prepare(&points.values(job.point)).inspect_err(|_| progress.skip())?;
            let model = replication::empty_model(settings, job.replication);
            Ok(Measured::new(&replication::run(model, &build, settings, &progress)?, settings))
        });
        Ok((job, measured))
    };
    let mut summary = Summary::new(fields, &points, settings);
    let threads = (settings.thread_count() as u64).min(count) as usize;
    pool::in_order(jobs, threads, 64 * threads, work, |(job, measured)| {
        match measured {
            Ok(measured) => summary.add(job, measured),
            Err(cause) => summary.add_failure(job, cause),
        }
        Ok(())
    })?;
    drop(progress);
    conclude(summary.finish(), out)
}

/// Writes the CSV, and makes an error of whatever went wrong on the way.
fn conclude(study: Study, out: &mut dyn Write) -> Result<Study, ExperimentError> {
    let mut errors: Vec<_> = study.failures.iter().take(FAILURES_SHOWN).map(ToString::to_string).collect();
    if study.failure_count > FAILURES_SHOWN as u64 {
        errors.push(format!("{} more replications failed", study.failure_count - FAILURES_SHOWN as u64));
    }
    if let Some(path) = study.settings.csv.as_ref().filter(|_| study.has_results()) {
        let written = match path.to_str() {
            Some("-") => unless_closed(study.write_csv(out)),
            _ => File::create(path).and_then(|file| study.write_csv(file)),
        };
        errors.extend(written.err().map(|cause| ExperimentError::cannot_write(path, cause).to_string()));
    }
    if errors.is_empty() {
        Ok(study)
    } else {
        Err(ExperimentError::other(errors.join("\n")).with_study(study))
    }
}

/// A reader that has seen enough, such as `head`, is no error.
pub(super) fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}
