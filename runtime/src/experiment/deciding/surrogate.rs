//! Predicts a figure at any candidate from the noisy means at some: stochastic kriging (Ankenman, Nelson and Staum, 2010).

use crate::stats::moments::Moments;

/// How far apart candidates may be and still be alike, with a whole axis as 1. The likeliest is used.
const LENGTHS: [f64; 7] = [0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4];

/// The mean of a figure at one candidate, over the replications of one round.
#[derive(Clone, Copy)]
pub(super) struct Datum {
    pub(super) mean: f64,
    /// The variance of its own error.
    pub(super) noise: f64,
    pub(super) round: usize,
    /// The variance of the error that common random numbers give all of its round.
    pub(super) common_noise: f64,
}

#[derive(Default)]
pub(super) struct Surrogate {
    level: f64,
    /// The deviation of the data.
    pub(super) spread: f64,
    /// An index of [`LENGTHS`], once there has been a fit.
    length: Option<usize>,
    weights: Vec<f64>,
}

/// Matérn's, of order 3/2.
fn correlation(distance: f64, length: usize) -> f64 {
    let scaled = 3f64.sqrt() * distance / LENGTHS[length];
    (1.0 + scaled) * (-scaled).exp()
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Solves by Cholesky's factors, given the lower triangle. It also gives minus twice the log-likelihood of the values.
fn solve(mut rows: Vec<Vec<f64>>, mut values: Vec<f64>) -> Option<(Vec<f64>, f64)> {
    for at in 0..rows.len() {
        let (earlier, [row, ..]) = rows.split_at_mut(at) else { return None };
        for (column, other) in earlier.iter().enumerate() {
            row[column] = (row[column] - dot(&row[..column], other)) / other[column];
        }
        row[at] = Some(row[at] - dot(&row[..at], row)).filter(|&square| square > 0.0)?.sqrt();
        values[at] = (values[at] - dot(&values[..at], row)) / row[at];
    }
    let misfit =
        dot(&values, &values) + rows.iter().enumerate().map(|(at, row)| 2.0 * row[at].ln()).sum::<f64>();
    for (at, row) in rows.iter().enumerate().rev() {
        values[at] /= row[at];
        (0..at).for_each(|column| values[column] -= row[column] * values[at]);
    }
    Some((values, misfit))
}

impl Surrogate {
    /// `distances` has a row for each datum, with its distance from each up to itself.
    pub(super) fn fit(&mut self, data: &[Datum], distances: &[Vec<f64>]) {
        let mut moments = Moments::default();
        data.iter().for_each(|datum| moments.add(datum.mean));
        let variance = Some(moments.variance()).filter(|variance| variance.is_normal()).unwrap_or(1.0);
        let fit = |length: usize| {
            let row = |(at, (own, distances)): (usize, (&Datum, &Vec<f64>))| {
                let common =
                    |other: &Datum| if other.round == own.round { own.common_noise / variance } else { 0.0 };
                let mut row = Vec::from_iter(
                    data.iter()
                        .zip(distances)
                        .map(|(other, &apart)| correlation(apart, length) + common(other)),
                );
                // A figure without noise would leave the matrix singular.
                row[at] += own.noise / variance + 1e-7;
                row
            };
            let values = data.iter().map(|datum| (datum.mean - moments.mean) / variance.sqrt());
            solve(data.iter().zip(distances).enumerate().map(row).collect(), values.collect())
                .map(|fit| (length, fit))
        };
        let tried =
            (0..LENGTHS.len()).filter(|&length| self.length.is_none_or(|last| last.abs_diff(length) <= 1));
        let best = tried.filter_map(fit).min_by(|a, b| a.1.1.total_cmp(&b.1.1));
        let (length, weights) = best.map_or((None, Vec::new()), |(length, fit)| (Some(length), fit.0));
        *self = Self {
            level: moments.mean,
            spread: variance.sqrt(),
            length,
            weights: weights.iter().map(|weight| weight * variance.sqrt()).collect(),
        };
    }

    /// At a candidate with these distances from the data.
    pub(super) fn predict(&self, distances: &[f64]) -> f64 {
        let part =
            |(weight, &distance): (&f64, &f64)| weight * correlation(distance, self.length.unwrap_or(0));
        self.level + self.weights.iter().zip(distances).map(part).sum::<f64>()
    }
}
