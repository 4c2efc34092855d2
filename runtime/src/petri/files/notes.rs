//! Where other tools read a file as another net.

use std::path::Path;

use super::extras::visible_interval;
use super::pnml;
use crate::petri::{Net, TransitionInfo};

impl Net {
    /// What other tools make of this net in a file of this name, where that differs from what Scaena does. Show these
    /// when you [`save`](Self::save) a net, or [`load`](Self::load) one that was written for TINA.
    ///
    /// ```
    /// use scaena::petri::Net;
    ///
    /// let net = Net::from_tina("pl p (1) tr a [1,3] p -> p tr b [1,3] p -> p pr a > b")?;
    /// assert!(net.file_notes("race.net")[0].contains("in TINA"));
    /// # Ok::<(), scaena::Error>(())
    /// ```
    pub fn file_notes(&self, path: impl AsRef<Path>) -> Vec<String> {
        let path = path.as_ref();
        let guarded = self.transitions.iter().find(|info| info.guard_formula().is_some());
        let guard = guarded.map(|info| {
            format!("`{}` has a guard over the marking, which other tools do not see", info.name)
        });
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("pnml" | "xml") => self.pnml_notes().into_iter().chain(guard).collect(),
            Some("mmd") => Vec::from_iter(self.diagram().note_for(path)),
            Some("svg" | "dot") => Vec::new(),
            _ => self.priority_note().into_iter().chain(guard).collect(),
        }
    }

    /// The two meanings agree if a transition that outranks others is due as soon as it can fire.
    pub(super) fn priority_note(&self) -> Option<String> {
        let lowest = self.transitions.iter().map(|info| info.priority).min()?;
        let may_wait =
            |info: &&TransitionInfo| visible_interval(info).earliest() < visible_interval(info).latest();
        let info = self
            .transitions
            .iter()
            .filter(may_wait)
            .find(|info| info.priority > lowest || !info.outranks.is_empty())?;
        Some(format!(
            "in TINA, `{}` holds back what it outranks for as long as it could fire; in Scaena it only wins when both are due at one instant",
            info.name
        ))
    }

    fn pnml_notes(&self) -> Vec<String> {
        let first = |has: &dyn Fn(&TransitionInfo) -> bool| {
            self.transitions.iter().find(|info| has(info)).map(|info| &info.name)
        };
        let is_timed = pnml::has_intervals(self);
        let notes = [
            first(&|info| !info.inhibitors().is_empty())
                .map(|name| format!("`{name}` has an inhibitor arc, which is not standard PNML; tools without them, such as SNAKES, read an ordinary arc")),
            first(&|info| info.inhibitors().iter().any(|arc| arc.weight > 1))
                .map(|name| format!("`{name}` has an inhibitor arc with a weight, which pm4py takes for 1")),
            first(&|info| info.reads().iter().any(|arc| is_timed || !pnml::can_loop(info, arc)))
                .map(|name| format!("`{name}` has a read arc that a loop cannot stand for; tools other than TINA, such as pm4py and SNAKES, read an ordinary arc")),
        ];
        notes.into_iter().flatten().collect()
    }
}
