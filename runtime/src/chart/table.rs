//! The tables that `statechart!` emits. They drive the chart, and feed its diagrams and statistics.

/// An index into a table's nodes or edges.
pub type Id = u16;

/// Stands where there is no node, edge or slot.
pub const NONE: Id = Id::MAX;

/// The node that stands for the chart itself.
pub const ROOT: Id = 0;

/// The structure of a chart.
#[derive(Debug)]
pub struct Table {
    /// The chart, its states, histories and choices, in source order with parents first.
    pub nodes: &'static [Node],
    /// Transitions, initial and default targets, and the branches of choices, grouped by source.
    pub edges: &'static [Edge],
    /// The edge of each `after`, `every` and `task`. A task is kept as a timer that is never due.
    pub timers: &'static [Id],
    /// Where each timer is stored. Timers that cannot run together share a place.
    pub places: &'static [Id],
}

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A `state`, with children or without, or the chart.
    State,
    /// A `parallel`.
    Parallel,
    /// A `final`.
    Final,
    /// A `history`.
    History,
    /// A `deep history`.
    DeepHistory,
    /// A `choice`.
    Choice,
}

/// The chart, a state, a history or a choice.
#[derive(Debug)]
pub struct Node {
    /// The name in the source.
    pub name: &'static str,
    /// What it is.
    pub kind: Kind,
    /// The enclosing node; [`NONE`] for the chart.
    pub parent: Id,
    /// The last descendant, or the node itself if it has none.
    pub last: Id,
    /// The chart is region 0, and each child state of a `parallel` opens another.
    pub region: Id,
    /// The edge of default entry, or a history's default; else [`NONE`].
    pub initial: Id,
    /// Where the node's history is recorded, if it has a history among its children; else [`NONE`].
    pub record: Id,
    /// The start and end of the node's own timers in [`Table::timers`].
    pub timers: (Id, Id),
    /// Whether the node has a `done` transition.
    pub awaits_done: bool,
    /// Whether the node or one of its ancestors has a `when` transition.
    pub watches: bool,
}

/// What makes an edge fire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// Default entry into a state, written or implied.
    Initial,
    /// The default of a history, as written.
    Default,
    /// The default of a history that has none written: its parent's initial targets.
    ImpliedDefault,
    /// An `if` or the `else` of a choice.
    Branch,
    /// `on`.
    On,
    /// `after`.
    After,
    /// `every`.
    Every,
    /// `when`.
    When,
    /// `always`.
    Always,
    /// `done`.
    Done,
    /// A `task`, which never fires.
    Task,
}

/// A way from one node to others.
#[derive(Debug)]
pub struct Edge {
    /// The node that the edge is written in.
    pub source: Id,
    /// What makes it fire.
    pub trigger: Trigger,
    /// Empty for an internal transition.
    pub targets: &'static [Id],
    /// The edge exits and enters only nodes inside this one. [`NONE`] for an internal transition.
    /// For a `#[local]` transition it is the source.
    pub scope: Id,
    /// Whether the timer has `#[resume]`.
    pub resumes: bool,
    /// Whether the transition has `#[preempts]`.
    pub preempts: bool,
    /// Whether it has an `if`.
    pub is_guarded: bool,
}

/// The source text of a chart, kept apart from its [`Table`] so that firmware does not carry it.
#[derive(Debug)]
pub struct Text {
    /// The `entry`, `exit`, `let` and `defer` items and the parameters, ordered by node.
    pub notes: &'static [(Id, Note, &'static str)],
    /// For each edge: its pattern, delay or condition; its guard; its block, without the braces, and then
    /// each target that is given arguments.
    /// A part that is absent is empty, so an `else` is a branch with no guard.
    pub labels: &'static [[&'static str; 3]],
    /// The file and the line of the chart's name.
    #[cfg(feature = "check")]
    pub place: (&'static str, usize),
    /// The line of each edge.
    #[cfg(feature = "check")]
    pub lines: &'static [u32],
}

/// What a note in a [`Text`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Note {
    /// `name: Type`.
    Parameter,
    /// `name: Type`.
    Let,
    /// The block, without the braces.
    Entry,
    /// The block, without the braces.
    Exit,
    /// The pattern.
    Defer,
    /// `name: Type`.
    Run,
    /// The expression.
    Return,
    /// The condition.
    Invariant,
}

impl Table {
    #[inline]
    pub(crate) fn node(&self, id: Id) -> &Node {
        &self.nodes[usize::from(id)]
    }

    #[inline]
    pub(crate) fn edge(&self, id: Id) -> &Edge {
        &self.edges[usize::from(id)]
    }

    /// Where a timer is stored.
    #[inline]
    pub(crate) fn place(&self, timer: Id) -> usize {
        usize::from(self.places[usize::from(timer)])
    }

    #[inline]
    pub(crate) fn timer_edge(&self, timer: Id) -> &Edge {
        self.edge(self.timers[usize::from(timer)])
    }

    /// Whether `inner` is `outer` or a descendant of it.
    #[inline]
    pub(crate) fn covers(&self, outer: Id, inner: Id) -> bool {
        outer == inner || self.contains(outer, inner)
    }

    /// Whether `inner` is a proper descendant of `outer`.
    #[inline]
    pub(crate) fn contains(&self, outer: Id, inner: Id) -> bool {
        outer < inner && inner <= self.node(outer).last
    }

    /// The direct children of a node, in source order.
    pub(crate) fn children(&self, parent: Id) -> impl Iterator<Item = Id> {
        let last = self.node(parent).last;
        let within = move |id: Id| (id <= last).then_some(id);
        core::iter::successors(within(parent + 1), move |&child| within(self.node(child).last + 1))
    }

    /// The children that are no histories.
    pub(super) fn regions(&self, parallel: Id) -> impl Iterator<Item = Id> {
        self.children(parallel).filter(|&child| !self.node(child).kind.is_history())
    }

    #[inline]
    pub(super) fn child_towards(&self, parent: Id, mut descendant: Id) -> Id {
        while self.node(descendant).parent != parent {
            descendant = self.node(descendant).parent;
        }
        descendant
    }

    #[inline]
    pub(super) fn first_inside(&self, outer: Id, nodes: &[Id]) -> Option<Id> {
        nodes.iter().copied().find(|&node| self.contains(outer, node))
    }

    #[inline]
    pub(super) fn has_history_inside(&self, outer: Id, nodes: &[Id]) -> bool {
        nodes.iter().any(|&node| self.contains(outer, node) && self.node(node).kind.is_history())
    }

    /// Whether a state rests in a `final` child, or a `parallel` has only such regions. `deepest` has the deepest
    /// active node of each region.
    pub(super) fn has_completed(&self, id: Id, deepest: &[Id]) -> bool {
        let node = self.node(id);
        if node.kind == Kind::Parallel {
            self.regions(id).all(|region| self.has_completed(region, deepest))
        } else {
            let deepest = self.node(deepest[usize::from(node.region)]);
            deepest.kind == Kind::Final && deepest.parent == id
        }
    }

    /// Whether an upgrade may offer a complete state its `done`, not knowing if the old chart did. If each `done` leaves
    /// and has no guard, then one that fits now has not fired before.
    pub(super) fn may_repeat_done(&self, id: Id) -> bool {
        let mut dones = self.edges.iter().filter(|edge| (edge.source, edge.trigger) == (id, Trigger::Done));
        dones.all(|done| done.scope != NONE && !done.is_guarded)
    }
}

impl Kind {
    #[cfg(feature = "std")]
    pub(crate) fn is_state(self) -> bool {
        matches!(self, Self::State | Self::Parallel | Self::Final)
    }

    pub(crate) fn is_history(self) -> bool {
        matches!(self, Self::History | Self::DeepHistory)
    }
}

/// A value that a state has while it is active.
#[derive(Debug)]
pub struct Variable {
    /// The state that has it.
    pub owner: Id,
    /// Where its value comes from.
    pub role: Role,
}

/// Where a variable's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Transitions supply it.
    Parameter,
    /// A `let`.
    Let,
    /// A `run`, whose value is a chart.
    Run,
    /// The `return` of a `final` child. Until then it has none.
    Result,
}

/// What a snapshot calls the parts of a chart, now and formerly. It is apart from [`Text`], which is far larger.
#[derive(Debug)]
pub struct Names {
    /// For each timer: its trigger, such as `after TIMEOUT`, and its guard.
    pub timers: &'static [[&'static str; 2]],
    /// For each variable: `State.name`, and its type.
    pub variables: &'static [[&'static str; 2]],
    /// The type of the data.
    pub data: &'static str,
    /// The type of the events.
    pub event: &'static str,
    /// The `#[was]` of nodes.
    pub former_nodes: &'static [(Id, &'static str)],
    /// The `#[was]` of variables: `name`, or `State.name`.
    pub former_variables: &'static [(Id, &'static str)],
    /// The `#[was]` of timers, as triggers.
    pub former_timers: &'static [(Id, &'static str)],
    /// The nodes whose default entry would leave a parameter without a value.
    pub without_default: &'static [Id],
}

/// A chart with its sub-charts.
///
/// Nodes and timers are numbered through all of them: first the chart's own, and then each sub-chart's.
#[derive(Debug)]
pub struct Tree {
    /// The chart's structure.
    pub table: &'static Table,
    /// Its source text.
    pub text: &'static Text,
    /// Each state that has a `run`, with the chart that it runs.
    pub inner: &'static [(Id, &'static Tree)],
}

impl Tree {
    /// The first number of the sub-chart at this index. Past the last one, it is how many numbers there are.
    pub const fn first_number(&self, index: usize) -> usize {
        let Some(before) = index.checked_sub(1) else {
            let (nodes, timers) = (self.table.nodes.len(), self.table.timers.len());
            return if nodes > timers { nodes } else { timers };
        };
        self.first_number(before) + self.inner[before].1.numbers()
    }

    /// How many numbers there are.
    pub const fn numbers(&self) -> usize {
        self.first_number(self.inner.len())
    }
}
