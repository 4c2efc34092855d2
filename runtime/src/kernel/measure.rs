//! Registering and feeding statistics.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use super::ext::KernelExt;
use super::names::Space;
use super::states::States;
use super::tracing::Traced;
use super::{Kernel, Model, RunErrorKind, Signal};
use crate::Time;
use crate::collections::IdMap;
use crate::stats::sealed::Kind;
use crate::stats::{
    Averaged, Counter, Derived, Formula, Histogram, Level, Place, Recorder, Results, Series, Statistics,
    Tally,
};

/// A component that has standard figures, which [`Model::measure`] adds.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no standard figures",
    note = "a plain actor feeds statistics of its own: see `model.tally` and `model.level`"
)]
pub trait Measure {
    /// The handles of the statistics.
    type Figures;

    /// Registers the statistics under the component's name.
    fn measure(self, model: &Model) -> Self::Figures;
}

/// A model that makes one mistake for each of its agents would have a note for each.
const MOST_FIXED_NOTES: usize = 16;

type Notes = Rc<dyn Fn(&Kernel, &Results) -> Vec<String>>;

/// All that one partition measures.
#[derive(Default)]
pub(super) struct Measures {
    pub(super) statistics: RefCell<Statistics>,
    pub(super) states: States,
    /// Only for the levels that conditions have read.
    level_signals: RefCell<IdMap<u32, Signal>>,
    /// Whether a condition or a tracer may have to hear of a level's change.
    are_levels_heard: Cell<bool>,
    notes: RefCell<Vec<Notes>>,
    /// Those of `KernelExt::note`.
    fixed_notes: RefCell<Vec<String>>,
    /// The messages that came to retired actors.
    dropped: Cell<u64>,
}

impl Measures {
    pub(super) fn reset(&self, now: Time) {
        self.statistics.borrow_mut().reset(now);
    }

    /// The values that a level went through while the model was built are no part of the run.
    pub(super) fn end_building(&self) {
        self.statistics.borrow_mut().levels.iter_mut().for_each(|level| level.forget_extremes());
    }

    pub(super) fn add_note(&self, text: String) {
        let notes = &mut *self.fixed_notes.borrow_mut();
        if notes.len() < MOST_FIXED_NOTES && !notes.contains(&text) {
            notes.push(text);
        }
    }

    /// Has every change of a level take the way on which others hear of it.
    pub(super) fn tell_of_levels(&self) {
        self.are_levels_heard.set(true);
    }

    pub(super) fn dropped(&self) -> u64 {
        self.dropped.get()
    }

    pub(super) fn count_dropped(&self) {
        self.dropped.set(self.dropped() + 1);
    }

    /// Drops the user's closures.
    pub(super) fn clear(&self) {
        let derived = std::mem::take(&mut self.statistics.borrow_mut().derived);
        drop((self.notes.take(), derived));
        self.states.clear();
    }
}

impl Model {
    /// Also claims the names of the further figures, so that no other statistic hides one.
    pub(super) fn register(
        &self,
        name: &str,
        figures: &[&str],
        add: impl FnOnce(&mut Statistics, String) -> u32,
    ) -> Place {
        let name = if self.yields {
            self.scoped_name(name)
        } else {
            let under = Self::view(self.kernel.clone(), self.claim(Space::Statistic, name));
            figures.iter().for_each(|figure| _ = under.claim(Space::Statistic, figure));
            self.full_name(under.scope)
        };
        let statistics = &mut *self.kernel.measures.statistics.borrow_mut();
        let index = add(statistics, name);
        if self.yields {
            statistics.let_last_yield();
        }
        Place { kernel: self.kernel.number, index }
    }

    /// Adds a counter.
    pub fn counter(&self, name: impl AsRef<str>) -> Counter {
        Counter(self.register(name.as_ref(), &["rate"], Statistics::add_counter))
    }

    /// Adds a tally.
    pub fn tally(&self, name: impl AsRef<str>) -> Tally {
        Tally(self.register(name.as_ref(), &["count", "deviation", "min", "max"], Statistics::add_tally))
    }

    /// Adds a level with its first value.
    pub fn level(&self, name: impl AsRef<str>, value: f64) -> Level {
        let now = self.kernel.clock.now();
        let add = |all: &mut Statistics, name| all.add_level(name, now, value, false);
        let level = Level(self.register(name.as_ref(), &["min", "max"], add));
        self.kernel.record(level, value);
        level
    }

    /// Adds a series.
    pub fn series(&self, name: impl AsRef<str>) -> Series {
        Series(self.register(name.as_ref(), &[], Statistics::add_series))
    }

    /// Has a tally report quantiles, to within 0.5% of their value. 0.95 gives the figure `name.p95`.
    ///
    /// A quantile is by nearest rank: the least observation with at least that share of all at or below it.
    pub fn quantiles(&self, tally: Tally, shares: impl IntoIterator<Item = f64>) {
        let shares: Vec<_> = shares.into_iter().collect();
        if let Some(wrong) = shares.iter().find(|share| !(0.0..=1.0).contains(*share)) {
            self.invalid(format!("a quantile must be from 0 to 1, not {wrong}"));
        } else if let Some(kernel) = self.home_of_statistic(tally.0) {
            kernel.measures.statistics.borrow_mut().tallies[tally.0.index as usize].keep_quantiles(shares);
        }
    }

    /// Has a tally or a level keep a histogram, with up to 100,000 equal bins.
    pub fn histogram<S: Averaged>(&self, statistic: S, range: Range<f64>, bins: usize) {
        let Some(kernel) = self.home_of_statistic(statistic.place()) else { return };
        let (index, now) = (statistic.place().index as usize, kernel.clock.now());
        match Histogram::new(range.clone(), bins) {
            Some(histogram) => kernel.measures.statistics.borrow_mut().keep_histogram(S::KIND, index, histogram, now),
            None => self.invalid(format!(
                "a histogram needs a finite range that is not empty and 1 to {} bins, not {range:?} and {bins}",
                Histogram::MOST_BINS
            )),
        }
    }

    pub(super) fn home_of_statistic(&self, place: Place) -> Option<Rc<Kernel>> {
        let own = || self.kernel.owns(place.kernel).then(|| self.kernel.clone());
        self.kernel.other_kernel_for_owner(place.kernel).or_else(own)
    }

    /// Declares one of the model's answers, worked out from its statistics and from earlier metrics.
    ///
    /// Metrics come first in the results. One may take the name of a statistic's figure, and so its place.
    ///
    /// ```
    /// # use scaena::prelude::*;
    /// # let model = Model::new();
    /// let served = model.counter("served");
    /// model.metric("served_per_hour", move |results| results.rate(served) * 3600.0);
    /// ```
    pub fn metric(&self, name: impl AsRef<str>, compute: impl Fn(&Results) -> f64 + 'static) {
        self.derive(Space::Metric, name.as_ref(), Formula::Function(Rc::new(compute)));
    }

    /// Declares the figure with a full name as one of the model's answers, with its periods if it has any. The two names
    /// may be the same. If there is no such figure, the metric is NaN and a note says so.
    pub fn metric_of(&self, name: impl AsRef<str>, figure: impl Into<String>) {
        self.derive(Space::Metric, name.as_ref(), Formula::CopyOf(figure.into()));
    }

    /// Adds a derived figure that is not one of the model's answers, as a component does for itself.
    pub fn figure(&self, name: impl AsRef<str>, compute: impl Fn(&Results) -> f64 + 'static) {
        self.derive(Space::Statistic, name.as_ref(), Formula::Function(Rc::new(compute)));
    }

    /// Has `notes` say, whenever the results are read, what their reader should know beside the figures.
    pub fn notes(&self, notes: impl Fn(&Kernel, &Results) -> Vec<String> + 'static) {
        self.kernel.measures.notes.borrow_mut().push(Rc::new(notes));
    }

    fn derive(&self, space: Space, name: &str, formula: Formula) {
        let name = if self.yields { self.scoped_name(name) } else { self.full_name(self.claim(space, name)) };
        let derived = Derived {
            name,
            is_metric: space == Space::Metric,
            is_local: self.kernel.partition.all.is_running.get(),
            yields: self.yields,
            formula,
        };
        self.kernel.measures.statistics.borrow_mut().derived.push(derived);
    }

    /// Adds a component's standard figures, with no code in it: for a chart, its time in each state.
    /// One that has started is measured from now on.
    pub fn measure<C: Measure>(&self, component: C) -> C::Figures {
        component.measure(self)
    }

    /// Returns the index of the level.
    pub(super) fn share_level(&self, state: &str) -> u32 {
        self.register(state, &[], |all, name| all.add_level(name, self.kernel.clock.now(), 0.0, true)).index
    }
}

impl Kernel {
    /// Adds one to a counter.
    #[inline]
    pub fn count(&self, counter: Counter) {
        self.count_by(counter, 1);
    }

    /// Adds to a counter.
    #[inline]
    pub fn count_by(&self, counter: Counter, amount: u64) {
        if counter.0.kernel != self.number {
            return self.count_elsewhere(counter.0, amount);
        }
        let statistics = &mut *self.measures.statistics.borrow_mut();
        let count = &mut statistics.counters[counter.0.index as usize];
        *count = count.saturating_add(amount);
        if statistics.has_counter_profiles() {
            statistics.count_in_period(counter.0, amount, self.clock.now());
        }
    }

    #[inline(never)]
    fn count_elsewhere(&self, counter: Place, amount: u64) {
        if self.is_of_same_model(counter.kernel) || self.owns(counter.kernel) {
            let original = || {
                self.other_kernel(counter.kernel)?
                    .measures
                    .statistics
                    .borrow()
                    .counter_profile(counter)
                    .cloned()
            };
            self.measures.statistics.borrow_mut().count_as_guest(counter, amount, self.clock.now(), original);
        }
    }

    /// A tally of another partition accumulates here, with the same quantiles and histogram.
    fn record_elsewhere(&self, kind: Kind, place: Place, time: Time, value: f64) {
        if kind != Kind::Tally || !self.is_of_same_model(place.kernel) {
            self.owns(place.kernel);
        } else if !value.is_finite() {
            self.fail_with((), RunErrorKind::Invalid(format!("a tally was given {value}")));
        } else {
            let original = || {
                self.other_kernel(place.kernel)?
                    .measures
                    .statistics
                    .borrow()
                    .tallies
                    .get(place.index as usize)
                    .cloned()
            };
            self.measures.statistics.borrow_mut().record_as_guest(place, time, value, original);
        }
    }

    /// Adds an observation to a tally, or gives a level or a series its new value. The value must be finite.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn record<S: Recorder>(&self, statistic: S, value: f64) {
        let Place { kernel, index } = statistic.place();
        let is_done = kernel == self.number
            && (S::KIND != Kind::Level || !self.measures.are_levels_heard.get())
            && self.measures.statistics.borrow_mut().try_record(
                S::KIND,
                index as usize,
                self.clock.now(),
                value,
            );
        if !is_done {
            self.check_and_record(S::KIND, statistic.place(), value);
        }
    }

    #[inline(never)]
    fn check_and_record(&self, kind: Kind, place: Place, value: f64) {
        self.record_at(kind, place, self.clock.now(), value);
    }

    pub(super) fn record_at(&self, kind: Kind, place: Place, time: Time, value: f64) {
        let (Measures { statistics, level_signals, .. }, index) = (&self.measures, place.index as usize);
        if place.kernel != self.number {
            self.record_elsewhere(kind, place, time, value);
        } else if !value.is_finite() {
            let text = format!("the statistic `{}` was given {value}", statistics.borrow().name(kind, index));
            self.fail_with((), RunErrorKind::Invalid(text));
        } else {
            statistics.borrow_mut().record(kind, index, time, value);
            if kind == Kind::Level
                && let Some(signal) = level_signals.borrow().get(&place.index)
            {
                self.notify(signal);
            }
            if kind == Kind::Level && self.measures.are_levels_heard.get() {
                self.tell_tracers(Traced::Level(Level(place), value));
            }
        }
    }

    /// Raises a level, or lowers it by a negative amount.
    #[inline]
    pub fn adjust(&self, level: Level, amount: f64) {
        let is_done = level.0.kernel == self.number && !self.measures.are_levels_heard.get() && {
            let data = &mut self.measures.statistics.borrow_mut().levels[level.0.index as usize];
            data.try_set(self.clock.now(), data.value + amount)
        };
        if !is_done {
            self.check_and_adjust(level, amount);
        }
    }

    #[inline(never)]
    fn check_and_adjust(&self, level: Level, amount: f64) {
        self.check_and_record(Kind::Level, level.0, self.peek_level(level) + amount);
    }

    /// The current value of a level. A condition that reads it is checked again when it changes.
    pub fn level(&self, level: Level) -> f64 {
        if self.conditions.is_checking() {
            self.measures.tell_of_levels();
            self.depend_on(self.measures.level_signals.borrow_mut().entry(level.0.index).or_default());
        }
        self.peek_level(level)
    }

    #[inline]
    fn peek_level(&self, level: Level) -> f64 {
        if self.owns(level.0.kernel) {
            self.measures.statistics.borrow().levels[level.0.index as usize].value
        } else {
            f64::NAN
        }
    }

    /// Sets the level of a state, if there is one with this index.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set_share(&self, index: u32, is_active: bool) {
        let (value, mut statistics) =
            (if is_active { 1.0 } else { 0.0 }, self.measures.statistics.borrow_mut());
        let Some(level) = statistics.levels.get_mut(index as usize) else { return };
        if self.measures.are_levels_heard.get() || !level.try_set_share(self.clock.now(), value) {
            drop(statistics);
            self.check_and_record(Kind::Level, Place { kernel: self.number, index }, value);
        }
    }

    pub(super) fn notes(&self, results: &Results) -> Vec<String> {
        let notes = self.measures.notes.borrow().clone();
        let mut notes: Vec<_> = notes.iter().flat_map(|notes| notes(self, results)).collect();
        notes.extend_from_slice(&self.measures.fixed_notes.borrow());
        notes.extend(self.note_unportable_types());
        notes.extend(
            (self.clock.first_overflow.get().is_finite() && self.is_idle())
                .then(|| self.clock.describe_overflow()),
        );
        notes
    }

    pub(super) fn note_warm_up(&self, results: &mut Results) {
        if self.is_warming_up() && results.measured_time() > 0.0 {
            results
                .add_note("the run ended within the warm-up, so its figures are those of the warm-up".into());
        } else if results.now() > 0.0 && results.measured_time() == 0.0 {
            results.add_note("the run ended with the warm-up, so no time was measured".into());
        }
    }

    pub(super) fn results(&self) -> Results {
        let mut results = self.measures.statistics.borrow().results(self.number, self.clock.now());
        let derived = self.measures.statistics.borrow().derived.clone();
        results.derive(derived);
        self.notes(&results).into_iter().for_each(|note| results.add_note(note));
        results.count_dropped(self.measures.dropped());
        self.note_warm_up(&mut results);
        results
    }
}
