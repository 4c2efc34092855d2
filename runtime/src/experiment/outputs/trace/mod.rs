//! A record of everything that happens in one run.

mod axis;
mod entry;
mod filter;
mod json_lines;
mod perfetto;
mod text;
mod values;

use std::cell::RefCell;
use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, LineWriter, Write};
use std::path::Path;
use std::rc::Rc;

use self::entry::{Entry, Format};
use self::filter::Filter;
use super::lines::{Lines, UnitsHeld};
use crate::Time;
use crate::experiment::settings::file_names::TraceKind;
use crate::kernel::driver::reporting;
use crate::kernel::ext::Traced;
use crate::kernel::{Kernel, Model};

/// Writes every delivery, change of state and request in a model as it happens, in flat memory. A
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
/// assert!(std::fs::read_to_string(&path)?.contains(r#""event":"message","name":"u32","value":"7""#));
/// # Ok::<(), Error>(())
/// ```
#[must_use = "a trace ends when it is dropped"]
pub struct Trace(Rc<RefCell<Option<Writer>>>);

struct Writer {
    format: Box<dyn Format>,
    kernel: Rc<Kernel>,
    out: Box<dyn Write>,
    /// Nothing more is written after an error.
    outcome: io::Result<()>,
    filter: Filter,
    lines: Lines,
    held: UnitsHeld,
}

impl Writer {
    fn add(&mut self, kernel: &Kernel, traced: Traced<'_>) {
        self.lines.catch_up(kernel);
        if self.outcome.is_ok()
            && let Some(entry) = Entry::of(traced, kernel, &self.lines, &mut self.held, &self.filter)
        {
            self.outcome = self.format.add(&entry, &mut self.filter, &mut self.out);
        }
    }
}

fn format_of(path: &Path) -> Result<Box<dyn Format>, &'static str> {
    Ok(match TraceKind::of(path)? {
        TraceKind::JsonLines => Box::new(json_lines::JsonLines),
        TraceKind::Perfetto => Box::<perfetto::Perfetto>::default(),
        TraceKind::Text => Box::<text::Text>::default(),
    })
}

impl Trace {
    /// Traces a model into a file: JSON Lines if its name ends in `.jsonl`, Perfetto if in `.json`, and text if in `.txt`.
    ///
    /// # Errors
    /// If the name has another ending, or the file cannot be made.
    pub fn to_file(model: &Model, path: impl AsRef<Path>) -> io::Result<Self> {
        let format =
            format_of(path.as_ref()).map_err(|cause| io::Error::new(io::ErrorKind::InvalidInput, cause))?;
        Ok(Self::new(model, format, BufWriter::new(File::create(path)?)))
    }

    /// Traces a model as JSON Lines: a header, and then an object for each thing that happens.
    pub fn json_lines(model: &Model, writer: impl Write + 'static) -> Self {
        Self::new(model, Box::new(json_lines::JsonLines), BufWriter::new(writer))
    }

    /// Traces a model as a timeline in model time, in the JSON trace format that Perfetto opens.
    pub fn perfetto(model: &Model, writer: impl Write + 'static) -> Self {
        Self::new(model, Box::<perfetto::Perfetto>::default(), BufWriter::new(writer))
    }

    /// Traces a model as sentences, for people to read. Each line goes to the writer at once.
    pub fn text(model: &Model, writer: impl Write + 'static) -> Self {
        Self::new(model, Box::<text::Text>::default(), LineWriter::new(writer))
    }

    fn new(model: &Model, mut format: Box<dyn Format>, mut out: impl Write + 'static) -> Self {
        let (outcome, (filter, lines, held)) = (format.start(&mut out), Default::default());
        let writer = Writer {
            format,
            kernel: model.kernel().share(),
            out: Box::new(out),
            outcome,
            filter,
            lines,
            held,
        };
        let writer = Rc::new(RefCell::new(Some(writer)));
        let trace = Self(writer.clone());
        reporting::trace(model, move |kernel, traced| {
            writer.borrow_mut().iter_mut().for_each(|it| it.add(kernel, traced))
        });
        trace
    }

    fn filtered(self, change: impl FnOnce(&mut Filter)) -> Self {
        if let Some(writer) = &mut *self.0.borrow_mut() {
            change(&mut writer.filter);
        }
        self
    }

    /// Leaves out what happens before one time and after another.
    pub fn between(self, from: Time, until: Time) -> Self {
        self.filtered(|filter| (filter.from, filter.until) = (from, until))
    }

    /// Keeps only what concerns these actors and resources. A name also stands for all that is under it, or that it has
    /// spawned. A spawned actor is also known by the [name that it set](Kernel::set_name), or by its number, as `#17`.
    pub fn only(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.filtered(|filter| names.into_iter().for_each(|name| filter.add_name(name.into())))
    }

    /// The names of [`only`](Self::only) that nothing has had so far.
    pub(crate) fn unmatched(&self) -> Vec<String> {
        self.0.borrow().iter().flat_map(|writer| writer.filter.unmatched()).map(str::to_owned).collect()
    }

    /// Ends the trace at the model's present time. Dropping it does the same, and loses the error.
    ///
    /// # Errors
    /// If anything could not be written.
    pub fn finish(self) -> io::Result<()> {
        self.close()
    }

    fn close(&self) -> io::Result<()> {
        let Some(Writer { mut format, kernel, mut out, outcome, filter, .. }) = self.0.take() else {
            return Ok(());
        };
        outcome.and_then(|()| format.end(&kernel, &filter, &mut out)).and_then(|()| out.flush())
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
