//! The files that an experiment writes.

use std::fs::{self, OpenOptions};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::experiment::settings::Settings;
use crate::experiment::study::error::ExperimentError;

/// Finds out, before anything runs or is changed, whether the files can be written.
pub(crate) fn check(settings: &Settings) -> Result<(), ExperimentError> {
    let files = settings.files();
    let places: Vec<_> = files.iter().map(|(_, path)| resolved(path)).collect();
    for (at, &(flag, path)) in files.iter().enumerate() {
        let first = places.iter().position(|place| *place == places[at]).filter(|&first| first < at);
        if path == Path::new("-") {
            return Err(ExperimentError::usage(format!("`{flag}` needs a file; only `--csv` takes `-`")));
        } else if let Some(first) = first.filter(|_| !is_device(path)) {
            let text = format!("`{}` and `{flag}` both name `{}`", files[first].0, path.display());
            return Err(ExperimentError::usage(text));
        }
    }
    // The other files may be meant to lie in it.
    if let Some(folder) = &settings.tables {
        fs::create_dir_all(folder)
            .and_then(|()| tempfile::tempfile_in(folder))
            .map_err(|cause| ExperimentError::cannot_write(folder, cause).before_the_run())?;
    }
    settings.written_files().into_iter().try_for_each(|(_, path)| check_writable(path))
}

fn is_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn check_writable(path: &Path) -> Result<(), ExperimentError> {
    let checked = match fs::metadata(path) {
        // Opening and closing a pipe would end it for its reader.
        _ if is_device(path) => Ok(()),
        Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
            fs::File::create_new(path).map(drop).and_then(|()| fs::remove_file(path))
        }
        _ => OpenOptions::new().append(true).create(true).open(path).map(drop),
    };
    checked.map_err(|cause| ExperimentError::cannot_write(path, cause).before_the_run())
}

/// One spelling for a file, which need not exist yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_folder = || Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?));
    whole.canonicalize().ok().or_else(in_folder).unwrap_or(whole)
}
