//! From ids to nodes, through reference nodes.

use std::collections::HashMap;

use roxmltree::Node as Element;

use super::xml::{attribute, fault, tag};
use crate::petri::files::draft::Node;
use crate::petri::files::error::{Fault, quote};

#[derive(Clone, Copy)]
enum Identified<'a> {
    Node(Node),
    Reference(Element<'a, 'a>),
    /// A reference on the chain that is being followed.
    Followed,
}

/// Arcs are left out: nothing refers to one, and WoPeD repeats their ids.
#[derive(Default)]
pub(super) struct Ids<'a>(HashMap<&'a str, Identified<'a>>);

impl<'a> Ids<'a> {
    pub(super) fn add_node(&mut self, element: Element<'a, 'a>, node: Node) -> Result<(), Fault> {
        self.add(element, Identified::Node(node))
    }

    pub(super) fn add_reference(&mut self, element: Element<'a, 'a>) -> Result<(), Fault> {
        self.add(element, Identified::Reference(element))
    }

    fn add(&mut self, element: Element<'a, 'a>, entry: Identified<'a>) -> Result<(), Fault> {
        let id = attribute(element, "id")?;
        match self.0.insert(id, entry) {
            Some(_) => Err(fault(element, format!("the id {} is declared twice", quote(id)))),
            None => Ok(()),
        }
    }

    /// The node that an attribute names.
    pub(super) fn resolve(&mut self, mut element: Element<'a, 'a>, name: &str) -> Result<Node, Fault> {
        let mut chain = Vec::new();
        let mut id = attribute(element, name)?;
        let node = loop {
            match self.0.get(id).copied() {
                Some(Identified::Node(node)) => break node,
                Some(Identified::Reference(reference)) => {
                    self.0.insert(id, Identified::Followed);
                    chain.push((id, reference));
                    (element, id) = (reference, attribute(reference, "ref")?);
                }
                Some(Identified::Followed) => {
                    return Err(fault(element, format!("the reference {} leads back to itself", quote(id))));
                }
                None => return Err(fault(element, format!("there is no place or transition {}", quote(id)))),
            }
        };
        for (id, reference) in chain {
            if matches!(node, Node::Place(_)) != (tag(reference) == "referencePlace") {
                return Err(fault(
                    reference,
                    format!("this <{}> refers to the other kind of node", tag(reference)),
                ));
            }
            self.0.insert(id, Identified::Node(node));
        }
        Ok(node)
    }
}
