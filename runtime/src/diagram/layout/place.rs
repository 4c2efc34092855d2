//! Horizontal positions: links as straight, and the level as narrow, as the order of its layers allows.

use super::graph::{DOWN, Graph, Level, Link, Role, UP, Vertex};
use super::simplex::{Constraint, minimise};
use super::{PITCH, WORK, ports};

/// The space between a frame and its contents.
const PADDING: i64 = 16;

/// Sets `x` for every vertex of a level whose title takes up `title` of its top border. Returns the width.
pub(super) fn place(graph: &mut Graph, level: usize, title: i64) -> i64 {
    let pivots = WORK / graph.vertices.len().max(1);
    let Graph { vertices, links, levels, .. } = graph;
    let level = &levels[level];
    let rows: Vec<Row> =
        (0..level.layers.len()).map(|layer| Row::new(vertices, level, layer, title)).collect();
    for sweep in 0..7 {
        let side = sweep % 2;
        for step in 0..rows.len() {
            rows[if side == UP { step } else { rows.len() - 1 - step }].approach(vertices, links, side);
        }
    }
    // With too few pivots to get near the optimum, the sweeps' result is the better one.
    if level.vertices.len() <= 2 * pivots {
        optimise(vertices, links, level, &rows, pivots);
    }

    let (left, right) = walls(vertices, &rows);
    let gates = [UP, DOWN].map(|side| level.layers[level.border(side)].len() as i64);
    let width = (right - left).max(title).max((gates[UP].max(gates[DOWN]) + 3) * PITCH);
    for vertex in &mut vertices[level.vertices.clone()] {
        vertex.x += (width - (right - left)) / 2 - left;
    }
    for vertex in level.vertices.clone() {
        if matches!(vertices[vertex].role, Role::Node(_)) {
            ports::slide(vertices, links, vertex);
        }
    }
    width + width % 2
}

/// The vertices of a layer that need a place, each with its least distance from the one before or the wall.
struct Row {
    cells: Vec<(usize, i64)>,
    to_right_wall: i64,
}

impl Row {
    fn new(vertices: &[Vertex], level: &Level, layer: usize, title: i64) -> Self {
        let mut cells = Vec::new();
        let mut previous: Option<&Vertex> = None;
        // Edges that stop at the border from outside only need room. The level outside places them.
        let mut reserved = 0;
        for &id in &level.layers[layer] {
            let vertex = &vertices[id];
            if matches!(vertex.role, Role::Gate(_)) && is_loose(vertex) {
                reserved += PITCH;
                continue;
            }
            let gap = match previous {
                Some(previous) => previous.right + spacing(previous.role, vertex.role) + reserved,
                None if layer == 0 => title.max(PADDING + reserved),
                None => PADDING + reserved,
            };
            cells.push((id, gap + vertex.left));
            (previous, reserved) = (Some(vertex), 0);
        }
        Self { cells, to_right_wall: previous.map_or(0, |last| last.right) + PADDING + reserved }
    }

    /// Puts the vertices as near to their neighbours on one side as they can be, by isotonic regression.
    fn approach(&self, vertices: &mut [Vertex], links: &[Link], side: usize) {
        let mut pools: Vec<(i64, i64)> = Vec::new();
        let mut packed = 0;
        for &(id, gap) in &self.cells {
            packed += gap;
            let vertex = &vertices[id];
            let pulls = vertex.links[side].iter().map(|&link| {
                let ends = &links[link].ends;
                vertices[ends[side].vertex].x + ends[side].offset - ends[1 - side].offset
            });
            let wanted = pulls.sum::<i64>().checked_div(vertex.links[side].len() as i64).unwrap_or(vertex.x);
            let (mut sum, mut count) = (wanted - packed, 1);
            while let Some(before) = pools.pop_if(|before| before.0 / before.1 > sum / count) {
                (sum, count) = (sum + before.0, count + before.1);
            }
            pools.push((sum, count));
        }
        let shifts = pools.iter().flat_map(|&(sum, count)| (0..count).map(move |_| sum / count));
        packed = 0;
        for (&(id, gap), shift) in self.cells.iter().zip(shifts) {
            packed += gap;
            vertices[id].x = packed + shift;
        }
    }
}

fn is_loose(vertex: &Vertex) -> bool {
    vertex.links.iter().all(Vec::is_empty)
}

fn spacing(a: Role, b: Role) -> i64 {
    match (a, b) {
        (Role::Node(_), Role::Node(_)) => 24,
        (Role::Node(_), _) | (_, Role::Node(_)) => 16,
        _ => PITCH,
    }
}

fn walls(vertices: &[Vertex], rows: &[Row]) -> (i64, i64) {
    let left = rows.iter().filter_map(|row| row.cells.first().map(|&(first, gap)| vertices[first].x - gap));
    let right = rows.iter().filter_map(|row| Some(vertices[row.cells.last()?.0].x + row.to_right_wall));
    (left.min().unwrap_or(0), right.max().unwrap_or(0))
}

/// Minimises the sideways run of all links plus the width. A link's run is an absolute value, which becomes
/// linear with one more variable that lies left of both its ends.
fn optimise(vertices: &mut [Vertex], links: &[Link], level: &Level, rows: &[Row], pivots: usize) {
    let (left, right) = (0, 1);
    let variable = |vertex: usize| vertex - level.vertices.start + 2;
    let mut values = Vec::from(<[i64; 2]>::from(walls(vertices, rows)));
    values.extend(vertices[level.vertices.clone()].iter().map(|vertex| vertex.x));
    let mut constraints = vec![Constraint { from: left, to: right, gap: 0, weight: 12 }];
    for row in rows.iter().filter(|row| !row.cells.is_empty()) {
        let mut from = left;
        for &(id, gap) in &row.cells {
            let weight = i64::from(from != left && is_loose(&vertices[id]));
            constraints.push(Constraint { from, to: variable(id), gap, weight });
            from = variable(id);
        }
        constraints.push(Constraint { from, to: right, gap: row.to_right_wall, weight: 0 });
    }
    for link in &links[level.links.clone()] {
        let weight = match link.ends.each_ref().map(|end| &vertices[end.vertex]) {
            ends if ends.iter().all(|end| !matches!(end.role, Role::Node(_))) => 10,
            ends if ends.iter().any(|end| end.links[UP].len() + end.links[DOWN].len() == 1) => 6,
            _ => 4,
        };
        let from = values.len();
        let [upper, lower] = link.ends.each_ref().map(|end| vertices[end.vertex].x + end.offset);
        values.push(upper.min(lower));
        for end in &link.ends {
            constraints.push(Constraint { from, to: variable(end.vertex), gap: -end.offset, weight });
        }
    }
    minimise(&mut values, &constraints, pivots);
    for vertex in level.vertices.clone() {
        vertices[vertex].x = values[variable(vertex)];
    }
}
