//! A net's ports and statistics.

use std::marker::PhantomData;
use std::panic::AssertUnwindSafe;
use std::rc::Rc;

use super::firing::NetState;
use super::reporter::{NetFigures, Reporter};
use super::tables::Flow;
use super::{Hosted, PetriNet};
use crate::kernel::ext::KernelExt;
use crate::kernel::{Actor, Addr, Address, Component, Context, Handle, Model, Output, Result, Source};
use crate::petri::{Marking, Net, Timing};
use crate::stats::{Counter, Level};

/// The ports of a net that has been added.
pub struct Wired<N: PetriNet> {
    /// The net itself.
    pub handle: Handle<Hosted<N>>,
    /// The port for time violations.
    pub violations: Output<N::Transition>,
    pub(super) inputs: Rc<[Option<Addr<u64>>]>,
    pub(super) outputs: Rc<[Output<()>]>,
    /// Placeholders for the ports of a net that could not be built, and so will never run.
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
struct InputPlace<N: PetriNet> {
    net: Handle<Hosted<N>>,
    place: u32,
}

impl<N: PetriNet> Actor for InputPlace<N> {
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
            info.is_input().then(|| places.add(info.name(), InputPlace { net: handle, place: at }).addr())
        };
        let inputs: Rc<[_]> = (0..).zip(net.places()).map(feed).collect();
        let outputs: Rc<[_]> =
            net.transitions().map(|transition| transitions.port(net[transition].name()).output()).collect();
        let (violated, ignored) = count_mishaps(&net, handle, &scope);
        let reporter = Reporter {
            inputs: inputs.clone(),
            outputs: outputs.clone(),
            listened: vec![(0, false); outputs.len()],
            violations,
            violated,
            ignored,
            violators: Vec::new(),
            figures: None,
            functions: Vec::new(),
            is_measured: false,
        };
        model.install(handle, Hosted::new(self, NetState::new(net), reporter));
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
                net.reporter
                    .violators
                    .iter()
                    .map(|&transition| net.net_state.name(transition))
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

/// Measures the tokens in each place and the firings of each transition.
pub fn measure<N: PetriNet>(model: &Model, handle: Handle<Hosted<N>>) -> NetFigures<N> {
    let scope = model.scope_of(handle.id());
    let figures = scope.kernel().roster().turn(handle, |hosted| {
        let NetState { net, tokens, .. } = &hosted.net_state;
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
                    .inspect(|&counter| scope.kernel().count_from_now(counter))
                    .collect(),
                placeholders: None,
                net: PhantomData,
            }
        };
        hosted.reporter.is_measured = true;
        hosted.reporter.figures.get_or_insert_with(register).clone()
    });
    figures.unwrap_or_else(|| {
        let placeholders = Some((scope.level("tokens", 0.0), scope.counter("fired")));
        NetFigures { tokens: Rc::new([]), firings: Rc::new([]), placeholders, net: PhantomData }
    })
}

impl Model {
    /// Measures a condition or a number that depends on a net's marking, as the level `net.name`. The mean of a
    /// condition is the share of the time in which it holds.
    ///
    /// ```
    /// # use scaena::prelude::*;
    /// petri_net! {
    ///     net Line {
    ///         places { up = 2, down }
    ///         fail: up -> down  after 1.0;
    ///     }
    /// }
    ///
    /// let model = Model::new();
    /// let line = model.add("line", Line::new());
    /// let halted = model.measure_marking(line, "halted", |marking| marking.tokens(LinePlace::Up) == 0);
    /// let mut run = Simulation::new(model);
    /// run.run_until(8.0)?;
    /// assert_eq!(run.results().mean(halted), 0.75);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn measure_marking<N: PetriNet, Value: Into<f64>>(
        &self,
        net: impl Into<Handle<Hosted<N>>>,
        name: &str,
        function: impl Fn(&Marking) -> Value + 'static,
    ) -> Level {
        let handle = net.into();
        let scope = self.scope_of(handle.id());
        let level = scope.kernel().roster().turn(handle, |Hosted { net_state, reporter, .. }| {
            let level = scope.level(name, function(&Marking::new(&net_state.net, &net_state.tokens)).into());
            reporter
                .functions
                .push((level, AssertUnwindSafe(Box::new(move |marking| function(marking).into()))));
            reporter.is_measured = true;
            level
        });
        level.unwrap_or_else(|| scope.level(name, 0.0))
    }
}
