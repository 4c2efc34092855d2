//! Reads a PNML file: its nodes first, and then what refers to them. A node's name is its id.

use std::collections::HashMap;

use roxmltree::Node as Element;

use super::ids::Ids;
use super::timing::{self, Definitions};
use super::tokens::Tokens;
use super::xml::{self, Value, attribute, children, fault, tag};
use super::{TOOL, arcs, label_from, refusals};
use crate::petri::files::draft::{Draft, Node};
use crate::petri::files::error::{Fault, quote};
use crate::petri::files::extras::{self, Extra};
use crate::petri::{Net, Place};

pub(in crate::petri::files) fn read(text: &str) -> Result<Net, Fault> {
    let text = xml::without_late_declaration(text);
    let document = xml::parse(&text)?;
    let root = document.root_element();
    let net = only_net(root)?;
    let is_colourless = refusals::check_file(root, net)?;
    let mut objects = Vec::new();
    flatten_pages(net, &mut objects);
    let tagged =
        |tags: &'static [&str]| objects.iter().copied().filter(move |&object| tags.contains(&tag(object)));

    let mut reader = PnmlReader {
        draft: Draft::new(),
        ids: Ids::default(),
        tokens: Tokens::default(),
        definitions: tagged(&["definition"])
            .filter_map(|it| it.attribute("name").zip(it.attribute("expression")))
            .collect(),
        capacities: HashMap::new(),
        nodes: Vec::new(),
    };
    let title = own_name(net)?.map(str::to_owned).or_else(|| shown_name(net));
    reader.draft.net().name = title.unwrap_or_else(|| net.attribute("id").unwrap_or_default().to_owned());
    for &object in &objects {
        refusals::check_object(object, is_colourless)?;
        match tag(object) {
            "place" => reader.place(object)?,
            "transition" => reader.transition(object)?,
            "referencePlace" | "referenceTransition" => reader.ids.add_reference(object)?,
            _ => {}
        }
    }
    for reference in tagged(&["referencePlace", "referenceTransition"]) {
        reader.ids.resolve(reference, "id")?;
    }
    for arc in tagged(&["arc", "inputArc", "outputArc", "inhibitorArc"]) {
        arcs::read(arc, &mut reader.ids, &mut reader.tokens, &mut reader.draft)?;
    }
    reader.finish()
}

fn only_net<'a>(root: Element<'a, 'a>) -> Result<Element<'a, 'a>, Fault> {
    match tag(root) {
        "pnml" => {}
        "net" => return Ok(root),
        other => {
            return Err(fault(root, format!("this is not PNML: its root is {}, not `pnml`", quote(other))));
        }
    }
    let mut nets = children(root, "net").filter(|net| net.attribute("active") != Some("false"));
    match (nets.next(), nets.next()) {
        (Some(net), None) => Ok(net),
        (_, Some(second)) => Err(fault(second, "this is a second <net>, and a file may hold only one")),
        (None, None) => Err(fault(root, "the file has no <net>")),
    }
}

/// Only pages are entered, so ProM's final markings are not taken for places.
fn flatten_pages<'a>(page: Element<'a, 'a>, objects: &mut Vec<Element<'a, 'a>>) {
    for child in page.children().filter(Element::is_element) {
        if matches!(tag(child), "page" | "net") { flatten_pages(child, objects) } else { objects.push(child) }
    }
}

/// The elements in Scaena's own `<toolspecific>`.
fn own_elements<'a>(element: Element<'a, 'a>) -> Result<Vec<Element<'a, 'a>>, Fault> {
    let mut elements = Vec::new();
    for own in children(element, "toolspecific").filter(|it| it.attribute("tool") == Some(TOOL)) {
        extras::require_version(attribute(own, "version")?).map_err(|cause| fault(own, cause))?;
        elements.extend(own.children().filter(Element::is_element));
    }
    Ok(elements)
}

/// The name that was unfit to be an id.
fn own_name<'a>(element: Element<'a, 'a>) -> Result<Option<&'a str>, Fault> {
    Ok(own_elements(element)?
        .into_iter()
        .find(|&own| tag(own) == "name")
        .and_then(|own| own.attribute("value")))
}

fn name<'a>(element: Element<'a, 'a>) -> Result<&'a str, Fault> {
    Ok(own_name(element)?.unwrap_or(attribute(element, "id")?))
}

/// TINA keeps a label apart from the name.
fn shown_name(element: Element) -> Option<String> {
    ["label", "name"].into_iter().flat_map(|name| Value::all(element, name)).next().map(|value| value.text)
}

struct PnmlReader<'a> {
    draft: Draft,
    ids: Ids<'a>,
    tokens: Tokens,
    definitions: Definitions<'a>,
    capacities: HashMap<Place, (u64, Value)>,
    nodes: Vec<(Element<'a, 'a>, Node)>,
}

impl<'a> PnmlReader<'a> {
    fn place(&mut self, element: Element<'a, 'a>) -> Result<(), Fault> {
        let place = self.draft.add_place(name(element)?, element.range().start);
        if let Some(marking) = Value::of(element, "initialMarking")? {
            self.draft.builder.set_tokens(place, self.tokens.count(&marking)?);
        }
        if let Some(value) = Value::of(element, "capacity")? {
            match self.tokens.count(&value)? {
                0 => {}
                capacity if capacity < self.draft.net()[place].tokens => {
                    return Err(value.fault("is a capacity below the place's initial marking"));
                }
                capacity => _ = self.capacities.insert(place, (capacity, value)),
            }
        }
        self.declare(element, Node::Place(place))
    }

    fn transition(&mut self, element: Element<'a, 'a>) -> Result<(), Fault> {
        let transition = self.draft.add_transition(name(element)?, element.range().start);
        timing::read(element, &self.definitions, &mut self.draft.net().transitions[transition.index()])?;
        self.declare(element, Node::Transition(transition))
    }

    fn declare(&mut self, element: Element<'a, 'a>, node: Node) -> Result<(), Fault> {
        if let Some(label) = label_from(&shown_name(element).unwrap_or_default(), name(element)?) {
            self.draft.label(node, label);
        }
        self.nodes.push((element, node));
        self.ids.add_node(element, node)
    }

    fn finish(mut self) -> Result<Net, Fault> {
        let timed = self.nodes.iter().filter_map(|&(element, node)| match node {
            Node::Transition(transition) if xml::is_set(element, "timed").unwrap_or(false) => {
                Some(transition)
            }
            _ => None,
        });
        timing::ignore_timed_priorities(&timed.collect::<Vec<_>>(), self.draft.net());
        timing::fill_in_capacities(&self.capacities, self.draft.net());
        arcs::enforce(&self.capacities, &mut self.draft)?;
        for (element, node) in self.nodes {
            for own in own_elements(element)? {
                apply(own, node, &mut self.draft).map_err(|cause| fault(own, cause))?;
            }
        }
        self.draft.finish()
    }
}

fn apply(own: Element, node: Node, draft: &mut Draft) -> Result<(), String> {
    let value = own.attribute("value").unwrap_or_default();
    match (tag(own), node) {
        ("name", _) => {}
        ("label", _) => draft.label(node, value),
        ("outranks", Node::Transition(transition)) => {
            let below = draft.transition(value)?;
            draft.builder.edit(transition).outranks(below);
        }
        (key, _) => {
            let extra = Extra { place: own.attribute("place").map(str::to_owned), ..Extra::new(key, value) };
            extras::apply(draft, node, &extra)?;
        }
    }
    Ok(())
}
