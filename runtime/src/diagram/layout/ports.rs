//! Where links meet the sides of nodes and frames.

use super::PITCH;
use super::graph::{DOWN, Graph, Link, Role, UP, Vertex};

/// The distances between neighbouring links on one side of a vertex that would let them all run straight.
pub(super) fn gaps(vertices: &[Vertex], links: &[Link], ports: &[usize], side: usize) -> Vec<i64> {
    let gap = |pair: &[usize]| {
        let [a, b] = [pair[0], pair[1]].map(|link| &links[link].ends[side]);
        if a.vertex == b.vertex {
            PITCH
        } else {
            vertices[a.vertex].right - a.offset + PITCH + vertices[b.vertex].left + b.offset
        }
    };
    ports.windows(2).map(gap).collect()
}

/// Centres the ends of links between two offsets from a vertex's axis, as far apart as they need or can be.
pub(super) fn spread(
    vertices: &[Vertex],
    links: &mut [Link],
    ports: &[usize],
    side: usize,
    (left, right): (i64, i64),
) {
    let mut gaps = gaps(vertices, links, ports, side);
    let least = gaps.len() as i64 * PITCH;
    let (wanted, spare) = (gaps.iter().sum::<i64>() - least, (right - left - 2 * PITCH - least).max(0));
    if wanted > spare {
        gaps.iter_mut().for_each(|gap| *gap = PITCH + (*gap - PITCH) * spare / wanted);
    }
    let mut offset = (left + right - gaps.iter().sum::<i64>()).div_euclid(2);
    for (&link, gap) in ports.iter().zip([0].into_iter().chain(gaps)) {
        offset += gap;
        let end = &mut links[link].ends[1 - side];
        (end.offset, end.play) = (offset, (left + PITCH, right - PITCH));
    }
}

/// Places the links that meet a frame from outside: at its gates if they go in, else in the gaps between those.
pub(super) fn offer_gates(graph: &mut Graph, level: usize, width: i64) {
    let Graph { vertices, links, levels, .. } = graph;
    for side in [UP, DOWN] {
        let (mut left, mut stopping) = (-width / 2, Vec::new());
        for gate in levels[level].layers[levels[level].border(side)].iter().map(|&gate| &vertices[gate]) {
            let Role::Gate(outer) = gate.role else { continue };
            if gate.links[1 - side].is_empty() {
                stopping.extend(outer);
                continue;
            }
            let offset = gate.x - width / 2;
            spread(vertices, links, &std::mem::take(&mut stopping), side, (left, offset));
            left = offset;
            if let Some(outer) = outer {
                let end = &mut links[outer].ends[1 - side];
                (end.offset, end.play) = (offset, (offset, offset));
            }
        }
        spread(vertices, links, &stopping, side, (left, width / 2));
    }
}

/// Straightens links, or shortens their long detours, by moving their ends along the sides of a node.
pub(super) fn slide(vertices: &[Vertex], links: &mut [Link], node: usize) {
    for side in [UP, DOWN] {
        let ports = &vertices[node].links[side];
        for index in (0..ports.len()).chain((0..ports.len()).rev()) {
            let offset = |index: usize| ports.get(index).map(|&link| links[link].ends[1 - side].offset);
            let (near, far) = (&links[ports[index]].ends[1 - side], &links[ports[index]].ends[side]);
            let wanted = vertices[far.vertex].x + far.offset - vertices[node].x;
            let least = index
                .checked_sub(1)
                .and_then(offset)
                .map_or(near.play.0, |before| near.play.0.max(before + PITCH));
            let most = offset(index + 1).map_or(near.play.1, |after| near.play.1.min(after - PITCH));
            let nearest = wanted.max(least).min(most);
            if least <= most && (nearest == wanted || (nearest - near.offset).abs() > 6 * PITCH) {
                links[ports[index]].ends[1 - side].offset = nearest;
            }
        }
    }
}
