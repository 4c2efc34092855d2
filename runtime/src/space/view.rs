//! Spaces as a report draws them, whatever their values.

use std::cell::RefCell;

use super::{Area, Cells, Layout, Links, Space};
use crate::kernel::{ActorId, Kernel, Model};

const MOST_LINKS: usize = 500;

pub(crate) enum Outline {
    Rectangle { width: f64, height: f64, is_grid: bool },
    Network { nodes: usize, links: Vec<(usize, usize)>, links_left_out: usize },
}

pub(crate) struct View {
    pub name: String,
    pub outline: Outline,
    /// Each has its x and y, or in a network its node and its rank among the agents there.
    pub occupants: Vec<(ActorId, (f64, f64))>,
    pub left_out: usize,
}

pub(super) trait Drawn: Layout {
    fn outline(&self) -> Outline;

    fn coordinates(position: Self::Position, rank: usize) -> (f64, f64);
}

impl Drawn for Cells {
    fn outline(&self) -> Outline {
        Outline::Rectangle { width: self.width.into(), height: self.height.into(), is_grid: true }
    }

    fn coordinates((x, y): Self::Position, _: usize) -> (f64, f64) {
        (f64::from(x) + 0.5, f64::from(y) + 0.5)
    }
}

impl Drawn for Area {
    fn outline(&self) -> Outline {
        Outline::Rectangle { width: self.x.length, height: self.y.length, is_grid: false }
    }

    fn coordinates(point: Self::Position, _: usize) -> (f64, f64) {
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

    fn coordinates(node: usize, rank: usize) -> (f64, f64) {
        (node as f64, rank as f64)
    }
}

type Viewer = Box<dyn Fn(usize, &Kernel) -> View>;

/// A model's grids, planes and networks.
#[derive(Default)]
pub(crate) struct Views(RefCell<Vec<Viewer>>);

impl Views {
    pub(super) fn add<L: Drawn, T: 'static>(model: &Model, space: Space<L, T>) {
        let viewer = move |most: usize, cx: &Kernel| {
            space.peek(cx, |placements| {
                let shown = (0..placements.len()).step_by(placements.len().div_ceil(most).max(1));
                let dot = |index| {
                    (
                        placements.at(index).id,
                        L::coordinates(placements.at(index).position, placements.rank(index)),
                    )
                };
                let (left_out, occupants) = (placements.len() - shown.len(), shown.map(dot).collect());
                View {
                    name: placements.name.clone(),
                    outline: placements.layout.outline(),
                    occupants,
                    left_out,
                }
            })
        };
        model.service(Self::default).0.borrow_mut().push(Box::new(viewer));
    }

    pub(crate) fn len(&self) -> usize {
        self.0.borrow().len()
    }

    /// One space, with at most this many of its occupants.
    pub(crate) fn get(&self, index: usize, most: usize, cx: &Kernel) -> View {
        self.0.borrow()[index](most, cx)
    }
}
