//! Orders each layer so that few links cross.
//!
//! Levels meet only at their gates. A pass outward lets each frame's contents choose the order of its gates, a
//! pass inward lets its surroundings choose, and the best outcome is kept.

use super::graph::{DOWN, Graph, Level, Link, Role, UP, Vertex};

pub(super) fn reduce_crossings(graph: &mut Graph) {
    let Graph { vertices, links, levels, .. } = graph;
    let size = vertices.len().max(1);
    let (attempts, sweeps) = ((12_000 / size).clamp(1, 12), (200_000 / size).clamp(2, 6));
    let nested = vertices.iter().any(|vertex| matches!(vertex.role, Role::Gate(Some(_))));
    let passes = if nested { (100_000 / size).clamp(2, 6) } else { 1 };
    let mut sorter = Sorter { vertices, links, attempts, sweeps, gates: GateOrder::Free, random: 1 };

    let mut best = (usize::MAX, Vec::new());
    for pass in 0..passes {
        if pass % 2 == 0 {
            sorter.gates = GateOrder::Free;
            for level in levels.iter_mut().rev() {
                sorter.arrange(level);
                sorter.publish_gates(level);
            }
        } else {
            sorter.gates = GateOrder::Pinned;
            sorter.links.iter_mut().flat_map(|link| &mut link.ends).for_each(|end| end.along = 0.5);
            for level in levels.iter_mut() {
                sorter.follow_outside(level);
                sorter.arrange(level);
            }
            levels.iter().for_each(|level| sorter.publish_gates(level));
        }
        sorter.gates = GateOrder::Shared;
        for _ in 0..2 {
            for level in levels.iter_mut() {
                sorter.swap_neighbours(level, false);
                sorter.publish_gates(level);
            }
        }
        let crossings = levels.iter().map(|level| sorter.crossings(level)).sum();
        if crossings < best.0 {
            best = (crossings, levels.iter().map(|level| level.layers.clone()).collect());
        }
        if crossings == 0 {
            break;
        }
    }
    for (level, layers) in levels.iter_mut().zip(best.1) {
        sorter.restore(level, layers);
        sorter.publish_gates(level);
    }
    for vertex in 0..sorter.vertices.len() {
        for side in [UP, DOWN] {
            let mut links = std::mem::take(&mut sorter.vertices[vertex].links[side]);
            let key = |&link: &usize| (sorter.position(link, 1 - side), sorter.position(link, side));
            links.sort_by(|a, b| key(a).0.total_cmp(&key(b).0).then(key(a).1.total_cmp(&key(b).1)));
            sorter.vertices[vertex].links[side] = links;
        }
    }
}

/// What the outside of a level means for the order of its gates.
#[derive(Clone, Copy, PartialEq)]
enum GateOrder {
    /// Nothing.
    Free,
    /// Those with a link outside keep their order.
    Pinned,
    /// Crossings outside count like those inside.
    Shared,
}

struct Sorter<'a> {
    vertices: &'a mut [Vertex],
    links: &'a mut [Link],
    attempts: usize,
    sweeps: usize,
    gates: GateOrder,
    /// Shuffles come from a fixed sequence, so that every run draws the same picture.
    random: u64,
}

impl Sorter<'_> {
    fn position(&self, link: usize, end: usize) -> f64 {
        let end = &self.links[link].ends[end];
        self.vertices[end.vertex].index as f64 + end.along
    }

    fn outer_link(&self, vertex: usize) -> Option<usize> {
        if let Role::Gate(link) = self.vertices[vertex].role { link } else { None }
    }

    fn number(&mut self, layer: &[usize]) {
        for (index, &vertex) in layer.iter().enumerate() {
            self.vertices[vertex].index = index;
        }
    }

    fn restore(&mut self, level: &mut Level, layers: Vec<Vec<usize>>) {
        layers.iter().for_each(|layer| self.number(layer));
        level.layers = layers;
    }

    /// Tells the links outside a level in which order they meet it.
    fn publish_gates(&mut self, level: &Level) {
        for side in [UP, DOWN] {
            let gates = &level.layers[level.border(side)];
            for (index, &gate) in gates.iter().enumerate() {
                if let Some(link) = self.outer_link(gate) {
                    self.links[link].ends[1 - side].along = (index + 1) as f64 / (gates.len() + 1) as f64;
                }
            }
        }
    }

    fn follow_outside(&mut self, level: &mut Level) {
        for side in [UP, DOWN] {
            let border = level.border(side);
            self.sort(&mut level.layers[border], |sorter, gate| {
                Some(sorter.position(sorter.outer_link(gate)?, side))
            });
        }
    }

    /// Sorts the vertices that have a key among the places that they hold.
    fn sort(&mut self, layer: &mut [usize], key: impl Fn(&Self, usize) -> Option<f64>) {
        let mut keyed: Vec<_> =
            layer.iter().filter_map(|&vertex| Some((key(self, vertex)?, vertex))).collect();
        let places: Vec<_> = keyed.iter().map(|&(_, vertex)| self.vertices[vertex].index).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (place, (_, vertex)) in places.into_iter().zip(keyed) {
            layer[place] = vertex;
            self.vertices[vertex].index = place;
        }
    }

    fn arrange(&mut self, level: &mut Level) {
        let mut best = (self.crossings(level), level.layers.clone());
        'attempts: for attempt in 0..self.attempts {
            if attempt > 0 {
                self.shuffle(level);
            }
            for sweep in 0..self.sweeps {
                if best.0 == 0 {
                    break 'attempts;
                }
                self.sweep(level, (attempt + sweep) % 2);
                self.swap_neighbours(level, sweep % 4 >= 2);
                let crossings = self.crossings(level);
                if crossings < best.0 {
                    best = (crossings, level.layers.clone());
                }
            }
        }
        self.restore(level, best.1);
    }

    fn shuffle(&mut self, level: &mut Level) {
        let last = level.border(DOWN);
        for layer in &mut level.layers[1..last] {
            for end in 1..layer.len() {
                self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                layer.swap(end, (self.random >> 33) as usize % (end + 1));
            }
            self.number(layer);
        }
    }

    /// Moves each vertex to the mean of its neighbours on one side, starting from that side.
    fn sweep(&mut self, level: &mut Level, side: usize) {
        let last = level.border(DOWN);
        for step in 1..=last {
            let layer = &mut level.layers[if side == UP { step } else { last - step }];
            self.sort(layer, |sorter, vertex| {
                let links = &sorter.vertices[vertex].links[side];
                let pinned = sorter.gates == GateOrder::Pinned && sorter.outer_link(vertex).is_some();
                let sum: f64 = links.iter().map(|&link| sorter.position(link, side)).sum();
                (!pinned && !links.is_empty()).then(|| sum / links.len() as f64)
            });
        }
    }

    /// Swaps neighbours where that removes crossings, or with `sideways` where it only moves them.
    fn swap_neighbours(&mut self, level: &mut Level, sideways: bool) {
        for _ in 0..self.sweeps {
            let mut improved = false;
            for layer in &mut level.layers {
                for right in 1..layer.len() {
                    let (a, b) = (layer[right - 1], layer[right]);
                    let (now, swapped) = self.pair_crossings(a, b);
                    if swapped < now || sideways && now > 0 && swapped == now {
                        improved |= swapped < now;
                        layer.swap(right - 1, right);
                        (self.vertices[a].index, self.vertices[b].index) = (right, right - 1);
                    }
                }
            }
            if !improved {
                break;
            }
        }
    }

    /// How often the links of two vertices cross with `a` on the left, and with `b`. Zeros if they must stay.
    fn pair_crossings(&self, a: usize, b: usize) -> (usize, usize) {
        let mut counts = (0, 0);
        let mut count = |of_a, of_b, end| {
            let (of_a, of_b) = (self.position(of_a, end), self.position(of_b, end));
            counts.0 += usize::from(of_a > of_b);
            counts.1 += usize::from(of_a < of_b);
        };
        if let (Some(of_a), Some(of_b)) = (self.outer_link(a), self.outer_link(b)) {
            let is_frame =
                |end: usize| matches!(self.vertices[self.links[of_a].ends[end].vertex].role, Role::Node(_));
            match self.gates {
                GateOrder::Free => {}
                GateOrder::Pinned => return (0, 0),
                GateOrder::Shared => count(of_a, of_b, if is_frame(UP) { DOWN } else { UP }),
            }
        }
        for side in [UP, DOWN] {
            let (from_a, from_b) = (&self.vertices[a].links[side], &self.vertices[b].links[side]);
            // Comparing two hubs would take quadratic time.
            if from_a.len() * from_b.len() > 1024 {
                return (0, 0);
            }
            for &of_a in from_a {
                from_b.iter().for_each(|&of_b| count(of_a, of_b, side));
            }
        }
        counts
    }

    fn crossings(&self, level: &Level) -> usize {
        let (mut pairs, mut seen) = (Vec::new(), Vec::new());
        let mut crossings = 0;
        for layer in &level.layers {
            // The bits of positive floats are ordered like the floats.
            let ends =
                |&link: &usize| (self.position(link, UP).to_bits(), self.position(link, DOWN).to_bits());
            pairs.clear();
            pairs.extend(layer.iter().flat_map(|&vertex| &self.vertices[vertex].links[DOWN]).map(ends));
            pairs.sort_unstable();
            seen.clear();
            for &(_, lower) in &pairs {
                let place = seen.partition_point(|&other| other <= lower);
                crossings += seen.len() - place;
                seen.insert(place, lower);
            }
        }
        crossings
    }
}
