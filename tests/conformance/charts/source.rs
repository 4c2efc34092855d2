//! Writes a chart in the grammar of `statechart!`.

use std::fmt::{Display, Formatter, Result};

use super::{Block, Chart, Guard, Id, Kind, ROOT, Transition, Trigger};

impl Display for Chart {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let roots: Vec<_> =
            (0..self.nodes.len()).filter(|&id| id == ROOT || self.nodes[id].is_sub_chart).collect();
        if roots.len() == 1 {
            return write!(f, "statechart! {{\n{}}}", Source(self, ROOT));
        }
        // These write to one trace, which is their io.
        for root in roots {
            let source =
                Source(self, root).to_string().replace("self.", "cx.io.").replace("RandomState::", "");
            let source = source.replace("(Trace) on Event", " on Event with Trace");
            writeln!(f, "statechart! {{\n#[derive(Clone)] #[snapshot] {source}}}")?;
        }
        Ok(())
    }
}

/// The chart whose root is this node.
struct Source<'a>(&'a Chart, Id);

impl Display for Source<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "#[allow(unreachable, shadowed, endless, hidden)] #[queue(128)]")?;
        self.0.write_node(f, self.1)
    }
}

impl Chart {
    fn write_node(&self, f: &mut Formatter<'_>, id: Id) -> Result {
        let (node, indent) = (&self.nodes[id], "  ".repeat(self.ancestors(id).count()));
        let keyword = match node.kind {
            Kind::State => "state",
            Kind::Parallel => "parallel",
            Kind::Final => "final",
            Kind::History => "history",
            Kind::DeepHistory => "deep history",
            Kind::Choice => "choice",
        };
        if node.kind.is_history() {
            let arrow = if node.initial.is_empty() { "" } else { " => " };
            return writeln!(f, "{indent}{keyword} S{id}{arrow}{};", names(&node.initial));
        }
        let mut items = Vec::new();
        if node.kind.is_state() {
            items.extend(node.has_variable.then(|| format!("let v{id}: u32 = 0;")));
            items.push(format!("entry {{ self.note(\"enter S{id}\");{} }}", node.entry));
            items.push(format!("exit {{ self.note(\"exit S{id}\");{} }}", node.exit));
            items.extend(node.defers.map(|event| format!("defer E{event};")));
        }
        if !node.initial.is_empty() {
            items.push(format!("initial {} {{ self.note(\"initial S{id}\"); }}", names(&node.initial)));
        }
        items.extend(node.transitions.iter().enumerate().map(|(at, one)| transition(id, at, one)));
        match id {
            ROOT => writeln!(f, "chart Random(Trace) on Event {{")?,
            _ if node.is_sub_chart => writeln!(f, "chart Sub{id}(Trace) on Event {{")?,
            _ => writeln!(f, "{indent}{keyword} S{id} {{")?,
        }
        items.iter().try_for_each(|item| writeln!(f, "{indent}  {item}"))?;
        for &child in &node.children {
            if self.nodes[child].is_sub_chart {
                writeln!(f, "{indent}  run inner: Sub{child} = Sub{child}::new();")?;
            } else {
                self.write_node(f, child)?;
            }
        }
        writeln!(f, "{indent}}}")
    }
}

fn names(targets: &[Id]) -> String {
    targets.iter().map(|id| format!("S{id}")).collect::<Vec<_>>().join(" & ")
}

fn transition(source: Id, at: usize, transition: &Transition) -> String {
    let Transition { trigger, guard, targets, is_local, block } = transition;
    let cause = match trigger {
        Trigger::On(events) => {
            format!(
                "on {}",
                events.iter().map(|event| format!("E{event}(serial)")).collect::<Vec<_>>().join(" | ")
            )
        }
        Trigger::OnAny => "on _".into(),
        Trigger::After(seconds) => format!("after Duration::from_secs({seconds})"),
        Trigger::Every(seconds) => format!("every Duration::from_secs({seconds})"),
        Trigger::Always => "always".into(),
        Trigger::Done => "done".into(),
        Trigger::Branch if guard.is_none() => "else".into(),
        Trigger::Branch => String::new(),
    };
    let fuel = matches!(trigger, Trigger::Always | Trigger::Done).then(|| "self.has_fuel()".to_owned());
    let conditions: Vec<_> = fuel.into_iter().chain(guard.map(|guard| guard.to_string())).collect();
    let guard =
        if conditions.is_empty() { String::new() } else { format!(" if {}", conditions.join(" && ")) };
    let local = if *is_local { "#[local] " } else { "" };
    let payload = if matches!(trigger, Trigger::On(_)) { " self.value(serial);" } else { "" };
    format!(
        "{local}{cause}{guard} => {} {{ self.note(\"take S{source}.{at}\");{payload}{block} }}",
        names(targets)
    )
}

impl Display for Guard {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Coin(salt) => write!(f, "self.coin({salt})"),
            Self::IsIn(id) => write!(f, "cx.is_in(RandomState::S{id})"),
            Self::IsEven(id) => write!(f, "v{id}.is_multiple_of(2)"),
        }
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Nothing => Ok(()),
            Self::Raise(event) => {
                write!(f, " if self.has_fuel() {{ cx.raise(Event::E{event}(self.serial())); }}")
            }
            Self::NoteIsIn(id) => write!(f, " self.value(cx.is_in(RandomState::S{id}).into());"),
            Self::Count(id) => write!(f, " v{id} += 1; self.value(v{id});"),
        }
    }
}
