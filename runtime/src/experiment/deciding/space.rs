//! The candidates that a study's parameters span, as places along axes.

use std::collections::HashSet;

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::StandardNormal;

use crate::experiment::plan::points::Points;
use crate::experiment::settings::Settings;
use crate::experiment::settings::parameters::Field;
use crate::random::{Generator, Seed};

/// How far apart two values without an order are, as a share of a whole axis.
const UNORDERED_DISTANCE: f64 = 0.5;

/// A candidate's index along each axis.
pub(super) type Place = Vec<usize>;

pub(super) struct Dimension {
    pub(super) name: String,
    pub(super) len: usize,
    /// Whether its values are numbers that rise, so that neighbours are alike.
    pub(super) is_ordered: bool,
}

pub(super) struct Space {
    pub(super) points: Points,
    pub(super) axes: Vec<Dimension>,
}

/// The random numbers of the choice of candidates, which no replication has.
pub(super) fn generator(settings: &Settings) -> Generator {
    Seed::new(settings.seed, u64::MAX).generator()
}

impl Space {
    pub(super) fn new(fields: &[Field], points: Points) -> Self {
        let axes = points.axes().iter().map(|axis| {
            let field = &fields[axis.fields[0]];
            let name = match axis.element {
                Some(element) => format!("{}[{element}]", field.name),
                None => Vec::from_iter(axis.fields.iter().map(|&at| fields[at].name)).join("+"),
            };
            // What is not written as a number is `unlimited`.
            let rises = || axis.values.iter().map(|text| text.parse().unwrap_or(f64::INFINITY)).is_sorted();
            let is_number = axis.element.is_some() || (axis.fields.len() == 1 && field.is_number);
            Dimension { name, len: axis.len(), is_ordered: is_number && rises() }
        });
        Self { axes: axes.collect(), points }
    }

    pub(super) fn size(&self) -> f64 {
        self.axes.iter().map(|axis| axis.len as f64).product()
    }

    pub(super) fn varied_axes(&self) -> Vec<usize> {
        (0..self.axes.len()).filter(|&axis| self.axes[axis].len > 1).collect()
    }

    pub(super) fn varied_fields(&self) -> Vec<usize> {
        let mut fields = Vec::from_iter(
            self.varied_axes().into_iter().flat_map(|axis| self.points.axes()[axis].fields.clone()),
        );
        fields.sort_unstable();
        fields.dedup();
        fields
    }

    /// A Latin hypercube: one place in each of `count` equal parts of every axis. Places that repeat are left out.
    pub(super) fn hypercube(&self, count: usize, generator: &mut Generator) -> Vec<Place> {
        let mut places = vec![Vec::new(); count];
        for axis in &self.axes {
            places.shuffle(generator);
            for (part, place) in places.iter_mut().enumerate() {
                let share = (part as f64 + generator.random::<f64>()) / count as f64;
                place.push(((share * axis.len as f64) as usize).min(axis.len - 1));
            }
        }
        places.sort();
        places.dedup();
        places
    }

    /// All of a small space; else its first and last place, and a hypercube.
    pub(super) fn few_places(&self, most: usize, generator: &mut Generator) -> Vec<Place> {
        if self.points.len() <= most {
            return (0..self.points.len()).map(|point| self.points.indices(point)).collect();
        }
        let ends = [vec![0; self.axes.len()], self.axes.iter().map(|axis| axis.len - 1).collect()];
        let mut seen = HashSet::new();
        ends.into_iter()
            .chain(self.hypercube(most - 2, generator))
            .filter(|place| seen.insert(place.clone()))
            .collect()
    }

    /// With the whole of an axis as 1.
    pub(super) fn distance(&self, a: &[usize], b: &[usize]) -> f64 {
        let mut sum = 0.0;
        for (at, axis) in self.axes.iter().enumerate() {
            let apart = a[at].abs_diff(b[at]);
            let length = if axis.is_ordered {
                apart as f64 / axis.len as f64
            } else {
                UNORDERED_DISTANCE * apart.min(1) as f64
            };
            sum += length * length;
        }
        sum.sqrt()
    }

    /// A random place near another. It moves along two axes on average, by about `radius` of each.
    pub(super) fn near(&self, place: &[usize], radius: f64, generator: &mut Generator) -> Place {
        let chance = 2.5 / self.varied_axes().len() as f64;
        let step = |(axis, &index): (&Dimension, &usize)| match generator.random::<f64>() < chance {
            true if axis.is_ordered => {
                let stride = generator.sample::<f64, _>(StandardNormal) * (radius * axis.len as f64).max(1.0);
                ((index as f64 + stride).round().max(0.0) as usize).min(axis.len - 1)
            }
            true if generator.random::<bool>() => generator.random_range(0..axis.len),
            _ => index,
        };
        self.axes.iter().zip(place).map(step).collect()
    }
}
