//! Why an experiment gave no complete study.

use std::fmt;
use std::path::Path;

use super::Study;

const FAILURES_SHOWN: usize = 10;

/// Why an experiment gave no complete study.
pub struct ExperimentError {
    text: String,
    is_usage: bool,
    study: Option<Box<Study>>,
}

impl ExperimentError {
    pub(crate) fn usage(text: String) -> Self {
        Self { text, is_usage: true, study: None }
    }

    pub(crate) fn other(text: String) -> Self {
        Self { text, is_usage: false, study: None }
    }

    pub(crate) fn cannot_write(path: &Path, cause: impl fmt::Display) -> Self {
        Self::other(format!("cannot write `{}`: {cause}", path.display()))
    }

    /// The same error, found before anything has run.
    pub(crate) fn before_the_run(self) -> Self {
        Self { is_usage: true, ..self }
    }

    /// The failures of a study, and whatever else went wrong with it.
    pub(crate) fn of(study: Study, others: &[Self]) -> Self {
        let mut lines: Vec<_> = study.failures.iter().take(FAILURES_SHOWN).map(ToString::to_string).collect();
        if study.failure_count > FAILURES_SHOWN as u64 {
            lines.push(format!("{} more replications failed", study.failure_count - FAILURES_SHOWN as u64));
        }
        lines.extend(others.iter().map(ToString::to_string));
        Self { study: Some(Box::new(study)), ..Self::other(lines.join("\n")) }
    }

    /// Whether the settings were refused, so that nothing ran. The command line then exits with 2.
    pub fn is_usage(&self) -> bool {
        self.is_usage
    }

    /// The results that there are, if some replications failed or a file could not be written.
    pub fn study(&self) -> Option<&Study> {
        self.study.as_deref()
    }
}

impl fmt::Display for ExperimentError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The same text as `Display`, since this is what `main` and `unwrap` print.
impl fmt::Debug for ExperimentError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ExperimentError {}
