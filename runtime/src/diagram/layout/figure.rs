//! The size and outline of each shape.

use super::{PITCH, Rect};
use crate::diagram::text::{Block, Font, NAME, SMALL};
use crate::diagram::{Node, Shape};

/// The space between a shape and the caption on its right.
pub(in crate::diagram) const CAPTION_GAP: i64 = 6;
/// The space on either side of the text in a box.
pub(in crate::diagram) const TEXT_INSET: i64 = 12;
/// The space above and below a name, and likewise around the notes.
pub(in crate::diagram) const NAME_INSET: i64 = 7;
pub(in crate::diagram) const NOTE_INSET: i64 = 4;
/// What follows the name of a parallel state.
pub(in crate::diagram) const PARALLEL_TAG: &str = "parallel";

/// A node as it is drawn.
pub(in crate::diagram) struct Figure {
    pub shape: Shape,
    pub is_frame: bool,
    pub text: Block,
    /// Without the caption.
    pub body: Rect,
}

impl Figure {
    pub(super) fn new(node: &Node, is_frame: bool, more_notes: &[String]) -> Self {
        let mut figure = Self {
            shape: node.shape,
            is_frame,
            text: Block::of_node(node, more_notes),
            body: Rect::default(),
        };
        if is_frame && !figure.is_box() {
            figure.shape = Shape::State;
        }
        figure
    }

    /// Whether the text is inside the shape. Otherwise it is a caption.
    pub fn is_box(&self) -> bool {
        matches!(
            self.shape,
            Shape::State | Shape::Parallel | Shape::Final | Shape::Component | Shape::Transition
        )
    }

    pub fn font(&self) -> Font {
        if self.is_box() && self.shape != Shape::Transition { NAME } else { SMALL }
    }

    /// The size of a box around the text alone.
    pub fn header(&self) -> (i64, i64) {
        let (mut width, mut height) = self.text.size(self.font());
        if self.shape == Shape::Parallel {
            let name = self.text.main.last().map_or(0, |line| NAME.width(line));
            width = width.max(name + CAPTION_GAP + SMALL.width(PARALLEL_TAG));
        }
        if !self.text.small.is_empty() {
            height += 2 * NOTE_INSET;
        }
        (width + 2 * TEXT_INSET, height + 2 * NAME_INSET)
    }

    /// The size of the caption, with its gap.
    pub fn caption(&self) -> (i64, i64) {
        if self.is_box() || self.text.is_empty() {
            return (0, 0);
        }
        let (width, height) = self.text.size(SMALL);
        (CAPTION_GAP + width, height)
    }

    /// Sizes a node with no children, which has `ports` links on its busier side. They would run straight
    /// if they spanned `straight`, and a box grows a little to let them.
    pub(super) fn fit(&mut self, ports: i64, straight: i64, tokens: u64) {
        let span = (ports - 1) * PITCH;
        let round = |least: i64| {
            let width = least.max(span + 12);
            (width, width.min(48))
        };
        let (width, height) = match self.shape {
            Shape::Initial => (12.max(span + 8), 12),
            Shape::History | Shape::DeepHistory => round(26),
            Shape::Place => round(36.max(NAME.width(&tokens.to_string()) + 12)),
            Shape::Choice => (28.max(span + 16), 28),
            Shape::Bar => (36.max(span + 16), 6),
            Shape::Transition => (self.header().0.max(span + 2 * PITCH), self.header().1 - 4),
            _ => (
                self.header().0.max(64).max(span.max(straight.min(150)) + 2 * PITCH),
                self.header().1.max(30),
            ),
        };
        self.body = Rect { x: 0, y: 0, width: width + width % 2, height: height + height % 2 };
    }

    /// The y of the outline at `x`, on the top or the bottom.
    pub(super) fn outline(&self, x: i64, top: bool) -> i64 {
        let Rect { width, height, .. } = self.body;
        let (off_axis, radius) = ((x - self.body.x - width / 2).abs(), height / 2);
        let inset = match self.shape {
            Shape::Choice => off_axis * height / width,
            Shape::Initial | Shape::History | Shape::DeepHistory | Shape::Place => {
                let on_arc = (off_axis - (width / 2 - radius)).clamp(0, radius);
                radius - (radius * radius - on_arc * on_arc).isqrt()
            }
            _ => 0,
        };
        if top { self.body.y + inset } else { self.body.y + height - inset }
    }
}
