//! The player in statig.

use statig::prelude::*;

use super::{Counters, Event, Script};
use crate::Stopwatch;

#[derive(Default)]
struct Player {
    counters: Counters,
}

#[state_machine(initial = "State::empty()")]
impl Player {
    #[state]
    fn empty(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::Eject => self.take(0, State::open()),
            Event::Detected => self.take(1, State::loading()),
            _ => Handled,
        }
    }

    #[state]
    fn open(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::Eject => self.take(2, State::empty()),
            _ => Handled,
        }
    }

    #[state]
    fn loading(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::Ready => self.take(3, State::stopped()),
            Event::Eject => self.take(4, State::open()),
            _ => Handled,
        }
    }

    #[state]
    fn stopped(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::Play => self.take(5, State::playing()),
            Event::Eject => self.take(6, State::open()),
            _ => Handled,
        }
    }

    #[state]
    fn playing(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::Pause => self.take(7, State::paused()),
            Event::Stop => self.take(8, State::stopped()),
            Event::Eject => self.take(9, State::open()),
            _ => Handled,
        }
    }

    #[state]
    fn paused(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::Play => self.take(10, State::playing()),
            Event::Stop => self.take(11, State::stopped()),
            Event::Eject => self.take(12, State::open()),
            _ => Handled,
        }
    }
}

impl Player {
    #[inline]
    fn take(&mut self, transition: usize, target: State) -> Outcome<State> {
        self.counters.taken[transition] += 1;
        Transition(target)
    }
}

pub(super) fn run(script: &Script<Event>, watch: &mut Stopwatch) -> crate::Outcome {
    let mut player = Player::default().uninitialized_state_machine().init();
    let events = script.play(watch, &mut player, |player, event| player.handle(&event));
    player.counters.outcome(events)
}
