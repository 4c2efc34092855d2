//! A record of everything that happens in one run.

mod axis;
mod format;
mod json_lines;
mod perfetto;

use std::cell::RefCell;
use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::rc::Rc;

use self::format::Format;
use crate::experiment::settings::file_names::TraceKind;
use crate::kernel::driver::reporting;
use crate::kernel::{Kernel, Model};

/// Writes every delivery and every change of state in a model as it happens, in flat memory. A
/// Perfetto file is filled when the trace ends.
///
/// [`Experiment::trace`](crate::experiment::Experiment::trace) does this for the first run of a study.
///
/// ```
/// use scaena::experiment::Trace;
/// use scaena::prelude::*;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("run.jsonl");
/// let model = Model::new();
/// let trace = Trace::to_file(&model, &path)?;
/// let log = model.probe::<u32>();
/// model.kernel().send(log, 7);
/// Simulation::new(model).run()?;
/// trace.finish()?;
/// assert!(std::fs::read_to_string(&path)?.contains(r#""event":"message","name":"u32""#));
/// # Ok::<(), Error>(())
/// ```
#[must_use = "a trace ends when it is dropped"]
pub struct Trace(Rc<RefCell<Option<Writer>>>);

struct Writer {
    format: Box<dyn Format>,
    kernel: Rc<Kernel>,
    out: BufWriter<Box<dyn Write>>,
    /// Nothing more is written after an error.
    outcome: io::Result<()>,
}

fn format_of(path: &Path) -> Result<Box<dyn Format>, &'static str> {
    Ok(match TraceKind::of(path)? {
        TraceKind::JsonLines => Box::new(json_lines::JsonLines),
        TraceKind::Perfetto => Box::<perfetto::Perfetto>::default(),
    })
}

impl Trace {
    /// Traces a model into a file: JSON Lines if its name ends in `.jsonl`, and Perfetto if in `.json`.
    ///
    /// # Errors
    /// If the name has another ending, or the file cannot be made.
    pub fn to_file(model: &Model, path: impl AsRef<Path>) -> io::Result<Self> {
        let format =
            format_of(path.as_ref()).map_err(|cause| io::Error::new(io::ErrorKind::InvalidInput, cause))?;
        Ok(Self::new(model, format, Box::new(File::create(path)?)))
    }

    /// Traces a model as JSON Lines: a header, and then an object for each thing that happens.
    pub fn json_lines(model: &Model, writer: impl Write + 'static) -> Self {
        Self::new(model, Box::new(json_lines::JsonLines), Box::new(writer))
    }

    /// Traces a model as a timeline in model time, in the JSON trace format that Perfetto opens.
    pub fn perfetto(model: &Model, writer: impl Write + 'static) -> Self {
        Self::new(model, Box::<perfetto::Perfetto>::default(), Box::new(writer))
    }

    fn new(model: &Model, mut format: Box<dyn Format>, out: Box<dyn Write>) -> Self {
        let mut out = BufWriter::new(out);
        let outcome = format.start(&mut out);
        let writer =
            Rc::new(RefCell::new(Some(Writer { format, kernel: model.kernel().share(), out, outcome })));
        let trace = Self(writer.clone());
        model.observe(move |seen| {
            if let Some(Writer { format, out, outcome: outcome @ Ok(()), .. }) = &mut *writer.borrow_mut() {
                *outcome = format.add(seen, reporting::kernel_of(seen), out);
            }
        });
        trace
    }

    /// Ends the trace at the model's present time. Dropping it does the same, and loses the error.
    ///
    /// # Errors
    /// If anything could not be written.
    pub fn finish(self) -> io::Result<()> {
        self.close()
    }

    fn close(&self) -> io::Result<()> {
        let Some(Writer { mut format, kernel, mut out, outcome }) = self.0.take() else { return Ok(()) };
        outcome.and_then(|()| format.end(&kernel, &mut out)).and_then(|()| out.flush())
    }
}

impl Drop for Trace {
    fn drop(&mut self) {
        let _ = self.close();
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace").finish_non_exhaustive()
    }
}
