//! Writes a chart's tables as a W3C SCXML document, with Rust as the language of its expressions.
//!
//! What SCXML has no word for (such as parameters, `let`, `defer`, `run`, `task` and `#[resume]`) is kept in a namespace of its own. The
//! ids that are made up contain a hyphen, so none can be the name of a state.

use super::table::{Id, Kind, NONE, Note, ROOT, Table, Text, Trigger};
use crate::diagram::xml_writer::{XmlWriter, escape};

/// Ids are unique in a document, so each place that sends an `every` again adds a suffix to the timer's.
const REPEATS: [&str; 2] = ["-taken", "-refused"];

pub(crate) fn scxml(table: &Table, text: &Text) -> String {
    let count = table.nodes.len();
    let mut writer = ScxmlWriter {
        table,
        text,
        edges: vec![Vec::new(); count],
        notes: vec![Vec::new(); count],
        out: XmlWriter::new(),
    };
    for (id, edge) in (0..).zip(table.edges) {
        writer.edges[usize::from(edge.source)].push(id);
    }
    for &(node, note, text) in text.notes {
        writer.notes[usize::from(node)].push((note, text));
    }
    writer.document();
    writer.out.finish()
}

struct ScxmlWriter<'a> {
    table: &'a Table,
    text: &'a Text,
    edges: Vec<Vec<Id>>,
    notes: Vec<Vec<(Note, &'static str)>>,
    out: XmlWriter,
}

impl ScxmlWriter<'_> {
    fn document(&mut self) {
        let table = self.table;
        let root = table.node(ROOT);
        // `<scxml>` cannot have transitions or actions, so a chart that has them is wrapped in a state.
        let is_plain = |&edge: &Id| edge == root.initial && self.text.labels[usize::from(edge)][2].is_empty();
        let wrapped = !self.notes[0].is_empty() || !self.edges[0].iter().all(is_plain);
        let initial = if wrapped { self.id(ROOT) } else { self.ids(self.targets(root.initial)) };
        let attributes = [
            ("xmlns", "http://www.w3.org/2005/07/scxml"),
            ("xmlns:scaena", "urn:scaena"),
            ("version", "1.0"),
            // Tools refuse a data model that they do not know, so the language is named apart.
            ("datamodel", "null"),
            ("scaena:language", "rust"),
            ("name", root.name.trim_start_matches("r#")),
            ("initial", &initial),
        ];
        self.start("scxml", &attributes);
        let finished = format!("{}-done", self.id(ROOT));
        let finishes = wrapped && table.children(ROOT).any(|child| table.node(child).kind == Kind::Final);
        if wrapped {
            self.state(ROOT);
        }
        if finishes {
            self.empty("transition", &[("event", &format!("done.state.{initial}")), ("target", &finished)]);
        }

        let mut children = vec![Vec::new(); table.nodes.len()];
        for (id, node) in (0..).zip(table.nodes).skip(1) {
            // A state directly in a `<parallel>` would be a region, so a choice moves out of it.
            let mut parent = node.parent;
            while node.kind == Kind::Choice && table.node(parent).kind == Kind::Parallel {
                parent = table.node(parent).parent;
            }
            children[usize::from(parent)].push(id);
        }
        let mut stack = vec![children[0].iter()];
        while let Some(siblings) = stack.last_mut() {
            if let Some(&child) = siblings.next() {
                self.state(child);
                stack.push(children[usize::from(child)].iter());
            } else {
                stack.pop();
                self.out.end();
            }
        }
        if finishes {
            self.empty("final", &[("id", &finished)]);
        }
        if wrapped {
            self.out.end();
        }
    }

    /// Opens a node's element and writes all of it but its children.
    fn state(&mut self, id: Id) {
        let (table, node) = (self.table, self.table.node(id));
        let (element, depth) = match node.kind {
            Kind::State | Kind::Choice => ("state", ""),
            Kind::Parallel => ("parallel", ""),
            Kind::Final => ("final", ""),
            Kind::History => ("history", "shallow"),
            Kind::DeepHistory => ("history", "deep"),
        };
        self.start(element, &[("id", &self.id(id)), ("type", depth)]);
        if element == "history" {
            let regions: Vec<Id> = table
                .children(node.parent)
                .filter(|&child| matches!(table.node(child).kind, Kind::State | Kind::Parallel))
                .collect();
            let defaults = [node.initial, table.node(node.parent).initial].map(|edge| self.targets(edge));
            let targets = defaults.into_iter().find(|targets| !targets.is_empty());
            return self.empty("transition", &[("target", &self.ids(targets.unwrap_or(&regions)))]);
        }

        let notes = std::mem::take(&mut self.notes[usize::from(id)]);
        let edges = std::mem::take(&mut self.edges[usize::from(id)]);
        for &(note, text) in &notes {
            match note {
                Note::Parameter => self.empty("scaena:parameter", &[("declaration", text)]),
                Note::Let => self.empty("scaena:let", &[("declaration", text)]),
                Note::Defer => self.empty("scaena:defer", &[("pattern", text)]),
                Note::Invariant => self.empty("scaena:invariant", &[("cond", text)]),
                Note::Run => self.empty("scaena:run", &[("declaration", text)]),
                Note::Return => self.empty("scaena:return", &[("expr", text)]),
                Note::Entry | Note::Exit => {}
            }
        }
        let is_timer = |&&edge: &&Id| matches!(table.edge(edge).trigger, Trigger::After | Trigger::Every);
        for (element, kind) in [("onentry", Note::Entry), ("onexit", Note::Exit)] {
            if notes.iter().any(|note| note.0 == kind) || edges.iter().any(|edge| is_timer(&edge)) {
                self.start(element, &[]);
                notes.iter().filter(|note| note.0 == kind).for_each(|note| self.script(note.1));
                for &timer in edges.iter().filter(is_timer) {
                    if kind == Note::Entry {
                        self.send(timer, "");
                        continue;
                    }
                    let repeats = REPEATS.into_iter().zip(self.repeats(timer)).filter(|repeat| repeat.1);
                    for suffix in [""].into_iter().chain(repeats.map(|repeat| repeat.0)) {
                        self.empty("cancel", &[("sendid", &(timer_event(timer) + suffix))]);
                    }
                }
                self.out.end();
            }
        }
        for edge in edges {
            if table.edge(edge).trigger == Trigger::Initial {
                self.start("initial", &[]);
                self.transition(edge);
                self.out.end();
            } else if table.edge(edge).trigger == Trigger::Task {
                self.empty("scaena:task", &[("expr", self.text.labels[usize::from(edge)][0])]);
            } else {
                self.transition(edge);
            }
        }
    }

    fn transition(&mut self, id: Id) {
        let edge = self.table.edge(id);
        let [cause, guard, block] = self.text.labels[usize::from(id)];
        let (event, test) = match edge.trigger {
            Trigger::On => events(cause),
            Trigger::After | Trigger::Every => (timer_event(id), String::new()),
            Trigger::Done => {
                let test =
                    if cause.is_empty() { String::new() } else { format!("let {cause} = _event.data") };
                (format!("done.state.{}", self.id(edge.source)), test)
            }
            Trigger::When => (String::new(), cause.to_owned()),
            _ => (String::new(), String::new()),
        };
        let condition = match (test.as_str(), guard) {
            (only, "") | ("", only) => only.to_owned(),
            _ if edge.trigger == Trigger::When => format!("({test}) && ({guard})"),
            _ => format!("{test} && ({guard})"),
        };
        let is_local = edge.scope == edge.source && edge.trigger != Trigger::Initial;
        let attributes = [
            ("event", event.as_str()),
            ("cond", &condition),
            ("target", &self.ids(edge.targets)),
            ("type", if is_local { "internal" } else { "" }),
            ("scaena:preempts", if edge.preempts { "true" } else { "" }),
        ];
        self.start("transition", &attributes);
        self.script(block);
        let [when_taken, when_refused] = self.repeats(id);
        if when_taken {
            self.send(id, REPEATS[0]);
        }
        self.out.end();
        if when_refused {
            self.start("transition", &[("event", &event)]);
            self.send(id, REPEATS[1]);
            self.out.end();
        }
    }

    fn send(&mut self, timer: Id, suffix: &str) {
        let (event, delay) = (timer_event(timer), self.text.labels[usize::from(timer)][0]);
        let resume = if self.table.edge(timer).resumes { "true" } else { "" };
        let id = format!("{event}{suffix}");
        self.empty(
            "send",
            &[("id", &id), ("event", &event), ("delayexpr", delay), ("scaena:resume", resume)],
        );
    }

    /// Whether a timer is sent again when its transition is taken, and when its guard fails.
    fn repeats(&self, timer: Id) -> [bool; 2] {
        let edge = self.table.edge(timer);
        let stays = edge.targets.is_empty() || edge.scope == edge.source;
        let is_guarded = !self.text.labels[usize::from(timer)][1].is_empty();
        [stays, is_guarded].map(|repeats| repeats && edge.trigger == Trigger::Every)
    }

    fn script(&mut self, block: &str) {
        if !block.is_empty() {
            self.out.line(&format!("<script>{}</script>", escape(block).replace("&#10;", "\n")));
        }
    }

    fn targets(&self, edge: Id) -> &'static [Id] {
        if edge == NONE { &[] } else { self.table.edge(edge).targets }
    }

    fn id(&self, node: Id) -> String {
        let name = self.table.node(node).name.trim_start_matches("r#");
        if node == ROOT { format!("{name}-chart") } else { name.to_owned() }
    }

    fn ids(&self, nodes: &[Id]) -> String {
        nodes.iter().map(|&node| self.id(node)).collect::<Vec<_>>().join(" ")
    }

    /// Opens an element. Attributes with no value are left out.
    fn start(&mut self, element: &'static str, attributes: &[(&str, &str)]) {
        let present: Vec<_> = attributes.iter().copied().filter(|(_, value)| !value.is_empty()).collect();
        self.out.start(element, &present);
    }

    fn empty(&mut self, element: &'static str, attributes: &[(&str, &str)]) {
        self.start(element, attributes);
        self.out.end();
    }
}

fn timer_event(edge: Id) -> String {
    format!("timer.{edge}")
}

/// The event descriptors of a pattern, and the condition that stands for what they cannot say.
fn events(pattern: &str) -> (String, String) {
    let mut names: Vec<String> = Vec::new();
    let (mut in_name, mut binds) = (false, false);
    let mut payload_depth = 0_usize;
    let plain = pattern.replace("r#", "");
    let mut chars = plain.chars();
    // Whether the current alternative has its name, so that a bracket opens a payload and not a group.
    let mut named = false;
    while let Some(c) = chars.next() {
        let is_word = payload_depth == 0 && (c.is_alphanumeric() || c == '_');
        match c {
            '"' | '\'' => {
                while let Some(inner) = chars.next().filter(|&inner| inner != c) {
                    if inner == '\\' {
                        chars.next();
                    }
                }
            }
            '(' | '{' if named => (payload_depth, binds) = (payload_depth + 1, true),
            ')' | '}' => payload_depth = payload_depth.saturating_sub(1),
            '|' if payload_depth == 0 => named = false,
            '@' if payload_depth == 0 => {
                names.pop();
                (named, binds) = (false, true);
            }
            _ if is_word => {
                // Of several words, as in `ref e`, the last is the name.
                if named && !in_name {
                    names.pop();
                }
                match names.last_mut() {
                    Some(name) if in_name => name.push(c),
                    _ => names.push(c.to_string()),
                }
                named = true;
            }
            _ => {}
        }
        in_name = is_word;
    }
    let mut tests = Vec::new();
    if names.iter().any(|name| name == "_") {
        names = vec!["*".to_owned()];
        // Timers and `done` are the only events with a dot in their names, and `_` matches neither.
        tests.push("!_event.name.contains('.')".to_owned());
    }
    if binds {
        tests.push(format!("let {pattern} = _event.data"));
    }
    (names.join(" "), tests.join(" && "))
}

#[cfg(test)]
mod tests;
