//! All the statistics of one model.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use super::level::LevelData;
use super::sealed::Kind;
use super::series::SeriesData;
use super::tally::TallyData;
use super::{Histogram, Place, Profile, Results};
use crate::Time;

/// A figure that is worked out from others.
#[derive(Clone)]
pub(crate) struct Derived {
    pub(crate) name: String,
    pub(crate) is_metric: bool,
    /// Whether an actor of one of several partitions declared it, so that it sees only that one's statistics.
    pub(crate) is_local: bool,
    /// Whether it gives way to another figure of its name.
    pub(crate) yields: bool,
    pub(crate) formula: Formula,
}

#[derive(Clone)]
pub(crate) enum Formula {
    Function(Rc<dyn Fn(&Results) -> f64>),
    /// Another figure, with its weight and its periods.
    CopyOf(String),
}

#[derive(Clone, Default)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Statistics {
    pub(crate) counters: Vec<u64>,
    pub(crate) tallies: Vec<TallyData>,
    pub(crate) levels: Vec<LevelData>,
    series: Vec<SeriesData>,
    #[cfg_attr(feature = "cluster", serde(skip))]
    pub(crate) derived: Vec<Derived>,
    /// What this partition has added to the counters and tallies of each other one.
    guest_counters: Vec<Vec<u64>>,
    guest_tallies: Vec<Vec<Option<TallyData>>>,
    /// The profiles of counters, by their partition and index. Those of other partitions hold what this one has added.
    counter_profiles: BTreeMap<(u32, u32), Profile>,
    /// Every statistic's name, kind and index, in the order of registration.
    names: Vec<(String, Kind, usize)>,
    /// The places in `names` of those that give way to another of their name.
    yielding: Vec<usize>,
    since: Time,
    /// The counters that have a start of their own, and the statistics whose histogram has missed something.
    late_counters: Vec<(u32, Time)>,
    late_histograms: Vec<(Kind, usize)>,
}

impl Statistics {
    pub(crate) fn add_counter(&mut self, name: String) -> u32 {
        self.counters.push(0);
        self.register(name, Kind::Counter, self.counters.len())
    }

    pub(crate) fn add_tally(&mut self, name: String) -> u32 {
        self.tallies.push(TallyData::default());
        self.register(name, Kind::Tally, self.tallies.len())
    }

    pub(crate) fn add_level(&mut self, name: String, now: Time, value: f64, is_share: bool) -> u32 {
        self.levels.push(LevelData::new(now, value, is_share));
        self.register(name, Kind::Level, self.levels.len())
    }

    pub(crate) fn add_unnamed_level(&mut self, now: Time, value: f64) -> u32 {
        let index = self.add_level(String::new(), now, value, false);
        self.let_last_yield();
        index
    }

    pub(crate) fn add_ratio(&mut self, name: String) -> u32 {
        let index = self.add_tally(name);
        self.tallies[index as usize].detail.get_or_insert_default().is_ratio = true;
        index
    }

    pub(crate) fn add_series(&mut self, name: String) -> u32 {
        self.series.push(SeriesData::default());
        self.register(name, Kind::Series, self.series.len())
    }

    fn register(&mut self, name: String, kind: Kind, count: usize) -> u32 {
        self.names.push((name, kind, count - 1));
        count as u32 - 1
    }

    pub(crate) fn let_last_yield(&mut self) {
        self.yielding.push(self.names.len() - 1);
    }

    fn yields(&self, place: usize) -> bool {
        self.yielding.binary_search(&place).is_ok()
    }

    /// The names that yielding statistics cannot have.
    fn taken_names<'a>(all: &[&'a Self]) -> HashSet<&'a str> {
        let firm = |&own: &&'a Self| {
            own.names
                .iter()
                .enumerate()
                .filter(move |&(at, _)| !own.yields(at))
                .map(|(_, entry)| entry.0.as_str())
        };
        if all.iter().all(|own| own.yielding.is_empty()) {
            HashSet::new()
        } else {
            all.iter().flat_map(firm).collect()
        }
    }

    pub(crate) fn name(&self, kind: Kind, index: usize) -> &str {
        self.names.iter().find(|entry| (entry.1, entry.2) == (kind, index)).map_or("", |entry| &entry.0)
    }

    pub(crate) fn keep_histogram(&mut self, kind: Kind, index: usize, histogram: Histogram, now: Time) {
        let is_late = if kind == Kind::Tally {
            self.tallies[index].detail.get_or_insert_default().histogram = Some(histogram);
            self.tallies[index].moments.count > 0
        } else {
            self.levels[index].keep_histogram(histogram, now)
        };
        self.late_histograms.extend(is_late.then_some((kind, index)));
    }

    pub(crate) fn count_from(&mut self, counter: u32, now: Time) {
        self.late_counters.extend((now > self.since).then_some((counter, now)));
        self.late_counters.sort_by_key(|late| late.0);
    }

    /// Records a value that needs nothing but sums, and says whether it was one. It is then finite, since it lies
    /// between the earlier extremes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn try_record(&mut self, kind: Kind, index: usize, now: Time, value: f64) -> bool {
        match kind {
            Kind::Tally => self.tallies[index].try_record(value),
            Kind::Level => self.levels[index].try_set(now, value),
            _ => false,
        }
    }

    pub(crate) fn record(&mut self, kind: Kind, index: usize, now: Time, value: f64) {
        match kind {
            Kind::Tally => self.tallies[index].record(now, value),
            Kind::Level => self.levels[index].set(now, value),
            _ => self.series[index].record(now, value),
        }
    }

    /// `original` gives the profile that the counter has in its own partition.
    pub(crate) fn count_as_guest(
        &mut self,
        counter: Place,
        amount: u64,
        now: Time,
        original: impl FnOnce() -> Option<Profile>,
    ) {
        let count = guest(&mut self.guest_counters, counter);
        if std::mem::replace(count, count.saturating_add(amount)) == 0
            && let Some(mut profile) = original()
        {
            profile.reset(now);
            self.counter_profiles.insert(key_of(counter), profile);
        }
        self.count_in_period(counter, amount, now);
    }

    #[inline]
    pub(crate) fn has_counter_profiles(&self) -> bool {
        !self.counter_profiles.is_empty()
    }

    pub(crate) fn counter_profile(&self, counter: Place) -> Option<&Profile> {
        self.counter_profiles.get(&key_of(counter))
    }

    #[inline(never)]
    pub(crate) fn count_in_period(&mut self, counter: Place, amount: u64, now: Time) {
        self.counter_profiles
            .get_mut(&key_of(counter))
            .into_iter()
            .for_each(|profile| profile.add(now, amount as f64));
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn longest_cycle(&self) -> Option<Time> {
        let tallies = self.tallies.iter().filter_map(|tally| tally.detail.as_ref()?.profile.as_ref());
        let levels = self.levels.iter().filter_map(|level| level.detail.as_ref()?.profile.as_ref());
        tallies
            .chain(levels)
            .chain(self.counter_profiles.values())
            .map(|profile| profile.cycle)
            .reduce(f64::max)
    }

    /// Says whether the statistic had one already.
    pub(crate) fn keep_profile(&mut self, kind: Kind, place: Place, profile: Profile, now: Time) -> bool {
        let old = match kind {
            Kind::Counter => self.counter_profiles.insert(key_of(place), profile),
            Kind::Tally => {
                self.tallies[place.index as usize].detail.get_or_insert_default().profile.replace(profile)
            }
            _ => self.levels[place.index as usize].detail_from(now).profile.replace(profile),
        };
        old.is_some()
    }

    pub(crate) fn record_as_guest(
        &mut self,
        tally: Place,
        time: Time,
        value: f64,
        original: impl FnOnce() -> Option<TallyData>,
    ) {
        let emptied = || {
            let mut copy = original().unwrap_or_default();
            copy.reset();
            copy
        };
        guest(&mut self.guest_tallies, tally).get_or_insert_with(emptied).record(time, value);
    }

    pub(crate) fn reset(&mut self, now: Time) {
        self.guest_counters.clear();
        self.guest_tallies.clear();
        self.late_counters.clear();
        self.late_histograms.clear();
        self.since = now;
        self.counters.fill(0);
        self.counter_profiles.values_mut().for_each(|profile| profile.reset(now));
        self.tallies.iter_mut().for_each(TallyData::reset);
        self.levels.iter_mut().for_each(|level| level.reset(now));
        self.series.iter_mut().for_each(|series| series.reset(now));
    }

    /// Everything but the derived figures, which run the user's code.
    pub(crate) fn results(&self, kernel: u32, now: Time) -> Results {
        let mut results = Results::new(kernel, self.since, now);
        self.add_to(&mut results, kernel, now, &Self::taken_names(&[self]));
        results
    }

    /// Those of all partitions, whose counters and tallies merge in the order of the partitions.
    pub(crate) fn combined(all: &[&Self], kernel: u32, now: Time) -> Results {
        let mut results = Results::new(kernel, all.first().map_or(0.0, |main| main.since), now);
        let taken = Self::taken_names(all);
        for (partition, &own) in all.iter().enumerate() {
            let mut merged = own.clone();
            merged.tallies.iter_mut().for_each(TallyData::reset);
            for (at, other) in all.iter().enumerate() {
                let counts = other.guest_counters.get(partition).into_iter().flatten();
                merged
                    .counters
                    .iter_mut()
                    .zip(counts)
                    .for_each(|(sum, count)| *sum = sum.saturating_add(*count));
                for (key, profile) in merged
                    .counter_profiles
                    .iter_mut()
                    .filter(|(key, _)| key.0 == partition as u32 && at != partition)
                {
                    other.counter_profiles.get(key).into_iter().for_each(|part| profile.merge(part));
                }
                for (index, sum) in merged.tallies.iter_mut().enumerate() {
                    let guest = || other.guest_tallies.get(partition)?.get(index)?.as_ref();
                    let part = if at == partition { own.tallies.get(index) } else { guest() };
                    if let Some(part) = part {
                        sum.merge(part);
                    }
                }
            }
            merged.add_to(&mut results, partition as u32, now, &taken);
        }
        results
    }

    fn add_to(&self, results: &mut Results, kernel: u32, now: Time, taken: &HashSet<&str>) {
        results.open_partition();
        for (place, (name, kind, index)) in self.names.iter().enumerate() {
            let shown = Some(name.as_str())
                .filter(|name| !self.yields(place) || !(name.is_empty() || taken.contains(name)));
            match kind {
                Kind::Counter => {
                    let count = self.counters[*index] as f64;
                    let late = self.late_counters.binary_search_by_key(index, |late| late.0 as usize);
                    let since = late.map_or(self.since, |at| self.late_counters[at].1);
                    let rate = if now > since { count / (now - since) } else { f64::NAN };
                    results.add_statistic(
                        *kind,
                        shown,
                        vec![(String::new(), count), (".rate".into(), rate)],
                        None,
                    );
                    let profile = self.counter_profile(Place { kernel, index: *index as u32 });
                    results.add_periods(shown, profile.map(|profile| profile.per_period(now)).as_ref());
                }
                Kind::Tally => {
                    let tally = &self.tallies[*index];
                    if tally.has_late_quantiles() {
                        results.add_note(format!(
                            "the quantiles of `{name}` lack what came before they were asked for"
                        ));
                    }
                    let histogram = tally.detail.as_ref().and_then(|detail| detail.histogram.clone());
                    results.add_statistic(*kind, shown, tally.figures(), histogram);
                    shown
                        .filter(|_| tally.is_ratio())
                        .into_iter()
                        .for_each(|name| results.pool(name, tally.moments.count as f64));
                    results
                        .add_periods(shown, tally.detail.as_ref().and_then(|detail| detail.profile.as_ref()));
                }
                Kind::Level => {
                    let level = self.levels[*index].closed(now);
                    let (figures, detail) =
                        (level.figures(), level.detail.map(|boxed| *boxed).unwrap_or_default());
                    results.add_statistic(*kind, shown, figures, detail.histogram);
                    results.add_periods(shown, detail.profile.as_ref());
                }
                Kind::Series => {
                    shown.into_iter().for_each(|name| results.add_series(name, &self.series[*index]))
                }
            }
            if self.late_histograms.contains(&(*kind, *index)) {
                results
                    .add_note(format!("the histogram of `{name}` lacks what came before it was asked for"));
            }
        }
    }
}

fn key_of(counter: Place) -> (u32, u32) {
    (counter.kernel % super::MOST_PARTITIONS, counter.index)
}

/// The place for a statistic of another partition, which is made if need be.
fn guest<T: Default>(guests: &mut Vec<Vec<T>>, place: Place) -> &mut T {
    let (partition, index) = ((place.kernel % super::MOST_PARTITIONS) as usize, place.index as usize);
    guests.resize_with(guests.len().max(partition + 1), Vec::new);
    let own = &mut guests[partition];
    own.resize_with(own.len().max(index + 1), T::default);
    &mut own[index]
}
