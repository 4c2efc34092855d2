//! The network simplex method, which chooses both the rows and the horizontal positions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Demands `value[to] - value[from] >= gap`, and costs `weight` for each unit of that difference.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub from: usize,
    pub to: usize,
    pub gap: i64,
    pub weight: i64,
}

impl Constraint {
    fn slack(&self, values: &[i64]) -> i64 {
        values[self.to] - values[self.from] - self.gap
    }

    fn other(&self, end: usize) -> usize {
        self.from + self.to - end
    }
}

/// Lowers the cost of `values`, which must meet the constraints, and which the constraints must connect.
/// The result meets them too. It is the optimum unless the pivots ran out.
pub(super) fn minimise(values: &mut [i64], constraints: &[Constraint], pivots: usize) {
    let cost = |values: &[i64]| constraints.iter().map(|c| c.weight * c.slack(values)).sum::<i64>();
    let start = values.to_vec();
    let count = values.len();
    let mut tree = tight_tree(values, constraints);
    let mut slopes = vec![0; count];
    for c in constraints {
        slopes[c.to] += c.weight;
        slopes[c.from] -= c.weight;
    }

    let (mut order, mut stack) = (Vec::new(), Vec::new());
    let (mut above, mut index) = (vec![usize::MAX; count], vec![0; count]);
    for _ in 0..pivots.min(8 * count) {
        order.clear();
        stack.push(0);
        while let Some(at) = stack.pop() {
            index[at] = order.len();
            order.push(at);
            for &c in &tree[at] {
                if c != above[at] {
                    let child = constraints[c].other(at);
                    above[child] = c;
                    stack.push(child);
                }
            }
        }

        // Find the subtree that gains most by moving away from its parent.
        let (mut sums, mut sizes) = (slopes.clone(), vec![1; count]);
        let mut best = (0, 0, 0);
        for &at in order[1..].iter().rev() {
            let c = &constraints[above[at]];
            let direction = if c.to == at { 1 } else { -1 };
            if -direction * sums[at] > best.0 {
                best = (-direction * sums[at], at, direction);
            }
            sums[c.other(at)] += sums[at];
            sizes[c.other(at)] += sizes[at];
        }
        let (gain, top, direction) = best;
        if gain == 0 {
            break;
        }

        let moving = index[top]..index[top] + sizes[top];
        let blocks = |c: &Constraint| {
            let (behind, ahead) = if direction > 0 { (c.from, c.to) } else { (c.to, c.from) };
            moving.contains(&index[behind]) && !moving.contains(&index[ahead])
        };
        let blocking = constraints.iter().enumerate().filter(|(_, c)| blocks(c));
        let Some((room, entering)) = blocking.map(|(id, c)| (c.slack(values), id)).min() else { break };
        for &at in &order[moving] {
            values[at] += direction * room;
        }
        let leaving = above[top];
        tree[constraints[leaving].from].retain(|&c| c != leaving);
        tree[constraints[leaving].to].retain(|&c| c != leaving);
        tree[constraints[entering].from].push(entering);
        tree[constraints[entering].to].push(entering);
    }
    if cost(&start) <= cost(values) {
        values.copy_from_slice(&start);
    }
}

/// Grows a spanning tree of constraints with no slack, sliding the whole tree to meet each new variable.
fn tight_tree(values: &mut [i64], constraints: &[Constraint]) -> Vec<Vec<usize>> {
    let mut touching = vec![Vec::new(); values.len()];
    for (id, c) in constraints.iter().enumerate() {
        touching[c.from].push(id);
        touching[c.to].push(id);
    }
    let mut tree = vec![Vec::new(); values.len()];
    let mut joined = vec![false; values.len()];
    // Values in the tree are stored less `shift`, so that a slide is one addition.
    let mut shift = 0;
    let mut frontier = [BinaryHeap::new(), BinaryHeap::new()];
    let mut next = 0;
    loop {
        joined[next] = true;
        values[next] -= shift;
        for &id in &touching[next] {
            let c = &constraints[id];
            if !joined[c.other(next)] {
                frontier[usize::from(c.to == next)].push(Reverse((c.slack(values), id, c.other(next))));
            }
        }
        let nearest = [(0, 1), (1, -1)].into_iter().filter_map(|(side, direction)| {
            let heap = &mut frontier[side];
            while heap.peek().is_some_and(|Reverse((_, _, outside))| joined[*outside]) {
                heap.pop();
            }
            heap.peek()
                .map(|&Reverse((slack, id, outside))| (slack - direction * shift, id, outside, direction))
        });
        let Some((slack, id, outside, direction)) = nearest.min() else { return tree };
        shift += direction * slack;
        tree[constraints[id].from].push(id);
        tree[constraints[id].to].push(id);
        next = outside;
    }
}
