//! The resources, stores and containers of a run: their levels, and who held which unit.

use std::collections::{BTreeMap, HashMap};

use super::flows::Flows;
use super::journeys::Journeys;
use super::window::Window;
use crate::Time;
use crate::experiment::outputs::lines::{Lines, UnitsHeld};
use crate::kernel::Kernel;
use crate::resource::view::{LineEvent, Step};
use crate::stats::Level;

/// The replay has the levels of so many lines.
pub(crate) const MOST_REPLAYED: usize = 48;

/// The four gauges of one line.
pub(crate) struct Meter {
    values: [f64; 4],
    since: Time,
    /// Their integrals over the measured time.
    areas: [f64; 4],
}

impl Meter {
    fn hold(&mut self, window: &Window) {
        let length = window.measured_time() - std::mem::replace(&mut self.since, window.measured_time());
        if length > 0.0 {
            self.areas.iter_mut().zip(self.values).for_each(|(area, value)| *area += value * length);
        }
    }

    pub(crate) fn means(&self) -> [f64; 4] {
        if self.since > 0.0 { self.areas.map(|area| area / self.since) } else { self.values }
    }
}

/// A time in which one unit was held, or was down.
pub(crate) struct Holding {
    pub line: usize,
    pub unit: usize,
    pub is_down: bool,
    pub who: String,
    pub start: Time,
    pub stop: Time,
}

#[derive(Default)]
pub(crate) struct LineRecord {
    pub lines: Lines,
    pub meters: Vec<Meter>,
    /// In the window: each time, line, gauge and new value.
    pub changes: Vec<(Time, usize, usize, f64)>,
    /// Those that reach into the window.
    pub holdings: Vec<Holding>,
    pub flows: Flows,
    pub journeys: Journeys,
    last_changes: HashMap<(usize, usize), usize>,
    held: UnitsHeld,
    /// By the line, the unit and whether it is downtime.
    open: BTreeMap<(usize, usize, bool), Holding>,
}

impl LineRecord {
    pub(super) fn load(&self) -> usize {
        self.changes.len().max(self.holdings.len())
    }

    pub(super) fn catch_up(&mut self, cx: &Kernel, window: &Window) {
        for line in self.lines.catch_up(cx) {
            let values @ [level, .., capacity] = self.lines.all[line].values(cx);
            self.meters.push(Meter { values, since: window.measured_time(), areas: [0.0; 4] });
            self.journeys.set_full(line, level >= capacity, cx.now());
            self.record_all(line, window);
        }
    }

    pub(super) fn open(&mut self, window: &Window) {
        (0..self.meters.len()).for_each(|line| self.record_all(line, window));
    }

    pub(super) fn finish(&mut self, window: &Window) {
        self.meters.iter_mut().for_each(|meter| meter.hold(window));
        std::mem::take(&mut self.open).into_values().for_each(|holding| self.close(holding, window));
        self.holdings.sort_by(|a, b| a.start.total_cmp(&b.start));
    }

    fn record_all(&mut self, line: usize, window: &Window) {
        (0..4).for_each(|gauge| self.record(line, gauge, window));
    }

    fn record(&mut self, line: usize, gauge: usize, window: &Window) {
        let value = self.meters[line].values[gauge];
        if line >= MOST_REPLAYED || !value.is_finite() || !window.has_room(self.changes.len()) {
            return;
        }
        match self.last_changes.get(&(line, gauge)).map(|&last| &mut self.changes[last]) {
            Some(last) if last.0 == window.now || last.3 == value => last.3 = value,
            _ => {
                self.last_changes.insert((line, gauge), self.changes.len());
                self.changes.push((window.now, line, gauge, value));
            }
        }
    }

    pub(super) fn set_level(&mut self, level: Level, value: f64, cx: &Kernel, window: &Window) {
        self.catch_up(cx, window);
        if let Some((line, gauge)) = self.lines.gauge_of(level) {
            self.meters[line].hold(window);
            self.meters[line].values[gauge as usize] = value;
            let [level, .., capacity] = self.meters[line].values;
            self.journeys.set_full(line, level >= capacity, cx.now());
            self.record(line, gauge as usize, window);
        }
    }

    pub(super) fn see(&mut self, event: &LineEvent, cx: &Kernel, window: &Window) {
        self.catch_up(cx, window);
        let Some(line) = self.lines.index_of(event.line) else { return };
        let (is_resource, is_down) =
            (self.lines.all[line].is_resource(), matches!(event.step, Step::Down | Step::Up));
        self.journeys.see(line, event, cx);
        match event.step {
            Step::Grant => self.flows.grant(line, is_resource, event, cx, window.is_measured()),
            Step::GiveUp => self.flows.give_up(line, window.is_measured()),
            _ => {}
        }
        let (begun, ended) = match event.step {
            Step::Grant | Step::Regain if is_resource => (self.held.take(event), Vec::new()),
            Step::Release | Step::Preempt(_) => (Vec::new(), self.held.give_back(event)),
            Step::Down => (event.indices.clone(), Vec::new()),
            Step::Up => (Vec::new(), event.indices.clone()),
            _ => return,
        };
        for unit in begun {
            let holding = Holding {
                line,
                unit,
                is_down,
                who: cx.name_of(event.who),
                start: window.now,
                stop: window.now,
            };
            self.open.insert((line, unit, is_down), holding);
        }
        for unit in ended {
            self.open
                .remove(&(line, unit, is_down))
                .into_iter()
                .for_each(|holding| self.close(holding, window));
        }
    }

    fn close(&mut self, holding: Holding, window: &Window) {
        if holding.start < window.end() && window.now > holding.start.max(window.start) {
            self.holdings.push(Holding { stop: window.now, ..holding });
        }
    }

    pub(super) fn retire(&mut self, cx: &Kernel, window: &Window) {
        self.flows.retire(cx.id(), window.is_measured());
        self.journeys.retire(cx, window.is_measured());
    }
}
