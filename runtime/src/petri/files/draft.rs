//! A net being read, which remembers where each node was declared.

use std::collections::HashMap;

use super::error::{Fault, quote};
use crate::petri::{Interval, Net, NetBuilder, Place, Transition};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Node {
    Place(Place),
    Transition(Transition),
}

pub(super) struct Draft {
    pub(super) builder: NetBuilder,
    places: HashMap<String, Place>,
    transitions: HashMap<String, Transition>,
    place_offsets: Vec<usize>,
    transition_offsets: Vec<usize>,
}

impl Draft {
    pub(super) fn new() -> Self {
        Self {
            builder: Net::builder(""),
            places: HashMap::new(),
            transitions: HashMap::new(),
            place_offsets: Vec::new(),
            transition_offsets: Vec::new(),
        }
    }

    pub(super) fn net(&mut self) -> &mut Net {
        &mut self.builder.net
    }

    pub(super) fn add_place(&mut self, name: &str, offset: usize) -> Place {
        let place = self.builder.place(name, 0);
        self.places.insert(name.to_owned(), place);
        self.place_offsets.push(offset);
        place
    }

    /// In both formats, a transition that says nothing of time may fire at any time.
    pub(super) fn add_transition(&mut self, name: &str, offset: usize) -> Transition {
        let transition = self.builder.transition(name).within(Interval::ANY).id();
        self.transitions.insert(name.to_owned(), transition);
        self.transition_offsets.push(offset);
        transition
    }

    pub(super) fn find_place(&self, name: &str) -> Option<Place> {
        self.places.get(name).copied()
    }

    pub(super) fn find_transition(&self, name: &str) -> Option<Transition> {
        self.transitions.get(name).copied()
    }

    pub(super) fn place(&self, name: &str) -> Result<Place, String> {
        self.find_place(name).ok_or_else(|| format!("there is no place {}", quote(name)))
    }

    pub(super) fn transition(&self, name: &str) -> Result<Transition, String> {
        self.find_transition(name).ok_or_else(|| format!("there is no transition {}", quote(name)))
    }

    pub(super) fn label(&mut self, node: Node, label: impl Into<String>) {
        match node {
            Node::Place(place) => self.builder.label(place, label),
            Node::Transition(transition) => _ = self.builder.edit(transition).label(label),
        }
    }

    pub(super) fn finish(self) -> Result<Net, Fault> {
        self.builder.build().map_err(|error| {
            let place = error.place().map(|place| self.place_offsets[place.index()]);
            let transition = error.transition().map(|transition| self.transition_offsets[transition.index()]);
            Fault::new(place.or(transition).unwrap_or(0), error.to_string())
        })
    }
}
