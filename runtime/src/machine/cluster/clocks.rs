//! Comparing each worker's clock with the first one's, before a run and during it.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::ClusterError;
use super::dataflow::{Packet, Peers};
use crate::kernel::Clock;

/// The exchanges of clock readings in one comparison.
const SOUNDINGS: usize = 16;

/// How long after the first comparison the run starts, so that every worker has heard of it.
const NOTICE: f64 = 0.05;

/// The labels of packets that ask the first worker for its time, and that answer.
const QUESTION: usize = usize::MAX - 1;
const ANSWER: usize = usize::MAX - 2;

/// The system clock against the first worker's, in seconds, and how long it is until the common start.
#[derive(Default)]
pub(super) struct Agreement {
    pub(super) offset: f64,
    pub(super) error: f64,
    pub(super) wait: Duration,
}

/// The first worker takes each reading after it has heard the one before from all, and before any hears it.
pub(super) fn agree(clock: &dyn Clock, peers: &mut Peers) -> Result<Agreement, ClusterError> {
    let epoch = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
        - clock.now().as_secs_f64();
    let now = || epoch + clock.now().as_secs_f64();
    let (mut least, mut most, mut before, mut first) =
        (f64::NEG_INFINITY, f64::INFINITY, f64::NEG_INFINITY, 0.0);
    for _ in 0..SOUNDINGS {
        let own = now();
        first = peers.gather(&own)?[0];
        (least, most, before) = (least.max(before - first), most.min(now() - first), own);
    }
    let (offset, error) =
        if peers.index() == 0 { (0.0, 0.0) } else { (least.midpoint(most), (most - least).abs() / 2.0) };
    Ok(Agreement {
        offset,
        error,
        wait: Duration::try_from_secs_f64(first + NOTICE + offset - now()).unwrap_or_default(),
    })
}

/// Follows how far one worker's clock has run ahead of the first one's since the start. All times are seconds since then.
pub(super) struct Drift {
    worker: usize,
    interval: f64,
    due: f64,
    comparison: Option<Comparison>,
    ahead: f64,
}

struct Comparison {
    asked: f64,
    answers: usize,
    /// The bounds on how far the clock is ahead.
    least: f64,
    most: f64,
}

/// What a packet about clocks leads to.
pub(super) enum Heard {
    Send(Packet),
    /// A comparison has ended, and the clock is this far ahead.
    Ahead(f64),
    Nothing,
}

impl Drift {
    pub(super) fn new(worker: usize, interval: Duration) -> Self {
        let interval = interval.as_secs_f64();
        Self { worker, interval, due: interval, comparison: None, ahead: 0.0 }
    }

    fn question(&self) -> Packet {
        Packet { worker: 0, label: QUESTION, bytes: (self.worker as u64).to_le_bytes().into() }
    }

    /// The first question of a comparison, if one is due.
    pub(super) fn ask(&mut self, now: f64) -> Option<Packet> {
        (self.worker > 0 && self.comparison.is_none() && now >= self.due).then(|| {
            self.comparison =
                Some(Comparison { asked: now, answers: 0, least: f64::NEG_INFINITY, most: f64::INFINITY });
            self.question()
        })
    }

    /// `None` if the packet is not about clocks.
    pub(super) fn hear(&mut self, packet: &Packet, now: f64) -> Option<Heard> {
        let bytes = packet.bytes[..].try_into().ok()?;
        match (packet.label, &mut self.comparison) {
            (QUESTION, _) => {
                let worker = u64::from_le_bytes(bytes) as usize;
                Some(Heard::Send(Packet { worker, label: ANSWER, bytes: now.to_le_bytes().into() }))
            }
            (ANSWER, Some(Comparison { asked, answers, least, most })) => {
                let theirs = f64::from_le_bytes(bytes);
                (*least, *most) = (least.max(*asked - theirs), most.min(now - theirs));
                (*asked, *answers) = (now, *answers + 1);
                if *answers < SOUNDINGS {
                    return Some(Heard::Send(self.question()));
                }
                // The least change that fits the bounds, since a busy first worker makes them wide and lopsided.
                self.ahead = self.ahead.max(*least).min(*most);
                (self.comparison, self.due) = (None, now + self.interval);
                Some(Heard::Ahead(self.ahead))
            }
            (ANSWER, None) => Some(Heard::Nothing),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The estimate at each comparison of an hour, and how far the clock was truly ahead then.
    fn follow(rate: f64, there: f64, back: f64) -> Vec<(f64, f64)> {
        let [mut first, mut own] = [0, 1].map(|worker| Drift::new(worker, Duration::from_secs(30)));
        let (mut time, mut found) = (0.0, Vec::new());
        while time < 3600.0 {
            time += 1.0;
            assert!(first.ask(time).is_none());
            let mut question = own.ask(time * rate);
            while let Some(packet) = question.take() {
                let Some(Heard::Send(answer)) = first.hear(&packet, time + there) else {
                    panic!("no answer")
                };
                time += there + back;
                match own.hear(&answer, time * rate) {
                    Some(Heard::Send(next)) => question = Some(next),
                    Some(Heard::Ahead(ahead)) => found.push((ahead, time * (rate - 1.0))),
                    _ => panic!("the answer was not taken"),
                }
            }
        }
        found
    }

    #[test]
    fn a_drifting_clock_is_followed_to_within_a_passage() {
        for rate in [1.0001, 0.9999] {
            let found = follow(rate, 0.001, 0.002);
            assert!(
                found.len() > 110 && found.iter().all(|(ahead, truth)| (ahead - truth).abs() < 0.0021),
                "{found:?}"
            );
        }
    }

    #[test]
    fn slow_answers_do_not_move_a_true_clock() {
        assert!(follow(1.0, 0.2, 0.001).iter().all(|&(ahead, _)| ahead == 0.0));
    }
}
