//! A statistic's sums for each period of a cycle, such as each hour of the day.

use crate::Time;

const MOST_PERIODS: usize = 10_000;
/// The length of a day in hours, minutes and seconds. Periods of such a cycle are named by the clock.
pub(crate) const DAYS: [Time; 3] = [24.0, 1440.0, 86_400.0];

#[derive(Clone, Debug)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Profile {
    pub(super) length: Time,
    pub(super) cycle: Time,
    /// When it began to measure.
    since: Time,
    /// For each period, the sum of the values and of their weights.
    sums: Vec<[f64; 2]>,
}

impl Profile {
    pub(crate) fn new(length: Time, cycle: Time, now: Time) -> Result<Self, String> {
        let count = (cycle / length).round();
        if length > 0.0
            && (1.0..=MOST_PERIODS as f64).contains(&count)
            && (count * length - cycle).abs() <= 1e-9 * cycle
        {
            return Ok(Self { length, cycle, since: now, sums: vec![[0.0; 2]; count as usize] });
        }
        Err(format!("a cycle must be 1 to {MOST_PERIODS} whole periods, which {cycle} is not of {length}"))
    }

    /// How many whole periods lie before a time. 0.3 is three periods of 0.1, though in binary it falls just short.
    fn periods_before(&self, time: Time) -> f64 {
        (time / self.length * (1.0 + 4.0 * f64::EPSILON)).floor()
    }

    fn add_to(&mut self, period: f64, value: f64, weight: f64) {
        let count = self.sums.len();
        let sums = &mut self.sums[(period.rem_euclid(count as f64) as usize).min(count - 1)];
        *sums = [sums[0] + value * weight, sums[1] + weight];
    }

    pub(crate) fn add(&mut self, time: Time, value: f64) {
        self.add_to(self.periods_before(time), value, 1.0);
    }

    /// Adds a value that has held from one time to another.
    pub(crate) fn add_span(&mut self, from: Time, to: Time, value: f64) {
        let (first, last, count) = (self.periods_before(from), self.periods_before(to), self.sums.len());
        if first == last {
            return self.add_to(first, value, to - from);
        }
        self.add_to(first, value, (first + 1.0) * self.length - from);
        self.add_to(last, value, (to - last * self.length).max(0.0));
        let between = last - first - 1.0;
        for step in (0..count).map(|step| step as f64).take_while(|&step| step < between) {
            self.add_to(first + 1.0 + step, value, ((between - step) / count as f64).ceil() * self.length);
        }
    }

    /// A copy of a counter's profile whose weights are how many of each period have been measured.
    pub(super) fn per_period(&self, now: Time) -> Self {
        let mut time = Self { sums: vec![[0.0; 2]; self.sums.len()], ..*self };
        time.add_span(self.since, now, 0.0);
        let sums =
            self.sums.iter().zip(time.sums).map(|(own, time)| [own[0], time[1] / self.length]).collect();
        Self { sums, ..*self }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.sums
            .iter_mut()
            .zip(&other.sums)
            .for_each(|(own, other)| *own = [own[0] + other[0], own[1] + other[1]]);
    }

    pub(super) fn reset(&mut self, now: Time) {
        self.since = now;
        self.sums.fill([0.0; 2]);
    }

    /// The label, mean and weight of each period.
    pub(crate) fn periods(&self) -> impl Iterator<Item = (String, f64, f64)> {
        let mean = |[sum, weight]: [f64; 2]| if weight > 0.0 { sum / weight } else { f64::NAN };
        self.sums.iter().enumerate().map(move |(at, &sums)| (self.label(at), mean(sums), sums[1]))
    }

    fn label(&self, period: usize) -> String {
        let count = self.sums.len();
        if DAYS.contains(&self.cycle) && 1440 % count == 0 {
            let minutes = period * 1440 / count;
            return format!("{:02}:{:02}", minutes / 60, minutes % 60);
        }
        // Twelve digits drop the error of the product, so that a start of 0.3 is 0.3.
        let start = period as f64 * self.length;
        format!("{start:.11e}").parse().unwrap_or(start).to_string()
    }
}
