//! Writing a user's file so that it is never torn, and knowing which files were read.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// Writes a whole file. What was there stays until all of the new content is on the disk.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: File| {
        let mut out = BufWriter::new(file);
        write(&mut out).and_then(|()| out.into_inner().map_err(io::IntoInnerError::into_error))
    };
    let target = resolved(path);
    if is_device(path) || target.is_symlink() {
        return fill(File::create(path)?).map(drop);
    }
    // A rename would also replace a file that may not be written.
    let permissions = match OpenOptions::new().append(true).open(&target) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = target.with_file_name(format!(".scaena-{}-{number}.new", std::process::id()));
    let file = match File::create(&draft) {
        // The file may be ours though its folder is not.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            return fill(File::create(path)?).map(drop);
        }
        file => file?,
    };
    let written = permissions
        .map_or(Ok(()), |permissions| file.set_permissions(permissions))
        .and_then(|()| fill(file)?.sync_all())
        .and_then(|()| fs::rename(&draft, &target));
    written.inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Like [`replace`], for a text.
pub(crate) fn save(path: &Path, text: &str) -> io::Result<()> {
    replace(path, |out| out.write_all(text.as_bytes()))
}

/// Whether it is a pipe, a terminal or the like, or stands for an open stream as `/dev/stdout` does.
pub(crate) fn is_device(path: &Path) -> bool {
    let is_stream = path.is_symlink() && (path.starts_with("/dev") || path.starts_with("/proc"));
    is_stream || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// One spelling for a file, which need not exist yet.
pub(crate) fn resolved(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let in_folder = || Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?));
    whole.canonicalize().ok().or_else(in_folder).unwrap_or(whole)
}

#[cfg(feature = "experiment")]
pub(crate) mod reads {
    //! The tables and nets that a model reads, which its study must not write over.

    use std::collections::BTreeSet;
    use std::path::{Path, PathBuf};
    use std::sync::{Arc, Mutex, Weak};

    use crate::threads::lock;

    type Paths = Mutex<BTreeSet<PathBuf>>;

    /// For the whole process, since workers build their models on threads of their own.
    static LISTENERS: Mutex<Vec<Weak<Paths>>> = Mutex::new(Vec::new());

    pub(crate) fn note(path: &Path) {
        lock(&LISTENERS)
            .iter()
            .filter_map(Weak::upgrade)
            .for_each(|read| _ = lock(&read).insert(path.to_owned()));
    }

    /// Runs `work`, and also gives the files that were read meanwhile.
    pub(crate) fn during<T>(work: impl FnOnce() -> T) -> (T, BTreeSet<PathBuf>) {
        let read = Arc::<Paths>::default();
        lock(&LISTENERS).retain(|other| other.strong_count() > 0);
        lock(&LISTENERS).push(Arc::downgrade(&read));
        (work(), std::mem::take(&mut lock(&read)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_keeps_the_earlier_file_and_leaves_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.csv");
        save(&path, "good").unwrap();
        let full =
            replace(&path, |out| out.write_all(&[b'x'; 100_000]).and(Err(ErrorKind::StorageFull.into())));
        assert_eq!(full.unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(fs::read_to_string(&path).unwrap(), "good");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_and_the_permissions_stay() {
        use std::os::unix::fs::{PermissionsExt, symlink};

        let folder = tempfile::tempdir().unwrap();
        let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
        save(&file, "old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
        symlink(&file, &link).unwrap();
        save(&link, "new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}
