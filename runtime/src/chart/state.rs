//! A chart's states, and which of them are active.

use core::fmt;
use core::time::Duration;

use super::clock::{Clock, TaskId};
use super::table::{Id, Kind, NONE, ROOT, Table, Text, Tree, Trigger, Variable};

/// The enum of a chart's states, which `statechart!` emits as `NameState`.
pub trait State: Copy + Eq + fmt::Debug + Into<usize> + 'static {
    #[doc(hidden)]
    const TABLE: &'static Table;
    #[doc(hidden)]
    const TEXT: &'static Text;
    #[doc(hidden)]
    const VARIABLES: &'static [Variable];
    #[cfg(feature = "snapshots")]
    #[doc(hidden)]
    const NAMES: &'static super::table::Names;
    /// The variant of each node.
    #[doc(hidden)]
    const STATES: &'static [Option<Self>];
    #[doc(hidden)]
    type Slots: Slots;

    /// Every state, in source order.
    fn all() -> impl Iterator<Item = Self> {
        Self::STATES.iter().flatten().copied()
    }

    /// The name in the source. Where several states have one name, it follows its parent's: `Fan.Idle`.
    fn name(self) -> &'static str {
        Self::TABLE.nodes[self.into()].name
    }

    /// The state that this one lies directly in; `None` at the top level.
    fn parent(self) -> Option<Self> {
        state_at(Self::TABLE.nodes[self.into()].parent)
    }
}

pub(super) fn state_at<S: State>(node: Id) -> Option<S> {
    *S::STATES.get(usize::from(node))?
}

/// What `statechart!` emits, as a `chart` or as an `actor`.
pub trait Chart {
    /// The enum of its states.
    type State: State;

    #[doc(hidden)]
    const __TREE: &'static Tree = &Tree { table: Self::State::TABLE, text: Self::State::TEXT, inner: &[] };

    /// Whether any event can matter to a plain chart.
    #[doc(hidden)]
    const __TAKES_EVENTS: bool = true;

    /// Whether it can defer an event.
    #[doc(hidden)]
    const __DEFERS: bool = false;

    /// A copy of which states are active.
    fn configuration(&self) -> Configuration<Self::State>;

    /// The chart's diagram, which can be written as SVG, DOT or Mermaid.
    #[cfg(feature = "std")]
    fn diagram() -> crate::diagram::Diagram {
        super::draw::diagram(Self::__TREE)
    }

    /// The chart as an SCXML document, with its Rust code as text.
    #[cfg(feature = "std")]
    fn scxml() -> String {
        super::scxml::scxml(Self::State::TABLE, Self::State::TEXT)
    }

    /// Visits the number of each active state of its sub-charts, where its own numbers begin at `first`.
    #[doc(hidden)]
    fn __inner_states(&self, _first: usize, _visit: &mut dyn FnMut(usize)) {}

    /// The clock of a plain chart, if it keeps one.
    #[doc(hidden)]
    fn __clock(&mut self) -> Option<&mut Clock> {
        None
    }

    /// When the next timer of a plain chart or its sub-charts is due.
    #[doc(hidden)]
    fn __deadline(&self) -> Option<Duration> {
        None
    }

    /// The first running task that started after this one.
    #[doc(hidden)]
    fn __next_task(&self, _after: Option<TaskId>) -> Option<TaskId> {
        None
    }
}

/// For each region its deepest active node, or 0. A chart of under 256 nodes spends a byte on each.
#[doc(hidden)]
pub trait Slots: Copy + Eq + core::hash::Hash + fmt::Debug + Send + Sync + 'static {
    /// One id for each region.
    type Ids: Copy + AsRef<[Id]> + AsMut<[Id]>;
    const EMPTY: Self;
    const REGIONS: Id;

    fn get(&self, region: Id) -> Id;
    fn set(&mut self, region: Id, node: Id);
    fn ids(&self) -> Self::Ids;
    /// All regions in one word; 0 if they do not fit.
    fn pack(&self) -> u32;
    fn unpack(word: u32) -> Self;
}

macro_rules! slots {
    ($($raw:ty)*) => {$(
        impl<const N: usize> Slots for [$raw; N] {
            type Ids = [Id; N];
            const EMPTY: Self = [0; N];
            const REGIONS: Id = N as Id;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn get(&self, region: Id) -> Id {
                self[if N == 1 { 0 } else { usize::from(region) }].into()
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn set(&mut self, region: Id, node: Id) {
                self[if N == 1 { 0 } else { usize::from(region) }] = node as $raw;
            }

            #[inline]
            fn ids(&self) -> [Id; N] {
                self.map(Id::from)
            }

            #[inline]
            fn pack(&self) -> u32 {
                let fits = size_of::<Self>() <= size_of::<u32>();
                if fits { self.iter().rfold(0, |word, &node| word << <$raw>::BITS | u32::from(node)) } else { 0 }
            }

            #[inline]
            fn unpack(word: u32) -> Self {
                core::array::from_fn(|region| word.unbounded_shr(region as u32 * <$raw>::BITS) as $raw)
            }
        }
    )*};
}

slots!(u8 u16);

/// Which of a chart's states are active. Before the chart starts, none is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Configuration<S: State>(pub(super) S::Slots);

impl<S: State> Default for Configuration<S> {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<S: State> fmt::Debug for Configuration<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.leaves()).finish()
    }
}

impl<S: State> Configuration<S> {
    #[doc(hidden)]
    pub const EMPTY: Self = Self(S::Slots::EMPTY);

    #[doc(hidden)]
    #[inline]
    pub fn __summary(&self) -> u32 {
        self.0.pack()
    }

    /// Whether the state is an active leaf, or an ancestor of one.
    #[inline]
    pub fn is_in(&self, state: S) -> bool {
        self.holds(state.into() as Id)
    }

    /// The active states that have no active child, in source order.
    pub fn leaves(self) -> impl Iterator<Item = S> {
        self.leaf_nodes().filter_map(state_at)
    }

    /// Whether the chart has reached a `final` state at its top level.
    #[inline]
    pub fn is_finished(&self) -> bool {
        let node = S::TABLE.node(self.0.get(0));
        node.kind == Kind::Final && node.parent == ROOT
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.get(0) == ROOT
    }

    #[inline]
    pub(crate) fn holds(&self, id: Id) -> bool {
        let node = S::TABLE.node(id);
        (id..=node.last).contains(&self.0.get(node.region))
    }

    /// Whether a node is active in a chart that has started and not finished.
    #[inline]
    pub(crate) fn is_live(&self, id: Id) -> bool {
        !self.is_empty() && !self.is_finished() && self.holds(id)
    }

    #[inline]
    pub(super) fn leaf_nodes(self) -> LeafNodes<S::Slots> {
        LeafNodes { table: S::TABLE, slots: self.0, region: 0 }
    }

    pub(super) fn has_completed(&self, id: Id) -> bool {
        S::TABLE.has_completed(id, self.0.ids().as_ref())
    }
}

/// The active leaves. Charts with the same kind of slots share its code.
pub(super) struct LeafNodes<L> {
    table: &'static Table,
    slots: L,
    region: Id,
}

impl<L: Slots> Iterator for LeafNodes<L> {
    type Item = Id;

    #[inline]
    fn next(&mut self) -> Option<Id> {
        while self.region < L::REGIONS {
            let node = self.slots.get(self.region);
            self.region += 1;
            if node != ROOT && self.table.node(node).kind != Kind::Parallel {
                return Some(node);
            }
        }
        None
    }
}

impl<L: Slots> LeafNodes<L> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn has_choice(mut self) -> bool {
        let table = self.table;
        self.any(|node| table.node(node).kind == Kind::Choice)
    }

    /// Whether any has a `when` in it or around it.
    #[cfg(feature = "std")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn has_condition(mut self) -> bool {
        let table = self.table;
        self.any(|node| table.node(node).watches)
    }
}

/// One of a chart's transitions, as its hook and its policy see it. It prints as `Idle => Busy on Go`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Transition<S>(pub(super) Id, pub(super) core::marker::PhantomData<S>);

impl<S: State> Transition<S> {
    /// The state that it is written in; `None` for one of the chart's own, or a branch of a choice.
    pub fn source(self) -> Option<S> {
        state_at(S::TABLE.edge(self.0).source)
    }

    /// The states that it names as targets, without histories and choices.
    pub fn targets(self) -> impl Iterator<Item = S> {
        S::TABLE.edge(self.0).targets.iter().copied().filter_map(state_at)
    }

    /// Whether it has no target, so that nothing exits or enters.
    pub fn is_internal(self) -> bool {
        S::TABLE.edge(self.0).scope == NONE
    }
}

impl<S: State> fmt::Display for Transition<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Written(S::TABLE, S::TEXT, self.0).fmt(f)
    }
}

/// An edge of any chart, which prints as a [`Transition`] does.
pub(crate) struct Written<'a>(pub(crate) &'a Table, pub(crate) &'a Text, pub(crate) Id);

impl fmt::Display for Written<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(table, text, id) = *self;
        let (edge, [cause, guard, _]) = (table.edge(id), text.labels[usize::from(id)]);
        f.write_str(table.node(edge.source).name)?;
        for (at, &target) in edge.targets.iter().enumerate() {
            write!(f, " {} {}", if at == 0 { "=>" } else { "&" }, table.node(target).name)?;
        }
        match edge.trigger {
            Trigger::On => write!(f, " on {cause}")?,
            Trigger::After => write!(f, " after {cause}")?,
            Trigger::Every => write!(f, " every {cause}")?,
            Trigger::When => write!(f, " when {cause}")?,
            Trigger::Task => write!(f, " task {cause}")?,
            Trigger::Always => f.write_str(" always")?,
            Trigger::Done if cause.is_empty() => f.write_str(" done")?,
            Trigger::Done => write!(f, " done {cause}")?,
            Trigger::Branch if guard.is_empty() => f.write_str(" else")?,
            _ => {}
        }
        if guard.is_empty() { Ok(()) } else { write!(f, " if {guard}") }
    }
}

impl<S: State> fmt::Debug for Transition<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
