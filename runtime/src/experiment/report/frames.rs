//! Pictures of a model's spaces, at evenly spread times of a window whose length is not known in advance.

use crate::Time;
use crate::kernel::{ActorId, Kernel};
use crate::space::view::{Outline, Views};

const MOST_FRAMES: usize = 80;
const MOST_SPACES: usize = 4;
/// In one frame, over all the spaces.
const MOST_DOTS: usize = 1500;

/// An agent's position, and the kind and key of its innermost state.
pub(super) type Dot = ((f64, f64), Option<(usize, usize)>);

pub(super) struct Frame {
    pub time: Time,
    /// For each space.
    pub dots: Vec<Vec<Dot>>,
}

/// A space as it was in the last frame.
pub(super) struct DrawnSpace {
    pub name: String,
    pub outline: Outline,
    /// The most agents that a frame has had no room for.
    pub left_out: usize,
}

#[derive(Default)]
pub(super) struct SpaceFrames {
    pub frames: Vec<Frame>,
    pub drawn: Vec<DrawnSpace>,
    pub spaces_left_out: usize,
    /// A frame is kept for the first instant in each stretch of this length.
    step: Time,
}

impl SpaceFrames {
    pub(super) fn add_frame(
        &mut self,
        time: Time,
        is_last: bool,
        cx: &Kernel,
        state_of: impl Fn(ActorId) -> Option<(usize, usize)>,
    ) {
        if !is_last && self.frames.last().is_some_and(|last| !self.are_apart(last.time, time)) {
            return;
        }
        let Some(views) = cx.service::<Views>() else {
            self.frames.push(Frame { time, dots: Vec::new() });
            return self.thin(time);
        };
        let count = views.len().min(MOST_SPACES);
        self.spaces_left_out = views.len() - count;
        let mut dots = Vec::new();
        for index in 0..count {
            let view = views.get(index, MOST_DOTS / count, cx);
            dots.push(view.occupants.into_iter().map(|(id, at)| (at, state_of(id))).collect());
            let left_out = view.left_out.max(self.drawn.get(index).map_or(0, |space| space.left_out));
            let space = DrawnSpace { name: view.name, outline: view.outline, left_out };
            match self.drawn.get_mut(index) {
                Some(earlier) => *earlier = space,
                None => self.drawn.push(space),
            }
        }
        self.frames.push(Frame { time, dots });
        if !is_last {
            self.thin(time);
        }
    }

    fn are_apart(&self, earlier: Time, later: Time) -> bool {
        self.step == 0.0 || (later / self.step).floor() > (earlier / self.step).floor()
    }

    fn thin(&mut self, now: Time) {
        if self.frames.len() > MOST_FRAMES {
            self.step = (2.0 * self.step).max(now / (MOST_FRAMES / 2) as f64);
            let mut frames = std::mem::take(&mut self.frames);
            frames.dedup_by(|later, earlier| !self.are_apart(earlier.time, later.time));
            self.frames = frames;
        }
    }
}
