//! Which transitions an event enables, and which of those can be taken together.

use super::protocol::{Blocks, Cue, DEFER, Host};
use super::state::{Slots, State};
use super::table::{Id, NONE, ROOT, Table};

/// Testing so many nodes for being active is quicker than walking up from the leaf.
const FEW_SOURCES: usize = 4;

type Ids<S> = <<S as State>::Slots as Slots>::Ids;

/// At most one edge for each region, in the order offered.
#[derive(Clone, Copy)]
pub(super) struct Selection<S: State> {
    edges: Ids<S>,
    len: usize,
    pub(super) is_deferred: bool,
}

impl<S: State> Selection<S> {
    #[inline]
    pub(super) fn edges(&self) -> &[Id] {
        &self.edges.as_ref()[..self.len]
    }

    #[inline]
    pub(super) fn empty() -> Self {
        Self { edges: S::Slots::EMPTY.ids(), len: 0, is_deferred: false }
    }

    /// Whether a node is or lies in the source of one of the edges.
    pub(super) fn covers(&self, node: Id) -> bool {
        self.edges().iter().any(|&edge| S::TABLE.covers(S::TABLE.edge(edge).source, node))
    }

    pub(super) fn sort(&mut self) {
        self.edges.as_mut()[..self.len].sort_unstable();
    }

    #[inline]
    pub(super) fn add(&mut self, offer: Id) {
        self.len = add_offer(S::TABLE, self.edges.as_mut(), self.len, offer);
    }
}

/// Adds an offer to the first `len` edges, and says how many there are then. An earlier offer wins a conflict, unless
/// this one's source lies inside that one's.
#[inline]
fn add_offer(table: &Table, edges: &mut [Id], len: usize, offer: Id) -> usize {
    let edge = table.edge(offer);
    // Both scopes are active, so the exit sets meet just when one scope is or holds the other.
    let conflicts = |earlier: Id| match (edge.scope, table.edge(earlier).scope) {
        (NONE, _) | (_, NONE) => false,
        (a, b) => a == b || table.contains(a, b) || table.contains(b, a),
    };
    let outranks = |earlier: Id| table.contains(table.edge(earlier).source, edge.source);
    if edges[..len].iter().any(|&earlier| conflicts(earlier) && !outranks(earlier)) {
        return len;
    }
    let mut kept = 0;
    for at in 0..len {
        edges[kept] = edges[at];
        kept += usize::from(!conflicts(edges[at]));
    }
    edges[kept] = offer;
    kept + 1
}

/// Like [`select`] for a `when`, an `always` or a choice. A chart with one region and few of those needs no walk.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn select_eventless<'a, C: Blocks<'a, H, F>, H: Host<'a>, F>(
    chart: &C,
    cx: &H,
    cue: Cue<'_, H::Event>,
) -> Selection<H::State> {
    let (active, sources) =
        (cx.step().active, if matches!(cue, Cue::When) { C::WITH_WHEN } else { C::WITH_ALWAYS });
    let edge = if <H::State as State>::Slots::REGIONS > 1 {
        return select(chart, cx, cue);
    } else if matches!(cue, Cue::Branch) {
        chart.offer(active.0.get(0), cue, cx)
    } else if sources.len() <= FEW_SOURCES {
        // An inner node comes after those around it.
        let mut edge = NONE;
        for &node in sources.iter().rev() {
            if edge == NONE && if node == ROOT { !active.is_empty() } else { active.holds(node) } {
                edge = chart.offer(node, cue, cx);
            }
        }
        edge
    } else {
        return select(chart, cx, cue);
    };
    let mut edges = <H::State as State>::Slots::EMPTY.ids();
    edges.as_mut()[0] = edge;
    Selection { edges, len: usize::from(edge != NONE), is_deferred: false }
}

/// Each active leaf offers the first enabled transition on its way up. No guard is evaluated twice.
#[inline]
pub(super) fn select<'a, C: Blocks<'a, H, F>, H: Host<'a>, F>(
    chart: &C,
    cx: &H,
    cue: Cue<'_, H::Event>,
) -> Selection<H::State> {
    select_more(chart, cx, cue, Selection::empty(), |_| false)
}

/// Adds the leaves' offers to a selection. A way up ends before a node that `is_closed`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn select_more<'a, C: Blocks<'a, H, F>, H: Host<'a>, F>(
    chart: &C,
    cx: &H,
    cue: Cue<'_, H::Event>,
    mut selection: Selection<H::State>,
    is_closed: impl Fn(Id) -> bool,
) -> Selection<H::State> {
    let table = H::State::TABLE;
    let mut walked_regions = <H::State as State>::Slots::EMPTY.ids();
    for leaf in cx.step().active.leaf_nodes() {
        let mut node = leaf;
        loop {
            if is_closed(node) {
                break;
            }
            match chart.offer(node, cue, cx) {
                NONE => {}
                DEFER => break selection.is_deferred = true,
                edge => break selection.add(edge),
            }
            let (from, parent) = (table.node(node).region, table.node(node).parent);
            if parent == NONE {
                break;
            }
            // A walk always comes into a region at the same node, so a second one would only repeat the first.
            let region = table.node(parent).region;
            if region != from && core::mem::replace(&mut walked_regions.as_mut()[usize::from(region)], 1) == 1
            {
                break;
            }
            node = parent;
        }
    }
    selection
}
