//! The replications of several files, in the order of their jobs.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use super::format::Format;
use super::scan::{Segment, SegmentReader};
use crate::experiment::plan::job::Job;
use crate::experiment::plan::measured::Measured;
use crate::experiment::study::error::ExperimentError;

/// Holds one replication of each segment at a time. Of two with one job, the earlier segment's counts.
pub(crate) struct Stored<'a> {
    format: Format<'a>,
    readers: Vec<SegmentReader>,
    heads: BTreeMap<(Job, usize), Measured>,
}

impl<'a> Stored<'a> {
    pub(super) fn new(format: Format<'a>, segments: &[Segment]) -> Result<Self, ExperimentError> {
        let open = |segment: &Segment| {
            SegmentReader::new(segment.clone()).map_err(|cause| cannot_resume(&segment.path, cause))
        };
        let readers = segments.iter().map(open).collect::<Result<_, _>>()?;
        let mut stored = Self { format, readers, heads: BTreeMap::new() };
        (0..segments.len()).try_for_each(|at| stored.advance(at))?;
        Ok(stored)
    }

    fn advance(&mut self, at: usize) -> Result<(), ExperimentError> {
        let reader = &mut self.readers[at];
        let next = reader.next(&self.format, false).map_err(|cause| cannot_resume(reader.path(), cause))?;
        self.heads.extend(next.map(|(job, measured)| ((job, at), measured)));
        Ok(())
    }

    pub(super) fn first(&self) -> Option<Job> {
        self.heads.first_key_value().map(|(&(job, _), _)| job)
    }

    /// The result of a job, if it is stored. Earlier jobs are passed over for good.
    pub(crate) fn take(&mut self, wanted: Job) -> Result<Option<Measured>, ExperimentError> {
        let mut found = None;
        while let Some(head) = self.heads.first_entry().filter(|head| head.key().0 <= wanted) {
            let ((job, at), measured) = head.remove_entry();
            found = found.or((job == wanted).then_some(measured));
            self.advance(at)?;
        }
        Ok(found)
    }
}

pub(super) fn cannot_resume(path: &Path, cause: impl Display) -> ExperimentError {
    ExperimentError::usage(format!("cannot resume from `{}`: {cause}", path.display()))
}
