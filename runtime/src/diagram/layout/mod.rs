//! A layered layout for nested graphs, from the top down, with edges that run upright or level.
//!
//! Every frame is laid out by itself, innermost first, and is then one box among its siblings. Labels are boxes
//! too, in layers of their own, and edges turn only between layers, so nothing can run into anything else.
//! Lengths are whole pixels.

mod channel;
pub(super) mod figure;
mod graph;
mod order;
mod place;
mod ports;
mod rank;
mod simplex;

use self::figure::Figure;
use self::graph::{DOWN, Graph, Role, UP};
use super::text::{Block, SMALL};
use super::tree::Tree;
use super::{CANVAS, Diagram};

/// The least distance between the ends of two links.
const PITCH: i64 = 12;
/// The distance between the tracks of a channel.
const TRACK: i64 = 8;
/// The room above a loop's label in which it turns.
const TURN: i64 = 4;
/// Pivots times the size of the diagram stay below this, so large diagrams get less polish and no more time.
const WORK: usize = 4_000_000;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rect {
    pub x: i64,
    pub y: i64,
    pub width: i64,
    pub height: i64,
}

/// An edge as it is drawn.
pub(super) struct Route {
    /// From source to target. Empty if the edge is written as a note.
    pub points: Vec<(i64, i64)>,
    pub text: Block,
    pub label: Rect,
    /// The frame that the label lies in.
    pub frame: usize,
}

/// Indexed like the diagram's nodes and edges.
pub(super) struct Layout {
    pub figures: Vec<Figure>,
    pub routes: Vec<Route>,
}

impl Layout {
    pub fn new(diagram: &Diagram) -> Self {
        let tree = Tree::new(diagram);
        let mut graph = Graph::new(diagram, &tree);
        order::reduce_crossings(&mut graph);

        let mut notes = vec![Vec::new(); diagram.nodes.len()];
        for (edge, _) in diagram.edges.iter().zip(&graph.chains).filter(|(_, chain)| chain.is_empty()) {
            notes[edge.from]
                .push(format!("{} → {} {}", edge.label, diagram.nodes[edge.to].name, edge.detail));
        }
        let figure = |(id, node)| Figure::new(node, tree.is_frame(id), &notes[id]);
        let route = |edge| Route {
            points: Vec::new(),
            text: Block::of_edge(edge),
            label: Rect::default(),
            frame: CANVAS,
        };
        let mut layout = Self {
            figures: diagram.nodes.iter().enumerate().map(figure).collect(),
            routes: diagram.edges.iter().map(route).collect(),
        };

        for vertex in 0..graph.vertices.len() {
            if matches!(graph.vertices[vertex].role, Role::Label(_)) {
                layout.measure(diagram, &mut graph, vertex);
            }
        }
        for level in (0..graph.levels.len()).rev() {
            let frame = graph.levels[level].frame;
            let (title, header) = if frame == CANVAS { (0, PITCH) } else { layout.figures[frame].header() };
            for vertex in graph.levels[level].vertices.clone() {
                if matches!(graph.vertices[vertex].role, Role::Node(_)) {
                    layout.measure(diagram, &mut graph, vertex);
                }
            }
            let width = place::place(&mut graph, level, title);
            let height = stack(&mut graph, level, header, |node| {
                layout.figures[node].is_frame && diagram.is_region(&diagram.nodes[node])
            });
            layout.figures[frame].body = Rect { x: 0, y: 0, width, height };
            ports::offer_gates(&mut graph, level, width);
        }
        layout.settle(&graph);
        layout.trace(diagram, &graph);
        layout
    }

    /// Gives a vertex its size, and its links their places on it. A node's labels must come before it.
    fn measure(&mut self, diagram: &Diagram, graph: &mut Graph, id: usize) {
        let Graph { vertices, links, .. } = graph;
        let vertex = &vertices[id];
        let ports = vertex.links[UP].len().max(vertex.links[DOWN].len()) as i64;
        let (width, height, caption, room) = match vertex.role {
            Role::Node(node) => {
                let figure = &mut self.figures[node];
                if !figure.is_frame {
                    let span = |side: usize| {
                        ports::gaps(vertices, links, &vertex.links[side], side).iter().sum::<i64>()
                    };
                    figure.fit(ports, span(UP).max(span(DOWN)), diagram.nodes[node].tokens);
                }
                let Rect { width, height, .. } = figure.body;
                let room = if figure.is_box() { width } else { (ports + 1) * PITCH };
                (width, height, figure.caption(), (!figure.is_frame).then_some(room))
            }
            Role::Label(edge) => {
                let route = &mut self.routes[edge];
                let (width, height) = route.text.size(SMALL);
                let (width, height) = ((width + width % 2 + 8).max(PITCH * (ports - 1)), height + 4);
                route.label = Rect { x: 0, y: 0, width, height };
                (width, height + TURN * (ports - 1), (0, 0), Some(3 * PITCH))
            }
            Role::Bend | Role::Gate(_) => return,
        };
        let vertex = &mut vertices[id];
        (vertex.left, vertex.right, vertex.height) =
            (width / 2, width / 2 + caption.0, height.max(caption.1));
        let Some(room) = room else { return };
        for side in [UP, DOWN] {
            ports::spread(vertices, links, &vertices[id].links[side], side, (-room / 2, room / 2));
        }
    }

    /// Turns positions within levels into positions on the canvas.
    fn settle(&mut self, graph: &Graph) {
        for level in &graph.levels {
            let origin = self.figures[level.frame].body;
            for vertex in &graph.vertices[level.vertices.clone()] {
                let (rect, fills) = match vertex.role {
                    Role::Node(node) => {
                        let figure = &mut self.figures[node];
                        (&mut figure.body, figure.is_frame)
                    }
                    Role::Label(edge) => {
                        self.routes[edge].frame = level.frame;
                        (&mut self.routes[edge].label, false)
                    }
                    Role::Bend | Role::Gate(_) => continue,
                };
                if fills {
                    rect.height = vertex.height;
                }
                rect.x = origin.x + vertex.x - vertex.left;
                let spare = vertex.height - rect.height;
                rect.y = origin.y
                    + vertex.y
                    + if matches!(vertex.role, Role::Label(_)) { spare } else { spare / 2 };
            }
        }
    }

    /// Joins the links of each edge into one line.
    fn trace(&mut self, diagram: &Diagram, graph: &Graph) {
        for ((edge, chain), route) in diagram.edges.iter().zip(&graph.chains).zip(&mut self.routes) {
            for (step, &(link, start)) in chain.iter().enumerate() {
                let link = &graph.links[link];
                let origin = self.figures[graph.levels[link.level].frame].body;
                let x =
                    |end: usize| origin.x + graph.vertices[link.ends[end].vertex].x + link.ends[end].offset;
                let touch = |node: usize, end: usize| {
                    let from_inside = matches!(graph.vertices[link.ends[end].vertex].role, Role::Gate(_));
                    (x(end), self.figures[node].outline(x(end), (end == DOWN) != from_inside))
                };
                // A loop turns just above its label.
                let turn = route.label.y - TURN / 2;
                let turns = |end: usize| {
                    edge.from == edge.to
                        && matches!(graph.vertices[link.ends[end].vertex].role, Role::Label(_))
                };
                if step == 0 {
                    route.points.push(touch(edge.from, start));
                } else if turns(start) {
                    route.points.push((x(start), turn));
                }
                let corners = link.corners.iter().map(|&(x, y)| (origin.x + x, origin.y + y));
                if start == UP {
                    route.points.extend(corners);
                } else {
                    route.points.extend(corners.rev());
                }
                if step + 1 == chain.len() {
                    route.points.push(touch(edge.to, 1 - start));
                } else if turns(1 - start) {
                    route.points.push((x(1 - start), turn));
                }
            }
            route.points.dedup();
        }
    }
}

/// Stacks a level's layers under its header, routes the links between them, and returns its height.
fn stack(graph: &mut Graph, level: usize, header: i64, stretches: impl Fn(usize) -> bool) -> i64 {
    let Graph { vertices, links, levels, .. } = graph;
    let mut y = header;
    let layers = &levels[level].layers;
    for (depth, layer) in layers[..layers.len() - 1].iter().enumerate() {
        let height = layer.iter().map(|&vertex| vertices[vertex].height).max().unwrap_or(0);
        for &vertex in layer {
            let vertex = &mut vertices[vertex];
            if matches!(vertex.role, Role::Node(node) if stretches(node)) {
                vertex.height = height;
            }
            // Beside a much taller neighbour, a vertex stays near the side on which it has more links.
            let spare = height - vertex.height;
            let margin = (spare / 2).min(24);
            vertex.y =
                y + if vertex.links[DOWN].len() > vertex.links[UP].len() { spare - margin } else { margin };
        }
        y += height;

        let below: Vec<usize> =
            layer.iter().flat_map(|&vertex| &vertices[vertex].links[DOWN]).copied().collect();
        let xs =
            |&link: &usize| links[link].ends.each_ref().map(|end| vertices[end.vertex].x + end.offset).into();
        let runs = channel::route(&below.iter().map(xs).collect::<Vec<_>>());
        // The side that faces the nodes needs room for the tips.
        let (over, under) = if depth % 2 == 0 { (16, TRACK) } else { (TRACK, 16) };
        for run in &runs {
            let y = y + over + run.track * TRACK;
            links[below[run.link]].corners.extend([(run.from, y), (run.to, y)]);
        }
        y += match runs.iter().map(|run| run.track).max() {
            Some(last) => over + last * TRACK + under,
            None if below.is_empty() => {
                if depth < 2 {
                    2
                } else {
                    8
                }
            }
            None => 13,
        };
    }
    y + y % 2
}
