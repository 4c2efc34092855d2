//! The player as one hand-written `match`.

use super::{Counters, Event, Script};
use crate::{Outcome, Stopwatch};

#[derive(Clone, Copy)]
enum State {
    Empty,
    Open,
    Loading,
    Stopped,
    Playing,
    Paused,
}

struct Player {
    state: State,
    counters: Counters,
}

impl Player {
    #[inline]
    fn dispatch(&mut self, event: Event) {
        match (self.state, event) {
            (State::Empty, Event::Eject) => self.take(0, State::Open),
            (State::Empty, Event::Detected) => self.take(1, State::Loading),
            (State::Open, Event::Eject) => self.take(2, State::Empty),
            (State::Loading, Event::Ready) => self.take(3, State::Stopped),
            (State::Loading, Event::Eject) => self.take(4, State::Open),
            (State::Stopped, Event::Play) => self.take(5, State::Playing),
            (State::Stopped, Event::Eject) => self.take(6, State::Open),
            (State::Playing, Event::Pause) => self.take(7, State::Paused),
            (State::Playing, Event::Stop) => self.take(8, State::Stopped),
            (State::Playing, Event::Eject) => self.take(9, State::Open),
            (State::Paused, Event::Play) => self.take(10, State::Playing),
            (State::Paused, Event::Stop) => self.take(11, State::Stopped),
            (State::Paused, Event::Eject) => self.take(12, State::Open),
            _ => {}
        }
    }

    #[inline]
    fn take(&mut self, transition: usize, target: State) {
        self.counters.taken[transition] += 1;
        self.state = target;
    }
}

pub(super) fn run(script: &Script<Event>, watch: &mut Stopwatch) -> Outcome {
    let mut player = Player { state: State::Empty, counters: Counters::default() };
    let events = script.play(watch, &mut player, Player::dispatch);
    player.counters.outcome(events)
}
