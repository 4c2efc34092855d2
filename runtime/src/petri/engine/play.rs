//! A net that follows a schedule in place of its own choices.

use super::clocks::NONE;
use super::exact::SLACK;
use super::tables::Flow;
use super::{Hosted, PetriNet};
use crate::kernel::{Context, Handle, Model, Result};
use crate::petri::{Schedule, Timing};

impl Model {
    /// Makes a net fire as a [`Schedule`] says, and then stand still. Call it before the run starts.
    ///
    /// Actions, outputs, figures and traces work as in any run. Input places get the tokens that a firing needs. A
    /// transition that waits for a message fires without one, and so without its action, and real messages are ignored. The run ends with an error
    /// if a firing is impossible, as when a guard is false that the witness took for true.
    pub fn play<N: PetriNet>(&self, net: impl Into<Handle<Hosted<N>>>, schedule: &Schedule) {
        self.kernel().roster().turn(net.into(), |hosted| {
            // Until the net starts, every transition waits to be looked at.
            if hosted.net_state.statuses.iter().any(|status| !status.is_touched || status.parts > 0) {
                return self.kernel().fail("a net can play a schedule only from its start");
            }
            hosted.to_play = Some(schedule.firings().iter().copied().collect());
            // The clock of a triggered transition without an interval neither fires it nor runs out.
            for row in &mut hosted.net_state.tables.rows {
                (row.timing, row.is_triggered, row.servers) = (Timing::Immediate, true, 1);
            }
        });
    }
}

impl<N: PetriNet> Hosted<N> {
    pub(super) fn await_next_firing(&self, cx: &Context<'_, N::Event>) {
        if let Some(&(time, _)) = self.to_play.iter().flatten().next() {
            cx.set_alarm_at(cx.instant(time).max(cx.now()), 0);
        }
    }

    #[cold]
    pub(super) fn play_next_firing(&mut self, cx: &Context<'_, N::Event>) -> Result<()> {
        let Some((_, transition)) = self.to_play.as_mut().and_then(|firings| firings.pop_front()) else {
            return Ok(());
        };
        let (state, now) = (&mut self.net_state, cx.now());
        let info =
            state.net.transitions.get(transition.index()).ok_or("the schedule is of another net")?.clone();
        let needs = || info.inputs().iter().chain(info.reads());
        for arc in needs() {
            let (place, tokens) = (arc.place.index() as u32, state.tokens[arc.place.index()]);
            if state.net[arc.place].is_input && tokens < arc.weight {
                state.deposit(Flow { place, weight: arc.weight - tokens }, now)?;
                self.reporter.report_tokens(place, &state.net, &state.tokens, cx);
            }
        }
        state.settle(&mut self.code, &mut self.reporter, now, cx)?;
        let clock = state.clocks.chains[transition.index()].newest;
        let refuse =
            |cause: &str| Err(format!("the schedule fires `{}` at {now}, but {cause}", info.name).into());
        if clock == NONE {
            return refuse("it is not enabled");
        }
        let (since, slack) = (state.clocks.all[clock].since, now * SLACK);
        let is_left_open =
            info.is_triggered || info.has_hidden_guard() || needs().any(|arc| state.net[arc.place].is_input);
        if let Timing::Within(interval) = info.timing
            && !is_left_open
            && info.servers == 1.into()
            && !(cx.instant(since + interval.earliest()) - slack
                ..=cx.instant(since + interval.latest()) + slack)
                .contains(&now)
        {
            return refuse(&format!("it was enabled at {since}, and has the interval {interval}"));
        }
        self.fire_clock(clock, None, now, cx)?;
        self.await_next_firing(cx);
        Ok(())
    }
}
