//! The earliest and the latest time from one condition to another.

use std::fmt;

use super::waits::{Finding, Side, Waits};
use super::{Analysis, AnalysisError, clocks};
use crate::Time;
use crate::petri::Marking;

/// The bounds of the time from one condition to another. At an open end of an interval, a bound is neared and not met.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Response {
    earliest: Time,
    latest: Time,
}

impl Response {
    /// The least time. It is infinite if the second condition never follows.
    pub fn earliest(self) -> Time {
        self.earliest
    }

    /// The greatest time. It is infinite if there is no bound, or if the second condition may never follow.
    pub fn latest(self) -> Time {
        self.latest
    }
}

impl fmt::Display for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.earliest, self.latest) {
            (f64::INFINITY, _) => f.write_str("never"),
            (earliest, f64::INFINITY) => write!(f, "at least {earliest}, with no upper bound"),
            (earliest, latest) => write!(f, "from {earliest} to {latest}"),
        }
    }
}

impl Analysis<'_> {
    /// How soon and how late `to` can follow `from`. `None` if `from` never holds.
    ///
    /// A wait begins when `from` becomes true, or when `to` becomes false while `from` holds. It ends as soon as `to`
    /// holds. Guards, messages and delays from the user's code may take any time, as in every [`Analysis`].
    ///
    /// # Errors
    ///
    /// As for [`classes`](Self::classes), and if a condition reads an input place. [`leads_to`](Self::leads_to) accepts
    /// the nets that this refuses.
    pub fn response(
        self,
        from: impl FnMut(&Marking) -> bool,
        to: impl FnMut(&Marking) -> bool,
    ) -> Result<Option<Response>, AnalysisError> {
        clocks::require_time_petri_net(self.net)?;
        let mut search = self.class_search()?;
        let mut waits = Waits::new(&mut search, self.class_limits(), from, to)?;
        let can_answer = waits.can_answer(true);
        let (mut earliest, mut latest) = (f64::INFINITY, None);
        waits.explore(Side::Latest, |state, finding| {
            let time = match finding {
                Finding::Answered(time) | Finding::Waiting(time) if can_answer[state] => time,
                _ => f64::INFINITY,
            };
            latest = Some(time.max(latest.unwrap_or(0.0)));
            time.is_infinite().then_some(())
        })?;
        waits.explore(Side::Earliest, |_, finding| {
            if let Finding::Answered(time) = finding {
                earliest = earliest.min(time);
            }
            None::<()>
        })?;
        Ok(latest.map(|latest| Response { earliest, latest }))
    }
}
