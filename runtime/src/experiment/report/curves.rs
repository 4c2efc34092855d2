//! Series, histograms and figures by period, with a curve for each chosen point.

use std::collections::{HashMap, HashSet};

use super::html::{Section, legend};
use super::plot::{Plot, Point, Scale};
use super::sample_run::SampleRun;
use super::sweeps::{describe, swept};
use crate::experiment::study::Study;
use crate::stats::Histogram;

/// Neighbouring bins are added up until there are no more than this.
const MOST_BINS: usize = 120;

/// The sample runs that have curves, each with the name of its point.
pub(super) struct Curves<'a> {
    study: &'a Study,
    samples: Vec<(&'a SampleRun, String)>,
}

impl<'a> Curves<'a> {
    pub(super) fn new(study: &'a Study, samples: &'a [SampleRun]) -> Self {
        let (swept, samples) = (swept(study), samples.iter().filter(|sample| sample.has_curves));
        Self {
            study,
            samples: samples.map(|it| (it, describe(&study.points[it.job.point], &swept))).collect(),
        }
    }

    pub(super) fn series(&self) -> Option<Section> {
        let mut section = Section::new("series", "Series", 500_000);
        section.note(&self.source()?);
        let list = |sample: &'a SampleRun| {
            sample.series.iter().map(|(name, points)| (name.as_str(), points)).collect()
        };
        self.gallery(section, list, |name, found| {
            let points = || found.iter().flat_map(|it| it.1);
            let times: Vec<_> = points()
                .map(|point| point.0)
                .chain(found.iter().map(|it| self.samples[it.0].0.end))
                .collect();
            let mut plot = Plot::new(Scale::time(times), Scale::round(points().map(|point| point.1)));
            for &(at, points) in found {
                plot.steps(at, &self.samples[at].1, points, self.samples[at].0.end);
            }
            plot.figure(name, "time")
        })
    }

    pub(super) fn histograms(&self) -> Option<Section> {
        let mut section = Section::new("histograms", "Histograms", 200_000);
        section.note(&self.source()?);
        let list = |sample: &'a SampleRun| {
            sample.histograms.iter().map(|(name, bins)| (name.as_str(), bins)).collect()
        };
        self.gallery(section, list, |name, found| {
            let curves: Vec<_> = found.iter().map(|&(at, bins)| (at, bars(bins))).collect();
            let all = || curves.iter().flat_map(|curve| &curve.1);
            let mut plot = Plot::new(
                Scale::tight(all().flat_map(|bar| [bar[0], bar[1]])),
                Scale::round(all().flat_map(|bar| [0.0, bar[2]])),
            );
            curves.iter().for_each(|(at, bars)| plot.bars(*at, &self.samples[*at].1, bars));
            let outside =
                found.iter().map(|(_, bins)| (bins.below() + bins.above()) / total(bins)).fold(0.0, f64::max);
            let name_of_x = match outside {
                0.0 => "value".into(),
                _ => format!("value (up to {:.1}% lies outside)", 100.0 * outside),
            };
            plot.figure(&format!("{name}, share in each bin"), &name_of_x)
        })
    }

    pub(super) fn periods(&self) -> Option<Section> {
        let mut section = Section::new("periods", "By period", 300_000);
        section.note("Each value stands at the start of its period. It is pooled over the replications, and a band is its 95% interval.");
        let list = |sample: &'a SampleRun| {
            sample.periods.iter().map(|(name, length, labels)| (name.as_str(), (*length, labels))).collect()
        };
        let estimates: Vec<HashMap<_, _>> = self
            .samples
            .iter()
            .map(|sample| {
                self.study.points[sample.0.job.point].estimates.iter().map(|it| (it.name(), it)).collect()
            })
            .collect();
        self.gallery(section, list, |name, found| {
            let curve = |&(at, (length, labels)): &(usize, (f64, &Vec<String>))| {
                let point = |(period, label)| {
                    let estimate = estimates[at].get(&*format!("{name}[{label}]"));
                    Point {
                        x: period as f64 * length,
                        y: estimate.map_or(f64::NAN, |it| it.mean()),
                        half_width: estimate.and_then(|it| it.half_width()),
                    }
                };
                (at, Vec::from_iter(labels.iter().enumerate().map(point)))
            };
            let curves: Vec<_> = found.iter().map(curve).collect();
            let cycle =
                found.iter().map(|(_, (length, labels))| length * labels.len() as f64).fold(0.0, f64::max);
            let mut plot = Plot::new(
                Scale::cycle(cycle),
                Scale::round(curves.iter().flat_map(|it| &it.1).flat_map(Point::ends)),
            );
            curves.iter().for_each(|(at, points)| plot.line(*at, &self.samples[*at].1, points));
            plot.figure(name, &Scale::name_of_cycle(cycle))
        })
    }

    fn source(&self) -> Option<String> {
        let (first, all) = (self.samples.first()?.0.job.replication, self.study.points.len());
        Some(if all > 1 {
            format!("From one replication each of {} of the {all} points.", self.samples.len())
        } else {
            format!("From replication {first}.")
        })
    }

    /// A plot for each name that `list` gives, from the samples that have it, each with its index.
    fn gallery<T: Copy>(
        &self,
        mut section: Section,
        list: impl Fn(&'a SampleRun) -> Vec<(&'a str, T)>,
        plot: impl Fn(&str, &[(usize, T)]) -> String,
    ) -> Option<Section> {
        let (lists, mut seen) =
            (Vec::from_iter(self.samples.iter().map(|sample| list(sample.0))), HashSet::new());
        let names: Vec<_> = lists.iter().flatten().map(|it| it.0).filter(|it| seen.insert(*it)).collect();
        names.first()?;
        if self.study.points.len() > 1 {
            section.push(&legend(self.samples.iter().map(|sample| sample.1.as_str())));
        }
        let figure = |name: &str| {
            let found = lists
                .iter()
                .enumerate()
                .filter_map(|(index, list)| Some((index, list.iter().find(|it| it.0 == name)?.1)));
            plot(name, &Vec::from_iter(found))
        };
        section.push(r#"<div class="plots">"#);
        let left_out = section.fit(names.into_iter().map(figure));
        section.push("</div>");
        section.left_out(left_out, "plots");
        Some(section)
    }
}

fn total(histogram: &Histogram) -> f64 {
    let inside: f64 = histogram.bins().map(|bin| bin.1).sum();
    (inside + histogram.below() + histogram.above()).max(f64::MIN_POSITIVE)
}

fn bars(histogram: &Histogram) -> Vec<[f64; 3]> {
    let (bins, total): (Vec<_>, _) = (histogram.bins().collect(), total(histogram));
    let bar = |group: &[(std::ops::Range<f64>, f64)]| {
        [group[0].0.start, group[group.len() - 1].0.end, group.iter().map(|bin| bin.1).sum::<f64>() / total]
    };
    bins.chunks(bins.len().div_ceil(MOST_BINS)).map(bar).collect()
}
