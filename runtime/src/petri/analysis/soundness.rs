//! Soundness of workflow nets, as van der Aalst defines it.

use super::verdict::cannot_fire;
use super::{Analysis, AnalysisError, Graph, Verdict, Witness};
use crate::petri::{Arc, ArcKind, Interval, Net, Place, Servers, Timing, Transition};

/// A net with more markings is tested for growth before the search goes on, so that an unbounded one is told quickly.
const FEW_MARKINGS: usize = 20_000;

impl Analysis<'_> {
    /// Whether this is a sound workflow net: from one token in its start place, it can always go on to its end place,
    /// it leaves no other token behind there, and every transition can fire in some case.
    ///
    /// ```
    /// # use scaena::petri::Net;
    /// let mut net = Net::builder("Claim");
    /// let [filed, checked, paid, closed] = net.places(["filed", "checked", "paid", "closed"]);
    /// net.transition("start").takes(filed).gives(checked + paid);
    /// net.transition("close").takes(checked + paid).gives(closed);
    /// net.build()?.analysis().sound().assert_holds();
    /// # Ok::<(), scaena::Error>(())
    /// ```
    ///
    /// A workflow net has one place that no arc fills, one that no arc empties, and every node on a path between
    /// them. Any other net fails. Time and priorities are ignored, and guards in the user's code may be true. A net
    /// without tokens is given the one that it starts with.
    pub fn sound(self) -> Verdict {
        let fails =
            |finding| Verdict::Fails(Witness::new(self.net, finding, Vec::new(), self.net.counted_tokens()));
        let (start, end) = match ends(self.net) {
            Ok(ends) => ends,
            Err(cause) => return fails(format!("this is no workflow net: {cause}")),
        };
        if self.net.token_count() != u128::from(self.net[start].tokens.min(1)) {
            return fails(format!(
                "a workflow net starts with one token in `{}`, and no others",
                self.net[start]
            ));
        }
        let net = one_untimed_case(self.net, start);
        Analysis { net: &net, ..self }
            .sound_with_end(end)
            .unwrap_or_else(|error| Verdict::Unknown(error.to_string()))
    }

    fn sound_with_end(self, end: Place) -> Result<Verdict, AnalysisError> {
        let brief = self.limit(self.state_limit.unwrap_or(usize::MAX).min(FEW_MARKINGS));
        let bounded = || match brief.bounded() {
            Verdict::Unknown(_) => self.bounded(),
            verdict => verdict,
        };
        let graph = match brief.markings() {
            Ok(graph) => graph,
            Err(_) => match bounded() {
                // What tests for the absence of tokens can wait until they have all gone.
                Verdict::Fails(growth)
                    if self
                        .net
                        .transitions
                        .iter()
                        .any(|it| it.has_formula() || !it.inhibitors().is_empty()) =>
                {
                    return Ok(Verdict::Unknown(format!(
                        "with inhibitors or formulas, it may be sound although {growth}"
                    )));
                }
                growth @ Verdict::Fails(_) => return Ok(growth),
                _ => self.markings()?,
            },
        };
        Ok(flaw(self.net, &graph, end).map_or(Verdict::Holds, Verdict::Fails))
    }
}

fn flaw(net: &Net, graph: &Graph, end: Place) -> Option<Witness> {
    let states = || 0..graph.states();
    let has_ended = |state: usize| graph.tokens(state)[end.index()] > 0;
    let is_left_over = |state: usize| graph.tokens(state).into_iter().map(u128::from).sum::<u128>() > 1;
    if let Some(state) = states().find(|&state| has_ended(state) && is_left_over(state)) {
        return Some(
            graph.search.witness(state, format!("a case reaches `{}` with other tokens left", net[end])),
        );
    }
    // A deadlock shows more than the first marking that is bound for it.
    let can_end = graph.search.can_reach(has_ended, |_| true);
    let stuck = || states().filter(|&state| !can_end[state]);
    if let Some(state) = stuck().find(|&state| graph.successors(state).is_empty()).or(stuck().next()) {
        return Some(graph.search.witness(state, format!("a case can never reach `{}` from here", net[end])));
    }
    let mut has_fired = vec![false; net.transitions.len()];
    states().flat_map(|state| graph.successors(state)).for_each(|(fired, _)| has_fired[fired.index()] = true);
    let dead = has_fired.iter().position(|has_fired| !has_fired)?;
    Some(graph.search.witness(0, cannot_fire(net, Transition::from_index(dead), 0)))
}

fn one_untimed_case(net: &Net, start: Place) -> Net {
    let mut net = net.clone();
    net.places.iter_mut().for_each(|place| place.is_input = false);
    net.places[start.index()].tokens = 1;
    for info in &mut net.transitions {
        (info.timing, info.priority, info.servers) = (Timing::Within(Interval::ANY), 0, Servers::Limited(1));
        info.outranks.clear();
    }
    net
}

/// The start place and the end place, or why this is no workflow net.
fn ends(net: &Net) -> Result<(Place, Place), String> {
    // The nodes are the places and then the transitions. A read arc leads both ways.
    let places = net.places.len();
    let mut forward = vec![Vec::new(); places + net.transitions.len()];
    let mut backward = forward.clone();
    for (node, info) in (places..).zip(&net.transitions) {
        let at = |kind| info.arcs(kind).iter().chain(info.reads()).map(Arc::place).map(Place::index);
        for (from, to) in at(ArcKind::Input)
            .map(|place| (place, node))
            .chain(at(ArcKind::Output).map(|place| (node, place)))
        {
            forward[from].push(to);
            backward[to].push(from);
        }
    }
    let name = |node: usize| match node.checked_sub(places) {
        None => net.places[node].to_string(),
        Some(transition) => net.transitions[transition].to_string(),
    };
    let only_end = |arcs: &[Vec<usize>], verb: &str| {
        let mut ends = (0..places).filter(|&place| arcs[place].is_empty());
        match (ends.next(), ends.next()) {
            (Some(end), None) => Ok(end),
            (Some(first), Some(second)) => {
                Err(format!("no transition {verb} `{}` or `{}`", name(first), name(second)))
            }
            (None, _) => Err(format!(
                "it needs a place that no transition {verb}, so no loop may go through its start or its end"
            )),
        }
    };
    let (start, end) = (only_end(&backward, "fills")?, only_end(&forward, "empties")?);
    for (root, arcs) in [(start, &forward), (end, &backward)] {
        let (mut is_reached, mut open) = (vec![false; arcs.len()], vec![root]);
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                open.extend(&arcs[node]);
            }
        }
        if let Some(node) = is_reached.iter().position(|is_reached| !is_reached) {
            return Err(format!("`{}` is on no path from `{}` to `{}`", name(node), name(start), name(end)));
        }
    }
    Ok((Place::from_index(start), Place::from_index(end)))
}
