//! Exponential transitions with one server and no guard, which need no clocks of their own.
//!
//! The first of them fires after an exponential delay at the sum of their rates, and each wins by its share of
//! that sum. Since they have no memory, the race is drawn anew whenever the field changes.

use crate::Time;
use crate::kernel::Kernel;
use crate::random::RngExt;
use crate::random::rand_distr::Exp1;

/// Rates are added as whole parts of their group's bound, so that the sums never drift.
const WHOLE: f64 = (1u64 << 32) as f64;

/// Transitions whose rates are within a factor of two, so that a draw among them is seldom turned down.
#[derive(Default)]
struct Group {
    /// Its largest rate.
    bound: f64,
    /// Where its enabled transitions are in [`Race::field`].
    start: u32,
    len: u32,
    /// The sum of their parts.
    parts: i64,
    /// During a draw, the sum of `len * bound` over the groups before it.
    from: f64,
}

#[derive(Clone, Copy, Default)]
struct Runner {
    group: u32,
    /// Its place in [`Race::field`] while it is enabled.
    at: u32,
    parts: i64,
}

#[derive(Default)]
pub(super) struct Race {
    groups: Vec<Group>,
    /// By transition.
    runners: Vec<Runner>,
    field: Vec<u32>,
    /// When it ends, and the winner.
    finish: Option<(Time, u32)>,
    is_drawn: bool,
}

impl Race {
    /// Whether sums of such rates are safe from overflow.
    pub(super) fn admits(rate: f64) -> bool {
        (1e-100..=1e100).contains(&rate)
    }

    /// A race among some of a net's transitions, with none enabled yet.
    pub(super) fn new(transitions: usize, mut rates: Vec<(u32, f64)>) -> Self {
        rates.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut groups, mut runners) = (Vec::<Group>::new(), vec![Runner::default(); transitions]);
        for (start, &(transition, rate)) in (0..).zip(&rates) {
            if groups.last().is_none_or(|group| rate * 2.0 < group.bound) {
                groups.push(Group { bound: rate, start, ..Group::default() });
            }
            let group = groups.len() - 1;
            let parts = (rate / groups[group].bound * WHOLE).round() as i64;
            runners[transition as usize] = Runner { group: group as u32, at: 0, parts };
        }
        Self { groups, runners, field: vec![0; rates.len()], ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn join(&mut self, transition: u32) {
        let runner = &mut self.runners[transition as usize];
        let group = &mut self.groups[runner.group as usize];
        runner.at = group.start + group.len;
        (group.len, group.parts) = (group.len + 1, group.parts + runner.parts);
        self.field[runner.at as usize] = transition;
        self.is_drawn = false;
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, transition: u32) {
        let runner = self.runners[transition as usize];
        let group = &mut self.groups[runner.group as usize];
        (group.len, group.parts) = (group.len - 1, group.parts - runner.parts);
        let last = self.field[(group.start + group.len) as usize];
        self.field[runner.at as usize] = last;
        self.runners[last as usize].at = runner.at;
        self.is_drawn = false;
    }

    /// The winner, if the race ends now.
    #[inline]
    pub(super) fn take_winner(&mut self, now: Time) -> Option<u32> {
        let (_, winner) = self.finish.take_if(|finish| finish.0 <= now)?;
        self.is_drawn = false;
        Some(winner)
    }

    /// When the race ends, which is after `now`; infinity if nothing is in it.
    #[inline]
    pub(super) fn end(&mut self, now: Time, kernel: &Kernel) -> Time {
        if !std::mem::replace(&mut self.is_drawn, true) {
            self.finish = self.draw(now, kernel);
        }
        self.finish.map_or(f64::INFINITY, |finish| finish.0)
    }

    #[inline]
    fn draw(&mut self, now: Time, kernel: &Kernel) -> Option<(Time, u32)> {
        let (mut ceiling, mut rate) = (0.0, 0.0);
        for group in &mut self.groups {
            group.from = ceiling;
            ceiling += f64::from(group.len) * group.bound;
            rate += group.parts as f64 * group.bound;
        }
        if ceiling == 0.0 {
            return None;
        }
        kernel.with_rng(|rng| {
            let time = now + rng.sample::<f64, _>(Exp1) * (WHOLE / rate);
            // Each runner has a stretch as long as its group's bound, and wins on the part that is its rate.
            loop {
                let point = rng.random::<f64>() * ceiling;
                let group = self
                    .groups
                    .iter()
                    .reduce(|found, next| std::hint::select_unpredictable(next.from <= point, next, found))?;
                let stretches = (point - group.from) / group.bound;
                let at = stretches as u32;
                if at < group.len {
                    let winner = self.field[(group.start + at) as usize];
                    if (stretches - f64::from(at)) * WHOLE < self.runners[winner as usize].parts as f64 {
                        return Some((if time > now { time } else { now.next_up() }, winner));
                    }
                }
            }
        })
    }
}
