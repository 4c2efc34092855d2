//! The answer to a property, and the steps that show it.

use std::fmt;
use std::time::Duration;

use crate::diagram::sequence::{self, Row};

/// Whether a system has a property.
#[derive(Clone, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// It has, in every state that it can reach.
    Holds,
    /// It has not, as this shortest counterexample shows.
    Fails(Trace),
    /// The search cannot tell, for this reason. This is the answer whenever a limit has cut it.
    Unknown(String),
}

impl Verdict {
    /// Whether it is [`Verdict::Holds`].
    pub fn holds(&self) -> bool {
        *self == Self::Holds
    }

    /// For tests.
    ///
    /// # Panics
    /// With the counterexample or the reason, unless the property holds.
    #[track_caller]
    pub fn assert_holds(&self) {
        assert!(self.holds(), "{self}");
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds => f.write_str("holds"),
            Self::Fails(trace) => write!(f, "fails: {trace}"),
            Self::Unknown(reason) => write!(f, "unknown: {reason}"),
        }
    }
}

/// The same text as `Display`, since this is what `main` and `unwrap` print.
impl fmt::Debug for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Verdict {}

/// A run of a system from its start. It prints as numbered steps, with what each changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub(super) finding: String,
    /// The environment, and then the charts.
    pub(super) columns: Vec<String>,
    /// The first is the start.
    pub(super) steps: Vec<TraceStep>,
    /// The number of the step from which the rest repeat for ever.
    pub(super) loops_from: Option<usize>,
}

/// One step of a [`Trace`]. It prints as [`Search::replay`](super::Search::replay) takes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceStep {
    pub(super) time: Option<Duration>,
    pub(super) text: String,
    pub(super) effects: Vec<String>,
    pub(super) rows: Vec<Row>,
}

impl TraceStep {
    /// When it happens, if the search keeps time.
    pub fn time(&self) -> Option<Duration> {
        self.time
    }

    /// What happens, such as `lamp gets Press`.
    pub fn text(&self) -> &str {
        &self.text
    }
}

fn seconds(time: Duration) -> String {
    let text = format!("{}.{:09}", time.as_secs(), time.subsec_nanos());
    format!("{} s", text.trim_end_matches('0').trim_end_matches('.'))
}

/// The time and the text of a step as it prints.
pub(super) fn read_step(step: &str) -> (Option<Duration>, &str) {
    let timed = || {
        let (time, text) = step.strip_prefix("at ")?.split_once(" s: ")?;
        let (whole, fraction) = time.split_once('.').unwrap_or((time, ""));
        let nanos = format!("{fraction:0<9}").parse().ok().filter(|_| fraction.len() <= 9)?;
        Some((Some(Duration::new(whole.parse().ok()?, nanos)), text))
    };
    timed().unwrap_or((None, step))
}

impl fmt::Display for TraceStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.time.iter().try_for_each(|&time| write!(f, "at {}: ", seconds(time)))?;
        f.write_str(&self.text)
    }
}

impl Trace {
    /// What it shows.
    pub fn finding(&self) -> &str {
        &self.finding
    }

    /// The steps after the start.
    pub fn steps(&self) -> &[TraceStep] {
        self.steps.get(1..).unwrap_or_default()
    }

    /// Rust code to paste into a test, which replays the steps and leaves the last `state` to assert on.
    pub fn test(&self) -> String {
        let steps: String =
            self.steps().iter().map(|step| format!("    {:?},\n", step.to_string())).collect();
        let steps = if steps.is_empty() { "\"\"; 0".into() } else { format!("\n{steps}") };
        format!("// {}\nlet state = search.replay([{steps}])?;\n", self.finding.replace('\n', " "))
    }

    /// A sequence diagram, as one `<svg>` element.
    pub fn svg(&self) -> String {
        let mut rows = Vec::new();
        for (number, step) in self.steps.iter().enumerate() {
            rows.extend(
                (self.loops_from == Some(number))
                    .then(|| (String::new(), Row::Divider("repeats for ever".into()))),
            );
            let time = step.time.map(|time| format!("  {}", seconds(time))).unwrap_or_default();
            let margins =
                [if number == 0 { "start".to_owned() } else { format!("{number}.{time}") }].into_iter();
            rows.extend(margins.chain(std::iter::repeat(String::new())).zip(step.rows.iter().cloned()));
        }
        sequence::svg(&self.finding, &self.columns, &rows)
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.finding)?;
        for (number, step) in self.steps.iter().enumerate() {
            if self.loops_from == Some(number) {
                f.write_str("\n  and then for ever:")?;
            }
            write!(f, "\n  {number:2}. {step}")?;
            if !step.effects.is_empty() {
                write!(f, " -> {}", step.effects.join("; "))?;
            }
        }
        Ok(())
    }
}
