//! Keeping a second study out of a runs file or a folder of tables.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use fs4::{FileExt, TryLockError};

use crate::experiment::settings::Settings;
use crate::experiment::study::error::ExperimentError;
use crate::files::{is_device, resolved};

/// The system's lock on an empty file beside what it guards. It ends with the process, however that ends.
pub(crate) struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    pub(crate) fn take_all(settings: &Settings) -> Result<Vec<Self>, ExperimentError> {
        let runs = settings.runs.first().filter(|path| !is_device(path)).map(|path| {
            let whole = resolved(path);
            (path, whole.with_file_name(format!(".{}.lock", whole.file_name().unwrap_or_default().display())))
        });
        // A folder that cannot be made is reported with the other files.
        let tables = settings.tables.iter().filter(|folder| fs::create_dir_all(folder).is_ok());
        let all = tables.map(|folder| (folder, folder.join(".lock"))).chain(runs);
        all.filter_map(|(guarded, path)| Self::take(guarded, path).transpose()).collect()
    }

    /// `None` where there can be no lock, as on some network file systems.
    fn take(guarded: &Path, path: PathBuf) -> Result<Option<Self>, ExperimentError> {
        let Ok(file) = File::options().append(true).read(true).create(true).open(&path) else {
            return Ok(None);
        };
        match FileExt::try_lock(&file) {
            // The study that had it may have removed the file since it was opened.
            Ok(()) if !path.exists() => Self::take(guarded, path),
            Ok(()) => Ok(Some(Self { file, path })),
            Err(TryLockError::WouldBlock) => Err(ExperimentError::usage(format!(
                "`{}` is in use by a study that is still running",
                guarded.display()
            ))),
            Err(TryLockError::Error(_)) => {
                let _ = fs::remove_file(path);
                Ok(None)
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
        let _ = FileExt::unlock(&self.file);
    }
}
