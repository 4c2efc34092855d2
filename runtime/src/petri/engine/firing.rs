//! Moving tokens, and keeping each transition's clocks in step with its enabling.

use std::hint::select_unpredictable;

use super::changes::Changes;
use super::clocks::{ClockState, Clocks};
use super::race::Race;
use super::reporter::Reporter;
use super::status::Status;
use super::tables::{Flow, Row, Tables};
use super::window::{instant_in, of_arc, window};
use super::{NetContext, PetriNet};
use crate::Time;
use crate::kernel::ext::KernelExt;
use crate::kernel::{Context, Kernel, Result};
use crate::petri::{Interval, MAX_TOKENS, Marking, Net, Place, Timing, Transition};
use crate::random::rand_distr::Exp1;

/// The most firings of one transition that can be under way, other than exponential ones, which share a clock.
const MOST_CLOCKS: u64 = 1 << 24;

/// What of a running net does not depend on the user's types.
pub(super) struct NetState {
    pub(super) net: Net,
    pub(super) tables: Tables,
    pub(super) tokens: Vec<u64>,
    pub(super) statuses: Vec<Status>,
    pub(super) clocks: Clocks,
    pub(super) race: Race,
    /// Only if every transition is in the race.
    changes: Option<Changes>,
    /// For each input of a stream transition, when it became enabled.
    arc_starts: Vec<Time>,
    /// The transitions that may need more clocks.
    touched: Vec<u32>,
    /// The guarded transitions that their arcs enable.
    pub(super) guarded: Vec<u32>,
    /// Whether any transition must fire before time passes.
    has_immediates: bool,
    is_ticked: bool,
}

impl NetState {
    pub(super) fn new(net: Net) -> Self {
        let tables = Tables::new(&net);
        let tokens: Vec<_> = net.places().map(|place| net[place].tokens()).collect();
        let mut statuses = vec![Status { is_touched: true, ..Status::default() }; tables.rows.len()];
        for (place, &tokens) in (0..).zip(&tokens) {
            for watcher in tables.watchers(place) {
                statuses[watcher.transition as usize].missing +=
                    u32::from((tokens >= watcher.weight) == watcher.inhibits);
            }
        }
        let (clocks, arc_starts) = (Clocks::new(&tables), vec![0.0; tables.flows.len()]);
        let touched = (0..tables.rows.len() as u32).collect();
        let has_immediates = tables
            .rows
            .iter()
            .any(|row| matches!(row.timing, Timing::Immediate | Timing::Within(Interval::ZERO)));
        let (race, changes, guarded, is_ticked) = Default::default();
        Self {
            net,
            tables,
            tokens,
            statuses,
            clocks,
            race,
            changes,
            arc_starts,
            touched,
            guarded,
            has_immediates,
            is_ticked,
        }
    }

    pub(super) fn begin(&mut self, kernel: &Kernel) {
        self.arc_starts.fill(kernel.now());
        // With ticks, exponential transitions can tie, and so each needs its clock.
        self.is_ticked = kernel.instant(f64::MIN_POSITIVE) == 0.0;
        if self.is_ticked {
            return self.note_rounded_bounds(kernel);
        }
        let rates = (0..).zip(&self.tables.rows).filter_map(|(transition, row)| match row.timing {
            Timing::Exponential { rate } if row.servers == 1 && !row.is_guarded && !row.has_formula => {
                Some((transition, rate))
            }
            _ => None,
        });
        self.race = Race::new(self.tables.rows.len(), rates.clone().map(|(_, rate)| rate).sum());
        for (transition, rate) in rates {
            let status = &mut self.statuses[transition as usize];
            status.parts = self.race.parts(rate);
            self.race.set(transition, status.parts * u64::from(status.missing == 0));
        }
        self.touched.retain(|&transition| self.statuses[transition as usize].parts == 0);
        self.changes =
            self.statuses.iter().all(|status| status.parts > 0).then(|| Changes::new(&self.tables));
    }

    fn note_rounded_bounds(&self, kernel: &Kernel) {
        let is_rounded = |time: Time| time.is_finite() && (kernel.instant(time) - time).abs() > 1e-9 * time;
        let rounded = self.net.transitions.iter().find(|info| {
            let own = if let Timing::Within(interval) = info.timing { Some(interval) } else { None };
            let mut all = info.inputs().iter().filter_map(|arc| arc.interval()).chain(own);
            all.any(|interval| is_rounded(interval.earliest()) || is_rounded(interval.latest()))
        });
        if let Some(info) = rounded {
            let (net, name) = (kernel.name_of(kernel.id()), &info.name);
            kernel.note(format!("the times of `{name}` in `{net}` are rounded to whole ticks, so a run may do what the analysis rules out"));
        }
    }

    pub(super) fn is_enabled(&self, transition: usize) -> bool {
        let status = &self.statuses[transition];
        if status.parts > 0 { status.missing == 0 } else { self.clocks.chains[transition].len > 0 }
    }

    pub(super) fn name(&self, transition: u32) -> &str {
        self.net[Transition::from_index(transition as usize)].name()
    }

    /// How many of a transition's firings the marking allows at once.
    #[inline]
    fn degree(tables: &Tables, tokens: &[u64], transition: u32) -> u64 {
        let row = &tables.rows[transition as usize];
        if row.servers == 1 {
            return 1;
        }
        tables
            .flows(&row.inputs)
            .iter()
            .fold(row.servers, |degree, arc| degree.min(tokens[arc.place as usize] / arc.weight))
    }

    /// A transition that this disables loses its clocks at once. New ones start only in [`settle`](Self::settle).
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn set_tokens(&mut self, place: u32, after: u64, now: Time) {
        let Self { tables, tokens, statuses, clocks, race, arc_starts, touched, .. } = self;
        let before = std::mem::replace(&mut tokens[place as usize], after);
        for watcher in tables.watchers(place) {
            let (was_met, is_met) = (before >= watcher.weight, after >= watcher.weight);
            if was_met == is_met && !watcher.is_counting {
                continue;
            }
            let status = &mut statuses[watcher.transition as usize];
            if status.parts > 0 {
                status.missing = status.missing + 2 * u32::from(is_met == watcher.inhibits) - 1;
                race.set(watcher.transition, select_unpredictable(status.missing == 0, status.parts, 0));
                continue;
            } else if was_met != is_met && is_met == watcher.inhibits {
                status.missing += 1;
                clocks.trim(watcher.transition, 0, tables);
                continue;
            } else if was_met != is_met {
                status.missing -= 1;
                if let Some(flow) = watcher.clocked {
                    arc_starts[flow as usize] = now;
                }
            } else if after < before {
                clocks.trim(watcher.transition, Self::degree(tables, tokens, watcher.transition), tables);
            }
            if status.missing == 0 && !std::mem::replace(&mut status.is_touched, true) {
                touched.push(watcher.transition);
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn deposit(&mut self, Flow { place, weight }: Flow, now: Time) -> Result<()> {
        match self.tokens[place as usize].checked_add(weight).filter(|&sum| sum <= MAX_TOKENS) {
            Some(sum) => {
                self.set_tokens(place, sum, now);
                Ok(())
            }
            None => Err(self.overflow(place)),
        }
    }

    #[cold]
    fn overflow(&self, place: u32) -> crate::Error {
        format!(
            "the place `{}` would hold more than 2^63 - 1 tokens",
            self.net[Place::from_index(place as usize)].name()
        )
        .into()
    }

    /// Withdraws and deposits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn fire(&mut self, transition: u32, now: Time) -> Result<()> {
        let Some(changes) = &self.changes else { return self.fire_by_arcs(transition, now) };
        let result =
            changes.apply(transition, &self.tables, &mut self.tokens, &mut self.statuses, &mut self.race);
        result.map_err(|place| self.overflow(place))
    }

    fn fire_by_arcs(&mut self, transition: u32, now: Time) -> Result<()> {
        let row = &self.tables.rows[transition as usize];
        let (inputs, outputs) = (row.inputs.clone(), row.outputs.clone());
        if matches!(row.timing, Timing::Stream(_)) {
            self.arc_starts[inputs.start as usize..inputs.end as usize].fill(now);
        }
        for at in inputs {
            let Flow { place, weight } = self.tables.flows[at as usize];
            self.set_tokens(place, self.tokens[place as usize] - weight, now);
        }
        for at in outputs {
            self.deposit(self.tables.flows[at as usize], now)?;
        }
        let status = &mut self.statuses[transition as usize];
        status.firings += 1;
        if status.parts == 0 && status.missing == 0 && !std::mem::replace(&mut status.is_touched, true) {
            self.touched.push(transition);
        }
        Ok(())
    }

    /// Whether [`settle`](Self::settle) has nothing to do.
    #[inline]
    pub(super) fn is_settled(&self) -> bool {
        self.touched.is_empty() && self.guarded.is_empty()
    }

    /// Starts the clocks that the marking now calls for, and tries the guards again. Says whether a guard changed.
    pub(super) fn settle<N: PetriNet>(
        &mut self,
        code: &mut N,
        reporter: &mut Reporter<N>,
        now: Time,
        cx: &Context<'_, N::Event>,
    ) -> Result<bool> {
        while let Some(transition) = self.touched.pop() {
            let status = &mut self.statuses[transition as usize];
            status.is_touched = false;
            if status.missing > 0 {
                continue;
            }
            let &Row { has_formula, is_guarded, .. } = &self.tables.rows[transition as usize];
            if has_formula && !self.apply_formulas(transition)? {
                self.clocks.trim(transition, 0, &self.tables);
            } else if !is_guarded {
                self.top_up(transition, code, reporter, now, cx)?;
            } else if !std::mem::replace(&mut self.statuses[transition as usize].is_listed, true) {
                self.guarded.push(transition);
            }
        }
        if self.guarded.is_empty() { Ok(false) } else { self.try_guards(code, reporter, now, cx) }
    }

    /// Works out a transition's formulas in the present marking, and says whether they let it fire.
    #[inline(never)]
    fn apply_formulas(&mut self, transition: u32) -> Result<bool> {
        let (at, tokens) = (transition as usize, &self.tokens);
        let (info, row, status) =
            (&self.net.transitions[at], &mut self.tables.rows[at], &mut self.statuses[at]);
        let values = info.values(|place| tokens[place.index()]).map_err(|bad| {
            format!("transition `{}`: {}", info.name, info.bad_value(bad, &Marking::new(&self.net, tokens)))
        })?;
        status.is_held = values.is_none();
        let Some(values) = values else { return Ok(false) };
        if let Timing::Exponential { rate } = &mut row.timing
            && std::mem::replace(rate, values.rate) != values.rate
        {
            // Its clock then stands for no server, and so is drawn anew.
            status.busy = 0;
        }
        let heaviest = &mut self.tables.heaviest[row.rank as usize];
        (row.weight, *heaviest) = (values.weight, heaviest.max(values.weight));
        Ok(true)
    }

    fn try_guards<N: PetriNet>(
        &mut self,
        code: &mut N,
        reporter: &mut Reporter<N>,
        now: Time,
        cx: &Context<'_, N::Event>,
    ) -> Result<bool> {
        self.guarded.retain(|&transition| {
            let status = &mut self.statuses[transition as usize];
            status.is_listed = status.missing == 0;
            status.is_listed
        });
        let mut has_changed = false;
        for at in 0..self.guarded.len() {
            let transition = self.guarded[at];
            let is_allowed = !self.statuses[transition as usize].is_held
                && code.__allows(transition, &NetContext::new(cx, &self.tokens));
            has_changed |= is_allowed != (self.clocks.chains[transition as usize].len > 0);
            if is_allowed {
                self.top_up(transition, code, reporter, now, cx)?;
            } else {
                self.clocks.trim(transition, 0, &self.tables);
            }
        }
        Ok(has_changed)
    }

    #[inline]
    fn top_up<N: PetriNet>(
        &mut self,
        transition: u32,
        code: &mut N,
        reporter: &mut Reporter<N>,
        now: Time,
        cx: &Context<'_, N::Event>,
    ) -> Result<()> {
        let degree = Self::degree(&self.tables, &self.tokens, transition);
        let running = u64::from(self.clocks.chains[transition as usize].len);
        let Timing::Exponential { rate } = self.tables.rows[transition as usize].timing else {
            if degree > MOST_CLOCKS {
                return Err(format!(
                    "`{}` would have over {MOST_CLOCKS} firings under way",
                    self.name(transition)
                )
                .into());
            }
            return (running..degree).try_for_each(|_| self.start_clock(transition, code, reporter, now, cx));
        };
        // The first of n exponential clocks is one of n times the rate, and drawing it anew changes nothing.
        if std::mem::replace(&mut self.statuses[transition as usize].busy, degree) != degree || running == 0 {
            self.clocks.trim(transition, 0, &self.tables);
            let clock = self.clocks.start(transition, now);
            match cx.instant(now + cx.sample::<f64, _>(Exp1) / (rate * degree as f64)) {
                time if time <= now && self.has_immediates => self.clocks.make_belated(clock),
                time => self.schedule(clock, time, now),
            }
        }
        Ok(())
    }

    fn start_clock<N: PetriNet>(
        &mut self,
        transition: u32,
        code: &mut N,
        reporter: &mut Reporter<N>,
        now: Time,
        cx: &Context<'_, N::Event>,
    ) -> Result<()> {
        let (clock, row) = (self.clocks.start(transition, now), &self.tables.rows[transition as usize]);
        let context = NetContext::new(cx, &self.tokens);
        let window = match row.timing {
            Timing::Within(interval) if row.is_triggered => {
                self.clocks.set(clock, cx.instant(now + interval.latest()));
                return Ok(());
            }
            _ if row.is_triggered => return Ok(()),
            Timing::After => {
                let delay = code.__delay(transition, &context)?;
                if delay.is_nan() || delay < 0.0 {
                    return Err(format!(
                        "the delay of `{}` is {delay}, but must be 0 or more",
                        self.name(transition)
                    )
                    .into());
                }
                self.schedule(clock, cx.instant(now + delay), now);
                return Ok(());
            }
            Timing::Within(interval) => Some(interval),
            Timing::Stream(rule) => {
                let arcs = self.net[Transition::from_index(transition as usize)].inputs().iter();
                let windows = arcs.zip(&self.arc_starts[row.inputs.start as usize..]).map(|(arc, &since)| {
                    (
                        arc.place(),
                        of_arc(arc.interval().unwrap_or(Interval::ANY), since, |time| cx.instant(time)),
                    )
                });
                window(rule, windows, now)
            }
            Timing::Immediate | Timing::Exponential { .. } => {
                self.clocks.make_due(clock, &self.tables);
                return Ok(());
            }
        };
        let Some(window) = window else {
            self.clocks.all[clock].state = ClockState::Violated;
            reporter.violate(transition, cx);
            return Ok(());
        };
        let delay = code.__pick(transition, window, &context)?;
        if !(window.earliest()..=window.latest()).contains(&delay) {
            return Err(format!(
                "the time drawn for `{}` is {delay}, which is outside {window}",
                self.name(transition)
            )
            .into());
        }
        let time = instant_in(window, delay, now, cx);
        // A time that has been moved off an open end ties with nothing.
        if !self.is_ticked && time == now + delay {
            self.clocks.exact.set(clock, self.clocks.all[clock].stamp, delay, now);
        }
        self.schedule(clock, time, now);
        Ok(())
    }

    #[inline]
    fn schedule(&mut self, clock: u32, time: Time, now: Time) {
        if time > now { self.clocks.set(clock, time) } else { self.clocks.make_due(clock, &self.tables) }
    }
}
