//! Follows one run: averages over all its measured time, and each change within a window, which the replay shows.

// Each file uses only those before it.
mod window;

pub(super) mod states;

pub(super) mod dots;

pub(super) mod flows;

pub(super) mod journeys;

pub(super) mod lines;

use std::cell::RefCell;
use std::rc::Rc;

use self::dots::Dots;
use self::lines::LineRecord;
use self::states::States;
use self::window::Window;
use crate::Time;
use crate::diagram::Diagram;
use crate::kernel::driver::reporting;
use crate::kernel::ext::Traced;
use crate::kernel::{Happening, Kernel, Model};

/// What was seen of a run.
#[derive(Default)]
pub(crate) struct Recording {
    pub(super) couplings: Option<Diagram>,
    pub(super) states: States,
    pub(super) spaces: Dots,
    pub(super) lines: LineRecord,
    window: Window,
}

/// Records a model from when it has been built.
pub(crate) struct RunRecorder(Rc<RefCell<Recording>>);

impl RunRecorder {
    /// The window opens at `from`, or else when the warm-up ends.
    pub(crate) fn new(model: &Model, from: Option<Time>) -> Self {
        let warm_up = reporting::warm_up_end(model.kernel());
        let window = Window::new(from.unwrap_or(warm_up), warm_up);
        let mut recording = Recording { couplings: Some(model.diagram()), window, ..Recording::default() };
        recording.spaces.catch_up(model.kernel());
        reporting::partitions(model.kernel()).for_each(|cx| recording.lines.catch_up(cx, &recording.window));
        let recording = Rc::new(RefCell::new(recording));
        let recorder = Self(recording.clone());
        reporting::trace(model, move |cx, traced| recording.borrow_mut().see(traced, cx));
        recorder
    }

    pub(crate) fn finish(self, cx: &Kernel) -> Recording {
        let mut recording = self.0.take();
        recording.window.start = recording.window.start.min(cx.now());
        recording.advance(cx.now());
        recording.states.finish(cx, &recording.window);
        recording.spaces.finish(cx);
        recording.lines.finish(&recording.window);
        recording
    }
}

impl Recording {
    /// The times at which the window opened and closed.
    pub(super) fn span(&self) -> (Time, Time) {
        (self.window.start, self.window.end())
    }

    fn advance(&mut self, time: Time) {
        let window = &mut self.window;
        if time > window.now {
            window.close_if_full(self.states.load() + self.lines.load(), self.spaces.is_full());
        }
        if window.opens_by(time) {
            self.states.open(window);
            self.spaces.open(window, |agent| self.states.innermost(agent));
            self.lines.open(window);
        }
        // Partitions take turns, so one may lag another.
        window.now = window.now.max(time);
    }

    fn see(&mut self, traced: Traced<'_>, cx: &Kernel) {
        self.advance(cx.now());
        let Self { states, spaces, lines, window, .. } = self;
        match traced {
            Traced::Happened(Happening::Entered(name) | Happening::Exited(name)) => {
                states.set_state(name, matches!(traced, Traced::Happened(Happening::Entered(_))), cx, window);
                spaces.recolour(cx.id(), states.innermost(cx.id()), window);
            }
            Traced::Happened(Happening::Tokens { place, count }) => {
                states.set_tokens(place, count, cx, window)
            }
            Traced::Happened(Happening::Retired) => {
                states.retire(cx, window);
                lines.retire(cx, window);
            }
            Traced::Fired(transition) => states.fire(transition, cx, window),
            Traced::Level(level, value) => lines.set_level(level, value, cx, window),
            Traced::Event(event) => {
                event.downcast_ref().into_iter().for_each(|event| lines.see(event, cx, window));
                event
                    .downcast_ref()
                    .into_iter()
                    .for_each(|event| spaces.see(event, cx, window, |agent| states.innermost(agent)));
            }
            _ => {}
        }
    }
}
