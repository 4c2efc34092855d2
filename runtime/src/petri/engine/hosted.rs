//! A net as an actor: when it fires, and what a message does to it.

use std::collections::VecDeque;
use std::fmt;
use std::ops::{Deref, RangeBounds};

use super::clocks::ClockState;
use super::firing::NetState;
use super::reporter::Reporter;
use super::tables::Flow;
use super::{NetContext, PetriNet};
use crate::Time;
use crate::debug_of::WriteValue;
use crate::kernel::ext::{ContextExt, KernelExt};
use crate::kernel::{Actor, Context, Result, Timer};
use crate::petri::{Interval, Timing};

/// After so many firings the net waits for the next round, so that the limit of rounds ends an endless instant.
const FIRINGS_IN_A_TURN: usize = 64;

/// A net in a model, as [`Machine::actor`](crate::Machine::actor) and
/// [`Kernel::inspect`](crate::kernel::Kernel::inspect) show it. It dereferences to the net that was added.
pub struct Hosted<N: PetriNet> {
    pub(super) code: N,
    pub(super) net_state: NetState,
    pub(super) reporter: Reporter<N>,
    /// Tokens from outside that are yet to be deposited.
    pub(super) arrivals: Vec<Flow>,
    /// Messages that found no transition ready, and wait until all that is due has fired.
    waiting: VecDeque<N::Event>,
    /// Whether anything outside can enable or fire a transition.
    is_open: bool,
    alarm: Option<(Time, Timer)>,
    /// Triggered clocks, with their stamps, that end at this instant unless their message still comes.
    expiring: Vec<(u32, u32)>,
    triggered: Vec<u32>,
    offers: Vec<u32>,
    /// The firings that are still to be played, if it follows a schedule and not its clocks.
    #[cfg(feature = "check")]
    pub(super) to_play: Option<VecDeque<(Time, crate::petri::Transition)>>,
}

impl<N: PetriNet> Deref for Hosted<N> {
    type Target = N;

    fn deref(&self) -> &N {
        &self.code
    }
}

impl<N: PetriNet> fmt::Debug for Hosted<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let net = &self.net_state.net;
        f.debug_map()
            .entries(net.places().map(|place| net[place].name()).zip(&self.net_state.tokens))
            .finish()
    }
}

impl<N: PetriNet> Hosted<N> {
    pub(super) fn new(code: N, net_state: NetState, reporter: Reporter<N>) -> Self {
        let triggered =
            (0..).zip(&net_state.tables.rows).filter(|(_, row)| row.is_triggered).map(|(at, _)| at).collect();
        let is_open = net_state.net.places().any(|place| net_state.net[place].is_input())
            || net_state.tables.rows.iter().any(|row| row.is_triggered || row.is_guarded);
        let (arrivals, waiting, alarm, expiring, offers) = Default::default();
        Self {
            code,
            net_state,
            reporter,
            arrivals,
            waiting,
            is_open,
            alarm,
            expiring,
            triggered,
            offers,
            #[cfg(feature = "check")]
            to_play: None,
        }
    }

    /// The tokens in a place.
    pub fn tokens(&self, place: N::Place) -> u64 {
        self.net_state.tokens[place.into().index()]
    }

    /// The tokens in every place, in the order of declaration.
    pub fn marking(&self) -> &[u64] {
        &self.net_state.tokens
    }

    /// Whether the transition's arcs and guard enable it.
    pub fn is_enabled(&self, transition: N::Transition) -> bool {
        self.net_state.is_enabled(transition.into().index())
    }

    /// How often the transition has fired, warm-up included.
    pub fn firings(&self, transition: N::Transition) -> u64 {
        self.net_state.statuses[transition.into().index()].firings
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fire(
        &mut self,
        transition: u32,
        event: Option<N::Event>,
        now: Time,
        cx: &Context<'_, N::Event>,
    ) -> Result<()> {
        let Self { code, net_state, reporter, .. } = self;
        net_state.fire(transition, now)?;
        code.__act(transition, event, &NetContext::new(cx, &net_state.tokens))?;
        reporter.report_firing(transition, &net_state.net, &net_state.tables, &net_state.tokens, cx);
        if net_state.is_settled() { Ok(()) } else { net_state.settle(code, reporter, now, cx).map(drop) }
    }

    pub(super) fn fire_clock(
        &mut self,
        clock: u32,
        event: Option<N::Event>,
        now: Time,
        cx: &Context<'_, N::Event>,
    ) -> Result<()> {
        let transition = self.net_state.clocks.all[clock].transition;
        self.net_state.clocks.stop(clock, &self.net_state.tables);
        self.fire(transition, event, now, cx)
    }

    /// Fires what is due, one at a time, and then gives each waiting message its second chance.
    fn fire_due(&mut self, now: Time, cx: &Context<'_, N::Event>) -> Result<()> {
        for _ in 0..FIRINGS_IN_A_TURN {
            if self.net_state.clocks.any_due() {
                let clock = self.net_state.clocks.choose_due(&self.net_state.tables, cx);
                self.fire_clock(clock, None, now, cx)?;
            } else if self.net_state.clocks.any_belated() {
                self.net_state.clocks.admit_belated(&self.net_state.tables);
            } else if let Some(event) = self.waiting.pop_front() {
                match self.take_offer(&event, now, cx) {
                    Some(clock) => self.fire_clock(clock, Some(event), now, cx)?,
                    None => self.reporter.ignore(cx),
                }
            } else {
                break;
            }
        }
        Ok(())
    }

    #[inline]
    fn run_out(&mut self, clock: u32) {
        let NetState { clocks, tables, .. } = &mut self.net_state;
        if tables.rows[clocks.all[clock].transition as usize].is_triggered {
            self.expiring.push((clock, clocks.all[clock].stamp));
        } else {
            clocks.make_due(clock, tables);
        }
    }

    /// Takes in what has run out or arrived, so that it all competes whichever came to the net first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn catch_up(&mut self, now: Time, cx: &Context<'_, N::Event>) -> Result<()> {
        // The end of the race ties with nothing else, so its winner need not compete.
        if let Some(winner) = self.net_state.race.take_winner(now) {
            self.fire(winner, None, now, cx)?;
        }
        let mut may_tie = false;
        while self.net_state.clocks.any_timed()
            && let Some(clock) = self.net_state.clocks.pop(now)
        {
            let clocks = &mut self.net_state.clocks;
            may_tie |= clocks.exact.run_out(clock, clocks.all[clock].stamp, now);
            self.run_out(clock);
        }
        if may_tie {
            self.net_state.clocks.pop_ties(now).into_iter().for_each(|clock| self.run_out(clock));
        }
        // What a guard reads may have changed earlier in this instant.
        if !(self.arrivals.is_empty() && self.net_state.guarded.is_empty()) {
            for arrival in self.arrivals.drain(..) {
                self.net_state.deposit(arrival, now)?;
                self.reporter.report_tokens(arrival.place, &self.net_state.net, &self.net_state.tokens, cx);
            }
            self.reporter.report_marking(&self.net_state.net, &self.net_state.tokens, cx);
            self.net_state.settle(&mut self.code, &mut self.reporter, now, cx)?;
        }
        Ok(())
    }

    #[inline]
    fn is_busy(&self) -> bool {
        self.net_state.clocks.any_due() || !self.waiting.is_empty() || self.net_state.clocks.any_belated()
    }

    /// Fires what is due, and says when the next turn is needed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fire_and_plan(&mut self, now: Time, cx: &Context<'_, N::Event>) -> Result<Time> {
        if self.is_busy() {
            self.fire_due(now, cx)?;
        }
        Ok(if self.is_busy() {
            now
        } else {
            self.net_state.clocks.next_time().min(self.net_state.race.end(now, cx))
        })
    }

    #[inline(never)]
    fn end_turn(&mut self, now: Time, cx: &Context<'_, N::Event>) -> Result<()> {
        self.fire_and_plan(now, cx).map(|next| self.arrange_turn(next, cx))
    }

    fn arrange_turn(&mut self, next: Time, cx: &Context<'_, N::Event>) {
        let next = (next < f64::INFINITY).then_some(next);
        if next != self.alarm.map(|alarm| alarm.0) {
            if let Some((_, timer)) = self.alarm {
                cx.cancel(timer);
            }
            self.alarm = next.map(|time| (time, cx.set_alarm_at(time, 0)));
        }
        if !(self.net_state.guarded.is_empty() && self.expiring.is_empty()) {
            cx.request_check();
        }
    }

    /// The clock of the transition that a message fires: its oldest that is inside its interval.
    fn take_offer(&mut self, event: &N::Event, now: Time, cx: &Context<'_, N::Event>) -> Option<u32> {
        let Self { code, net_state: NetState { clocks, tables, tokens, .. }, triggered, offers, .. } = self;
        offers.clear();
        for &transition in triggered.iter() {
            let interval = if let Timing::Within(interval) = tables.rows[transition as usize].timing {
                interval
            } else {
                Interval::ANY
            };
            let is_open = |&clock: &u32| {
                let at = |time: &Time| cx.instant(clocks.all[clock].since + time);
                clocks.all[clock].state != ClockState::Violated
                    && (interval.start_bound().map(at), interval.end_bound().map(at)).contains(&now)
            };
            let clock = clocks.of(transition).filter(is_open).last();
            offers.extend(clock.filter(|_| code.__matches(transition, event, &NetContext::new(cx, tokens))));
        }
        let transition = |clock: u32| clocks.all[clock].transition;
        let rank = |clock: u32| tables.rows[transition(clock) as usize].rank;
        let top = offers.iter().map(|&clock| rank(clock)).max()?;
        offers.retain(|&clock| rank(clock) == top);
        Some(clocks.choose(
            offers,
            |rival| offers.iter().any(|&clock| transition(clock) == rival),
            tables,
            cx,
        ))
    }
}

impl<N: PetriNet> Actor for Hosted<N> {
    type Message = N::Event;

    const __WRITE_MESSAGE: WriteValue<N::Event> = N::__WRITE_EVENT;

    fn __role(&self) -> crate::kernel::Role {
        crate::kernel::Role::Component(crate::typed_id::short_type_name::<N>())
    }

    fn __states(&self) -> Option<Vec<(usize, &'static str)>> {
        Some(
            N::__PLACES
                .iter()
                .copied()
                .enumerate()
                .filter(|&(at, _)| self.net_state.tokens[at] > 0)
                .collect(),
        )
    }

    fn portrait(&self) -> Option<crate::diagram::Diagram> {
        Some(self.net_state.net.diagram())
    }

    fn start(&mut self, cx: &mut Context<N::Event>) -> Result<()> {
        if cx.is_listened_to() {
            (0..self.net_state.tokens.len() as u32).for_each(|place| {
                self.reporter.report_tokens(place, &self.net_state.net, &self.net_state.tokens, cx)
            });
        }
        #[cfg(feature = "check")]
        self.await_next_firing(cx);
        self.net_state.begin(cx);
        self.net_state.settle(&mut self.code, &mut self.reporter, cx.now(), cx)?;
        // The first firings wait until every actor has started.
        cx.request_round_end();
        Ok(())
    }

    fn handle(&mut self, event: N::Event, cx: &mut Context<N::Event>) -> Result<()> {
        #[cfg(feature = "check")]
        if self.to_play.is_some() {
            self.reporter.ignore(cx);
            return Ok(());
        }
        let now = cx.now();
        self.catch_up(now, cx)?;
        // A message that finds its transition ready goes before what is due. Else that may yet enable it.
        match self.waiting.is_empty().then(|| self.take_offer(&event, now, cx)).flatten() {
            Some(clock) => self.fire_clock(clock, Some(event), now, cx)?,
            None => self.waiting.push_back(event),
        }
        self.end_turn(now, cx)
    }

    fn alarm(&mut self, _: u32, cx: &mut Context<N::Event>) -> Result<()> {
        #[cfg(feature = "check")]
        if self.to_play.is_some() {
            return self.play_next_firing(cx);
        }
        self.alarm = None;
        if self.is_open {
            // When the alarm was last set must not decide a tie with the rest of this round.
            cx.request_round_end();
            return Ok(());
        }
        // Nothing outside bears on the net, so it goes on by itself for as long as the model has nothing else to do.
        loop {
            let now = cx.now();
            self.catch_up(now, cx)?;
            let next = self.fire_and_plan(now, cx)?;
            if !cx.run_ahead_to(next) {
                self.arrange_turn(next, cx);
                return Ok(());
            }
        }
    }

    fn round_end(&mut self, cx: &mut Context<N::Event>) -> Result<()> {
        let now = cx.now();
        self.catch_up(now, cx)?;
        self.end_turn(now, cx)
    }

    fn check(&mut self, cx: &mut Context<N::Event>) -> Result<bool> {
        // Reading the clock through `cx` would have the guards tried again at every instant.
        let now = cx.untracked(|cx| cx.now());
        let mut has_acted = self.net_state.settle(&mut self.code, &mut self.reporter, now, cx)?;
        if !has_acted {
            for (id, stamp) in self.expiring.drain(..) {
                let clock = &mut self.net_state.clocks.all[id];
                if (clock.stamp, clock.state) == (stamp, ClockState::Open) {
                    clock.state = ClockState::Violated;
                    self.reporter.violate(clock.transition, cx);
                    has_acted = true;
                }
            }
        }
        if has_acted { self.end_turn(now, cx).map(|()| true) } else { Ok(false) }
    }

    fn leave(&mut self, cx: &mut Context<N::Event>) -> Result<()> {
        if let Some(alarm) = self.alarm {
            cx.cancel(alarm.1);
        }
        self.reporter.remove_ports(cx);
        Ok(())
    }
}
