//! A net laid out for firing: flat lists, and for each place the arcs that it can enable or disable.

use std::ops::Range;

use super::ranking::Ranking;
use crate::petri::{ArcKind, Net, Servers, Timing, TransitionInfo};

/// An input or an output arc.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub(super) place: u32,
    pub(super) weight: u64,
}

/// An input, read or inhibitor arc, as its place sees it.
#[derive(Clone, Copy)]
pub(super) struct Watcher {
    pub(super) weight: u64,
    pub(super) transition: u32,
    /// Its index in [`Tables::flows`] if it is an input of a stream transition, whose arcs have clocks.
    pub(super) clocked: Option<u32>,
    pub(super) inhibits: bool,
    /// Whether every token counts, as it does for an input of a transition with several servers.
    pub(super) is_counting: bool,
}

pub(super) struct Row {
    pub(super) inputs: Range<u32>,
    pub(super) outputs: Range<u32>,
    pub(super) timing: Timing,
    pub(super) servers: u64,
    /// Its priority's place among the net's, from the lowest.
    pub(super) rank: u32,
    pub(super) weight: f64,
    /// Whether a guard is part of its enabling. That of a triggered one is asked with the message instead.
    pub(super) is_guarded: bool,
    pub(super) is_triggered: bool,
    /// Whether its guard, rate or weight depends on the marking. The last two are then kept up to date here.
    pub(super) has_formula: bool,
}

pub(super) struct Tables {
    pub(super) rows: Vec<Row>,
    pub(super) flows: Vec<Flow>,
    watchers: Vec<Watcher>,
    /// Where each place's watchers start, and after the last place where they end.
    starts: Vec<u32>,
    pub(super) ranking: Ranking,
    /// For each rank, its largest weight.
    pub(super) heaviest: Vec<f64>,
}

fn servers(info: &TransitionInfo) -> u64 {
    match info.servers() {
        // Immediate firings take no time, so they never overlap.
        _ if info.timing() == Timing::Immediate => 1,
        Servers::Limited(count) => count.into(),
        Servers::Unlimited => u64::MAX,
    }
}

impl Tables {
    pub(super) fn new(net: &Net) -> Self {
        let mut priorities: Vec<_> = net.transitions().map(|transition| net[transition].priority()).collect();
        priorities.sort_unstable();
        priorities.dedup();
        let (mut rows, mut flows) = (Vec::new(), Vec::new());
        let (mut by_place, mut heaviest) =
            (vec![Vec::new(); net.places().len()], vec![0.0; priorities.len()]);
        for (transition, info) in (0..).zip(net.transitions().map(|transition| &net[transition])) {
            let [inputs, outputs] = [info.inputs(), info.outputs()].map(|arcs| {
                let start = flows.len() as u32;
                flows.extend(
                    arcs.iter().map(|arc| Flow { place: arc.place().index() as u32, weight: arc.weight() }),
                );
                start..flows.len() as u32
            });
            for kind in [ArcKind::Input, ArcKind::Read, ArcKind::Inhibitor] {
                let is_input = kind == ArcKind::Input;
                for (flow, arc) in (inputs.start..).zip(info.arcs(kind)) {
                    by_place[arc.place().index()].push(Watcher {
                        weight: arc.weight(),
                        transition,
                        clocked: (is_input && matches!(info.timing(), Timing::Stream(_))).then_some(flow),
                        inhibits: kind == ArcKind::Inhibitor,
                        is_counting: is_input && servers(info) > 1,
                    });
                }
            }
            // A formula watches as an arc does that needs no token, and for which every token counts.
            for place in info.formula_places() {
                by_place[place.index()].push(Watcher {
                    weight: 0,
                    transition,
                    clocked: None,
                    inhibits: false,
                    is_counting: true,
                });
            }
            let rank = priorities.partition_point(|&lower| lower < info.priority());
            heaviest[rank] = info.weight().max(heaviest[rank]);
            rows.push(Row {
                inputs,
                outputs,
                timing: info.timing(),
                servers: servers(info),
                rank: rank as u32,
                weight: info.weight(),
                is_guarded: info.is_guarded() && !info.is_triggered(),
                is_triggered: info.is_triggered(),
                has_formula: info.has_formula(),
            });
        }
        let ends = by_place.iter().scan(0, |end, watchers| {
            *end += watchers.len() as u32;
            Some(*end)
        });
        let starts = [0].into_iter().chain(ends).collect();
        Self { rows, flows, watchers: by_place.concat(), starts, ranking: Ranking::new(net), heaviest }
    }

    #[inline]
    pub(super) fn flows(&self, range: &Range<u32>) -> &[Flow] {
        &self.flows[range.start as usize..range.end as usize]
    }

    #[inline]
    pub(super) fn watchers(&self, place: u32) -> &[Watcher] {
        &self.watchers[self.starts[place as usize] as usize..self.starts[place as usize + 1] as usize]
    }
}
