//! The declarations of a `.net` file. A node exists from its first mention, and repeated declarations merge.

use super::scan::{Name, Scanner};
use crate::petri::files::draft::{Draft, Node};
use crate::petri::files::error::{Fault, quote};
use crate::petri::files::extras::{self, Extra};
use crate::petri::{ArcKind, Net, Place, Timing, Transition};

const MAX_RANKED_PAIRS: usize = 10_000_000;

/// No finite `f64` has more.
const MAX_DECIMALS: usize = 400;

pub(in crate::petri::files) fn read(text: &str) -> Result<Net, Fault> {
    let mut reader = TinaReader {
        scanner: Scanner::new(text),
        draft: Draft::new(),
        decimals: 0,
        early_labels: Vec::new(),
        extras: Vec::new(),
        ranks: Vec::new(),
    };
    if reader.scanner.is_at_end() {
        return Err(Fault::new(0, "the file is empty: it declares no net, place or transition"));
    }
    if let Some(format) = other_format(&text[reader.scanner.offset..]) {
        return Err(Fault::new(
            reader.scanner.offset,
            format!("this is {format}; export the net as .net or PNML"),
        ));
    }
    while !reader.scanner.is_at_end() {
        reader.declaration()?;
    }
    reader.finish()
}

/// Known by its first words.
fn other_format(text: &str) -> Option<&'static str> {
    let mut words = text.split_whitespace();
    match (words.next()?, words.next()) {
        ("p" | "t" | "n", Some(x)) if x.parse::<f64>().is_ok() => Some("a drawing in TINA's .ndr format"),
        ("h", Some(_)) => Some("a drawing in TINA's .ndr format"),
        ("PLACE", _) => Some("a net in LoLA's format"),
        ("|0|", _) => Some("a net in GreatSPN's format"),
        _ => None,
    }
}

struct TinaReader<'a> {
    scanner: Scanner<'a>,
    draft: Draft,
    decimals: usize,
    // These three may name nodes that come later.
    early_labels: Vec<(Name<'a>, Name<'a>)>,
    extras: Vec<(Sort, Name<'a>, Extra)>,
    ranks: Vec<Rank<'a>>,
}

#[derive(Clone, Copy)]
enum Sort {
    Place,
    Transition,
}

struct Rank<'a> {
    above: Vec<Name<'a>>,
    below: Vec<Name<'a>>,
}

/// An arc, by the node at its far end.
struct Link<'a> {
    name: Name<'a>,
    /// What it is if it leads from a place to a transition.
    kind: ArcKind,
    weight: u64,
}

impl<'a> TinaReader<'a> {
    fn declaration(&mut self) -> Result<(), Fault> {
        match self.scanner.keyword() {
            Some("net") => self.scanner.name().map(|name| self.draft.net().name = name.text.into()),
            Some("tr") => self.transition_declaration(),
            Some("pl") => self.place_declaration(),
            Some("pr") => self.rank(),
            Some("lb") => self.label_declaration(),
            // A note is its name, a flag and its text, and means nothing to the net.
            Some("nt") => self
                .scanner
                .name()
                .and_then(|_| self.scanner.count())
                .and_then(|_| self.scanner.name().map(drop)),
            Some(_) => self.extra(),
            None => Err(self.scanner.expected("a declaration (`tr`, `pl`, `pr`, `net`, `lb` or `nt`)")),
        }
    }

    fn transition_declaration(&mut self) -> Result<(), Fault> {
        let name = self.scanner.name()?;
        let transition = self.transition(&name);
        self.label(Node::Transition(transition))?;
        let offset = self.scanner.offset;
        if let Some(interval) = self.scanner.interval(self.decimals)? {
            let fault =
                |cause: String| Fault::new(offset, format!("transition {}: {cause}", quote(&name.text)));
            interval.check().map_err(fault)?;
            if let Timing::Within(earlier) = self.draft.net()[transition].timing {
                let shared = earlier.intersection(interval).check();
                let apart =
                    |_| fault(format!("{interval} and its earlier {earlier} have an empty intersection"));
                self.draft.builder.edit(transition).within(shared.map_err(apart)?);
            }
        }
        let (inputs, outputs) = self.links()?;
        for link in inputs.into_iter().map(Ok).chain(outputs.into_iter().map(Link::into_output)) {
            let link = link?;
            let place = self.place(&link.name);
            self.draft.builder.edit(transition).arcs(link.kind, link.weight * place);
        }
        Ok(())
    }

    fn place_declaration(&mut self) -> Result<(), Fault> {
        let name = self.scanner.name()?;
        let place = self.place(&name);
        self.label(Node::Place(place))?;
        if self.scanner.eat("(") {
            let tokens = self.draft.net()[place].tokens.saturating_add(self.scanner.count()?);
            self.draft.builder.set_tokens(place, tokens);
            self.scanner.expect(")")?;
        }
        let (producers, consumers) = self.links()?;
        for link in producers.into_iter().map(Link::into_output).chain(consumers.into_iter().map(Ok)) {
            let link = link?;
            let transition = self.transition(&link.name);
            self.draft.builder.edit(transition).arcs(link.kind, link.weight * place);
        }
        Ok(())
    }

    fn place(&mut self, name: &Name) -> Place {
        self.draft.find_place(&name.text).unwrap_or_else(|| self.draft.add_place(&name.text, name.offset))
    }

    fn transition(&mut self, name: &Name) -> Transition {
        self.draft
            .find_transition(&name.text)
            .unwrap_or_else(|| self.draft.add_transition(&name.text, name.offset))
    }

    fn label(&mut self, node: Node) -> Result<(), Fault> {
        if self.scanner.eat(":") {
            self.draft.label(node, self.scanner.name()?.text);
        }
        Ok(())
    }

    /// The arcs on both sides of `->`, if there are any.
    fn links(&mut self) -> Result<(Vec<Link<'a>>, Vec<Link<'a>>), Fault> {
        let before = self.side()?;
        if self.scanner.eat("->") {
            Ok((before, self.side()?))
        } else if before.is_empty() {
            Ok((before, Vec::new()))
        } else {
            Err(self.scanner.expected("`->`"))
        }
    }

    fn side(&mut self) -> Result<Vec<Link<'a>>, Fault> {
        let mut links = Vec::new();
        while let Some(name) = self.scanner.listed_name()? {
            let fault =
                |cause| Fault::new(name.offset, format!("the arc with {} {cause}", quote(&name.text)));
            let scanner = &mut self.scanner;
            let (kind, weight) = match () {
                () if scanner.eat("*") => (ArcKind::Input, scanner.count()?),
                () if scanner.eat("?") => {
                    (if scanner.eat("-") { ArcKind::Inhibitor } else { ArcKind::Read }, scanner.count()?)
                }
                () if scanner.eat("!") => {
                    return Err(fault("is a stopwatch arc, which Scaena cannot represent"));
                }
                () => (ArcKind::Input, 1),
            };
            if weight == 0 {
                return Err(fault("has the weight 0"));
            }
            links.push(Link { name, kind, weight });
        }
        Ok(links)
    }

    fn names(&mut self) -> Result<Vec<Name<'a>>, Fault> {
        let mut names = vec![self.scanner.name()?];
        while let Some(name) = self.scanner.listed_name()? {
            names.push(name);
        }
        Ok(names)
    }

    fn rank(&mut self) -> Result<(), Fault> {
        let first = self.names()?;
        let rank = match () {
            () if self.scanner.eat(">") => Rank { above: first, below: self.names()? },
            () if self.scanner.eat("<") => Rank { above: self.names()?, below: first },
            () => return Err(self.scanner.expected("`>` or `<`")),
        };
        self.ranks.push(rank);
        Ok(())
    }

    fn label_declaration(&mut self) -> Result<(), Fault> {
        let (name, label) = (self.scanner.name()?, self.scanner.name()?);
        match self.find_node(&name) {
            Some(node) => self.draft.label(node, label.text),
            None => self.early_labels.push((name, label)),
        }
        Ok(())
    }

    fn find_node(&self, name: &Name) -> Option<Node> {
        let transition = self.draft.find_transition(&name.text).map(Node::Transition);
        transition.or_else(|| self.draft.find_place(&name.text).map(Node::Place))
    }

    /// `#scaena 1 decimals 2`, or `#scaena 1 tr|pl NAME KEY VALUE [PLACE]`.
    fn extra(&mut self) -> Result<(), Fault> {
        let version = self.scanner.name()?;
        extras::require_version(&version.text).map_err(|cause| Fault::new(version.offset, cause))?;
        let subject = self.scanner.name()?;
        let sort = match &*subject.text {
            "pl" => Sort::Place,
            "tr" => Sort::Transition,
            "decimals" if self.draft.net().transitions.is_empty() => {
                let decimals = usize::try_from(self.scanner.count()?).ok().filter(|&it| it <= MAX_DECIMALS);
                self.decimals = decimals.ok_or(Fault::new(subject.offset, "no time has so many decimals"))?;
                return Ok(());
            }
            _ => {
                return Err(Fault::new(
                    subject.offset,
                    "expected `pl`, `tr`, or `decimals` before any transition",
                ));
            }
        };
        let (name, key, value) = (self.scanner.name()?, self.scanner.name()?, self.scanner.value()?);
        let place = self.scanner.is_on_same_line().then(|| self.scanner.name()).transpose()?;
        let extra =
            Extra { place: place.map(|place| place.text.into()), ..Extra::new(&key.text, value.text) };
        self.extras.push((sort, name, extra));
        Ok(())
    }

    fn finish(mut self) -> Result<Net, Fault> {
        for (name, label) in std::mem::take(&mut self.early_labels) {
            let unknown =
                || Fault::new(name.offset, format!("there is no place or transition {}", quote(&name.text)));
            self.draft.label(self.find_node(&name).ok_or_else(unknown)?, label.text);
        }
        for (sort, name, extra) in &self.extras {
            let node = match sort {
                Sort::Place => self.draft.place(&name.text).map(Node::Place),
                Sort::Transition => self.draft.transition(&name.text).map(Node::Transition),
            };
            node.and_then(|node| extras::apply(&mut self.draft, node, extra))
                .map_err(|cause| Fault::new(name.offset, cause))?;
        }
        let mut pairs = 0;
        for rank in &self.ranks {
            rank.apply(&mut self.draft, &mut pairs)?;
        }
        self.draft.finish()
    }
}

impl Link<'_> {
    fn into_output(self) -> Result<Self, Fault> {
        if self.kind == ArcKind::Input {
            return Ok(Self { kind: ArcKind::Output, ..self });
        }
        Err(Fault::new(self.name.offset, "a read or inhibitor arc must lead from a place to a transition"))
    }
}

impl Rank<'_> {
    fn apply(&self, draft: &mut Draft, pairs: &mut usize) -> Result<(), Fault> {
        let find = |names: &[Name]| -> Result<Vec<_>, _> {
            names
                .iter()
                .map(|name| draft.transition(&name.text).map_err(|it| Fault::new(name.offset, it)))
                .collect()
        };
        let (above, below) = (find(&self.above)?, find(&self.below)?);
        let net = &*draft.net();
        // The writer spells priorities out for TINA, in lines that say nothing new.
        if above.iter().map(|&it| net[it].priority).min() > below.iter().map(|&it| net[it].priority).max() {
            return Ok(());
        }
        *pairs = pairs.saturating_add(above.len().saturating_mul(below.len()));
        if *pairs > MAX_RANKED_PAIRS {
            return Err(Fault::new(
                self.above[0].offset,
                "`pr` ranks more than the limit of 10 million pairs",
            ));
        }
        above.into_iter().for_each(|it| draft.net().transitions[it.index()].outranks.extend(&below));
        Ok(())
    }
}
