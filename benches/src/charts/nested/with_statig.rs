//! The chart in statig. Its targets are leaves, and it never leaves an ancestor that source and target
//! share, so the handlers count those exits and entries themselves.

use statig::prelude::*;

use super::{Counters, Event, S, S1, S2, S11, S21, S211, Script};
use crate::Stopwatch;

#[derive(Default)]
struct Machine {
    counters: Counters,
}

#[state_machine(initial = "State::s211()")]
impl Machine {
    #[superstate(entry_action = "enter_s", exit_action = "exit_s")]
    fn s(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::E => self.reenter(&[S], State::s11()),
            Event::I if self.counters.foo => {
                self.counters.flip();
                Handled
            }
            _ => Super,
        }
    }

    #[superstate(superstate = "s", entry_action = "enter_s1", exit_action = "exit_s1")]
    fn s1(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::A | Event::B => self.reenter(&[S1], State::s11()),
            Event::C | Event::F => Transition(State::s211()),
            Event::D if !self.counters.foo => {
                self.counters.flip();
                self.reenter(&[S, S1], State::s11())
            }
            Event::E => {
                // The transition is `s`'s, which cannot tell which child it leaves.
                self.counters.reenter(&[S1]);
                Super
            }
            Event::I => Handled,
            _ => Super,
        }
    }

    #[state(superstate = "s1", entry_action = "enter_s11", exit_action = "exit_s11")]
    fn s11(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::D if self.counters.foo => {
                self.counters.flip();
                self.reenter(&[S1], State::s11())
            }
            Event::G => Transition(State::s211()),
            Event::H => self.reenter(&[S, S1], State::s11()),
            _ => Super,
        }
    }

    #[superstate(superstate = "s", entry_action = "enter_s2", exit_action = "exit_s2")]
    fn s2(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::C | Event::F => Transition(State::s11()),
            Event::I if !self.counters.foo => {
                self.counters.flip();
                Handled
            }
            _ => Super,
        }
    }

    #[superstate(superstate = "s2", entry_action = "enter_s21", exit_action = "exit_s21")]
    fn s21(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::A | Event::B => self.reenter(&[S21], State::s211()),
            Event::G => Transition(State::s11()),
            _ => Super,
        }
    }

    #[state(superstate = "s21", entry_action = "enter_s211", exit_action = "exit_s211")]
    fn s211(&mut self, event: &Event) -> Outcome<State> {
        match event {
            Event::D => self.reenter(&[S21], State::s211()),
            Event::H => self.reenter(&[S], State::s11()),
            _ => Super,
        }
    }

    #[action]
    fn enter_s(&mut self) {
        self.counters.enter(&[S]);
    }

    #[action]
    fn exit_s(&mut self) {
        self.counters.exit(&[S]);
    }

    #[action]
    fn enter_s1(&mut self) {
        self.counters.enter(&[S1]);
    }

    #[action]
    fn exit_s1(&mut self) {
        self.counters.exit(&[S1]);
    }

    #[action]
    fn enter_s11(&mut self) {
        self.counters.enter(&[S11]);
    }

    #[action]
    fn exit_s11(&mut self) {
        self.counters.exit(&[S11]);
    }

    #[action]
    fn enter_s2(&mut self) {
        self.counters.enter(&[S2]);
    }

    #[action]
    fn exit_s2(&mut self) {
        self.counters.exit(&[S2]);
    }

    #[action]
    fn enter_s21(&mut self) {
        self.counters.enter(&[S21]);
    }

    #[action]
    fn exit_s21(&mut self) {
        self.counters.exit(&[S21]);
    }

    #[action]
    fn enter_s211(&mut self) {
        self.counters.enter(&[S211]);
    }

    #[action]
    fn exit_s211(&mut self) {
        self.counters.exit(&[S211]);
    }
}

impl Machine {
    #[inline]
    fn reenter(&mut self, ancestors: &[usize], target: State) -> Outcome<State> {
        self.counters.reenter(ancestors);
        Transition(target)
    }
}

pub(super) fn run(script: &Script<Event>, watch: &mut Stopwatch) -> crate::Outcome {
    let mut machine = Machine::default().uninitialized_state_machine().init();
    let events = script.play(watch, &mut machine, |machine, event| machine.handle(&event));
    machine.counters.outcome(events)
}
