//! The nesting of a diagram's nodes, walked without recursion.

use super::{CANVAS, Diagram};

pub(super) struct Tree {
    pub children: Vec<Vec<usize>>,
    /// A depth-first walk of everything on the canvas.
    pub steps: Vec<Step>,
    /// When the walk reaches each node.
    arrivals: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Leaf(usize),
    Open(usize),
    Close,
}

impl Tree {
    pub fn new(diagram: &Diagram) -> Self {
        let mut children = vec![Vec::new(); diagram.nodes.len()];
        for (id, node) in diagram.nodes.iter().enumerate().skip(1) {
            children[node.parent].push(id);
        }
        let visit = |&id: &usize| if children[id].is_empty() { Step::Leaf(id) } else { Step::Open(id) };
        let mut arrivals = vec![0; children.len()];
        let mut steps = Vec::new();
        let mut stack: Vec<Step> = children[CANVAS].iter().rev().map(visit).collect();
        while let Some(step) = stack.pop() {
            steps.push(step);
            match step {
                Step::Leaf(id) => arrivals[id] = steps.len(),
                Step::Close => {}
                Step::Open(id) => {
                    arrivals[id] = steps.len();
                    stack.push(Step::Close);
                    stack.extend(children[id].iter().rev().map(visit));
                }
            }
        }
        Self { children, steps, arrivals }
    }

    pub fn is_frame(&self, node: usize) -> bool {
        !self.children[node].is_empty()
    }

    /// Which child of `frame`, by position, is or holds `inner`. None if `inner` is the frame itself.
    pub fn toward(&self, frame: usize, inner: usize) -> Option<usize> {
        self.children[frame]
            .partition_point(|&child| self.arrivals[child] <= self.arrivals[inner])
            .checked_sub(1)
    }
}
