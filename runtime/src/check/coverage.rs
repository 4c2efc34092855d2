//! Which of a chart's transitions have been taken.

use std::fmt;

use crate::chart::marks::{self, Item, Mark, Marks};
use crate::chart::state::Written;
use crate::chart::table::{Id, Tree, Trigger};
use crate::chart::{Chart, draw};
use crate::diagram::Diagram;

/// The transitions of a chart and its sub-charts, and those that tests have taken. It prints the ones that are missed.
///
/// ```
/// use scaena::check::Coverage;
/// use scaena::prelude::*;
///
/// statechart! { chart Door on bool { state Shut { on true => Open; } state Open { on false => Shut; } } }
///
/// let mut coverage = Coverage::of::<Door>();
/// coverage.record(|| {
///     let mut door = Door::new();
///     door.start().and_then(|()| door.dispatch(true))
/// })?;
/// assert!(coverage.missed().map(|missed| missed.text()).eq(["Open => Shut on false"]));
/// # Ok::<(), scaena::chart::ChartError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coverage {
    tree: &'static Tree,
    all: Vec<Listed>,
    marks: Marks,
}

/// A transition or a state, with its place in the source. It prints as `src/door.rs:7: Open => Shut on Push`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listed {
    pub(super) mark: Mark,
    file: &'static str,
    line: usize,
    text: String,
}

impl Listed {
    /// The file, as the compiler was given it.
    pub fn file(&self) -> &str {
        self.file
    }

    /// The line of a transition, or for a state that of its chart.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The transition as it is written, or the state's name.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Listed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.file, self.line, self.text)
    }
}

fn is_transition(tree: &Tree, edge: Id) -> bool {
    !matches!(
        tree.table.edge(edge).trigger,
        Trigger::Initial | Trigger::Default | Trigger::ImpliedDefault | Trigger::Task
    )
}

/// Adds the states and transitions of a chart and its sub-charts. A chart that is used in several places is listed once.
pub(super) fn list(tree: &Tree, all: &mut Vec<Listed>) {
    let (Tree { table, text, inner }, (file, line)) = (tree, tree.text.place);
    let listed = |item, line, words| Listed { mark: Mark::new(table, text, item), file, line, text: words };
    let states = (0..).zip(table.nodes).skip(1).filter(|(_, node)| node.kind.is_state());
    let edges = (0..).zip(text.lines).filter(|&(edge, _)| is_transition(tree, edge));
    let mut own: Vec<_> =
        states.map(|(id, node)| listed(Item::Node(id), line, node.name.to_owned())).collect();
    own.extend(edges.map(|(edge, &line)| {
        listed(Item::Edge(edge), line as usize, Written(table, text, edge).to_string())
    }));
    own.sort_by_key(Listed::line);
    if own.first().is_some_and(|first| !all.contains(first)) {
        all.extend(own);
    }
    inner.iter().for_each(|(_, inner)| list(inner, all));
}

impl Coverage {
    /// That of a `chart` or an `actor`, with nothing taken yet.
    pub fn of<C: Chart>() -> Self {
        let mut all = Vec::new();
        list(C::__TREE, &mut all);
        all.retain(|listed| listed.mark.is_of_edge());
        Self { tree: C::__TREE, all, marks: Marks::new() }
    }

    /// Runs some tests, and notes the transitions that are taken on this thread meanwhile.
    ///
    /// A release build notes only those of [`Search::replay`](super::Search::replay), so that charts pay nothing there.
    pub fn record<T>(&mut self, tests: impl FnOnce() -> T) -> T {
        let (result, marks) = marks::during(true, tests);
        marks::add(marks.iter().copied());
        self.marks.extend(marks);
        result
    }

    /// Every transition, and each branch of a choice.
    pub fn transitions(&self) -> impl Iterator<Item = &Listed> {
        self.all.iter()
    }

    /// Those that have not been taken.
    pub fn missed(&self) -> impl Iterator<Item = &Listed> {
        self.all.iter().filter(|listed| !self.marks.contains(&listed.mark))
    }

    /// The chart's diagram, in which the missed transitions are dashed and their states are tinted.
    pub fn diagram(&self) -> Diagram {
        let is_taken =
            |tree: &Tree, edge| self.marks.contains(&Mark::new(tree.table, tree.text, Item::Edge(edge)));
        draw::with_missed(self.tree, &|tree, edge| is_transition(tree, edge) && !is_taken(tree, edge))
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} transitions were taken", self.all.len() - self.missed().count(), self.all.len())?;
        if !cfg!(debug_assertions) {
            f.write_str(", but a release build notes only those of a replay")?;
        }
        self.missed().try_for_each(|missed| write!(f, "\n  missed {missed}"))
    }
}
