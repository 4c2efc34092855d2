//! The layered graph that the layout works on.
//!
//! Each frame is a [`Level`]. Its first and last layers are its borders, where edges pass through gates. Between
//! them, even layers hold its children and odd layers hold labels. An edge is a chain of links, each of which
//! joins two neighbouring layers of one level.

use std::collections::VecDeque;
use std::ops::Range;

use super::{WORK, rank};
use crate::diagram::tree::Tree;
use crate::diagram::{CANVAS, Diagram};

/// The sides of a vertex and the ends of a link are indexed alike: a link's `UP` end is on a `DOWN` side.
pub(super) const UP: usize = 0;
pub(super) const DOWN: usize = 1;

/// How many rows all edges together may pass before long ones are left out. Time and memory grow with this sum,
/// which can be quadratic in the size of the diagram.
const ROW_BUDGET: usize = 25_000;
/// An edge between siblings that passes no more rows than this is always drawn.
const SHORT: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Node(usize),
    /// The label of an edge, or the turn of a loop.
    Label(usize),
    /// An edge passing through the layer.
    Bend,
    /// Where an edge meets the level's border, with the link that arrives from outside.
    Gate(Option<usize>),
}

pub(super) struct Vertex {
    pub role: Role,
    pub links: [Vec<usize>; 2],
    /// The position in its layer.
    pub index: usize,
    /// Where its axis and its top are, relative to the level.
    pub x: i64,
    pub y: i64,
    /// How far it reaches to either side of its axis.
    pub left: i64,
    pub right: i64,
    pub height: i64,
}

#[derive(Clone, Default)]
pub(super) struct End {
    pub vertex: usize,
    /// How far along the vertex's side the link is taken to be while ordering, between 0 and 1.
    pub along: f64,
    /// The distance from the vertex's axis, and the least and most that it may become.
    pub offset: i64,
    pub play: (i64, i64),
}

pub(super) struct Link {
    pub ends: [End; 2],
    pub level: usize,
    /// The corners from the top down, relative to the level.
    pub corners: Vec<(i64, i64)>,
}

pub(super) struct Level {
    pub frame: usize,
    pub layers: Vec<Vec<usize>>,
    pub vertices: Range<usize>,
    pub links: Range<usize>,
}

impl Level {
    pub fn border(&self, side: usize) -> usize {
        side * (self.layers.len() - 1)
    }
}

#[derive(Default)]
pub(super) struct Graph {
    pub vertices: Vec<Vertex>,
    pub links: Vec<Link>,
    /// Outer levels come first.
    pub levels: Vec<Level>,
    /// For each edge, its links from source to target, each with the end that comes first. Empty if left out.
    pub chains: Vec<VecDeque<(usize, usize)>>,
}

/// The part of an edge that lies in one level.
#[derive(Clone, Copy)]
struct Piece {
    edge: usize,
    /// None in the level that holds both ends.
    entry: Option<Inlet>,
}

/// How an edge comes in from the level outside.
#[derive(Clone, Copy)]
struct Inlet {
    link: usize,
    side: usize,
    to_target: bool,
}

impl Graph {
    pub fn new(diagram: &Diagram, tree: &Tree) -> Self {
        let mut pieces = vec![Vec::new(); diagram.nodes.len()];
        for (id, edge) in diagram.edges.iter().enumerate() {
            let around = diagram.common_ancestor(edge.from, edge.to);
            let frame = if edge.from == edge.to { diagram.nodes[around].parent } else { around };
            pieces[frame].push(Piece { edge: id, entry: None });
        }
        let graph = Self { chains: vec![VecDeque::new(); diagram.edges.len()], ..Self::default() };
        let mut builder = Builder { diagram, tree, graph, pieces, rows_passed: 0 };
        for frame in (0..diagram.nodes.len()).filter(|&node| node == CANVAS || tree.is_frame(node)) {
            builder.level(frame);
        }
        builder.graph
    }
}

struct Builder<'a> {
    diagram: &'a Diagram,
    tree: &'a Tree,
    graph: Graph,
    /// What waits to be drawn in each frame.
    pieces: Vec<Vec<Piece>>,
    rows_passed: usize,
}

impl Builder<'_> {
    fn level(&mut self, frame: usize) {
        let (diagram, children) = (self.diagram, &self.tree.children[frame]);
        let pieces = std::mem::take(&mut self.pieces[frame]);
        let spans: Vec<_> = pieces.iter().map(|piece| self.span(frame, piece)).collect();
        let shapes: Vec<_> = children.iter().map(|&child| diagram.nodes[child].shape).collect();
        let edges: Vec<_> = spans.iter().flatten().copied().collect();
        let rows = rank::rows(&shapes, &edges, WORK / 4 / (diagram.nodes.len() + diagram.edges.len()));

        let (first, first_link) = (self.graph.vertices.len(), self.graph.links.len());
        let layers = vec![Vec::new(); 2 * rows[children.len() + DOWN] + 1];
        let mut level = Level { frame, layers, vertices: first..first, links: first_link..first_link };
        for (&child, row) in children.iter().zip(&rows) {
            self.vertex(&mut level, 2 * row, Role::Node(child));
        }

        let length =
            |span: Option<(usize, usize)>| span.map_or(0, |(from, to)| rows[from].abs_diff(rows[to]));
        let mut work: Vec<_> = pieces.into_iter().zip(spans).collect();
        work.sort_by_key(|&(_, span)| length(span).max(SHORT));
        for (piece, span) in work {
            let left_out = if piece.entry.is_some() {
                // An edge that has been paid for outside gets a second budget to reach its ends.
                self.graph.chains[piece.edge].is_empty()
                    || span.is_some() && self.rows_passed + length(span) > 2 * ROW_BUDGET
            } else {
                length(span) > SHORT && self.rows_passed + length(span) > ROW_BUDGET
            };
            if !left_out {
                self.rows_passed += length(span);
            }
            let gate = Role::Gate(piece.entry.map(|entry| entry.link));
            if let Some((from, to)) = span.filter(|_| !left_out) {
                let ends = [from, to].map(|end| {
                    let layer = 2 * rows[end];
                    (
                        if end < children.len() { first + end } else { self.vertex(&mut level, layer, gate) },
                        layer,
                    )
                });
                self.chain(&mut level, piece, ends);
            } else if let Some(entry) = piece.entry {
                let border = level.border(entry.side);
                self.vertex(&mut level, border, gate);
            }
            if left_out {
                self.graph.chains[piece.edge].clear();
            }
        }
        level.vertices.end = self.graph.vertices.len();
        level.links.end = self.graph.links.len();
        self.graph.levels.push(level);
    }

    /// The children or borders that a piece runs from and to, numbered as for [`rank::rows`].
    /// None if it comes from outside and stops at the border.
    fn span(&self, frame: usize, piece: &Piece) -> Option<(usize, usize)> {
        let edge = &self.diagram.edges[piece.edge];
        let border = |side| self.tree.children[frame].len() + side;
        let toward = |node| self.tree.toward(frame, node);
        Some(match piece.entry {
            None => (toward(edge.from).unwrap_or(border(UP)), toward(edge.to).unwrap_or(border(DOWN))),
            Some(Inlet { side, to_target: true, .. }) => (border(side), toward(edge.to)?),
            Some(Inlet { side, to_target: false, .. }) => (toward(edge.from)?, border(side)),
        })
    }

    /// Links two vertices, each given with its layer, and hands the edge on to those that are frames.
    fn chain(&mut self, level: &mut Level, piece: Piece, [from, to]: [(usize, usize); 2]) {
        let edge = &self.diagram.edges[piece.edge];
        let is_loop = from == to;
        let labelled = is_loop || piece.entry.is_none() && !(edge.label.is_empty() && edge.detail.is_empty());
        let mut stops = vec![from];
        for step in 1..if is_loop { 2 } else { from.1.abs_diff(to.1) } {
            let layer = if from.1 <= to.1 { from.1 + step } else { from.1 - step };
            let role = if labelled && step == 1 { Role::Label(piece.edge) } else { Role::Bend };
            stops.push((self.vertex(level, layer, role), layer));
        }
        stops.push(to);
        let links: Vec<_> = stops.windows(2).map(|pair| self.link(pair[0], pair[1])).collect();

        for (to_target, vertex, (link, start)) in
            [(false, from.0, links[0]), (true, to.0, links[links.len() - 1])]
        {
            if let Role::Node(child) = self.graph.vertices[vertex].role
                && self.tree.is_frame(child)
            {
                let side = if to_target { start } else { 1 - start };
                self.pieces[child].push(Piece { entry: Some(Inlet { link, side, to_target }), ..piece });
            }
        }
        let chain = &mut self.graph.chains[piece.edge];
        if piece.entry.is_some_and(|entry| !entry.to_target) {
            links.into_iter().rev().for_each(|link| chain.push_front(link));
        } else {
            chain.extend(links);
        }
    }

    fn link(&mut self, from: (usize, usize), to: (usize, usize)) -> (usize, usize) {
        let (upper, lower, start) = if from.1 < to.1 { (from.0, to.0, UP) } else { (to.0, from.0, DOWN) };
        let id = self.graph.links.len();
        let ends = [upper, lower].map(|vertex| End { vertex, along: 0.5, ..End::default() });
        self.graph.links.push(Link { ends, level: self.graph.levels.len(), corners: Vec::new() });
        self.graph.vertices[upper].links[DOWN].push(id);
        self.graph.vertices[lower].links[UP].push(id);
        (id, start)
    }

    fn vertex(&mut self, level: &mut Level, layer: usize, role: Role) -> usize {
        let (id, index) = (self.graph.vertices.len(), level.layers[layer].len());
        let links = [Vec::new(), Vec::new()];
        self.graph.vertices.push(Vertex { role, links, index, x: 0, y: 0, left: 0, right: 0, height: 0 });
        level.layers[layer].push(id);
        id
    }
}
