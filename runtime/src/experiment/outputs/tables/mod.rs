//! The folder of `--tables`, with a CSV file for each series and each of the model's tables.

mod checkpoint;

use std::collections::HashSet;
use std::fs::{File, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::files::Files;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::experiment::settings::file_names::escaped;
use crate::experiment::study::error::ExperimentError;
use crate::kernel::{Model, Result};
use crate::stats::Results;
use crate::table::output::{Spool, Spools};
use crate::table::{Value, write};

/// A resumed study runs again whatever ended after the last checkpoint.
const BETWEEN_CHECKPOINTS: Duration = Duration::from_millis(200);

/// Has a replication's rows kept.
pub(crate) fn attach(model: &Model, folder: &Path, values: &[String], job: Job) -> Rc<Spools> {
    Spools::attach(model, folder.to_owned(), format!("{}{},", write::prefix(values), job.replication))
}

/// The tables of a replication that has ended, and its series.
pub(crate) fn collect(spools: &Spools, results: &Results) -> Result<Vec<Spool>> {
    for (name, points) in results.series() {
        let spool = spools.open(name.to_owned(), vec!["time", "value"]);
        points.iter().try_for_each(|(time, value)| spools.add(spool, &[time.to_text(), value.to_text()]))?;
    }
    Ok(spools.take())
}

/// Takes the replications in the order of their jobs.
pub(crate) struct Tables<'a> {
    plan: &'a Plan<'a>,
    folder: &'a Path,
    study: String,
    files: checkpoint::Files,
    /// The names of the files in lower case, which is all that some file systems tell apart.
    taken: HashSet<String>,
    last: Option<Job>,
    /// `None` if no more checkpoints are to be saved.
    saved_at: Option<Instant>,
}

impl<'a> Tables<'a> {
    /// Refuses a folder that holds the rows of another shard, which this one's would replace.
    pub(crate) fn check(plan: &Plan<'_>) -> Result<(), ExperimentError> {
        let (Some(folder), Some((index, count @ 2..))) = (&plan.settings.tables, plan.settings.shard) else {
            return Ok(());
        };
        match checkpoint::shard(folder).filter(|other| other != "1/1" && *other != format!("{index}/{count}"))
        {
            Some(other) => Err(ExperimentError::usage(format!(
                "`{}` holds the tables of shard {other}; give each shard a folder of its own",
                folder.display()
            ))),
            None => Ok(()),
        }
    }

    pub(crate) fn open(plan: &'a Plan<'a>, folder: &'a Path) -> Result<Self, ExperimentError> {
        let (index, count) = plan.settings.shard.unwrap_or((1, 1));
        let study = format!("{} shard={index}/{count}", plan.description());
        // Only with one point do further replications all come after those that the files hold.
        let can_grow = plan.points.len() == 1 && count == 1 && plan.targets.is_empty();
        let without_count = |study: &str| {
            Vec::from_iter(study.split(' ').filter(|word| !word.starts_with("replications="))).join(" ")
        };
        let fits = |theirs: &str, last: Job| {
            theirs == study
                || (can_grow
                    && plan.replications().contains(&last.replication)
                    && without_count(theirs) == without_count(&study))
        };
        let (last, files) = plan.settings.resumes.then(|| checkpoint::load(folder, fits)).flatten().unzip();
        let files = files.unwrap_or_default();
        if last.is_none() {
            checkpoint::remove(folder).map_err(|cause| ExperimentError::cannot_write(folder, cause))?;
        }
        for (name, (_, length)) in &files {
            let path = folder.join(name);
            let cut = OpenOptions::new().write(true).open(&path).and_then(|file| file.set_len(*length));
            cut.map_err(|cause| ExperimentError::cannot_write(&path, cause))?;
        }
        let taken = files.keys().map(|name| name.to_lowercase()).collect();
        let saved_at = (!plan.settings.runs.is_empty() || count > 1).then(Instant::now);
        Ok(Self { plan, folder, study, files, taken, last, saved_at })
    }

    /// The last job whose rows the files hold.
    pub(crate) fn last(&self) -> Option<Job> {
        self.last
    }

    pub(crate) fn append(
        &mut self,
        job: Job,
        spools: Vec<Spool>,
        others: &Files<'_>,
    ) -> Result<(), ExperimentError> {
        if Some(job) <= self.last {
            return Ok(());
        }
        for spool in spools {
            let name = escaped(&spool.name) + ".csv";
            let path = self.folder.join(&name);
            self.append_one(name, &path, spool, others)
                .map_err(|cause| ExperimentError::cannot_write(&path, cause))?;
        }
        self.last = Some(job);
        if self.saved_at.is_some_and(|saved_at| saved_at.elapsed() >= BETWEEN_CHECKPOINTS) {
            self.save()?;
            self.saved_at = Some(Instant::now());
        }
        Ok(())
    }

    fn append_one(&mut self, name: String, path: &Path, spool: Spool, others: &Files<'_>) -> Result<()> {
        const CLASH: &str = "two tables or series would share it; give one another name";

        let header = write::line(self.plan.headings(&[&["replication"], &spool.columns[..]].concat()));
        if !self.files.contains_key(&name) {
            if let Some(other) = others.other_use(path) {
                return Err(format!("it is {other}, and also the file of the table `{}`", spool.name).into());
            } else if !self.taken.insert(name.to_lowercase()) {
                return Err(CLASH.into());
            }
            File::create(path)?.write_all(header.as_bytes())?;
        }
        let (known, length) = self.files.entry(name).or_insert_with(|| (header.clone(), header.len() as u64));
        if *known != header {
            return Err(CLASH.into());
        }
        let mut rows = spool.rows.into_inner().map_err(io::IntoInnerError::into_error)?;
        rows.rewind()?;
        *length += io::copy(&mut rows, &mut OpenOptions::new().append(true).open(path)?)?;
        Ok(())
    }

    fn save(&self) -> Result<(), ExperimentError> {
        let Some(last) = self.last else { return Ok(()) };
        checkpoint::save(self.folder, &self.study, last, &self.files)
            .map_err(|cause| ExperimentError::cannot_write(self.folder, cause))
    }

    /// It is due at the end, and at a failed replication, since its rows belong
    /// before the later ones if it succeeds another time.
    pub(crate) fn save_last_checkpoint(&mut self) -> Result<(), ExperimentError> {
        self.saved_at.take().map_or(Ok(()), |_| self.save())
    }
}
