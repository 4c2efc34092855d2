//! Random charts with sub-charts, each made of whole random charts that are grafted into the leaves of another.
//!
//! A sub-chart runs to completion by itself, and keeps its raised events. So what would show that order is taken out:
//! either the outer charts take no step by themselves, or the inner one queues nothing.

use fastrand::Rng;

use super::generate::generate as flat;
use super::{Block, Chart, FLAT, Guard, Id, Kind, Node, ROOT, Transition, Trigger};

pub fn generate(seed: u64) -> Chart {
    let (mut rng, has_rich_parent) = (Rng::with_seed(seed), seed.is_multiple_of(3));
    // These remainders give charts with no `parallel`, and with some.
    let mut pick = |remainder: u64| flat(FLAT + 100 * rng.u64(..1000) + 5 + remainder);
    let (mut outer, mut inner) = (pick(0), pick(if has_rich_parent { 0 } else { 2 * (seed % 2) }));
    tame_inner(&mut inner, has_rich_parent);
    if seed % 3 == 1 {
        let mut middle = pick(1);
        tame_inner(&mut middle, false);
        tame_outer(&mut middle, false);
        inner = graft(middle, inner);
    }
    tame_outer(&mut outer, has_rich_parent);
    graft(outer, inner)
}

fn blocks(node: &mut Node) -> impl Iterator<Item = &mut Block> {
    [&mut node.entry, &mut node.exit].into_iter().chain(node.transitions.iter_mut().map(|one| &mut one.block))
}

fn stop_raising(node: &mut Node) {
    blocks(node).filter(|block| matches!(block, Block::Raise(_))).for_each(|block| *block = Block::Nothing);
}

fn tame_inner(chart: &mut Chart, queues_nothing: bool) {
    let has_regions = chart.nodes.iter().any(|node| node.kind == Kind::Parallel);
    for node in &mut chart.nodes {
        stop_raising(node);
        node.transitions.retain(|one| !(queues_nothing && one.trigger == Trigger::Done));
        // Flattened, a region that does not take an event would pass it outwards even so.
        if has_regions {
            node.defers = None;
            node.transitions.retain(|one| !one.targets.is_empty());
        }
    }
}

fn tame_outer(chart: &mut Chart, is_rich: bool) {
    for node in &mut chart.nodes {
        // A history does not reach into a sub-chart, and a repeat would start after the sub-chart's timers.
        node.kind = if node.kind == Kind::DeepHistory { Kind::History } else { node.kind };
        node.transitions.retain(|one| !matches!(one.trigger, Trigger::Every(_)));
        if !is_rich {
            stop_raising(node);
            node.defers = None;
            node.transitions.retain(|one| one.trigger != Trigger::Always && !one.targets.is_empty());
        }
    }
}

fn renumber(chart: &mut Chart, new: impl Fn(Id) -> Id + Copy) {
    for node in &mut chart.nodes {
        node.parent = node.parent.map(new);
        node.children.iter_mut().chain(&mut node.initial).for_each(|id| *id = new(*id));
        for Transition { guard, targets, .. } in &mut node.transitions {
            targets.iter_mut().for_each(|id| *id = new(*id));
            if let Some(Guard::IsIn(id) | Guard::IsEven(id)) = guard {
                *id = new(*id);
            }
        }
        for block in blocks(node) {
            if let Block::NoteIsIn(id) | Block::Count(id) = block {
                *id = new(*id);
            }
        }
    }
}

/// Puts `inner` into the first leaf of `outer`, which starts again when it is done.
fn graft(mut outer: Chart, mut inner: Chart) -> Chart {
    let is_leaf = |node: &Node| node.kind == Kind::State && node.children.is_empty();
    let (host, count) =
        (outer.nodes.iter().position(is_leaf).expect("a chart has a leaf"), inner.nodes.len());
    renumber(&mut outer, |id| if id > host { id + count } else { id });
    renumber(&mut inner, |id| id + host + 1);
    (inner.nodes[ROOT].parent, inner.nodes[ROOT].is_sub_chart) = (Some(host), true);
    outer.nodes[host].children.push(host + 1);
    let again = Transition {
        trigger: Trigger::Done,
        guard: None,
        targets: vec![host],
        is_local: false,
        block: Block::Nothing,
    };
    outer.nodes[host].transitions.push(again);
    outer.nodes.splice(host + 1..host + 1, inner.nodes);
    outer
}
