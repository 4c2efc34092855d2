//! Noting which transitions are taken and which states are entered on this thread, for coverage.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::table::{Id, ROOT, Table, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Item {
    Node(Id),
    Edge(Id),
}

/// An item of the chart that has this place in the source and this name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mark(Item, (&'static str, usize), &'static str);

pub(crate) type Marks = BTreeSet<Mark>;

impl Mark {
    pub(crate) fn new(table: &Table, text: &Text, item: Item) -> Self {
        Self(item, text.place, table.node(ROOT).name)
    }

    pub(crate) fn is_of_edge(self) -> bool {
        matches!(self.0, Item::Edge(_))
    }
}

thread_local! {
    static NOTED: RefCell<Option<Marks>> = const { RefCell::new(None) };
}

#[inline(never)]
pub(super) fn note(table: &Table, text: &Text, item: Item) {
    add([Mark::new(table, text, item)]);
}

/// A chart may still run while its thread is ending, and nothing is noted then.
pub(crate) fn add(marks: impl IntoIterator<Item = Mark>) {
    let _ = NOTED.try_with(|noted| noted.borrow_mut().as_mut().map(|noted| noted.extend(marks)));
}

/// Runs `work`, and gives its marks if they are wanted. Either way they are kept from any outer call.
pub(crate) fn during<T>(are_wanted: bool, work: impl FnOnce() -> T) -> (T, Marks) {
    struct Outer(Option<Marks>);

    impl Drop for Outer {
        fn drop(&mut self) {
            NOTED.set(self.0.take());
        }
    }

    let _outer = Outer(NOTED.replace(are_wanted.then(Marks::new)));
    (work(), NOTED.take().unwrap_or_default())
}
