//! The one rule for every path of a study: no file is written that is also read, written under another flag, a runs
//! file or a recording.

use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::experiment::plan::Plan;
use crate::experiment::study::error::ExperimentError;
use crate::files::{is_device, resolved};
use crate::machine::recording::{MAGIC as RECORDING_MAGIC, file_of as recording_file};

/// How many workers' recordings are looked for when only the other hosts know how many there are.
const MOST_WORKERS: usize = 1024;

/// What makes two paths one file.
#[derive(PartialEq)]
enum Identity {
    /// The device and the inode, which also hard links share.
    #[cfg(unix)]
    Inode(u64, u64),
    Path(PathBuf),
}

impl Identity {
    fn of(path: &Path) -> Self {
        #[cfg(unix)]
        if let Ok(found) = fs::metadata(path) {
            use std::os::unix::fs::MetadataExt;
            return Self::Inode(found.dev(), found.ino());
        }
        Self::Path(resolved(path))
    }
}

pub(crate) fn are_same(a: &Path, b: &Path) -> bool {
    Identity::of(a) == Identity::of(b)
}

/// The files that a study reads or writes.
pub(crate) struct Files<'a> {
    plan: &'a Plan<'a>,
    /// The files that the model reads or that its parameters name, each with the words for it in an error.
    inputs: Vec<(String, PathBuf)>,
    seen: BTreeSet<PathBuf>,
}

impl<'a> Files<'a> {
    /// Finds out, before anything runs or is changed, whether the files can be written.
    pub(crate) fn check(plan: &'a Plan<'a>) -> Result<Self, ExperimentError> {
        let (settings, flagged) = (plan.settings, plan.settings.files());
        let identities: Vec<_> = flagged.iter().map(|(_, path)| Identity::of(path)).collect();
        for (at, &(flag, path)) in flagged.iter().enumerate() {
            let first = identities[..at].iter().position(|other| *other == identities[at]);
            if path == Path::new("-") {
                return Err(ExperimentError::usage(format!(
                    "`{flag}` needs a file; only `--csv` and `--trace` take `-`"
                )));
            } else if let Some(first) = first.filter(|_| !is_device(path)) {
                let text = format!("`{}` and `{flag}` both name `{}`", flagged[first].0, path.display());
                return Err(ExperimentError::usage(text));
            }
        }
        let mut files = Self { plan, inputs: Vec::new(), seen: BTreeSet::new() };
        for word in &settings.subcommand {
            files.add_input(word.as_ref(), || "an argument of the command".into())?;
        }
        for (field, value) in plan.points.all_values().filter(|&(field, _)| !plan.fields[field].is_number) {
            files.add_input(value.as_ref(), || format!("the value of `{}`", plan.fields[field].name))?;
        }
        // The other files may be meant to lie in it.
        if let Some(folder) = &settings.tables {
            fs::create_dir_all(folder)
                .and_then(|()| tempfile::tempfile_in(folder))
                .map_err(|cause| ExperimentError::cannot_write(folder, cause).before_the_run())?;
        }
        for (flag, path) in settings.written_files() {
            if flag != "--runs" && is_runs_file(path) {
                let text = format!(
                    "`{flag}` would write over the runs file `{}`; give another name",
                    path.display()
                );
                return Err(ExperimentError::usage(text));
            }
            if is_recording(path) {
                return Err(ExperimentError::usage(format!(
                    "`{flag}` would write over the recording `{}`; remove it, or give another name",
                    path.display()
                )));
            }
            check_writable(path)?;
        }
        files.check_recordings()?;
        Ok(files)
    }

    /// A recording is written as its run goes, before it is known what the model reads. So its files must be new or empty.
    fn check_recordings(&self) -> Result<(), ExperimentError> {
        let (settings, distribution) = (self.plan.settings, &self.plan.settings.distribution);
        let Some(first) = &settings.record else { return Ok(()) };
        let workers =
            if distribution.hosts.is_some() { MOST_WORKERS } else { distribution.workers.unwrap_or(1) };
        let is_filled =
            |path: &Path| !is_device(path) && fs::metadata(path).is_ok_and(|found| found.len() > 0);
        let is_flagged = |path: &Path| {
            settings.files().iter().any(|&(flag, other)| flag != "--record" && are_same(path, other))
        };
        match (0..workers)
            .map(|worker| recording_file(first, worker))
            .find(|path| is_filled(path) || is_flagged(path))
        {
            Some(path) => Err(ExperimentError::usage(format!(
                "`--record` would write over `{}`; remove it, or give another name",
                path.display()
            ))),
            None => Ok(()),
        }
    }

    /// Takes the files that a replication has read.
    pub(crate) fn add_read(&mut self, paths: &BTreeSet<PathBuf>) -> Result<(), ExperimentError> {
        paths.iter().try_for_each(|path| self.add_input(path, || "read by the model".into()))
    }

    fn add_input(&mut self, path: &Path, what: impl Fn() -> String) -> Result<(), ExperimentError> {
        if !self.seen.insert(path.to_owned()) || !path.is_file() {
            return Ok(());
        }
        self.inputs.push((what(), path.to_owned()));
        let written = self.plan.settings.written_files();
        written.into_iter().find(|(_, other)| are_same(path, other)).map_or(Ok(()), |(flag, other)| {
            let text = format!("`{flag}` would write over `{}`, which is {}", other.display(), what());
            Err(ExperimentError::usage(text))
        })
    }

    /// Why a table must not be written to this path.
    pub(super) fn other_use(&self, path: &Path) -> Option<String> {
        let flagged = self.plan.settings.files().into_iter().find(|(_, other)| are_same(path, other));
        let input =
            || self.inputs.iter().find(|(_, other)| are_same(path, other)).map(|(what, _)| what.clone());
        let runs = || is_runs_file(path).then(|| "a runs file".to_owned());
        flagged.map(|(flag, _)| format!("the file of `{flag}`")).or_else(input).or_else(runs)
    }
}

fn is_recording(path: &Path) -> bool {
    let mut start = [0; RECORDING_MAGIC.len()];
    let mut read = || File::open(path)?.read_exact(&mut start);
    path.is_file() && !is_device(path) && read().is_ok() && start == RECORDING_MAGIC.as_bytes()
}

/// Of any model and any format, or the search that is kept beside one.
fn is_runs_file(path: &Path) -> bool {
    let is_one = || {
        let lines = BufReader::new(File::open(path).ok()?.take(1 << 20)).split(b'\n');
        let mut lines = lines.map_while(Result::ok).map(|line| String::from_utf8_lossy(&line).into_owned());
        let header = lines.next()?;
        let has_columns = header.contains("replication") && header.contains("settings");
        Some(
            header.starts_with("scaena-search ")
                || (has_columns && lines.take(100).any(|row| row.contains("format="))),
        )
    };
    path.is_file() && !is_device(path) && is_one() == Some(true)
}

fn check_writable(path: &Path) -> Result<(), ExperimentError> {
    let checked = match fs::metadata(path) {
        // Opening and closing a pipe would end it for its reader.
        _ if is_device(path) => Ok(()),
        Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
            // The processes of one run may share a folder, and try the same name at once.
            let made = File::create_new(path).map(drop).and_then(|()| fs::remove_file(path));
            made.or_else(|error| if error.kind() == ErrorKind::AlreadyExists { Ok(()) } else { Err(error) })
        }
        _ => OpenOptions::new().append(true).create(true).open(path).map(drop),
    };
    checked.map_err(|cause| ExperimentError::cannot_write(path, cause).before_the_run())
}

/// A reader that has seen enough, such as `head`, is no error.
pub(crate) fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}
