//! A net's ports and statistics.

use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use super::firing::NetState;
use super::tables::Flow;
use super::{Hosted, PetriNet};
use crate::kernel::ext::KernelExt;
use crate::kernel::{
    Actor, Addr, Address, Component, Context, Handle, Happening, Kernel, Model, Output, Result, Source,
};
use crate::petri::{Net, Timing, Transition};
use crate::stats::{Counter, Level};

/// The ports of a net that has been added.
pub struct Wired<N: PetriNet> {
    /// The net itself.
    pub handle: Handle<Hosted<N>>,
    /// The port for time violations.
    pub violations: Output<N::Transition>,
    pub(super) inputs: Rc<[Option<Addr<u64>>]>,
    pub(super) outputs: Rc<[Output<()>]>,
    /// Stand in for the ports of a net that could not be built, and so will never run.
    dead_ends: Option<(Addr<u64>, Output<()>)>,
}

impl<N: PetriNet> Wired<N> {
    /// The address of an input place.
    pub fn input(&self, place: usize) -> Addr<u64> {
        self.dead_ends
            .map(|ends| ends.0)
            .or_else(|| self.inputs[place])
            .expect("the place is declared `input`")
    }

    /// The output of a transition.
    pub fn output(&self, transition: usize) -> Output<()> {
        self.dead_ends.map_or_else(|| self.outputs[transition], |ends| ends.1)
    }
}

/// The actor behind an input place. Tokens that come in one round are deposited together.
struct Feed<N: PetriNet> {
    net: Handle<Hosted<N>>,
    place: u32,
}

impl<N: PetriNet> Actor for Feed<N> {
    type Message = u64;

    fn __role(&self) -> crate::kernel::Role {
        crate::kernel::Role::Port
    }

    fn handle(&mut self, weight: u64, cx: &mut Context<u64>) -> Result<()> {
        cx.roster().turn(self.net, |net| {
            net.arrivals.push(Flow { place: self.place, weight });
            cx.request_round_end();
        });
        Ok(())
    }
}

/// What a running net tells the rest of the model.
pub(super) struct Outside<N: PetriNet> {
    inputs: Rc<[Option<Addr<u64>>]>,
    outputs: Rc<[Output<()>]>,
    /// For each transition, whether anything listened to it at that version of the wiring.
    listened: Vec<(u64, bool)>,
    violations: Output<N::Transition>,
    /// Only a net that can violate a time, or ignore a message, counts them.
    violated: Option<Counter>,
    ignored: Option<Counter>,
    violators: Vec<u32>,
    figures: Option<NetFigures<N>>,
}

impl<N: PetriNet> Outside<N> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn report_firing(&mut self, transition: u32, core: &NetState, kernel: &Kernel) {
        let is_unheard = self.listened[transition as usize] == (kernel.wiring_version(), false);
        if !is_unheard || self.figures.is_some() || kernel.is_observed() {
            self.tell_of_firing(transition, core, kernel);
        }
    }

    fn tell_of_firing(&mut self, transition: u32, core: &NetState, kernel: &Kernel) {
        let at = transition as usize;
        if self.figures.is_some() || kernel.is_observed() {
            let row = &core.tables.rows[at];
            self.figures.iter().for_each(|figures| kernel.count(figures.firings[at]));
            for flow in core.tables.flows(&(row.inputs.start..row.outputs.end)) {
                self.report_tokens(flow.place, core, kernel);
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

    pub(super) fn report_tokens(&self, place: u32, core: &NetState, kernel: &Kernel) {
        if let Some(figures) = &self.figures {
            kernel.record(figures.tokens[place as usize], core.tokens[place as usize] as f64);
        }
        if kernel.is_observed() {
            kernel.tokens_changed(core.net.places[place as usize].name(), core.tokens[place as usize]);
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

#[doc(hidden)]
#[derive(Debug)]
pub enum IsNet {}

impl<N: PetriNet> Component<IsNet> for N {
    type Handle = N::Ports;

    fn add_to(self, model: &Model, name: &str) -> N::Ports {
        let handle = model.reserve::<Hosted<N>>(name);
        let scope = model.scope_of(handle.id());
        let violations = scope.port("violations").output();
        let net = match self.net() {
            Ok(net) => net,
            Err(error) => {
                model.kernel().on_behalf_of(handle.id(), || model.kernel().fail(error));
                let dead_ends = Some((scope.port("in").addr(), scope.port("fired").output()));
                return N::__ports(Wired {
                    handle,
                    violations,
                    inputs: Rc::new([]),
                    outputs: Rc::new([]),
                    dead_ends,
                });
            }
        };
        let (places, transitions) = (scope.nested("in"), scope.nested("fired"));
        let feed = |(at, place): (u32, _)| {
            let info: &crate::petri::PlaceInfo = &net[place];
            info.is_input().then(|| places.add(info.name(), Feed { net: handle, place: at }).addr())
        };
        let inputs: Rc<[_]> = (0..).zip(net.places()).map(feed).collect();
        let outputs: Rc<[_]> =
            net.transitions().map(|transition| transitions.port(net[transition].name()).output()).collect();
        let (violated, ignored) = count_mishaps(&net, handle, &scope);
        let outside = Outside {
            inputs: inputs.clone(),
            outputs: outputs.clone(),
            listened: vec![(0, false); outputs.len()],
            violations,
            violated,
            ignored,
            violators: Vec::new(),
            figures: None,
        };
        model.install(handle, Hosted::new(self, NetState::new(net), outside));
        N::__ports(Wired { handle, violations, inputs, outputs, dead_ends: None })
    }
}

/// Adds the counters of time violations and of ignored messages, each with a note in the results.
fn count_mishaps<N: PetriNet>(
    net: &Net,
    handle: Handle<Hosted<N>>,
    scope: &Model,
) -> (Option<Counter>, Option<Counter>) {
    let infos = || net.transitions().map(|transition| &net[transition]);
    let can_violate = infos().any(|info| match info.timing() {
        Timing::Stream(rule) => rule == crate::petri::Rule::PureAnd,
        Timing::Within(interval) => info.is_triggered() && interval.latest().is_finite(),
        _ => false,
    });
    let violated = can_violate.then(|| scope.counter("violations"));
    let ignored = infos().any(|info| info.is_triggered()).then(|| scope.counter("ignored"));
    let name = scope.kernel().name_of(handle.id());
    if violated.or(ignored).is_some() {
        scope.notes(move |kernel, results| {
            let happened = |counter: &Counter| results.count(*counter) > 0.0;
            let violators = kernel.inspect(handle, |net: &Hosted<N>| {
                net.outside
                    .violators
                    .iter()
                    .map(|&transition| net.core.name(transition))
                    .collect::<Vec<_>>()
                    .join("`, `")
            });
            let violated = violated
                .filter(happened)
                .zip(violators)
                .map(|(_, at)| format!("`{name}` had time violations, at `{at}`"));
            let ignored = ignored
                .filter(happened)
                .map(|_| format!("`{name}` ignored messages that no transition could take"));
            violated.into_iter().chain(ignored).collect()
        });
    }
    (violated, ignored)
}

/// The statistics of a net, from `model.measure`: the figures `net.tokens.place` and `net.fired.transition`.
pub struct NetFigures<N> {
    tokens: Rc<[Level]>,
    firings: Rc<[Counter]>,
    /// Stand in for the statistics of a net that could not be built.
    stand_ins: Option<(Level, Counter)>,
    net: PhantomData<fn(N)>,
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
        self.stand_ins.map_or_else(|| self.tokens[place.into().index()], |stand_ins| stand_ins.0)
    }

    /// The count of a transition's firings.
    pub fn firings(&self, transition: N::Transition) -> Counter {
        self.stand_ins.map_or_else(|| self.firings[transition.into().index()], |stand_ins| stand_ins.1)
    }
}

/// Measures the tokens in each place and the firings of each transition.
pub fn measure<N: PetriNet>(model: &Model, handle: Handle<Hosted<N>>) -> NetFigures<N> {
    let scope = model.scope_of(handle.id());
    let figures = model.kernel().roster().turn(handle, |hosted| {
        let NetState { net, tokens, .. } = &hosted.core;
        let register = || {
            let (places, transitions) = (scope.nested("tokens"), scope.nested("fired"));
            NetFigures {
                tokens: net
                    .places()
                    .zip(tokens)
                    .map(|(place, &tokens)| places.level(net[place].name(), tokens as f64))
                    .collect(),
                firings: net
                    .transitions()
                    .map(|transition| transitions.counter(net[transition].name()))
                    .collect(),
                stand_ins: None,
                net: PhantomData,
            }
        };
        hosted.outside.figures.get_or_insert_with(register).clone()
    });
    figures.unwrap_or_else(|| {
        let stand_ins = Some((scope.level("tokens", 0.0), scope.counter("fired")));
        NetFigures { tokens: Rc::new([]), firings: Rc::new([]), stand_ins, net: PhantomData }
    })
}

impl Kernel {
    /// Tells the observers how many tokens a place of the current actor holds.
    #[inline]
    pub fn tokens_changed(&self, place: &str, count: u64) {
        self.report(|| Happening::Tokens { place, count });
    }
}
