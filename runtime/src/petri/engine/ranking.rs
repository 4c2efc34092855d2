//! The partial order that `outranks` puts on transitions of one priority.

use std::cell::RefCell;

use crate::petri::Net;

pub(super) struct Ranking {
    /// The transitions that directly outrank each one. Empty if none does in the whole net.
    above: Vec<Vec<u32>>,
    /// Kept between searches, so that they allocate nothing.
    search: RefCell<Search>,
}

struct Search {
    found: Vec<u32>,
    is_found: Vec<bool>,
}

impl Ranking {
    pub(super) fn new(net: &Net) -> Self {
        let mut above = Vec::new();
        for transition in net.transitions() {
            for below in net[transition].outranks() {
                above.resize(net.transitions().len(), Vec::new());
                above[below.index()].push(transition.index() as u32);
            }
        }
        let search = Search { found: Vec::with_capacity(above.len()), is_found: vec![false; above.len()] };
        Self { above, search: RefCell::new(search) }
    }

    /// Whether a chain of `outranks` leads from a rival down to the transition.
    pub(super) fn is_outranked(&self, transition: u32, is_rival: impl Fn(u32) -> bool) -> bool {
        if self.above.is_empty() {
            return false;
        }
        let Search { found, is_found } = &mut *self.search.borrow_mut();
        found.drain(..).for_each(|earlier| is_found[earlier as usize] = false);
        found.push(transition);
        let mut at = 0;
        while let Some(&lower) = found.get(at) {
            for &higher in &self.above[lower as usize] {
                if is_rival(higher) {
                    return true;
                } else if !std::mem::replace(&mut is_found[higher as usize], true) {
                    found.push(higher);
                }
            }
            at += 1;
        }
        false
    }
}
