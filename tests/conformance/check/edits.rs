//! Every version of a randomly edited chart takes over from every other, and has the right timers or refuses.

use std::cell::RefCell;
use std::time::Duration;

use renamed::chart::TimeAway;
use renamed::statechart;

use crate::charts::edits::{VERSIONS, delay, version};

const SAVED_AT: u64 = 10;

#[derive(Default)]
struct Fired(RefCell<Vec<(u64, u64)>>);

impl Fired {
    /// As a guard it fails, so the state stays and every timer is seen.
    fn note(&self, timer: u64, now: Duration) -> bool {
        self.0.borrow_mut().push((now.as_secs(), timer));
        false
    }
}

type Save = fn() -> Vec<u8>;
type Upgrade = fn(&[u8]) -> Result<Vec<(u64, u64)>, String>;

macro_rules! version {
    ($($chart:tt)*) => {{
        $($chart)*
        let save: Save = || {
            let mut chart = Edited::new(Fired::default());
            chart.start().unwrap();
            chart.advance_to(Duration::from_secs(SAVED_AT)).unwrap();
            chart.snapshot_into(&mut [0; 1000]).unwrap().to_vec()
        };
        let upgrade: Upgrade = |bytes| {
            let mut chart = Edited::new(Fired::default());
            chart.upgrade_from(bytes, TimeAway::Until(Duration::from_secs(SAVED_AT))).map_err(|error| error.to_string())?;
            chart.advance_to(Duration::from_secs(1000)).unwrap();
            Ok(chart.into_data().0.into_inner())
        };
        (save, upgrade)
    }};
}

#[test]
fn a_random_edit_gives_the_right_timers_or_a_refusal() {
    let compiled: [_; VERSIONS as usize] = include!(concat!(env!("OUT_DIR"), "/versions.rs"));
    let (mut accepted, mut refused) = (0, 0);
    for (from, (save, _)) in (0..).zip(compiled) {
        for (to, (_, upgrade)) in (0..).zip(compiled) {
            let (old, new) = (version(from), version(to));
            let start = |timer| if old.timers.contains(&timer) { 0 } else { SAVED_AT };
            let mut expected: Vec<_> =
                new.timers.iter().map(|&timer| (start(timer) + delay(timer), timer)).collect();
            expected.sort_unstable();
            let differs = |a: &[u64], b: &[u64]| a.iter().any(|timer| !b.contains(timer));
            let is_replaced = differs(&old.timers, &new.timers) && differs(&new.timers, &old.timers);
            let is_unmarked = (old.is_renamed != new.is_renamed || old.is_marked) && !new.is_marked;
            match upgrade(&save()) {
                Ok(fired) => {
                    assert_eq!(fired, expected, "from\n{old}to\n{new}");
                    accepted += 1;
                }
                Err(cause) => {
                    assert!(
                        is_replaced || is_unmarked || (old.has_child && !new.has_child),
                        "{cause}, from\n{old}to\n{new}"
                    );
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted >= 50 && refused >= 20, "{accepted} and {refused}");
}
