//! The file beside `--runs` that keeps the replications of a search, so that it can be resumed.
//!
//! Its first line is `scaena-search FORMAT SETTINGS`. Each further line has the fingerprint of a candidate's values, the
//! replication, and `value:weight` for each figure. A search that is given the same figures takes the same course.

use std::collections::HashMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::experiment::outputs::files::are_same;
use crate::experiment::plan::points::fingerprint;
use crate::experiment::settings::Settings;
use crate::experiment::settings::file_names::escaped;
use crate::experiment::study::error::ExperimentError;
use crate::experiment::study::estimate::Observation;
use crate::files::is_device;

const START: &str = "scaena-search 1";

/// The fingerprint of a candidate, and a replication.
type Key = (u64, u64);

pub(super) struct Journal {
    pub(super) path: PathBuf,
    header: String,
    /// It is opened for the first result, so that settings which are refused leave no file.
    file: Option<File>,
    /// The length of its whole lines.
    length: usize,
    stored: HashMap<Key, Vec<Observation>>,
}

fn read_line(line: &str, figures: usize) -> Option<(Key, Vec<Observation>)> {
    let mut words = line.split(' ');
    let key = (u64::from_str_radix(words.next()?, 16).ok()?, words.next()?.parse().ok()?);
    let read = |word: &str| {
        let (value, weight) = word.split_once(':')?;
        Some(Observation {
            value: value.parse().ok()?,
            weight: if weight.is_empty() { None } else { Some(weight.parse().ok()?) },
        })
    };
    Some((key, words.map(read).collect::<Option<Vec<_>>>().filter(|all| all.len() == figures)?))
}

impl Journal {
    /// `None` without `--runs`.
    pub(super) fn open(settings: &Settings, figures: &[String]) -> Result<Option<Self>, ExperimentError> {
        let Some(runs) = settings.runs.first().filter(|path| !is_device(path)) else { return Ok(None) };
        let mut path = runs.clone();
        path.as_mut_os_string().push(".search");
        let refuse =
            |path: &Path, cause: &str| ExperimentError::usage(format!("`{}` {cause}", path.display()));
        if let Some((flag, _)) = settings.files().iter().find(|file| are_same(file.1, &path)) {
            return Err(refuse(&path, &format!("keeps the search of `--runs`; give `{flag}` another name")));
        }
        let is_filled = |path: &&PathBuf| fs::metadata(path).is_ok_and(|found| found.len() > 0);
        if let Some(path) = [runs, &path].into_iter().find(is_filled).filter(|_| !settings.resumes) {
            return Err(refuse(
                path,
                "is there already; add `--resume` to go on with it, or remove it to start afresh",
            ));
        }
        let Settings { seed, until, warm_up, .. } = settings;
        let mut header = format!("{START} seed={seed} until={until} warm-up={warm_up}");
        header.extend(settings.decisions.branch_at.map(|time| format!(" branch-at={time}")));
        header.extend(settings.machine_flags().iter().map(|(flag, value)| format!(" {flag}={value}")));
        header += &format!(" figures={}", Vec::from_iter(figures.iter().map(|name| escaped(name))).join("+"));
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
            text => text.map_err(|cause| refuse(&path, &format!("cannot be read: {cause}")))?,
        };
        let length = text.rfind('\n').map_or(0, |end| end + 1);
        let mut lines = text[..length].trim_start_matches('\u{feff}').lines().map(str::trim_end);
        if lines.next().map_or(!header.starts_with(&text), |first| first != header) {
            return Err(refuse(&path, &format!("is not of this search, whose first line is `{header}`")));
        }
        let read = |(at, line)| {
            read_line(line, figures.len())
                .ok_or_else(|| refuse(&path, &format!("is damaged in line {}", at + 2)))
        };
        let stored =
            lines.enumerate().filter(|line| !line.1.is_empty()).map(read).collect::<Result<_, _>>()?;
        Ok(Some(Self { path, header, file: None, length, stored }))
    }

    pub(super) fn get(&self, values: &[String], replication: u64) -> Option<&Vec<Observation>> {
        self.stored.get(&(fingerprint(values), replication))
    }

    pub(super) fn append(
        &mut self,
        values: &[String],
        replication: u64,
        observations: &[Observation],
    ) -> io::Result<()> {
        let mut line = format!("{:016x} {replication}", fingerprint(values));
        for Observation { value, weight } in observations {
            line += &format!(" {value:e}:{}", weight.map(|weight| format!("{weight:e}")).unwrap_or_default());
        }
        let file = match &mut self.file {
            Some(file) => file,
            None => {
                OpenOptions::new()
                    .write(true)
                    .create(true)
                    .truncate(false)
                    .open(&self.path)?
                    .set_len(self.length as u64)?;
                line = if self.length == 0 { format!("{}\n{line}", self.header) } else { line };
                self.file.insert(OpenOptions::new().append(true).open(&self.path)?)
            }
        };
        file.write_all((line + "\n").as_bytes())
    }
}
