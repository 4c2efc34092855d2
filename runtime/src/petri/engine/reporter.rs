//! What a running net tells the rest of the model: its outputs, its figures and its observers.

use std::fmt;
use std::marker::PhantomData;
use std::panic::AssertUnwindSafe;
use std::rc::Rc;

use super::PetriNet;
use super::tables::Tables;
use crate::kernel::ext::{KernelExt, Traced};
use crate::kernel::{Addr, Happening, Kernel, Output};
use crate::petri::{Marking, Net, Transition};
use crate::stats::{Counter, Level};

/// The statistics of a net, from `model.measure`: the figures `net.tokens.place` and `net.fired.transition`.
pub struct NetFigures<N> {
    pub(super) tokens: Rc<[Level]>,
    pub(super) firings: Rc<[Counter]>,
    /// Placeholders for the statistics of a net that could not be built.
    pub(super) placeholders: Option<(Level, Counter)>,
    pub(super) net: PhantomData<fn(N)>,
}

impl<N> Clone for NetFigures<N> {
    fn clone(&self) -> Self {
        Self { tokens: self.tokens.clone(), firings: self.firings.clone(), ..*self }
    }
}

impl<N> fmt::Debug for NetFigures<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetFigures").finish_non_exhaustive()
    }
}

impl<N: PetriNet> NetFigures<N> {
    /// The level of tokens in a place.
    pub fn tokens(&self, place: N::Place) -> Level {
        self.placeholders.map_or_else(|| self.tokens[place.into().index()], |placeholders| placeholders.0)
    }

    /// The count of a transition's firings.
    pub fn firings(&self, transition: N::Transition) -> Counter {
        self.placeholders
            .map_or_else(|| self.firings[transition.into().index()], |placeholders| placeholders.1)
    }
}

/// The wrapper keeps `Hosted` as `UnwindSafe` as its net is, which users may rely on.
pub(super) type OfMarking = AssertUnwindSafe<Box<dyn Fn(&Marking) -> f64>>;

pub(super) struct Reporter<N: PetriNet> {
    pub(super) inputs: Rc<[Option<Addr<u64>>]>,
    pub(super) outputs: Rc<[Output<()>]>,
    /// For each transition, whether anything listened to it at that version of the wiring.
    pub(super) listened: Vec<(u64, bool)>,
    pub(super) violations: Output<N::Transition>,
    /// Only a net that can violate a time, or ignore a message, counts them.
    pub(super) violated: Option<Counter>,
    pub(super) ignored: Option<Counter>,
    pub(super) violators: Vec<u32>,
    pub(super) figures: Option<NetFigures<N>>,
    /// The functions of the marking that are measured.
    pub(super) functions: Vec<(Level, OfMarking)>,
    /// Whether there are figures or functions.
    pub(super) is_measured: bool,
}

impl<N: PetriNet> Reporter<N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn report_firing(
        &mut self,
        transition: u32,
        net: &Net,
        tables: &Tables,
        tokens: &[u64],
        kernel: &Kernel,
    ) {
        let is_unheard = self.listened[transition as usize] == (kernel.wiring_version(), false);
        if !is_unheard || self.is_measured || kernel.is_listened_to() {
            self.tell_of_firing(transition, net, tables, tokens, kernel);
        }
    }

    fn tell_of_firing(
        &mut self,
        transition: u32,
        net: &Net,
        tables: &Tables,
        tokens: &[u64],
        kernel: &Kernel,
    ) {
        let at = transition as usize;
        self.report_marking(net, tokens, kernel);
        if self.figures.is_some() || kernel.is_listened_to() {
            let row = &tables.rows[at];
            kernel.__trace(Traced::Fired(net.transitions[at].name()));
            self.figures.iter().for_each(|figures| kernel.count(figures.firings[at]));
            for flow in tables.flows(&(row.inputs.start..row.outputs.end)) {
                self.report_tokens(flow.place, net, tokens, kernel);
            }
        }
        if self.listened[at].0 != kernel.wiring_version() {
            self.listened[at] = (kernel.wiring_version(), false);
            kernel.couplings(self.outputs[at], |_, _| self.listened[at].1 = true);
        }
        if self.listened[at].1 {
            kernel.emit(self.outputs[at], ());
        } else if kernel.is_observed() {
            kernel.on_behalf_of(self.outputs[at].id(), || kernel.announce(&()));
        }
    }

    pub(super) fn report_marking(&self, net: &Net, tokens: &[u64], kernel: &Kernel) {
        for (level, function) in &self.functions {
            kernel.record(*level, function.0(&Marking::new(net, tokens)));
        }
    }

    pub(super) fn report_tokens(&self, place: u32, net: &Net, tokens: &[u64], kernel: &Kernel) {
        if let Some(figures) = &self.figures {
            kernel.record(figures.tokens[place as usize], tokens[place as usize] as f64);
        }
        if kernel.is_listened_to() {
            let (name, count) = (net.places[place as usize].name(), tokens[place as usize]);
            kernel.tell_listeners(name, count > 0);
            kernel.tokens_changed(name, count);
        }
    }

    pub(super) fn violate(&mut self, transition: u32, kernel: &Kernel) {
        if let Some(counter) = self.violated {
            kernel.count(counter);
        }
        if let Err(at) = self.violators.binary_search(&transition) {
            self.violators.insert(at, transition);
        }
        kernel.emit(self.violations, N::__transition(Transition::from_index(transition as usize)));
    }

    pub(super) fn ignore(&self, kernel: &Kernel) {
        kernel.__trace(Traced::Ignored);
        if let Some(counter) = self.ignored {
            kernel.count(counter);
        }
    }

    pub(super) fn remove_ports(&self, kernel: &Kernel) {
        let ports = self
            .inputs
            .iter()
            .flatten()
            .map(|input| input.id())
            .chain(self.outputs.iter().map(|output| output.id()));
        kernel.restructure(|model| ports.chain([self.violations.id()]).for_each(|port| model.remove(port)));
    }
}

impl Kernel {
    /// Tells the observers how many tokens a place of the current actor holds.
    #[inline]
    pub fn tokens_changed(&self, place: &str, count: u64) {
        self.report(|| Happening::Tokens { place, count });
    }
}
