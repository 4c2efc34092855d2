use scaena::prelude::*;
use std::time::Duration;

pub enum Event {
    Press,
}

#[derive(Clone, Copy, Debug)]
pub enum Light {
    Green,
    Amber,
    Walk,
}

pub struct Timing {
    pub least_green: Duration,
}

statechart! {
    pub chart Signal(Timing) on Event emits Light {
        parallel Green {
            entry { cx.emit(Light::Green); }
            done => Amber;

            state Cars {
                state Owed { after self.least_green => Served; }
                final Served;
            }
            state Button {
                state Idle { on Press => Pressed; }
                final Pressed;
            }
        }
        state Amber {
            entry { cx.emit(Light::Amber); }
            after Duration::from_secs(3) => Walk;
        }
        state Walk {
            entry { cx.emit(Light::Walk); }
            after Duration::from_secs(10) => Green;
        }
    }
}

pub fn signal(least_green: u64) -> Signal {
    Signal::new(Timing { least_green: Duration::from_secs(least_green) })
}
