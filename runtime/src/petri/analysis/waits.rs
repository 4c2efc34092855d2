//! How long a net can take from one condition to another.
//!
//! A wait is followed through the class graph as one more clock, which ran out when the wait began and holds nothing
//! back. Its bounds against the other clocks tell the time that has passed. Only one side of them is kept, the upper
//! or the lower, and relative to that time. There are finitely many such views, so this is a search for longest paths.

use std::collections::{HashMap, VecDeque};

use super::classes::{Class, Classes};
use super::clocks::Clock;
use super::domain::{Bound, NOW};
use super::search::{Limits, Search, Steps};
use super::{AnalysisError, clocks};
use crate::petri::{Marking, Transition};

/// A complete class graph, with the classes in which each of two conditions holds.
pub(super) struct Waits<'a, 'net> {
    pub(super) search: &'a Search<'net, Classes<'net>>,
    limits: Limits,
    /// The units of the graph in one unit of time.
    scale: f64,
    asks: Vec<bool>,
    pub(super) answers: Vec<bool>,
    nodes: Vec<Node>,
}

/// Which bounds of a wait are followed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    /// Those on each clock's time minus the start of the wait.
    Latest,
    /// Those on the start of the wait minus each clock's time.
    #[cfg(feature = "check")]
    Earliest,
}

/// A wait on entering a class.
#[derive(Clone, Copy)]
struct Node {
    state: usize,
    /// The number of the class together with the relative bounds.
    view: usize,
    /// What the bounds are relative to.
    offset: i128,
    came: Came,
}

#[derive(Clone, Copy)]
enum Came {
    /// The wait begins with the net.
    AtStart,
    /// It begins with this firing in this state.
    Begun(usize, Transition),
    /// It goes on from this node.
    Continued(usize, Transition),
}

/// What the search has found at a node.
#[derive(Clone, Copy)]
pub(super) enum Finding {
    /// The second condition holds, and it may have taken so long.
    Answered(f64),
    /// It does not hold, and the wait may be so long before the next firing. Only on the latest side.
    Waiting(f64),
    /// The wait may be so long, and the last `length` firings can repeat and add `gain` to it each time.
    Repeats { time: f64, length: usize, gain: f64 },
}

/// The firings up to a node, each with the state that it leaves.
pub(super) struct Path {
    pub(super) steps: Vec<(usize, Transition)>,
    /// How many come before the wait.
    pub(super) start: usize,
    pub(super) end: usize,
}

impl<'a, 'net> Waits<'a, 'net> {
    pub(super) fn new(
        search: &'a mut Search<'net, Classes<'net>>,
        limits: Limits,
        mut from: impl FnMut(&Marking) -> bool,
        mut to: impl FnMut(&Marking) -> bool,
    ) -> Result<Self, AnalysisError> {
        let (mut asks, mut answers) = (Vec::new(), Vec::new());
        let input = search.run(limits, |search, state, _| {
            let tokens = search.tokens(state);
            let marking = Marking::new(search.net, &tokens);
            asks.push(from(&marking));
            answers.push(to(&marking));
            marking.input_read.get()
        })?;
        if let Some(input) = input {
            return Err(AnalysisError::ReadsInput { place: search.net[input].name.clone() });
        }
        let scale = 10f64.powi(clocks::digits(search.net) as i32);
        Ok(Self { search, limits, scale, asks, answers, nodes: Vec::new() })
    }

    pub(super) fn class(&self, state: usize) -> Class {
        self.search.space.class(self.search.store.get(state))
    }

    /// For each class, whether the second condition can follow. If `surely`, it must do so by the net's own steps.
    pub(super) fn can_answer(&self, surely: bool) -> Vec<bool> {
        let is_sure = |clock: &Clock| !clock.is_optional && clock.approximation.is_none();
        self.search.can_reach(
            |state| self.answers[state],
            |fired| !surely || is_sure(self.search.space.clock(fired)),
        )
    }

    /// The classes in which a wait begins: the first condition has become true, or the second false while the first holds.
    fn beginnings(&self) -> Vec<(usize, Came)> {
        let mut found = Vec::from_iter(self.asks[0].then_some((0, Came::AtStart)));
        let (mut steps, mut is_found) = (Steps::new(usize::MAX), vec![false; self.asks.len()]);
        for state in (0..self.asks.len()).filter(|&state| !self.asks[state] || self.answers[state]) {
            for (fired, next) in self.search.successors(state, &mut steps) {
                let begins = self.asks[next] && (!self.asks[state] || !self.answers[next]);
                if begins && !std::mem::replace(&mut is_found[next], true) {
                    found.push((next, Came::Begun(state, fired)));
                }
            }
        }
        found
    }

    /// Follows every wait, and shows `visit` each class and finding until it stops the search.
    ///
    /// It must stop at an infinite time and at a repetition, beyond which the search cannot go on.
    pub(super) fn explore<Found>(
        &mut self,
        side: Side,
        mut visit: impl FnMut(usize, Finding) -> Option<Found>,
    ) -> Result<Option<(Found, Path)>, AnalysisError> {
        // For each view, its number and its greatest offset so far.
        let mut views = HashMap::<(usize, Vec<Bound>), (usize, i128)>::new();
        let (mut steps, mut bytes) = (Steps::new(usize::MAX), self.search.store.bytes());
        let begin = |(state, came)| {
            let class = self.class(state);
            (
                state,
                Vec::from_iter((0..=class.domain.clocks()).map(|clock| side.bound(&class, clock))),
                0,
                came,
            )
        };
        let mut open: VecDeque<_> = self.beginnings().into_iter().map(begin).collect();
        self.nodes.clear();
        while let Some((state, bounds, offset, came)) = open.pop_front() {
            let known = views.len();
            let &mut (view, ref mut greatest) =
                views.entry((state, bounds.clone())).or_insert((known, i128::MIN));
            if offset <= *greatest {
                continue;
            }
            *greatest = offset;
            let node = self.nodes.len();
            self.nodes.push(Node { state, view, offset, came });
            bytes += 3 * size_of::<Node>() + size_of_val(&*bounds);
            if bytes > self.limits.bytes {
                return Err(AnalysisError::TooMuchMemory { limit: self.limits.bytes });
            }
            let time = |bound: Bound| {
                bound.parts().map_or(f64::INFINITY, |(value, _)| {
                    (offset + i128::from(value)).abs() as f64 / self.scale
                })
            };
            let finding = if self.answers[state] {
                Some(Finding::Answered(time(bounds[NOW])))
            } else if side == Side::Latest {
                let mut ancestors = self.ancestors(node).enumerate().take_while(|_| view < known);
                let time = time(first_due(&bounds));
                Some(match ancestors.find(|(_, earlier)| earlier.view == view && earlier.offset < offset) {
                    Some((length, earlier)) => {
                        Finding::Repeats { time, length, gain: (offset - earlier.offset) as f64 / self.scale }
                    }
                    None => Finding::Waiting(time),
                })
            } else {
                None
            };
            if let Some(found) = finding.and_then(|finding| visit(state, finding)) {
                return Ok(Some((found, self.path(node))));
            }
            if !self.answers[state] {
                let class = self.class(state);
                for (fired, next) in self.search.successors(state, &mut steps) {
                    let (bounds, passed) = self.after(side, &bounds, &class, fired, &self.class(next));
                    open.push_back((next, bounds, offset + i128::from(passed), Came::Continued(node, fired)));
                }
            }
        }
        Ok(None)
    }

    /// The relative bounds after a firing, and what is added to the offset.
    fn after(
        &self,
        side: Side,
        bounds: &[Bound],
        class: &Class,
        fired: Transition,
        next: &Class,
    ) -> (Vec<Bound>, i64) {
        let now = if side == Side::Latest {
            first_due(bounds)
        } else {
            bounds[class.clock_of(fired).unwrap_or(NOW)]
        };
        let origins = self.search.space.origins(class, fired, next).into_iter().zip(1..);
        let clocks = origins.map(|(origin, clock)| {
            side.bound(next, clock).plus(now).min(origin.map_or(Bound::NONE, |kept| bounds[kept]))
        });
        let (passed, _) = now.parts().expect("the search stops at a wait without a bound");
        ([now].into_iter().chain(clocks).map(|bound| bound.plus(Bound::new(-passed, true))).collect(), passed)
    }

    /// The node, and those before it in its wait.
    fn ancestors(&self, node: usize) -> impl Iterator<Item = &Node> {
        std::iter::successors(Some(&self.nodes[node]), |node| match node.came {
            Came::Continued(earlier, _) => Some(&self.nodes[earlier]),
            Came::AtStart | Came::Begun(..) => None,
        })
    }

    fn path(&self, node: usize) -> Path {
        let (mut before, mut during) = (Vec::new(), Vec::new());
        for node in self.ancestors(node) {
            match node.came {
                Came::AtStart => {}
                Came::Begun(state, fired) => {
                    before = [self.search.path(state), vec![(state, fired)]].concat()
                }
                Came::Continued(earlier, fired) => during.push((self.nodes[earlier].state, fired)),
            }
        }
        let start = before.len();
        before.extend(during.into_iter().rev());
        Path { steps: before, start, end: self.nodes[node].state }
    }
}

impl Side {
    /// The bound of a wait that begins on entering the class.
    fn bound(self, class: &Class, clock: usize) -> Bound {
        if self == Self::Latest {
            class.domain.difference(clock, NOW)
        } else {
            class.domain.difference(NOW, clock)
        }
    }
}

/// The next firing comes no later than any clock runs out.
fn first_due(bounds: &[Bound]) -> Bound {
    bounds[1..].iter().copied().min().unwrap_or(Bound::NONE)
}
