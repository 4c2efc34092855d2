//! Versions of one chart, each a random edit: its timers are a random few in random order, and may have been renamed,
//! as may their state, which may also have gained a child.

use std::fmt::{Display, Formatter, Result};

use fastrand::Rng;

pub const VERSIONS: u64 = 14;
const TIMERS: u64 = 4;

pub struct Version {
    /// Timer `n` is always due after `delay(n)` seconds, and notes its number.
    pub timers: Vec<u64>,
    /// Whether delays and targets have other names.
    pub is_renamed: bool,
    /// Whether `#[was]` says so.
    pub is_marked: bool,
    pub has_child: bool,
}

pub fn delay(timer: u64) -> u64 {
    20 + 7 * timer
}

pub fn version(seed: u64) -> Version {
    let mut rng = Rng::with_seed(seed);
    let mut timers: Vec<_> = (0..TIMERS).filter(|_| rng.u8(..10) < 7).collect();
    rng.shuffle(&mut timers);
    Version { timers, is_renamed: seed % 3 == 2, is_marked: seed % 6 == 2, has_child: rng.bool() }
}

impl Display for Version {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let was = |former: &str| if self.is_marked { format!("#[was({former})]") } else { String::new() };
        let (state, target) = (
            if self.is_marked { "Holding" } else { "Waiting" },
            if self.is_renamed { "Other" } else { "Target" },
        );
        writeln!(
            f,
            "statechart! {{ #[snapshot] chart Edited(Fired) on () {{ {} state {state} {{",
            was("Waiting")
        )?;
        for &timer in &self.timers {
            let (old, new) = (
                format!("Duration::from_secs({})", delay(timer)),
                format!("Duration::from_millis({}000)", delay(timer)),
            );
            let (mark, delay) = (was(&old), if self.is_renamed { &new } else { &old });
            writeln!(f, "{mark} after {delay} if self.note({timer}, cx.now()) => {target}{timer};")?;
        }
        writeln!(f, "{} }}", if self.has_child { "state Child;" } else { "" })?;
        self.timers.iter().try_for_each(|timer| write!(f, "state {target}{timer}; "))?;
        writeln!(f, "}} }}")
    }
}
