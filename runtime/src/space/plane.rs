//! A continuous rectangle, indexed by tiles that shrink as it fills.

use super::placements::Placements;
use super::sealed::Buckets;
use super::{Layout, Occupant, Space};
use crate::kernel::{ActorId, Kernel, Model};
use crate::random::RngExt;

/// The tiles are cut finer once they hold more agents than this on average.
const MOST_TO_A_TILE: usize = 4;

/// Agents at points of a rectangle. Made by [`Model::plane`]; [`Space`] has its other calls.
pub type Plane<T = ()> = Space<Area, T>;

/// An x and a y, each from 0.
pub type Point = (f64, f64);

/// The shape of a [`Plane`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Area {
    pub(super) x: Axis,
    pub(super) y: Axis,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub length: f64,
    tiles: usize,
    wraps: bool,
}

impl Axis {
    fn usual(self, at: f64) -> Option<f64> {
        // A remainder can round up to the length itself.
        let at = if self.wraps { at.rem_euclid(self.length) % self.length } else { at };
        (0.0..=self.length).contains(&at).then_some(at)
    }

    fn tile(self, at: f64) -> usize {
        ((at / self.length * self.tiles as f64) as usize).min(self.tiles - 1)
    }

    fn offset(self, from: f64, to: f64) -> f64 {
        let offset = to - from;
        if self.wraps { offset - self.length * (offset / self.length).round() } else { offset }
    }

    /// Each tile that the radius can reach, once.
    fn reach(self, centre: f64, radius: f64) -> impl Iterator<Item = usize> {
        // The margin is for a point at the very radius, which rounding may have put in the next tile.
        let radius = radius + (radius + self.length) * 1e-12;
        let centre = self.usual(centre).unwrap_or(centre);
        let (first, count) = if !self.wraps {
            let first = self.tile(centre - radius);
            (first, (self.tile(centre + radius) + 1).saturating_sub(first))
        } else if 2.0 * radius < self.length {
            let [first, last] =
                [centre - radius, centre + radius].map(|at| (at / self.length * self.tiles as f64).floor());
            (first.rem_euclid(self.tiles as f64) as usize, (last - first + 1.0) as usize)
        } else {
            (0, self.tiles)
        };
        (first..first + count.min(self.tiles)).map(move |tile| tile % self.tiles)
    }
}

impl Area {
    /// A bounded rectangle from the origin, edges included.
    pub fn new(width: f64, height: f64) -> Self {
        let [x, y] = [width, height].map(|length| Axis { length, tiles: 1, wraps: false });
        Self { x, y }
    }

    /// Joins opposite edges, so that distances are taken the shorter way round.
    pub fn toroidal(mut self) -> Self {
        (self.x.wraps, self.y.wraps) = (true, true);
        self
    }

    fn offset(&self, from: Point, to: Point) -> Point {
        (self.x.offset(from.0, to.0), self.y.offset(from.1, to.1))
    }

    fn distance(&self, from: Point, to: Point) -> f64 {
        let (x, y) = self.offset(from, to);
        (x * x + y * y).sqrt()
    }
}

impl Layout for Area {
    type Position = Point;
}

impl Buckets<Point> for Area {
    fn bucket_count(&self) -> usize {
        self.x.tiles * self.y.tiles
    }

    fn locate(&self, (x, y): Point) -> Option<(Point, usize)> {
        let (x, y) = (self.x.usual(x)?, self.y.usual(y)?);
        Some(((x, y), self.y.tile(y) * self.x.tiles + self.x.tile(x)))
    }

    fn refine(&mut self, occupants: usize) -> bool {
        let is_crowded = occupants > MOST_TO_A_TILE * self.bucket_count();
        if is_crowded {
            let side = |axis: Axis| axis.length / axis.tiles as f64;
            let coarser = if side(self.x) >= side(self.y) { &mut self.x } else { &mut self.y };
            coarser.tiles *= 2;
        }
        is_crowded
    }
}

impl Model {
    /// Adds a plane, which holds a `T` for each agent in it.
    pub fn plane<T: 'static>(&self, name: impl AsRef<str>, mut area: Area) -> Plane<T> {
        let (name, width, height) = (name.as_ref(), area.x.length, area.y.length);
        if ![width, height].iter().all(|side| *side > 0.0 && side.is_finite()) {
            let text = format!("the plane `{name}` needs finite sides above 0, not {width} by {height}");
            self.kernel().fail(text);
            area = Area::new(1.0, 1.0);
        }
        let plane = Space::new(self, name, area);
        #[cfg(feature = "experiment")]
        super::view::Views::add(self, plane);
        plane
    }
}

impl<T: 'static> Plane<T> {
    /// The width and the height.
    pub fn size(self, cx: &Kernel) -> (f64, f64) {
        self.peek(cx, |placements| (placements.layout.x.length, placements.layout.y.length))
    }

    /// The shortest step from one point to another, which on a torus may cross an edge.
    pub fn offset(self, cx: &Kernel, from: Point, to: Point) -> Point {
        self.peek(cx, |placements| placements.layout.offset(from, to))
    }

    /// The length of the [`offset`](Self::offset).
    pub fn distance(self, cx: &Kernel, from: Point, to: Point) -> f64 {
        self.peek(cx, |placements| placements.layout.distance(from, to))
    }

    /// Any point, drawn from the stream of the actor whose turn it is.
    pub fn random_point(self, cx: &Kernel) -> Point {
        let (width, height) = self.size(cx);
        cx.with_rng(|rng| (width * rng.random::<f64>(), height * rng.random::<f64>()))
    }
}

impl<T: Clone + 'static> Plane<T> {
    /// The agents at most a radius from a point: the nearest first, and then by arrival.
    pub fn within(self, cx: &Kernel, centre: Point, radius: f64) -> Vec<Occupant<Point, T>> {
        cx.read(self.0, |placements| search(placements, centre, radius, None))
    }

    /// The other agents at most a radius from an agent, nearest first. Those on its very point are among them.
    /// An agent that is not in the plane has none.
    pub fn neighbours(self, cx: &Kernel, agent: ActorId, radius: f64) -> Vec<Occupant<Point, T>> {
        cx.read(self.0, |placements| {
            placements
                .get(agent)
                .map_or_else(Vec::new, |me| search(placements, me.position, radius, Some(agent)))
        })
    }
}

fn search<T: Clone>(
    placements: &Placements<Area, T>,
    centre: Point,
    radius: f64,
    but: Option<ActorId>,
) -> Vec<Occupant<Point, T>> {
    let area @ Area { x, y } = placements.layout;
    let row = |row: usize| x.reach(centre.0, radius).map(move |column| row * x.tiles + column);
    let mut found: Vec<_> =
        (y.reach(centre.1, radius).flat_map(row).flat_map(|tile| placements.bucket(tile)))
            .map(|entry| (area.distance(centre, entry.occupant.position), entry))
            .filter(|(distance, entry)| *distance <= radius && Some(entry.occupant.id) != but)
            .collect();
    found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.arrival.cmp(&b.1.arrival)));
    found.into_iter().map(|(_, entry)| entry.occupant.clone()).collect()
}
