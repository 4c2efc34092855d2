//! How far the tables of a folder are known to be whole.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use serde_json::json;

use crate::experiment::plan::job::Job;

const FILE: &str = ".resume.json";
const VERSION: u64 = 1;

/// The header and the length of each file, by its name.
pub(super) type Files = BTreeMap<String, (String, u64)>;

/// Notes that the files hold every job up to `last`.
pub(super) fn save(folder: &Path, study: &str, last: Job, files: &Files) -> io::Result<()> {
    let text =
        json!({ "format": VERSION, "study": study, "last": [last.point, last.replication], "files": files });
    crate::files::save(&folder.join(FILE), &text.to_string())
}

fn read(folder: &Path) -> Option<serde_json::Value> {
    serde_json::from_slice(&fs::read(folder.join(FILE)).ok()?).ok()
}

/// The shard whose rows the folder holds, as `I/N`, if any of its files is left.
pub(super) fn shard(folder: &Path) -> Option<String> {
    let saved = read(folder)?;
    saved["files"].as_object()?.keys().find(|name| folder.join(name).exists())?;
    Some(saved["study"].as_str()?.rsplit_once("shard=")?.1.to_owned())
}

/// What was saved for a study and a last job that fit, if the files still hold it. Without it, the tables are made afresh.
pub(super) fn load(folder: &Path, fits: impl Fn(&str, Job) -> bool) -> Option<(Job, Files)> {
    let mut saved = read(folder)?;
    let (point, replication) = serde_json::from_value(saved.get_mut("last")?.take()).ok()?;
    let files: Files = serde_json::from_value(saved.get_mut("files")?.take()).ok()?;
    let is_whole = |(name, (_, length)): (&String, &(String, u64))| {
        Path::new(name).file_name() == Some(name.as_ref())
            && folder.join(name).metadata().is_ok_and(|found| found.len() >= *length)
    };
    (saved["format"] == VERSION
        && fits(saved["study"].as_str()?, Job { point, replication })
        && files.iter().all(is_whole))
    .then_some((Job { point, replication }, files))
}

pub(super) fn remove(folder: &Path) -> io::Result<()> {
    fs::remove_file(folder.join(FILE))
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
