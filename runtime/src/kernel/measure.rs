//! Registering and feeding statistics.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::marker::PhantomData;
use std::ops::Range;
use std::rc::Rc;

use super::family::{Extra, Member};
use super::names::Space;
use super::observe::Happening;
use super::{ActorId, Kernel, Model, RunErrorKind, Signal};
use crate::stats::sealed::Kind;
use crate::stats::{
    Averaged, Counter, Derived, Histogram, Level, Place, Recorder, Registry, Results, Series, Tally,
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

/// The share of time that a component spends in each of its states `S`.
#[derive(Debug)]
pub struct Shares<S> {
    levels: Rc<[Option<Level>]>,
    states: PhantomData<fn(S)>,
}

impl<S> Clone for Shares<S> {
    fn clone(&self) -> Self {
        Self { levels: self.levels.clone(), states: PhantomData }
    }
}

impl<S: Into<usize>> Shares<S> {
    /// A level that is 1 while the state is active and else 0, so that its mean is the share.
    ///
    /// # Panics
    /// If the state was left out of [`Model::shares`].
    pub fn of(&self, state: S) -> Level {
        self.levels[state.into()].expect("the state is measured")
    }
}

type Notes = Rc<dyn Fn(&Kernel, &Results) -> Vec<String>>;

#[derive(Default)]
pub(super) struct Measures {
    follows_states: Cell<bool>,
    shares: RefCell<Vec<Rc<[Option<Level>]>>>,
    /// Only for the levels that conditions have read.
    level_signals: RefCell<HashMap<u32, Signal>>,
    has_level_signals: Cell<bool>,
    pub(super) notes: RefCell<Vec<Notes>>,
}

impl Measures {
    pub(super) fn follow_states(&self) {
        self.follows_states.set(true);
    }
}

impl Model {
    /// Also claims the names of the further figures, so that no other statistic hides one.
    fn register(
        &self,
        name: &str,
        figures: &[&str],
        add: impl FnOnce(&mut Registry, String) -> u32,
    ) -> Place {
        let name = self.claim(Space::Statistic, name);
        let under = Self::view(self.kernel.clone(), name);
        for figure in figures {
            under.claim(Space::Statistic, figure);
        }
        let name = self.full_name(name);
        Place { home: self.kernel.home, index: add(&mut self.kernel.statistics.borrow_mut(), name) }
    }

    /// Adds a counter.
    pub fn counter(&self, name: impl AsRef<str>) -> Counter {
        Counter(self.register(name.as_ref(), &["rate"], Registry::add_counter))
    }

    /// Adds a tally.
    pub fn tally(&self, name: impl AsRef<str>) -> Tally {
        Tally(self.register(name.as_ref(), &["count", "deviation", "min", "max"], Registry::add_tally))
    }

    /// Adds a level with its first value.
    pub fn level(&self, name: impl AsRef<str>, value: f64) -> Level {
        let now = self.kernel.now.get();
        let add = |all: &mut Registry, name| all.add_level(name, now, value, false);
        let level = Level(self.register(name.as_ref(), &["min", "max"], add));
        self.kernel.record(level, value);
        level
    }

    /// Adds a series.
    pub fn series(&self, name: impl AsRef<str>) -> Series {
        Series(self.register(name.as_ref(), &[], Registry::add_series))
    }

    /// Has a tally report quantiles, to within 0.5% of their value. 0.95 gives the figure `name.p95`.
    pub fn quantiles(&self, tally: Tally, shares: impl IntoIterator<Item = f64>) {
        let shares: Vec<_> = shares.into_iter().collect();
        if let Some(wrong) = shares.iter().find(|share| !(0.0..=1.0).contains(*share)) {
            self.invalid(format!("a quantile must be from 0 to 1, not {wrong}"));
        } else if self.kernel.owns(tally.0.home) {
            self.kernel.statistics.borrow_mut().tallies[tally.0.index as usize].keep_quantiles(shares);
        }
    }

    /// Has a tally or a level keep a histogram, with up to 100,000 equal bins.
    pub fn histogram<S: Averaged>(&self, statistic: S, range: Range<f64>, bins: usize) {
        let Place { home, index } = statistic.place();
        match Histogram::new(range.clone(), bins) {
            Some(_) if !self.kernel.owns(home) => {}
            Some(histogram) => self.kernel.statistics.borrow_mut().keep_histogram(S::KIND, index as usize, histogram),
            None => self.invalid(format!(
                "a histogram needs a finite range that is not empty and 1 to {} bins, not {range:?} and {bins}",
                Histogram::MOST_BINS
            )),
        }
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
        self.derive(Space::Metric, name.as_ref(), Rc::new(compute));
    }

    /// Adds a derived figure that is not one of the model's answers, as a component does for itself.
    pub fn figure(&self, name: impl AsRef<str>, compute: impl Fn(&Results) -> f64 + 'static) {
        self.derive(Space::Statistic, name.as_ref(), Rc::new(compute));
    }

    /// Has `notes` say, whenever the results are read, what their reader should know beside the figures.
    pub fn notes(&self, notes: impl Fn(&Kernel, &Results) -> Vec<String> + 'static) {
        self.kernel.measures.notes.borrow_mut().push(Rc::new(notes));
    }

    fn derive(&self, space: Space, name: &str, compute: Rc<dyn Fn(&Results) -> f64>) {
        let name = self.full_name(self.claim(space, name));
        let derived = Derived {
            name,
            is_metric: space == Space::Metric,
            is_local: self.kernel.partition.federation.is_running.get(),
            compute,
        };
        self.kernel.statistics.borrow_mut().derived.push(derived);
    }

    /// Adds a component's standard figures, with no code in it: for a chart, its time in each state.
    /// Call it before the component starts.
    pub fn measure<C: Measure>(&self, component: C) -> C::Figures {
        component.measure(self)
    }

    /// Measures the time in each state that the actor reports through [`Kernel::state_changed`]. The names
    /// come in the order of the states' indices, and `None` skips an index.
    pub fn shares<'a, S>(
        &self,
        actor: ActorId,
        states: impl IntoIterator<Item = Option<&'a str>>,
    ) -> Shares<S> {
        let kernel = &self.kernel;
        let member = kernel.owns(actor.home()).then(|| kernel.member(actor));
        if let Some(known) = member.and_then(|member| member.shares.get().index()) {
            return Shares {
                levels: kernel.measures.shares.borrow()[known as usize].clone(),
                states: PhantomData,
            };
        }
        let (model, now) = (self.scope_of(actor), kernel.now.get());
        let level =
            |state| Level(model.register(state, &[], |all, name| all.add_level(name, now, 0.0, true)));
        let levels: Rc<[_]> = states.into_iter().map(|state| state.map(level)).collect();
        let mut shares = kernel.measures.shares.borrow_mut();
        member.inspect(|member| member.shares.set(Extra::new(shares.len() as u32)));
        shares.push(levels.clone());
        kernel.measures.follow_states();
        Shares { levels, states: PhantomData }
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
        if counter.0.home != self.home {
            return self.count_abroad(counter.0, amount);
        }
        let count = &mut self.statistics.borrow_mut().counters[counter.0.index as usize];
        *count = count.saturating_add(amount);
    }

    #[inline(never)]
    fn count_abroad(&self, counter: Place, amount: u64) {
        if self.is_kin(counter.home) || self.owns(counter.home) {
            self.statistics.borrow_mut().count_as_guest(counter, amount);
        }
    }

    /// A tally of another partition accumulates here, with the same quantiles and histogram.
    #[inline(never)]
    fn record_abroad(&self, kind: Kind, place: Place, value: f64) {
        if kind != Kind::Tally || !self.is_kin(place.home) {
            self.owns(place.home);
        } else if !value.is_finite() {
            self.fail_with((), RunErrorKind::Invalid(format!("a tally was given {value}")));
        } else {
            let original =
                || self.kin(place.home)?.statistics.borrow().tallies.get(place.index as usize).cloned();
            self.statistics.borrow_mut().record_as_guest(place, value, original);
        }
    }

    /// Adds an observation to a tally, or gives a level or a series its new value. The value must be finite.
    #[inline(always)]
    pub fn record<S: Recorder>(&self, statistic: S, value: f64) {
        let Place { home, index } = statistic.place();
        if home != self.home {
            return self.record_abroad(S::KIND, statistic.place(), value);
        } else if !value.is_finite() {
            return self.refuse_value(S::KIND, index, value);
        }
        self.record_valid(statistic, value);
    }

    /// For a statistic of this kernel, and a finite value.
    #[inline(always)]
    pub(crate) fn record_valid<S: Recorder>(&self, statistic: S, value: f64) {
        let index = statistic.place().index;
        self.statistics.borrow_mut().record(S::KIND, index as usize, self.now.get(), value);
        if S::KIND == Kind::Level {
            self.level_changed(index);
        }
    }

    #[cold]
    fn refuse_value(&self, kind: Kind, index: u32, value: f64) {
        let text = format!(
            "the statistic `{}` was given {value}",
            self.statistics.borrow().name(kind, index as usize)
        );
        self.fail_with((), RunErrorKind::Invalid(text));
    }

    #[inline]
    fn level_changed(&self, index: u32) {
        if self.measures.has_level_signals.get() {
            self.notify_level(index);
        }
    }

    #[inline(never)]
    fn notify_level(&self, index: u32) {
        self.measures.level_signals.borrow().get(&index).inspect(|signal| self.notify(signal));
    }

    /// Raises a level, or lowers it by a negative amount.
    #[inline]
    pub fn adjust(&self, level: Level, amount: f64) {
        self.record(level, self.peek_level(level) + amount);
    }

    /// The current value of a level. A condition that reads it is checked again when it changes.
    pub fn level(&self, level: Level) -> f64 {
        if self.conditions.is_checking() {
            self.measures.has_level_signals.set(true);
            self.depend_on(self.measures.level_signals.borrow_mut().entry(level.0.index).or_default());
        }
        self.peek_level(level)
    }

    #[inline]
    fn peek_level(&self, level: Level) -> f64 {
        if self.owns(level.0.home) {
            self.statistics.borrow().levels[level.0.index as usize].value
        } else {
            f64::NAN
        }
    }

    /// Whether anything listens to [`state_changed`](Self::state_changed).
    #[inline]
    pub fn follows_states(&self) -> bool {
        self.measures.follows_states.get()
    }

    /// Reports that the current actor has entered or left a state, for observers and [`Model::shares`].
    #[inline]
    pub fn state_changed(&self, index: usize, name: &str, is_active: bool) {
        if self.measures.follows_states.get() {
            self.follow_state(index, name, is_active);
        }
    }

    fn follow_state(&self, index: usize, name: &str, is_active: bool) {
        if let Some(shares) = self.member(self.id()).shares.get().index()
            && let Some(&Some(level)) = self.measures.shares.borrow()[shares as usize].get(index)
        {
            self.statistics.borrow_mut().levels[level.0.index as usize]
                .set(self.now.get(), u8::from(is_active).into());
            self.level_changed(level.0.index);
        }
        self.observe(|| if is_active { Happening::Entered(name) } else { Happening::Exited(name) });
    }

    /// A retired actor is in no state.
    #[inline]
    pub(super) fn close_shares(&self, member: &Member) {
        if let Some(shares) = member.shares.take().index() {
            self.zero_shares(shares);
        }
    }

    #[inline(never)]
    fn zero_shares(&self, shares: u32) {
        self.measures.shares.borrow()[shares as usize]
            .iter()
            .flatten()
            .for_each(|&level| self.record(level, 0.0));
    }

    pub(super) fn notes(&self, results: &Results) -> Vec<String> {
        let notes = self.measures.notes.borrow().clone();
        notes.iter().flat_map(|notes| notes(self, results)).collect()
    }

    pub(super) fn results(&self) -> Results {
        let mut results = self.statistics.borrow().results(self.home, self.now.get());
        let derived = self.statistics.borrow().derived.clone();
        results.derive(derived);
        self.notes(&results).into_iter().for_each(|note| results.add_note(note));
        results.count_dropped(self.dropped.get());
        results
    }
}
