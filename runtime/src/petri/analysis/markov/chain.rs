//! Builds the chain: which transitions fire in each marking, and at what rate.

use super::blocks::Blocks;
use super::matrix::Matrix;
use crate::collections::Store;
use crate::petri::analysis::markings::Markings;
use crate::petri::analysis::search::{Search, Space, Steps, Stop};
use crate::petri::analysis::{Analysis, AnalysisError};
use crate::petri::{ArcKind, Interval, Marking, Net, Place, Servers, Timing, Transition, TransitionInfo};

fn is_immediate(info: &TransitionInfo) -> bool {
    matches!(info.timing, Timing::Immediate | Timing::Within(Interval::ZERO))
}

fn refusal(info: &TransitionInfo, reason: String) -> AnalysisError {
    AnalysisError::NotMarkovian { transition: info.name.clone(), reason }
}

fn obstacle(net: &Net, info: &TransitionInfo) -> Option<String> {
    let arcs = ArcKind::ALL.into_iter().flat_map(|kind| info.arcs(kind)).map(|arc| arc.place);
    if let Some(input) = arcs.chain(info.formula_places()).find(|&place| net[place].is_input) {
        return Some(format!("it uses `{}`, which gets tokens from outside", net[input].name));
    }
    Some(match info.timing {
        _ if info.is_triggered => "a message fires it".into(),
        _ if info.is_guarded => {
            "its guard, or a part of it, is code; write it as a formula over the marking, such as `#queue < self.room`".into()
        }
        Timing::Immediate | Timing::Within(Interval::ZERO) | Timing::Exponential { .. } => return None,
        Timing::Within(Interval::ANY) => "it has no rate, and is not immediate".into(),
        Timing::Within(interval) => format!("it fires in {interval}, and not at a rate"),
        Timing::After => "it has a delay from code; give it a `rate`".into(),
        Timing::Stream(_) => "it has a stream rule".into(),
    })
}

/// Markings, in which immediate transitions go first, by rank.
pub(super) struct Ranked<'net> {
    net: &'net Net,
    markings: Markings<'net>,
    has_immediates: bool,
}

impl Space for Ranked<'_> {
    fn initial(&self) -> Vec<u64> {
        self.markings.initial()
    }

    fn steps(&self, key: &[u64], steps: &mut Steps) -> Result<(), Stop> {
        self.markings.steps(key, steps)?;
        if !self.has_immediates {
            return Ok(());
        }
        let due: Vec<_> =
            steps.transitions().iter().copied().filter(|&it| is_immediate(&self.net[it])).collect();
        let goes =
            |it: &Transition| due.contains(it) && !due.iter().any(|&rival| self.net.outranks(rival, *it));
        if due.is_empty() || steps.transitions().iter().all(goes) {
            return Ok(());
        }
        let kept: Vec<_> =
            steps.iter().filter(|(it, _)| goes(it)).map(|(it, key)| (it, key.to_vec())).collect();
        steps.clear();
        kept.into_iter().try_for_each(|(transition, key)| steps.push(transition, &key).map(drop))
    }

    fn unpack(&self, key: &[u64], tokens: &mut Vec<u64>) {
        self.markings.unpack(key, tokens);
    }

    fn widen(&mut self, place: Place, store: &mut Store, bytes: usize) -> Result<bool, Stop> {
        self.markings.widen(place, store, bytes)
    }
}

pub(super) struct Chain<'net> {
    pub(super) search: Search<'net, Ranked<'net>>,
    pub(super) matrix: Matrix,
    pub(super) is_vanishing: Vec<bool>,
    /// What the memory limit leaves for solving.
    pub(super) spare_bytes: usize,
}

impl<'net> Chain<'net> {
    pub(super) fn new(analysis: Analysis<'net>) -> Result<Self, AnalysisError> {
        let (net, limits) = (analysis.net, analysis.limits(10_000_000));
        net.transitions
            .iter()
            .try_for_each(|info| obstacle(net, info).map_or(Ok(()), |it| Err(refusal(info, it))))?;
        let has_immediates = net.transitions.iter().any(is_immediate);
        let mut search = Search::new(net, Ranked { net, markings: Markings::new(net), has_immediates });
        let (mut entries, mut is_vanishing) = (0, Vec::new());
        search.run(limits, |_, _, transitions| {
            entries += transitions.len();
            is_vanishing.push(transitions.first().is_some_and(|&first| is_immediate(&net[first])));
            None::<()>
        })?;
        let spare_bytes = (limits.bytes.checked_sub(search.store.bytes() + entries * Matrix::BYTES_OF_ENTRY))
            .ok_or(AnalysisError::TooMuchMemory { limit: limits.bytes })?;
        let has_formulas = net.transitions.iter().any(TransitionInfo::has_formula);
        let mut matrix = Matrix::with_capacity(is_vanishing.len(), entries);
        let (mut steps, mut row) = (Steps::new(usize::MAX), Vec::new());
        for (state, &vanishes) in is_vanishing.iter().enumerate() {
            if vanishes && has_formulas {
                // A run ends at a bad value, also that of a transition which cannot be next.
                let _ = search.space.markings.steps(search.store.get(state), &mut steps);
                steps
                    .transitions()
                    .iter()
                    .try_for_each(|&transition| search.rate(state, transition).map(drop))?;
            }
            for (transition, target) in search.successors(state, &mut steps) {
                row.push((target, search.rate(state, transition)?));
            }
            matrix.push_row(row.drain(..).filter(|&(target, _)| target != state));
        }
        let chain = Self { search, matrix, is_vanishing, spare_bytes };
        if has_immediates { chain.refuse_endless_instants() } else { Ok(chain) }
    }

    pub(super) fn vanishing_blocks(&self) -> Blocks<'_> {
        Blocks::new(&self.matrix, |state| self.is_vanishing[state])
    }

    fn refuse_endless_instants(self) -> Result<Self, AnalysisError> {
        let endless =
            self.vanishing_blocks().iter().find(|block| block.is_closed()).map(|block| block.first());
        let Some(state) = endless else { return Ok(self) };
        let mut steps = Steps::new(usize::MAX);
        self.search.revisit(state, &mut steps);
        let witness =
            self.search.witness(state, "it is in a loop of immediate transitions that has no way out".into());
        Err(refusal(&self.search.net[steps.transitions()[0]], witness.to_string()))
    }

    pub(super) fn map_markings<T>(
        &self,
        states: impl Iterator<Item = usize>,
        mut map: impl FnMut(usize, &Marking) -> T,
    ) -> impl Iterator<Item = T> {
        let mut tokens = Vec::new();
        states.map(move |state| {
            self.search.space.unpack(self.search.store.get(state), &mut tokens);
            map(state, &Marking::new(self.search.net, &tokens))
        })
    }
}

impl Search<'_, Ranked<'_>> {
    /// The rate of a transition that can fire in a state, or its weight if it is immediate.
    pub(super) fn rate(&self, state: usize, transition: Transition) -> Result<f64, AnalysisError> {
        let (info, key) = (&self.net[transition], self.store.get(state));
        let tokens = |place| self.space.markings.tokens(key, place);
        let values = info.values(tokens).map_err(|bad| {
            refusal(info, info.bad_value(bad, &Marking::new(self.net, &self.tokens(state))))
        })?;
        let each = values.map_or(0.0, |values| if is_immediate(info) { values.weight } else { values.rate });
        let servers = match info.servers {
            _ if info.timing == Timing::Immediate => return Ok(each),
            Servers::Limited(1) => return Ok(each),
            Servers::Limited(count) => count.into(),
            Servers::Unlimited => u64::MAX,
        };
        Ok(each
            * info.inputs().iter().fold(servers, |busy, arc| busy.min(tokens(arc.place) / arc.weight)) as f64)
    }
}
