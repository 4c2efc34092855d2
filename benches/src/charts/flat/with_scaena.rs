//! The player in Scaena.

use scaena::statechart;

use super::{Counters, Event, Script};
use crate::{Outcome, Stopwatch};

statechart! {
    chart Player(Counters) on Event {
        state Empty {
            on Eject => Open { self.taken[0] += 1; }
            on Detected => Loading { self.taken[1] += 1; }
        }
        state Open {
            on Eject => Empty { self.taken[2] += 1; }
        }
        state Loading {
            on Ready => Stopped { self.taken[3] += 1; }
            on Eject => Open { self.taken[4] += 1; }
        }
        state Stopped {
            on Play => Playing { self.taken[5] += 1; }
            on Eject => Open { self.taken[6] += 1; }
        }
        state Playing {
            on Pause => Paused { self.taken[7] += 1; }
            on Stop => Stopped { self.taken[8] += 1; }
            on Eject => Open { self.taken[9] += 1; }
        }
        state Paused {
            on Play => Playing { self.taken[10] += 1; }
            on Stop => Stopped { self.taken[11] += 1; }
            on Eject => Open { self.taken[12] += 1; }
        }
    }
}

pub(super) fn run(script: &Script<Event>, watch: &mut Stopwatch) -> Outcome {
    let mut player = Player::new(Counters::default());
    player.start().expect("the chart is new");
    let events = script.play(watch, &mut player, |player, event| {
        player.dispatch(event).expect("the chart has started");
    });
    player.data().outcome(events)
}
