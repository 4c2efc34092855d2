//! A rectangle of cells.

use super::sealed::Buckets;
use super::{Layout, Occupant, Space};
use crate::kernel::{ActorId, Address, Kernel, Model, Source};
use crate::random::RngExt;

const MOST_CELLS: u64 = 1 << 24;
/// The steps to the cells that touch one, row by row. Most models use this neighbourhood.
const TOUCHING: [Cell; 8] = [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)];
/// After this many draws of taken cells, the empty ones are listed.
const BLIND_DRAWS: usize = 32;

/// Agents in a rectangle of cells. Made by [`Model::grid`]; [`Space`] has its other calls.
pub type Grid<T = ()> = Space<Cells, T>;

/// A column and a row, each from 0.
pub type Cell = (i32, i32);

/// The shape of a [`Grid`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Cells {
    pub(super) width: u32,
    pub(super) height: u32,
    is_toroidal: bool,
    is_exclusive: bool,
}

/// The cells within a radius of one cell, that cell included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Neighbourhood {
    /// A square: a diagonal step counts as one.
    Moore(u32),
    /// A diamond: a diagonal step counts as two.
    VonNeumann(u32),
}

impl Cells {
    /// A bounded grid whose cells hold any number of agents. It can have up to 2²⁴ cells.
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, is_toroidal: false, is_exclusive: false }
    }

    /// Joins opposite edges, so that every pair of numbers names a cell.
    pub fn toroidal(self) -> Self {
        Self { is_toroidal: true, ..self }
    }

    /// Lets a cell hold only one agent.
    pub fn one_to_a_cell(self) -> Self {
        Self { is_exclusive: true, ..self }
    }

    #[inline]
    fn cell(&self, bucket: usize) -> Cell {
        ((bucket % self.width as usize) as i32, (bucket / self.width as usize) as i32)
    }

    /// The buckets of a neighbourhood, row by row.
    #[inline]
    fn around(self, centre: Cell, neighbourhood: Neighbourhood) -> impl Iterator<Item = usize> {
        let rows = self.rows_around(centre, neighbourhood);
        rows.flat_map(move |(row, columns)| columns.map(move |column| row * self.width as usize + column))
    }

    /// Each row of a neighbourhood, with its columns.
    #[inline]
    fn rows_around(
        self,
        (x, y): Cell,
        neighbourhood: Neighbourhood,
    ) -> impl Iterator<Item = (usize, impl Iterator<Item = usize>)> {
        let (Neighbourhood::Moore(radius) | Neighbourhood::VonNeumann(radius)) = neighbourhood;
        self.span(y, radius, self.height).map(move |(row, steps)| {
            let radius = if neighbourhood == Neighbourhood::Moore(radius) { radius } else { radius - steps };
            (row, self.span(x, radius, self.width).map(|(column, _)| column))
        })
    }

    /// Along one axis: each coordinate within the radius, once, with its distance.
    #[inline]
    fn span(self, centre: i32, radius: u32, size: u32) -> impl Iterator<Item = (usize, u32)> {
        let (centre, radius, size) = (i64::from(centre), i64::from(radius), i64::from(size));
        let (back, ahead) =
            if self.is_toroidal { (size / 2, (size - 1) / 2) } else { (centre, size - 1 - centre) };
        (-radius.min(back)..radius.min(ahead) + 1)
            .map(move |step| (wrap(centre + step, size) as usize, step.unsigned_abs() as u32))
    }
}

/// Most coordinates lie inside already, and need no division.
#[inline]
fn wrap(coordinate: i64, size: i64) -> i64 {
    if (0..size).contains(&coordinate) { coordinate } else { coordinate.rem_euclid(size) }
}

impl Layout for Cells {
    type Position = Cell;
}

impl Buckets<Cell> for Cells {
    fn bucket_count(&self) -> usize {
        self.width as usize * self.height as usize
    }

    #[inline]
    fn locate(&self, (x, y): Cell) -> Option<(Cell, usize)> {
        let cell = (wrap(x.into(), self.width.into()) as i32, wrap(y.into(), self.height.into()) as i32);
        (self.is_toroidal || cell == (x, y)).then_some((cell, (cell.1 * self.width as i32 + cell.0) as usize))
    }

    fn holds_one_to_a_bucket(&self) -> bool {
        self.is_exclusive
    }
}

impl Model {
    /// Adds a grid, which holds a `T` for each agent in it.
    pub fn grid<T: 'static>(&self, name: impl AsRef<str>, mut cells: Cells) -> Grid<T> {
        let (name, Cells { width, height, .. }) = (name.as_ref(), cells);
        if !(1..=MOST_CELLS).contains(&(u64::from(width) * u64::from(height))) {
            self.kernel()
                .fail(format!("the grid `{name}` needs 1 to {MOST_CELLS} cells, not {width} by {height}"));
            (cells.width, cells.height) = (1, 1);
        }
        let grid = Space::new(self, name, cells);
        #[cfg(feature = "experiment")]
        super::view::Views::add(self, grid);
        grid
    }

    /// Lays `parts` out in cells, row by row, and couples each to every other in its neighbourhood. `ends` gets a
    /// part and a neighbour, and picks the output of the first and the input of the second.
    ///
    /// ```
    /// use scaena::prelude::*;
    ///
    /// let model = Model::new();
    /// let cells: Vec<_> = (0..9).map(|cell| (model.port::<()>(format!("out{cell}")), model.probe())).collect();
    /// model.connect_neighbours(cells.clone(), Cells::new(3, 3), Neighbourhood::VonNeumann(1), |from, to| (from.0, to.1));
    /// model.kernel().send(cells[0].0, ());
    ///
    /// let mut run = Simulation::new(model);
    /// run.run()?;
    /// assert!((0..9).filter(|&cell| !run.actor(cells[cell].1).messages().is_empty()).eq([1, 3]));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn connect_neighbours<P: Clone, S: Source, A: Address<Message = S::Value>>(
        &self,
        parts: impl IntoIterator<Item = P>,
        cells: Cells,
        neighbourhood: Neighbourhood,
        mut ends: impl FnMut(P, P) -> (S, A),
    ) {
        let (parts, Cells { width, height, .. }) = (Vec::from_iter(parts), cells);
        if parts.len() as u64 != u64::from(width) * u64::from(height) {
            return self
                .kernel()
                .fail(format!("{} parts do not fill {width} by {height} cells", parts.len()));
        }
        for (at, part) in parts.iter().enumerate() {
            for other in cells.around(cells.cell(at), neighbourhood).filter(|&other| other != at) {
                let (from, to) = ends(part.clone(), parts[other].clone());
                self.connect(from, to);
            }
        }
    }
}

impl<T: 'static> Grid<T> {
    /// The width and the height.
    pub fn size(self, cx: &Kernel) -> (u32, u32) {
        self.peek(cx, |placements| (placements.layout.width, placements.layout.height))
    }

    /// The cells of a neighbourhood other than its centre, each once, row by row.
    pub fn cells_around(self, cx: &Kernel, centre: Cell, neighbourhood: Neighbourhood) -> Vec<Cell> {
        let cells = self.peek(cx, |placements| placements.layout);
        let ((x, y), inner) = (centre, |size: u32| 1..size as i32 - 1);
        if neighbourhood == Neighbourhood::Moore(1)
            && inner(cells.width).contains(&x)
            && inner(cells.height).contains(&y)
        {
            return TOUCHING.map(|(right, down)| (x + right, y + down)).into();
        }
        let own = cells.locate(centre).map(|(cell, _)| cell);
        let mut around = Vec::with_capacity(TOUCHING.len());
        for (row, columns) in cells.rows_around(centre, neighbourhood) {
            for cell in columns.map(|column| (column as i32, row as i32)) {
                if Some(cell) != own {
                    around.push(cell);
                }
            }
        }
        around
    }

    /// Whether the grid has this cell, and no agent is in it.
    pub fn is_vacant(self, cx: &Kernel, cell: Cell) -> bool {
        cx.read(self.0, |placements| {
            placements.layout.locate(cell).is_some_and(|(_, it)| placements.bucket(it).next().is_none())
        })
    }

    /// Any cell, drawn from the stream of the actor whose turn it is.
    pub fn random_cell(self, cx: &Kernel) -> Cell {
        let cells = self.peek(cx, |placements| placements.layout);
        cells.cell(cx.with_rng(|rng| rng.random_range(0..cells.bucket_count())))
    }

    /// A cell with no agent in it, each as likely as any other; `None` if there is none.
    pub fn random_vacant_cell(self, cx: &Kernel) -> Option<Cell> {
        cx.read(self.0, |placements| {
            let count = placements.layout.bucket_count();
            let draw = |count| cx.with_rng(|rng| rng.random_range(0..count));
            let is_vacant = |bucket: &usize| placements.bucket(*bucket).next().is_none();
            let bucket = (0..BLIND_DRAWS).map(|_| draw(count)).find(is_vacant).or_else(|| {
                let vacant: Vec<_> = (0..count).filter(is_vacant).collect();
                (!vacant.is_empty()).then(|| vacant[draw(vacant.len())])
            });
            bucket.map(|bucket| placements.layout.cell(bucket))
        })
    }
}

impl<T: Clone + 'static> Grid<T> {
    /// The agents in a cell.
    pub fn at(self, cx: &Kernel, cell: Cell) -> Vec<Occupant<Cell, T>> {
        self.within(cx, cell, Neighbourhood::Moore(0))
    }

    /// The agents in the neighbourhood of a cell, row by row.
    pub fn within(self, cx: &Kernel, centre: Cell, neighbourhood: Neighbourhood) -> Vec<Occupant<Cell, T>> {
        cx.read(self.0, |placements| placements.gather(placements.layout.around(centre, neighbourhood), None))
    }

    /// The other agents in an agent's neighbourhood, row by row. Those that share its cell are among them.
    /// An agent that is not in the grid has none.
    pub fn neighbours(
        self,
        cx: &Kernel,
        agent: ActorId,
        neighbourhood: Neighbourhood,
    ) -> Vec<Occupant<Cell, T>> {
        cx.read(self.0, |placements| {
            let around = placements.get(agent).map(|me| placements.layout.around(me.position, neighbourhood));
            around.map_or_else(Vec::new, |around| placements.gather(around, Some(agent)))
        })
    }
}
