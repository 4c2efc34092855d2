//! Which nodes and edges can be reached, if every guard can be true.

use crate::statechart::model::{Chart, Entry, ROOT};
use crate::statechart::syntax::Kind;

pub(super) struct Reach {
    pub(super) nodes: Vec<bool>,
    pub(super) edges: Vec<bool>,
}

impl Reach {
    pub(super) fn of(chart: &Chart) -> Self {
        let mut reach = Self { nodes: vec![false; chart.nodes.len()], edges: vec![false; chart.edges.len()] };
        let mut open = vec![Entry::Node(ROOT)];
        chart.enter_inside(ROOT, &[], &mut open);
        let mut is_restored = vec![false; chart.nodes.len()];
        while !open.is_empty() {
            while let Some(entry) = open.pop() {
                reach.visit(chart, entry, &mut open);
            }
            // A shallow history returns to a child that was reached, and enters that by default.
            for history in
                (0..chart.nodes.len()).filter(|&id| reach.nodes[id] && chart.nodes[id].kind == Kind::History)
            {
                for child in chart.regions(chart.parent(history)).filter(|&child| reach.nodes[child]) {
                    if !std::mem::replace(&mut is_restored[child], true) {
                        chart.enter_inside(child, &[], &mut open);
                    }
                }
            }
        }
        reach
    }

    fn visit(&mut self, chart: &Chart, entry: Entry, open: &mut Vec<Entry>) {
        let edges = match entry {
            Entry::Initial(edge) => vec![edge],
            Entry::Node(id) | Entry::History(id) if std::mem::replace(&mut self.nodes[id], true) => return,
            Entry::Node(id) => {
                chart.edges_of(id).filter(|(_, edge)| !edge.trigger.is_default()).map(|(id, _)| id).collect()
            }
            Entry::History(id) => match chart.nodes[id].initial {
                Some(default) => vec![default],
                None => return chart.enter_inside(chart.parent(id), &[], open),
            },
        };
        for edge in edges {
            if !std::mem::replace(&mut self.edges[edge], true) {
                open.extend(chart.entries(&chart.edges[edge]));
            }
        }
    }
}
