//! The radio as a hand-written `match` on the event, and then on the regions that hear it.

use super::{Counters, Event, Script};
use crate::{Outcome, Stopwatch};

#[derive(Clone, Copy)]
enum Tuner {
    Short,
    Medium,
    Long,
}

#[derive(Clone, Copy)]
enum Volume {
    Silent,
    Soft,
    Loud,
}

#[derive(Clone, Copy)]
enum Display {
    Dark,
    Dim,
    Bright,
}

struct Radio {
    /// `None` on standby.
    playing: Option<(Tuner, Volume, Display)>,
    counters: Counters,
}

impl Radio {
    #[inline]
    fn dispatch(&mut self, event: Event) {
        let taken = &mut self.counters.taken;
        let mut count = |transition: usize| taken[transition] += 1;
        let Some((tuner, volume, display)) = &mut self.playing else {
            if let Event::On = event {
                (_, self.playing) = (count(0), Some((Tuner::Short, Volume::Silent, Display::Dark)));
            }
            return;
        };
        match event {
            Event::On => {}
            Event::Off => (_, self.playing) = (count(1), None),
            Event::Band => match tuner {
                Tuner::Short => (_, *tuner) = (count(2), Tuner::Medium),
                Tuner::Medium => (_, *tuner) = (count(3), Tuner::Long),
                Tuner::Long => (_, *tuner) = (count(4), Tuner::Short),
            },
            Event::Louder => match volume {
                Volume::Silent => (_, *volume) = (count(5), Volume::Soft),
                Volume::Soft => (_, *volume) = (count(6), Volume::Loud),
                Volume::Loud => {}
            },
            Event::Softer => match volume {
                Volume::Silent => {}
                Volume::Soft => (_, *volume) = (count(7), Volume::Silent),
                Volume::Loud => (_, *volume) = (count(9), Volume::Soft),
            },
            Event::Light => match display {
                Display::Dark => (_, *display) = (count(11), Display::Dim),
                Display::Dim => (_, *display) = (count(12), Display::Bright),
                Display::Bright => (_, *display) = (count(14), Display::Dark),
            },
            Event::Night => {
                match std::mem::replace(volume, Volume::Silent) {
                    Volume::Silent => {}
                    Volume::Soft => count(8),
                    Volume::Loud => count(10),
                }
                match std::mem::replace(display, Display::Dark) {
                    Display::Dark => {}
                    Display::Dim => count(13),
                    Display::Bright => count(15),
                }
            }
        }
    }
}

pub(super) fn run(script: &Script<Event>, watch: &mut Stopwatch) -> Outcome {
    let mut radio = Radio { playing: None, counters: Counters::default() };
    let events = script.play(watch, &mut radio, Radio::dispatch);
    radio.counters.outcome(events)
}
