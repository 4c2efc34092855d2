//! The radio in Scaena.

use scaena::statechart;

use super::{Counters, Event, Script};
use crate::{Outcome, Stopwatch};

statechart! {
    chart Radio(Counters) on Event {
        state Standby {
            on On => Playing { self.taken[0] += 1; }
        }
        parallel Playing {
            on Off => Standby { self.taken[1] += 1; }

            state Tuner {
                state Short { on Band => Medium { self.taken[2] += 1; } }
                state Medium { on Band => Long { self.taken[3] += 1; } }
                state Long { on Band => Short { self.taken[4] += 1; } }
            }
            state Volume {
                state Silent { on Louder => Soft { self.taken[5] += 1; } }
                state Soft {
                    on Louder => Loud { self.taken[6] += 1; }
                    on Softer => Silent { self.taken[7] += 1; }
                    on Night => Silent { self.taken[8] += 1; }
                }
                state Loud {
                    on Softer => Soft { self.taken[9] += 1; }
                    on Night => Silent { self.taken[10] += 1; }
                }
            }
            state Display {
                state Dark { on Light => Dim { self.taken[11] += 1; } }
                state Dim {
                    on Light => Bright { self.taken[12] += 1; }
                    on Night => Dark { self.taken[13] += 1; }
                }
                state Bright {
                    on Light => Dark { self.taken[14] += 1; }
                    on Night => Dark { self.taken[15] += 1; }
                }
            }
        }
    }
}

pub(super) fn run(script: &Script<Event>, watch: &mut Stopwatch) -> Outcome {
    let mut radio = Radio::new(Counters::default());
    radio.start().expect("the chart is new");
    let events = script.play(watch, &mut radio, |radio, event| {
        radio.dispatch(event).expect("the chart has started");
    });
    radio.data().outcome(events)
}
