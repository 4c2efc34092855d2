//! How much each parameter of a sample moves each figure: first-order indices from an additive model, by backfitting.

use super::space::{Dimension, Place, Space};
use super::surrogate::dot;
use crate::experiment::study::Study;
use crate::experiment::study::findings::Effects;
use crate::experiment::study::readable::Readable;

const MOST_FIGURES: usize = 100;
const SWEEPS: usize = 30;

/// Orthonormal columns with mean 0, which span a cubic along an axis, or a value for each of its first places.
fn columns(axis: &Dimension, indices: &[usize]) -> Vec<Vec<f64>> {
    let count = if axis.is_ordered { axis.len.min(4) } else { axis.len.min(64) };
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for term in 0..count {
        let value = |&index: &usize| match axis.is_ordered || term == 0 {
            true => (2.0 * index as f64 / axis.len as f64 - 1.0).powi(term as i32),
            false => f64::from(index == term),
        };
        let mut column = Vec::from_iter(indices.iter().map(value));
        for other in &columns {
            let along = dot(&column, other);
            column.iter_mut().zip(other).for_each(|(own, other)| *own -= along * other);
        }
        let length = dot(&column, &column).sqrt();
        columns.extend((length > 1e-9).then(|| column.iter().map(|value| value / length).collect()));
    }
    columns.split_off(columns.len().min(1))
}

/// `None` if there are too few points for so many parameters.
fn shares(space: &Space, points: &[(&Place, f64)]) -> Option<Vec<(String, f64, &'static str)>> {
    let mean = points.iter().map(|point| point.1).sum::<f64>() / points.len() as f64;
    let mut rest = Vec::from_iter(points.iter().map(|point| point.1 - mean));
    let (total, axes) = (dot(&rest, &rest), space.varied_axes());
    let columns =
        Vec::from_iter(axes.iter().map(|&axis| {
            columns(&space.axes[axis], &Vec::from_iter(points.iter().map(|point| point.0[axis])))
        }));
    let terms: usize = columns.iter().map(Vec::len).sum();
    let freedom = points.len().checked_sub(terms + 1).filter(|freedom| 2 * freedom > terms)?;
    let mut coefficients = Vec::from_iter(columns.iter().map(|columns| vec![0.0; columns.len()]));
    for _ in 0..SWEEPS {
        for (column, coefficient) in columns.iter().flatten().zip(coefficients.iter_mut().flatten()) {
            let along = dot(&rest, column);
            *coefficient += along;
            rest.iter_mut().zip(column).for_each(|(rest, value)| *rest -= along * value);
        }
    }
    // Each term would explain so much by chance.
    let noise = dot(&rest, &rest) / freedom as f64;
    let explained =
        Vec::from_iter(coefficients.iter().map(|own| (dot(own, own) - noise * own.len() as f64).max(0.0)));
    let whole = explained.iter().sum::<f64>() + noise * (points.len() - 1) as f64;
    let share = |((&axis, own), explained): ((&usize, &Vec<f64>), f64)| {
        let slope = own.first().filter(|slope| {
            space.axes[axis].is_ordered
                && slope.powi(2) > (0.75 * explained).max(4.0 * noise).max(0.005 * whole)
        });
        let way = slope.map_or("", |&slope| if slope > 0.0 { " (+)" } else { " (-)" });
        (
            space.axes[axis].name.clone(),
            if total > 1e-24 * mean * mean { explained / whole } else { 0.0 },
            way,
        )
    };
    let mut shares = Vec::from_iter(axes.iter().zip(&coefficients).zip(explained).map(share));
    shares.sort_by(|a, b| b.1.total_cmp(&a.1));
    Some(shares)
}

pub(super) fn add(study: &mut Study, space: &Space, places: &[Place]) {
    let (figures, _) = Readable { study, shows_all: study.settings.shows_all }.figures();
    let effects = |figure: &&str| {
        let means =
            study.points.iter().map(|point| point.find(figure).map_or(f64::NAN, |estimate| estimate.mean()));
        let points = Vec::from_iter(places.iter().zip(means).filter(|point| point.1.is_finite()));
        Some(Effects { figure: (*figure).into(), shares: shares(space, &points)? })
    };
    let effects = Vec::from_iter(figures.iter().take(MOST_FIGURES).filter_map(effects));
    if effects.len() < figures.len() {
        let missing = figures.len() - effects.len();
        study.notes.push(format!(
            "{missing} figures have no effects: those need about 5 different points for each parameter, and are given for {MOST_FIGURES} figures at most"
        ));
    }
    study.found.effects = effects;
}
