//! One dimension of a study's grid.

pub(crate) const MOST_POINTS: usize = 1_000_000;

/// Values that vary together: one parameter of `--set`, one element of a list, or the columns of a scenarios file.
pub(crate) struct Axis {
    pub(crate) fields: Vec<usize>,
    /// Row after row, with a value for each field.
    pub(crate) values: Vec<String>,
    /// Which element of its one field it is. The axes of a list follow each other.
    pub(crate) element: Option<usize>,
}

impl Axis {
    pub(crate) fn len(&self) -> usize {
        self.values.len() / self.fields.len()
    }
}
