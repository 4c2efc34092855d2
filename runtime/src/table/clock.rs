//! Times of day, dates and lengths of time in cells and parameters.

use std::fmt;
use std::time::Duration;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, Timelike};

use super::Value;
use super::value::quoted;

const DAY: Duration = Duration::from_secs(86_400);

/// A time of day, written as `08:00`, `8:00:30`, `8:00 AM`, `8 pm` or `24:00`.
///
/// ```
/// use scaena::table::{TimeOfDay, Value};
///
/// assert_eq!(TimeOfDay::from_text("1:30 PM")?.hours(), 13.5);
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimeOfDay(Duration);

impl TimeOfDay {
    /// The hours since midnight.
    pub fn hours(self) -> f64 {
        self.seconds() / 3600.0
    }

    /// The minutes since midnight.
    pub fn minutes(self) -> f64 {
        self.seconds() / 60.0
    }

    /// The seconds since midnight.
    pub fn seconds(self) -> f64 {
        self.0.as_secs_f64()
    }

    fn of(time: NaiveTime) -> Self {
        Self(Duration::new(time.num_seconds_from_midnight().into(), time.nanosecond()))
    }
}

impl Value for TimeOfDay {
    fn from_text(text: &str) -> Result<Self, String> {
        let plain =
            text.to_uppercase().replace("A.M.", "AM").replace("P.M.", "PM").replace(char::is_whitespace, "");
        let plain = match plain.split_at_checked(plain.len().saturating_sub(2)) {
            Some((hour, half @ ("AM" | "PM"))) if !hour.contains(':') => format!("{hour}:00{half}"),
            _ if matches!(plain.as_str(), "24:00" | "24:00:00") => return Ok(Self(DAY)),
            _ => plain,
        };
        let mut times = ["%H:%M", "%H:%M:%S%.f", "%I:%M%p", "%I:%M:%S%.f%p"]
            .into_iter()
            .map(|form| NaiveTime::parse_from_str(&plain, form));
        let time = times.find_map(Result::ok).filter(|_| has_whole_fields(&plain));
        time.map(Self::of).ok_or_else(|| format!("{} is not {}", quoted(text), Self::expected()))
    }

    fn to_text(&self) -> String {
        let (seconds, nanoseconds) = (self.0.as_secs(), self.0.subsec_nanos());
        let text = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
        match (seconds % 60, nanoseconds) {
            (0, 0) => text,
            (seconds, 0) => format!("{text}:{seconds:02}"),
            (seconds, _) => format!("{text}:{seconds:02}.{nanoseconds:09}").trim_end_matches('0').to_owned(),
        }
    }

    fn expected() -> String {
        "a time of day such as `08:00` or `8:00 AM`".into()
    }
}

/// Whether minutes and seconds have both their digits. `8:3` may be what is left of `8:30`.
fn has_whole_fields(text: &str) -> bool {
    text.split(':').skip(1).all(|field| field.bytes().take_while(u8::is_ascii_digit).count() == 2)
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_text())
    }
}

/// A date in ISO 8601, with or without a time: `2026-03-01`, `2026-03-01 08:00` or `2026-03-01T08:00:00+01:00`.
///
/// A time with an offset is changed to UTC. One without is taken as it stands, with no summer time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateTime(NaiveDateTime);

impl DateTime {
    /// The hours since another, which are negative if that is later.
    pub fn hours_since(self, origin: Self) -> f64 {
        self.seconds_since(origin) / 3600.0
    }

    /// The same in minutes.
    pub fn minutes_since(self, origin: Self) -> f64 {
        self.seconds_since(origin) / 60.0
    }

    /// The same in seconds.
    pub fn seconds_since(self, origin: Self) -> f64 {
        let span = self.0 - origin.0;
        span.num_seconds() as f64 + f64::from(span.subsec_nanos()) / 1e9
    }

    /// Its time of day.
    pub fn time_of_day(self) -> TimeOfDay {
        TimeOfDay::of(self.0.time())
    }

    fn parse(text: &str) -> Option<NaiveDateTime> {
        let (date, time) = text.split_once(['T', 't', ' ']).unwrap_or((text, "00:00"));
        // With a year of two digits, the day might come first.
        let date = NaiveDate::parse_from_str(date, "%Y-%m-%d").ok().filter(|_| date.find('-') == Some(4))?;
        if let Ok(TimeOfDay(since_midnight)) = TimeOfDay::from_text(time) {
            return Some(date.and_time(NaiveTime::MIN) + since_midnight);
        }
        let whole = format!("{date} {}", time.trim());
        let mut times = ["%F %T%.f%#z", "%F %R%#z"]
            .into_iter()
            .map(|form| chrono::DateTime::parse_from_str(&whole, form));
        times.find_map(Result::ok).map(|time| time.naive_utc())
    }
}

impl Value for DateTime {
    fn from_text(text: &str) -> Result<Self, String> {
        Self::parse(text.trim())
            .map(Self)
            .ok_or_else(|| format!("{} is not {}", quoted(text), Self::expected()))
    }

    fn to_text(&self) -> String {
        format!("{}T{}", self.0.date(), self.time_of_day())
    }

    fn expected() -> String {
        "a date such as `2026-03-01` or `2026-03-01 08:00`".into()
    }
}

impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_text())
    }
}

/// Reads ISO 8601's `PT1H30M` and `P2D`, and `1:30:00`. Months and years have no fixed length, and `1:30` may be in hours or
/// in minutes, so those are refused.
impl Value for Duration {
    fn from_text(text: &str) -> Result<Self, String> {
        let plain = text.trim().to_uppercase().replace(',', ".");
        let seconds = plain.strip_prefix('P').map_or_else(|| seconds_on_clock(&plain), seconds_in_iso);
        seconds.and_then(|seconds| Self::try_from_secs_f64(seconds).ok()).ok_or_else(|| {
            if seconds_on_clock(&format!("{plain}:00")).is_some() {
                format!("{} may be in hours or in minutes; write `{plain}:00` for hours", quoted(text))
            } else {
                format!("{} is not {}", quoted(text), Self::expected())
            }
        })
    }

    fn to_text(&self) -> String {
        let seconds = Self::new(self.as_secs() % 60, self.subsec_nanos()).as_secs_f64();
        let parts =
            [((self.as_secs() / 3600) as f64, 'H'), ((self.as_secs() / 60 % 60) as f64, 'M'), (seconds, 'S')];
        let shown = parts.into_iter().filter(|&(count, unit)| count > 0.0 || (unit == 'S' && self.is_zero()));
        shown.fold("PT".into(), |text, (count, unit)| format!("{text}{count}{unit}"))
    }

    fn expected() -> String {
        "a length such as `PT1H30M`, `P2D` or `1:30:00`".into()
    }
}

fn unsigned(text: &str) -> Option<f64> {
    text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
}

fn seconds_on_clock(text: &str) -> Option<f64> {
    let [hours, minutes, seconds] =
        <[f64; 3]>::try_from(text.split(':').map(unsigned).collect::<Option<Vec<_>>>()?).ok()?;
    (has_whole_fields(text) && minutes < 60.0 && seconds < 60.0)
        .then_some(3600.0 * hours + 60.0 * minutes + seconds)
}

fn seconds_in_iso(text: &str) -> Option<f64> {
    let sum = |mut rest: &str, units: &[(char, f64)]| {
        let mut sum = 0.0;
        for &(unit, seconds) in units {
            if let Some((count, after)) = rest.split_once(unit) {
                (sum, rest) = (sum + unsigned(count)? * seconds, after);
            }
        }
        rest.is_empty().then_some(sum)
    };
    let (days, time) = Some(text.split_once('T').unwrap_or((text, ""))).filter(|parts| *parts != ("", ""))?;
    Some(
        sum(days, &[('W', 604_800.0), ('D', 86_400.0)])?
            + sum(time, &[('H', 3600.0), ('M', 60.0), ('S', 1.0)])?,
    )
}
