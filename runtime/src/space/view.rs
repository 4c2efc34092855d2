//! Spaces as a report draws them, whatever their values.

use std::cell::RefCell;

use super::{Area, Cells, Layout, Links, Space};
use crate::kernel::ext::{KernelExt, Traced};
use crate::kernel::{ActorId, Kernel, Model};

const MOST_LINKS: usize = 500;

pub(crate) enum Outline {
    Rectangle { width: f64, height: f64, is_grid: bool },
    Network { nodes: usize, links: Vec<(usize, usize)>, links_left_out: usize },
}

pub(crate) struct View {
    pub name: String,
    pub outline: Outline,
    pub occupants: Vec<(ActorId, Spot)>,
}

/// An x and a y, or in a network a node and 0.
pub(crate) type Spot = (f64, f64);

/// A space's place among the views, and where its positions are drawn.
pub(super) type Drawing<P> = (usize, fn(P) -> Spot);

/// An agent has come to a spot, or has left the space.
pub(crate) struct Move {
    pub space: usize,
    pub agent: ActorId,
    pub to: Option<Spot>,
}

#[cold]
pub(super) fn trace_move<L: Layout, T: 'static>(space: Space<L, T>, cx: &Kernel, agent: ActorId) {
    let found = space.peek(cx, |placements| {
        let (space, spot) = placements.drawing?;
        Some(Move { space, agent, to: placements.get(agent).map(|occupant| spot(occupant.position)) })
    });
    found.iter().for_each(|found| cx.__trace(Traced::Event(found)));
}

pub(super) trait Drawn: Layout {
    fn outline(&self) -> Outline;

    fn spot(position: Self::Position) -> Spot;
}

impl Drawn for Cells {
    fn outline(&self) -> Outline {
        Outline::Rectangle { width: self.width.into(), height: self.height.into(), is_grid: true }
    }

    fn spot((x, y): Self::Position) -> Spot {
        (f64::from(x) + 0.5, f64::from(y) + 0.5)
    }
}

impl Drawn for Area {
    fn outline(&self) -> Outline {
        Outline::Rectangle { width: self.x.length, height: self.y.length, is_grid: false }
    }

    fn spot(point: Self::Position) -> Spot {
        point
    }
}

impl Drawn for Links {
    fn outline(&self) -> Outline {
        let mut all = self.all().map(|(from, to, _)| (from, to));
        let links = all.by_ref().take(MOST_LINKS).collect();
        Outline::Network {
            nodes: super::sealed::Buckets::bucket_count(self),
            links,
            links_left_out: all.count(),
        }
    }

    fn spot(node: usize) -> Spot {
        (node as f64, 0.0)
    }
}

type Viewer = Box<dyn Fn(&Kernel) -> View>;

/// A model's grids, planes and networks.
#[derive(Default)]
pub(crate) struct Views(RefCell<Vec<Viewer>>);

impl Views {
    pub(super) fn add<L: Drawn, T: 'static>(model: &Model, space: Space<L, T>) {
        let viewer = move |cx: &Kernel| {
            space.peek(cx, |placements| {
                let occupants = (0..placements.len()).map(|index| placements.at(index));
                View {
                    name: placements.name.clone(),
                    outline: placements.layout.outline(),
                    occupants: occupants.map(|occupant| (occupant.id, L::spot(occupant.position))).collect(),
                }
            })
        };
        let views = model.service(Self::default);
        model.kernel().update(space.0, |placements| placements.drawing = Some((views.len(), L::spot)));
        views.0.borrow_mut().push(Box::new(viewer));
    }

    pub(crate) fn len(&self) -> usize {
        self.0.borrow().len()
    }

    pub(crate) fn get(&self, index: usize, cx: &Kernel) -> View {
        self.0.borrow()[index](cx)
    }
}
