//! Figures by period and by key, and ratios.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::fmt::{self, Display};
use std::hash::Hash;

use super::{Kernel, Model, RunErrorKind, Shared};
use crate::Time;
use crate::stats::sealed::Kind;
use crate::stats::{Periodic, Profile, Statistics, Tally};

/// A statistic for each of some keys. Made by [`Model::by_key`].
pub struct ByKey<K, S> {
    statistics: Shared<HashMap<K, S>>,
    /// Stands in for that of an unknown key, once the run has failed.
    fallback: S,
}

impl<K, S: Copy> Clone for ByKey<K, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K, S: Copy> Copy for ByKey<K, S> {}

impl<K, S> fmt::Debug for ByKey<K, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ByKey").finish_non_exhaustive()
    }
}

impl<K: Eq + Hash + 'static, S: Copy + 'static> ByKey<K, S> {
    /// The statistic of a key. One that was not given to [`Model::by_key`] ends the run.
    pub fn of<Q: Display + Eq + Hash + ?Sized>(self, cx: &Kernel, key: &Q) -> S
    where
        K: Borrow<Q>,
    {
        let found = cx.read(self.statistics, |all| all.get(key).copied());
        found.unwrap_or_else(|| {
            cx.fail_with(
                self.fallback,
                RunErrorKind::Invalid(format!("`{key}` is not among the keys of `by_key`")),
            )
        })
    }
}

impl Model {
    /// Adds a tally for a share or another ratio, such as a service level. Its figures are its mean and its `count`.
    ///
    /// A study pools its replications, so that every observation has the same weight.
    pub fn ratio(&self, name: impl AsRef<str>) -> Tally {
        Tally(self.register(name.as_ref(), &["count"], Statistics::add_ratio))
    }

    /// Gives a statistic a figure for each period of a cycle that starts at time 0, such as each hour of the day.
    ///
    /// That is a tally's or a level's mean, or a counter's mean count in one such period. A study pools its replications.
    /// A figure is named by its period's start, as `wait[8]`, or as `wait[08:00]` if the cycle is 24, 1,440 or 86,400.
    ///
    /// ```
    /// # use scaena::prelude::*;
    /// # let model = Model::new();
    /// let doctors = model.resource("doctors", 3);
    /// model.by_period(model.measure(doctors).queue, 1.0, 24.0);
    /// # assert!(Simulation::new(model).results().get("doctors.queue[23:00]").is_ok());
    /// ```
    pub fn by_period<S: Periodic>(&self, statistic: S, length: Time, cycle: Time) {
        let Some(kernel) = self.home_of_statistic(statistic.place()) else { return };
        let (now, place) = (kernel.clock.now(), statistic.place());
        let keep =
            |profile| kernel.measures.statistics.borrow_mut().keep_profile(S::KIND, place, profile, now);
        match Profile::new(length, cycle, now).map(keep) {
            Ok(false) => {}
            Ok(true) => self.invalid("a statistic can have only one kind of period".into()),
            Err(error) => self.invalid(error),
        }
    }

    /// Adds a statistic for each key, named as `wait[urgent]`. A key may be given several times.
    ///
    /// ```
    /// # use scaena::prelude::*;
    /// # let model = Model::new();
    /// # let cx = model.kernel();
    /// let waits = model.by_key("wait", ["minor", "urgent"], Model::tally);
    /// cx.record(waits.of(cx, "urgent"), 0.4);
    /// # assert_eq!(Simulation::new(model).results().get("wait[urgent]"), Ok(0.4));
    /// ```
    pub fn by_key<K: Display + Eq + Hash + 'static, S: Copy + 'static>(
        &self,
        name: impl AsRef<str>,
        keys: impl IntoIterator<Item = K>,
        add: impl Fn(&Self, String) -> S,
    ) -> ByKey<K, S> {
        let (mut all, mut first) = (HashMap::new(), None);
        for key in keys {
            first.get_or_insert(
                *all.entry(key).or_insert_with_key(|key| add(self, format!("{}[{key}]", name.as_ref()))),
            );
        }
        ByKey {
            fallback: first.unwrap_or_else(|| add(self, name.as_ref().to_owned())),
            statistics: self.shared(all),
        }
    }
}

impl Kernel {
    /// Like [`record`](Self::record), but counts the observation for the [period](Model::by_period) of another time, such
    /// as that at which a call came.
    pub fn record_for(&self, time: Time, tally: Tally, value: f64) {
        if !time.is_finite() {
            return self.fail_with((), RunErrorKind::Invalid(format!("the time {time} lies in no period")));
        }
        self.record_at(Kind::Tally, tally.0, time, value);
    }
}
