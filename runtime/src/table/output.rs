//! The tables that a model fills as it runs.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;
use std::io::{self, BufWriter, Write};
use std::marker::PhantomData;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use tempfile::SpooledTempFile;

use super::{Row, write};
use crate::kernel::ext::KernelExt;
use crate::kernel::{Kernel, Model, RunErrorKind};

/// Rows beyond this wait on disk for their turn to be written.
const BYTES_IN_MEMORY: usize = 64 << 10;

/// A table to which a model adds rows, such as one for each patient. Made by [`Model::table`].
pub struct Table<R> {
    /// The number of its model's [`Spools`], and its own among them; `None` if it is not being written.
    spool: Option<(u64, usize)>,
    rows: PhantomData<fn(R)>,
}

impl<R> Clone for Table<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Table<R> {}

impl<R> fmt::Debug for Table<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").finish_non_exhaustive()
    }
}

/// The rows that one replication has added to one table, as CSV.
pub(crate) struct Spool {
    pub(crate) name: String,
    pub(crate) columns: Vec<&'static str>,
    pub(crate) rows: BufWriter<SpooledTempFile>,
}

/// The service that takes the rows of one replication.
pub(crate) struct Spools {
    number: u64,
    folder: PathBuf,
    /// The cells that begin every row.
    prefix: String,
    all: RefCell<Vec<Spool>>,
}

impl Spools {
    /// Has the tables that the model makes from now on written.
    pub(crate) fn attach(model: &Model, folder: PathBuf, prefix: String) -> Rc<Self> {
        static MADE: AtomicU64 = AtomicU64::new(0);
        model.service(|| Self {
            number: MADE.fetch_add(1, Ordering::Relaxed),
            folder,
            prefix,
            all: RefCell::default(),
        })
    }

    pub(crate) fn open(&self, name: String, columns: Vec<&'static str>) -> usize {
        let rows = BufWriter::new(SpooledTempFile::new_in(BYTES_IN_MEMORY, &self.folder));
        let mut all = self.all.borrow_mut();
        all.push(Spool { name, columns, rows });
        all.len() - 1
    }

    pub(crate) fn add(&self, spool: usize, cells: &[String]) -> Result<(), String> {
        let mut all = self.all.borrow_mut();
        let Spool { name, rows, .. } = all.get_mut(spool).ok_or("the table belongs to another model")?;
        let mut row = self.prefix.clone() + &write::prefix(cells);
        row.pop();
        writeln!(rows, "{row}").map_err(|cause: io::Error| {
            format!("cannot write the table `{name}` in `{}`: {cause}", self.folder.display())
        })
    }

    pub(crate) fn take(&self) -> Vec<Spool> {
        self.all.take()
    }
}

#[derive(Default)]
struct Names(RefCell<HashSet<String>>);

impl Model {
    /// Adds a table, which [`Experiment::tables`](crate::experiment::Experiment::tables) writes as `NAME.csv`.
    /// Without that, its rows are dropped at no cost.
    ///
    /// ```
    /// use scaena::prelude::*;
    ///
    /// #[derive(Row)]
    /// struct Visit { patient: u32, waited: Time }
    ///
    /// let model = Model::new();
    /// let visits = model.table::<Visit>("visits");
    /// model.kernel().add_row(visits, Visit { patient: 1, waited: 0.5 });
    /// ```
    pub fn table<R: Row>(&self, name: impl AsRef<str>) -> Table<R> {
        let name = self.scoped_name(name.as_ref());
        if R::COLUMNS.iter().any(|column| column.name == "replication") {
            let text = format!(
                "the table `{name}` has the column `replication` already; give the field another name"
            );
            self.kernel().fail_as(RunErrorKind::Invalid(text));
        }
        let main = self.main_partition();
        if !main.service(Names::default).0.borrow_mut().insert(name.clone()) {
            self.kernel().fail_as(RunErrorKind::DuplicateName(name.clone()));
        }
        let open = |spools: Rc<Spools>| {
            (spools.number, spools.open(name, R::COLUMNS.iter().map(|column| column.name).collect()))
        };
        Table { spool: main.kernel().service().map(open), rows: PhantomData }
    }
}

impl Kernel {
    /// Adds a row to a table. Those of the warm-up are left out.
    #[inline]
    pub fn add_row<R: Row>(&self, table: Table<R>, row: R) {
        if let Some(spool) = table.spool.filter(|_| !self.is_warming_up()) {
            self.add_cells(spool, &row.to_cells());
        }
    }

    fn add_cells(&self, (number, spool): (u64, usize), cells: &[String]) {
        let of_main = || self.restructure(|model| model.main_partition().kernel().service::<Spools>());
        match self.service().or_else(of_main).filter(|spools| spools.number == number) {
            Some(spools) => spools.add(spool, cells).unwrap_or_else(|cause| self.fail(cause)),
            None => self.fail_as(RunErrorKind::ForeignHandle),
        }
    }
}
