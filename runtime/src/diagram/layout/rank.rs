//! Deals the children of one frame into rows, so that most edges are short and point down.

use super::simplex::{Constraint, minimise};
use crate::diagram::Shape;

/// Returns the row of each child, counted from 1, then the rows of the frame's top and bottom borders.
/// In `edges`, those borders are the two indices after the last child. Joined children never share a row.
pub(super) fn rows(shapes: &[Shape], edges: &[(usize, usize)], pivots: usize) -> Vec<usize> {
    let count = shapes.len();
    let mut successors = vec![Vec::new(); count];
    let mut neighbours = vec![Vec::new(); count + 2];
    let (mut reached, mut entered) = (vec![false; count], vec![false; count]);
    for &(from, to) in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
        if from < count && to < count && from != to {
            successors[from].push(to);
            reached[to] = true;
        } else if from >= count {
            entered[to] = true;
        }
    }
    let mut roots: Vec<usize> = (0..count).collect();
    roots.sort_by_key(|&child| (shapes[child] != Shape::Initial, reached[child], !entered[child]));

    // Depth first follows the flow best, but strings a densely connected graph out into one long column.
    let length = |rows: &[i64]| edges.iter().map(|&(from, to)| (rows[from] - rows[to]).abs()).sum::<i64>();
    let mut rows = solve(shapes, edges, &depth_first(&roots, &successors), pivots);
    if length(&rows) > 2 * edges.len() as i64 {
        let broad = solve(shapes, edges, &breadth_first(&roots, &successors), pivots);
        if 4 * length(&broad) < 3 * length(&rows) {
            rows = broad;
        }
    }

    // In a net, what only carries tokens back belongs beside the path that it returns along.
    for child in (0..count).filter(|&c| matches!(shapes[c], Shape::Place | Shape::Transition | Shape::Bar)) {
        if let [a, b] = neighbours[child][..]
            && a.max(b) < count
            && (rows[a] - rows[b]).abs() > 1
        {
            rows[child] = (rows[a] + rows[b]) / 2;
        }
    }

    let loose: Vec<usize> =
        (0..count).filter(|&child| neighbours[child].iter().all(|&n| n == child)).collect();
    let per_row = (2 * loose.len()).isqrt().max(6);
    for (position, &child) in loose.iter().enumerate() {
        rows[child] = rows[count] + 1 + (position / per_row) as i64;
    }

    rows[count + 1] = i64::MAX;
    let mut used = rows.clone();
    used.sort_unstable();
    used.dedup();
    rows.iter().map(|row| used.partition_point(|other| other < row)).collect()
}

/// The rows that make the edges shortest, given that each runs down the `order`.
fn solve(shapes: &[Shape], edges: &[(usize, usize)], order: &[usize], pivots: usize) -> Vec<i64> {
    let (top, bottom) = (shapes.len(), shapes.len() + 1);
    let mut position = vec![0; shapes.len() + 2];
    for (index, &child) in order.iter().chain([&bottom]).enumerate() {
        position[child] = index + 1;
    }
    let below = |from, to, weight| Constraint { from, to, gap: 1, weight };
    let mut constraints = vec![below(top, bottom, 4)];
    constraints.extend((0..top).flat_map(|child| [below(top, child, 1), below(child, bottom, 0)]));
    for &(from, to) in edges.iter().filter(|(from, to)| from != to) {
        let weight = if shapes.get(from) == Some(&Shape::Initial) { 64 } else { 16 };
        let downward = position[from] < position[to];
        constraints.push(if downward { below(from, to, weight) } else { below(to, from, weight) });
    }
    constraints.sort_by_key(|c| position[c.from]);
    let mut rows = vec![0; position.len()];
    for c in &constraints {
        rows[c.to] = rows[c.to].max(rows[c.from] + 1);
    }
    minimise(&mut rows, &constraints, pivots);
    rows
}

/// Reverse postorder, in which only the edges that close a cycle point back.
fn depth_first(roots: &[usize], successors: &[Vec<usize>]) -> Vec<usize> {
    let mut seen = vec![false; roots.len()];
    let mut order = Vec::new();
    let mut stack = vec![(None, roots.iter())];
    while let Some((child, rest)) = stack.last_mut() {
        if let Some(&next) = rest.find(|&&next| !seen[next]) {
            seen[next] = true;
            stack.push((Some(next), successors[next].iter()));
        } else {
            order.extend(*child);
            stack.pop();
        }
    }
    order.reverse();
    order
}

fn breadth_first(roots: &[usize], successors: &[Vec<usize>]) -> Vec<usize> {
    let mut seen = vec![false; roots.len()];
    let mut order = Vec::new();
    let mut queue = std::collections::VecDeque::new();
    for &root in roots {
        queue.push_back(root);
        while let Some(child) = queue.pop_front() {
            if !std::mem::replace(&mut seen[child], true) {
                order.push(child);
                queue.extend(&successors[child]);
            }
        }
    }
    order
}
