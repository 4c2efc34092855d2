//! Series and histograms, with a curve for each chosen point.

use std::collections::HashSet;

use super::html::{Section, legend};
use super::plot::{Plot, Scale};
use super::sample_run::SampleRun;
use super::sweeps::{describe, swept};
use crate::experiment::study::Study;
use crate::stats::Histogram;

/// Neighbouring bins are added up until there are no more than this.
const MOST_BINS: usize = 120;

type Curve = Vec<(f64, f64)>;

pub(super) fn series(study: &Study, samples: &[SampleRun]) -> Option<Section> {
    let section = Section::new("series", "Series", 400_000);
    gallery(
        section,
        study,
        samples,
        |sample| &sample.series,
        |name, found| {
            let curves: Vec<_> =
                found.iter().map(|&(colour, points)| (colour, steps(points, samples[colour].end))).collect();
            let mut plot = axes(&curves);
            curves.into_iter().for_each(|(colour, curve)| plot.line(colour, curve));
            plot.figure(name, "time")
        },
    )
}

pub(super) fn histograms(study: &Study, samples: &[SampleRun]) -> Option<Section> {
    let section = Section::new("histograms", "Histograms", 150_000);
    gallery(
        section,
        study,
        samples,
        |sample| &sample.histograms,
        |name, found| {
            let curves: Vec<_> = found.iter().map(|&(colour, bins)| (colour, outline(bins))).collect();
            let mut plot = axes(&curves);
            curves.into_iter().for_each(|(colour, curve)| plot.area(colour, curve));
            let outside =
                found.iter().map(|(_, bins)| (bins.below() + bins.above()) / total(bins)).fold(0.0, f64::max);
            let name_of_x = match outside {
                0.0 => "value".into(),
                _ => format!("value (up to {:.1}% lies outside)", 100.0 * outside),
            };
            plot.figure(&format!("{name}, share in each bin"), &name_of_x)
        },
    )
}

/// A plot for each name that `list` gives, from the samples that have it, each with its index.
fn gallery<'a, T: 'a>(
    mut section: Section,
    study: &Study,
    samples: &'a [SampleRun],
    list: impl Fn(&'a SampleRun) -> &'a Vec<(String, T)>,
    plot: impl Fn(&str, &[(usize, &'a T)]) -> String,
) -> Option<Section> {
    let mut seen = HashSet::new();
    let names: Vec<_> =
        samples.iter().flat_map(&list).map(|it| &it.0).filter(|it| seen.insert(*it)).collect();
    if names.is_empty() {
        return None;
    }
    if study.points.len() > 1 {
        let (shown, all, swept) = (samples.len(), study.points.len(), swept(study));
        section.note(&format!("From one replication each of {shown} of the {all} points."));
        let labels: Vec<_> = samples.iter().map(|it| describe(&study.points[it.job.point], &swept)).collect();
        section.push(&legend(labels.iter().map(String::as_str)));
    } else {
        section.note(&format!("From replication {}.", samples[0].job.replication));
    }
    let figure = |name: &String| {
        let find = |(index, sample)| Some((index, &list(sample).iter().find(|it| it.0 == *name)?.1));
        plot(name, &samples.iter().enumerate().filter_map(find).collect::<Vec<_>>())
    };
    section.push(r#"<div class="plots">"#);
    let left_out = section.fit(names.into_iter().map(figure));
    section.push("</div>");
    section.left_out(left_out, "plots");
    Some(section)
}

fn axes(curves: &[(usize, Curve)]) -> Plot {
    let points = || curves.iter().flat_map(|curve| &curve.1);
    Plot::new(Scale::tight(points().map(|point| point.0)), Scale::round(points().map(|point| point.1)))
}

/// Each value holds until the next.
fn steps(points: &[(f64, f64)], end: f64) -> Curve {
    let ends = points.iter().skip(1).map(|point| point.0).chain([end]);
    points.iter().zip(ends).flat_map(|(&(time, value), end)| [(time, value), (end, value)]).collect()
}

fn total(histogram: &Histogram) -> f64 {
    let inside: f64 = histogram.bins().map(|bin| bin.1).sum();
    (inside + histogram.below() + histogram.above()).max(f64::MIN_POSITIVE)
}

fn outline(histogram: &Histogram) -> Curve {
    let (bins, total): (Vec<_>, _) = (histogram.bins().collect(), total(histogram));
    let bar = |group: &[(std::ops::Range<f64>, f64)]| {
        let share = group.iter().map(|bin| bin.1).sum::<f64>() / total;
        [(group[0].0.start, share), (group[group.len() - 1].0.end, share)]
    };
    let tops = bins.chunks(bins.len().div_ceil(MOST_BINS)).flat_map(bar);
    [(bins[0].0.start, 0.0)].into_iter().chain(tops).chain([(bins[bins.len() - 1].0.end, 0.0)]).collect()
}
