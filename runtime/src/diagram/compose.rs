//! Putting diagrams together.

use super::{CANVAS, Diagram, Edge, Node, NodeId};

impl Diagram {
    pub(crate) fn node_count(&self) -> usize {
        self.nodes.len() - 1
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The first node with this key.
    pub(crate) fn find(&self, key: &str) -> Option<NodeId> {
        self.nodes.iter().position(|node| !key.is_empty() && node.key == key).map(NodeId)
    }

    /// Puts another diagram inside a node, whose key its keys are put under. It takes the place of the notes.
    pub(crate) fn embed(&mut self, other: Self, frame: NodeId) {
        let (offset, prefix) = (self.node_count(), self.nodes[frame.0].key.clone());
        let moved = |node: usize| if node == CANVAS { frame.0 } else { node + offset };
        self.nodes[frame.0].notes.clear();
        self.nodes.extend(other.nodes.into_iter().skip(1).map(|node| Node {
            key: if node.key.is_empty() { node.key } else { format!("{prefix}.{}", node.key) },
            parent: moved(node.parent),
            ..node
        }));
        self.edges.extend(other.edges.into_iter().map(|it| Edge {
            from: moved(it.from),
            to: moved(it.to),
            ..it
        }));
    }
}
