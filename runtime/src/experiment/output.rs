//! The files that an experiment writes.

use std::fs::{self, OpenOptions};
use std::io::ErrorKind;
use std::path::Path;

use super::ExperimentError;

/// Finds out whether a file can be written, and leaves it as it is.
pub(super) fn check_writable(path: &Path) -> Result<(), ExperimentError> {
    let checked = match fs::metadata(path) {
        // Opening and closing a pipe would end it for its reader.
        Ok(found) if !found.is_file() && !found.is_dir() => Ok(()),
        Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
            fs::File::create_new(path).map(drop).and_then(|()| fs::remove_file(path))
        }
        _ => OpenOptions::new().append(true).create(true).open(path).map(drop),
    };
    checked.map_err(|cause| ExperimentError::cannot_write(path, cause).before_the_run())
}
