//! Nodes that hold agents, joined by weighted, directed links.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::sealed::Buckets;
use super::{Layout, Occupant, Space, SpaceError};
use crate::kernel::{ActorId, Kernel, Model};

const MOST_NODES: usize = 1 << 24;

/// Agents at the nodes of a graph, any number to a node. Nodes are numbered from 0. Made by
/// [`Model::network`]; [`Space`] has its other calls.
pub type Network<T = ()> = Space<Links, T>;

/// The shape of a [`Network`].
#[derive(Clone, Debug)]
pub struct Links {
    /// For each node, the weight of its link to each other.
    weights: Vec<BTreeMap<usize, f64>>,
}

impl Links {
    fn from(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.weights.get(node).into_iter().flatten().map(|(&to, &weight)| (to, weight))
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..self.weights.len()).flat_map(|from| self.from(from).map(move |(to, weight)| (from, to, weight)))
    }

    /// Dijkstra's search. Lengths are not negative, so their bits order as they do.
    fn shortest_path(&self, from: usize, to: usize) -> Option<(f64, Vec<usize>)> {
        self.weights.get(from)?;
        let mut came_from = BTreeMap::new();
        let mut frontier = BinaryHeap::from([Reverse((0.0_f64.to_bits(), from, from))]);
        while let Some(Reverse((bits, node, before))) = frontier.pop() {
            if came_from.contains_key(&node) {
                continue;
            }
            came_from.insert(node, before);
            let length = f64::from_bits(bits);
            if node == to {
                let back = |node: &usize| (*node != from).then(|| came_from[node]);
                let mut path: Vec<_> = std::iter::successors(Some(to), back).collect();
                path.reverse();
                return Some((length, path));
            }
            frontier
                .extend(self.from(node).map(|(next, step)| Reverse(((length + step).to_bits(), next, node))));
        }
        None
    }
}

impl Layout for Links {
    type Position = usize;
}

impl Buckets<usize> for Links {
    fn bucket_count(&self) -> usize {
        self.weights.len()
    }

    fn locate(&self, node: usize) -> Option<(usize, usize)> {
        (node < self.weights.len()).then_some((node, node))
    }
}

impl Model {
    /// Adds a network with up to 2²⁴ nodes and no links yet, which holds a `T` for each agent in it.
    pub fn network<T: 'static>(&self, name: impl AsRef<str>, mut nodes: usize) -> Network<T> {
        let name = name.as_ref();
        if nodes > MOST_NODES {
            self.kernel()
                .fail(format!("the network `{name}` can start with {MOST_NODES} nodes, not {nodes}"));
            nodes = 0;
        }
        let network = Space::new(self, name, Links { weights: vec![BTreeMap::new(); nodes] });
        #[cfg(feature = "experiment")]
        super::view::Views::add(self, network);
        network
    }
}

impl<T: 'static> Network<T> {
    /// Adds a node, and returns its number.
    pub fn add_node(self, cx: &Kernel) -> usize {
        cx.update(self.0, |placements| {
            placements.layout.weights.push(BTreeMap::new());
            placements.layout.weights.len() - 1
        })
    }

    /// How many nodes there are.
    pub fn node_count(self, cx: &Kernel) -> usize {
        cx.read(self.0, |placements| placements.layout.weights.len())
    }

    /// Adds a link in one direction, or gives it a new weight.
    ///
    /// # Errors
    /// If a node does not exist, or the weight is negative or not finite.
    pub fn link(self, cx: &Kernel, from: usize, to: usize, weight: f64) -> Result<(), SpaceError> {
        cx.update(self.0, |placements| {
            placements.locate(from.max(to))?;
            if !(weight >= 0.0 && weight.is_finite()) {
                return Err(SpaceError::Weight { space: placements.name.clone(), weight });
            }
            placements.layout.weights[from].insert(to, weight);
            Ok(())
        })
    }

    /// Adds a link in each direction.
    ///
    /// # Errors
    /// As [`link`](Self::link).
    pub fn link_both(self, cx: &Kernel, one: usize, other: usize, weight: f64) -> Result<(), SpaceError> {
        self.link(cx, one, other, weight)?;
        self.link(cx, other, one, weight)
    }

    /// Removes the link in one direction, and returns its weight if there was one.
    pub fn unlink(self, cx: &Kernel, from: usize, to: usize) -> Option<f64> {
        cx.update(self.0, |placements| placements.layout.weights.get_mut(from)?.remove(&to))
    }

    /// The weight of a link, if there is one.
    pub fn weight(self, cx: &Kernel, from: usize, to: usize) -> Option<f64> {
        cx.read(self.0, |placements| placements.layout.weights.get(from)?.get(&to).copied())
    }

    /// The nodes that a node links to, in order, each with the weight.
    pub fn links_from(self, cx: &Kernel, node: usize) -> Vec<(usize, f64)> {
        cx.read(self.0, |placements| placements.layout.from(node).collect())
    }

    /// Every link in order, as its source, its target and its weight, which is how graph libraries take them.
    pub fn links(self, cx: &Kernel) -> Vec<(usize, usize, f64)> {
        cx.read(self.0, |placements| placements.layout.all().collect())
    }

    /// The least total weight from one node to another, and the nodes on that way, both ends included.
    pub fn shortest_path(self, cx: &Kernel, from: usize, to: usize) -> Option<(f64, Vec<usize>)> {
        cx.read(self.0, |placements| placements.layout.shortest_path(from, to))
    }
}

impl<T: Clone + 'static> Network<T> {
    /// The agents at a node.
    pub fn at(self, cx: &Kernel, node: usize) -> Vec<Occupant<usize, T>> {
        cx.read(self.0, |placements| placements.gather([node], None))
    }

    /// The other agents at an agent's node, and then those at each node that it links to. An agent that is
    /// not in the network has none.
    pub fn neighbours(self, cx: &Kernel, agent: ActorId) -> Vec<Occupant<usize, T>> {
        cx.read(self.0, |placements| {
            let Some(own) = placements.get(agent).map(|me| me.position) else { return Vec::new() };
            let linked = placements.layout.from(own).map(|(node, _)| node).filter(|&node| node != own);
            placements.gather([own].into_iter().chain(linked), Some(agent))
        })
    }
}
