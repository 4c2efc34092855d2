//! The chart in Scaena.

use scaena::statechart;

use super::{Counters, Event, S, S1, S2, S11, S21, S211, Script};
use crate::{Outcome, Stopwatch};

statechart! {
    chart Machine(Counters) on Event {
        initial S211;
        state S {
            entry { self.entries[S] += 1; }
            exit { self.exits[S] += 1; }
            on E => S11;
            on I if self.foo => { self.flip(); }

            state S1 {
                entry { self.entries[S1] += 1; }
                exit { self.exits[S1] += 1; }
                on A => S1;
                on B => S11;
                on C => S2;
                on D if !self.foo => S { self.flip(); }
                on F => S211;
                on I => {}

                state S11 {
                    entry { self.entries[S11] += 1; }
                    exit { self.exits[S11] += 1; }
                    on D if self.foo => S1 { self.flip(); }
                    on G => S211;
                    on H => S;
                }
            }
            state S2 {
                entry { self.entries[S2] += 1; }
                exit { self.exits[S2] += 1; }
                on C => S1;
                on F => S11;
                on I if !self.foo => { self.flip(); }

                state S21 {
                    entry { self.entries[S21] += 1; }
                    exit { self.exits[S21] += 1; }
                    on A => S21;
                    on B => S211;
                    on G => S1;

                    state S211 {
                        entry { self.entries[S211] += 1; }
                        exit { self.exits[S211] += 1; }
                        on D => S21;
                        on H => S;
                    }
                }
            }
        }
    }
}

pub(super) fn run(script: &Script<Event>, watch: &mut Stopwatch) -> Outcome {
    let mut machine = Machine::new(Counters::default());
    machine.start().expect("the chart is new");
    let events = script.play(watch, &mut machine, |machine, event| {
        machine.dispatch(event).expect("the chart has started");
    });
    machine.data().outcome(events)
}
