//! The runs file: every replication's results, kept so that a study can be resumed or merged.
//!
//! New results are only ever appended, so a kill can tear nothing but the last one. If that leaves the file
//! out of order, or other files were merged, a sorted copy takes its place at the end.

// Each file uses only those before it.
mod format;

mod scan;

mod merge;

mod verify;

use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::path::Path;

use format::Format;
pub(crate) use merge::Stored;

use merge::cannot_resume;
use scan::{Scan, Segment, scan};
use verify::{Rerun, verify};

use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::experiment::plan::measured::Measured;
use crate::experiment::study::error::ExperimentError;

/// The first file of `--runs`, which is the one that is written.
pub(crate) struct Runs<'a> {
    plan: &'a Plan<'a>,
    format: Format<'a>,
    path: &'a Path,
    file: File,
    last: Option<Job>,
    /// What the other files hold.
    merged: Vec<Segment>,
    needs_sorting: bool,
    /// What the check of the stored results had to say.
    pub(crate) notes: Vec<String>,
}

impl<'a> Runs<'a> {
    /// Changes the file only once every file has been found to fit the study.
    pub(crate) fn open(
        plan: &'a Plan<'a>,
        rerun: Rerun<'_>,
    ) -> Result<Option<(Self, Stored<'a>)>, ExperimentError> {
        let Some((path, others)) = plan.settings.runs.split_first() else { return Ok(None) };
        let format = Format::new(plan, false);
        let read = |path| scan(path, &format).map_err(|cause| cannot_resume(path, cause));
        let own = if plan.settings.resumes && path.exists() {
            read(path)?
        } else if path.is_file() && !read(path).is_ok_and(|own| own.last.is_none()) {
            let text = "is there already; add `--resume` to go on with it, or remove it to start afresh";
            return Err(ExperimentError::usage(format!("`{}` {text}", path.display())));
        } else {
            Scan::default()
        };
        let mut files = vec![(path.as_path(), own)];
        for other in others {
            files.push((other, read(other)?));
        }
        let notes = verify(&files, plan, rerun)?;
        let format = Format::new(plan, files.iter().any(|(_, scan)| scan.is_version_1));
        let own = files.remove(0).1;
        let merged: Vec<_> = files.into_iter().flat_map(|(_, scan)| scan.segments).collect();

        let prepare = || {
            let mut file = OpenOptions::new().append(true).create(true).open(path)?;
            if file.metadata()?.len() > own.length {
                OpenOptions::new().write(true).open(path)?.set_len(own.length)?;
            }
            if own.length == 0 {
                file.write_all(format.header().as_bytes())?;
            }
            io::Result::Ok(file)
        };
        let file = prepare().map_err(|cause| ExperimentError::cannot_write(path, cause))?;
        let stored = Stored::new(Format::new(plan, false), &[&own.segments[..], &merged].concat())?;
        let needs_sorting = own.segments.len() > 1 || own.was_converted || !merged.is_empty();
        Ok(Some((Self { plan, format, path, file, last: own.last, merged, needs_sorting, notes }, stored)))
    }

    pub(crate) fn append(&mut self, job: Job, measured: &Measured) -> Result<(), ExperimentError> {
        let rows = self.format.rows(job, measured, self.last.is_none());
        self.needs_sorting |= self.last.replace(job) > Some(job);
        self.file.write_all(rows.as_bytes()).map_err(|cause| ExperimentError::cannot_write(self.path, cause))
    }

    pub(crate) fn finish(self) -> Result<(), ExperimentError> {
        let Self { plan, format, path, file, merged, needs_sorting, .. } = self;
        drop(file);
        if !needs_sorting {
            return Ok(());
        }
        let own = scan(path, &format).map_err(|cause| ExperimentError::cannot_write(path, cause))?;
        let stored = Stored::new(Format::new(plan, false), &[own.segments, merged].concat())?;
        crate::files::replace(path, |out| write_sorted(out, &format, stored))
            .map_err(|cause| ExperimentError::cannot_write(path, cause))
    }
}

fn write_sorted(out: &mut dyn Write, format: &Format<'_>, mut stored: Stored<'_>) -> io::Result<()> {
    out.write_all(format.header().as_bytes())?;
    let mut is_first = true;
    while let Some(job) = stored.first()
        && let Some(measured) = stored.take(job).map_err(io::Error::other)?
    {
        out.write_all(format.rows(job, &measured, std::mem::take(&mut is_first)).as_bytes())?;
    }
    Ok(())
}
