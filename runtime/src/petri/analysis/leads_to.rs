//! Whether one condition is always followed by another in time.

use super::waits::{Finding, Path, Side, Waits};
use super::witness::Late;
use super::{Analysis, Verdict, Witness};
use crate::Time;
use crate::petri::Marking;

/// The most firings that a schedule adds, to show that a loop outlasts a bound.
const MOST_REPEATED: usize = 2000;

enum Failure {
    Never,
    Late,
    /// The last firings can repeat, and the wait is too long once they have done so this many times more.
    Repeats {
        length: usize,
        times: usize,
    },
}

impl Analysis<'_> {
    /// Whether each time that `from` holds, `to` holds then or no more than `within` later, if only for an instant.
    ///
    /// ```
    /// # use scaena::petri::Net;
    /// let mut net = Net::builder("Call");
    /// let ringing = net.place("ringing", 1);
    /// let [talking, over] = net.places(["talking", "over"]);
    /// net.transition("answer").takes(ringing).gives(talking).within(1.0..=3.0);
    /// net.transition("hang_up").takes(talking).gives(over).within(2.0..=4.0);
    /// let net = net.build()?;
    ///
    /// let ends_within = |time| net.analysis().leads_to(|now| now[ringing] > 0, |now| now[over] > 0, time);
    /// assert!(ends_within(7.0).holds() && !ends_within(6.9).holds());
    /// # Ok::<(), scaena::Error>(())
    /// ```
    ///
    /// Time is taken to go on: firings that could repeat for ever within one instant do not count against it, as long
    /// as the net can also leave them.
    pub fn leads_to(
        self,
        from: impl FnMut(&Marking) -> bool,
        to: impl FnMut(&Marking) -> bool,
        within: Time,
    ) -> Verdict {
        if !(within >= 0.0 && within.is_finite()) {
            return Verdict::Unknown(format!("the time is {within}, and must be finite and 0 or more"));
        }
        self.judge(|search| {
            let mut waits = Waits::new(search, self.class_limits(), from, to)?;
            let (can_answer, surely_can, mut unsure) =
                (waits.can_answer(false), waits.can_answer(true), None);
            let found = waits.explore(Side::Latest, |state, finding| {
                unsure = unsure.or((!surely_can[state]).then_some(state));
                match finding {
                    _ if !can_answer[state] => Some(Failure::Never),
                    Finding::Waiting(time) | Finding::Answered(time) => {
                        (time > within).then_some(Failure::Late)
                    }
                    Finding::Repeats { time, length, gain } => {
                        Some(Failure::Repeats { length, times: ((within - time) / gain + 1.000001) as usize })
                    }
                }
            })?;
            let Some((failure, path)) = found else {
                let finding =
                    "only a guard, a message or a time that is not known can end a loop that takes no time";
                let doubt = |state| Verdict::Unknown(waits.search.witness(state, finding.into()).to_string());
                return Ok(unsure.map_or(Verdict::Holds, doubt));
            };
            let since =
                if path.start == 0 { "the start".into() } else { format!("firing number {}", path.start) };
            let finding = match failure {
                Failure::Never => format!("the wait from {since} can never end"),
                Failure::Late => format!("the wait from {since} can last more than {within}"),
                Failure::Repeats { length, .. } => {
                    let first = path.steps.len() - length + 1;
                    format!(
                        "the wait from {since} can last for ever: the firings from number {first} can repeat"
                    )
                }
            };
            let sequence = path.steps.iter().map(|&(_, fired)| fired).collect();
            let mut witness = Witness::new(self.net, finding, sequence, waits.search.tokens(path.end));
            if !matches!(failure, Failure::Never) {
                if let Some(doubt) = waits.delay_in_doubt(&path) {
                    return Ok(Verdict::Unknown(format!("{doubt}, which may rule this out: {witness}")));
                }
                let (length, times) =
                    if let Failure::Repeats { length, times } = failure { (length, times) } else { (0, 0) };
                let late = Late { start: path.start, bound: within.to_bits(), repeated: length, times };
                witness.late = (length.saturating_mul(times) <= MOST_REPEATED).then_some(late);
            }
            Ok(waits.search.fails_by(path.steps, witness))
        })
    }
}

impl Waits<'_, '_> {
    /// Why the wait may be shorter than the graph has it: some transition may be due sooner than the graph knows.
    fn delay_in_doubt(&self, path: &Path) -> Option<String> {
        let states = path.steps[path.start..].iter().map(|&(state, _)| state).chain([path.end]);
        states.flat_map(|state| self.class(state).enabled).find_map(|(transition, _)| {
            let (clock, info) = (self.search.space.clock(transition), &self.search.net[transition]);
            let guard = info.has_hidden_guard().then_some("has a guard that may be true all along");
            Some(format!("`{}` {}", info.name, clock.approximation.map(|it| it.reason).or(guard)?))
        })
    }
}
