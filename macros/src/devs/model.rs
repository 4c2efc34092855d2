//! An atomic with every name resolved.

use proc_macro2::{Ident, Span};
use syn::{Path, ReturnType, Signature, Type};

use super::syntax::{Named, Port, Role, Rule, Selection, Syntax, type_name};
use crate::errors::{Errors, suggestion};

pub(super) struct Atomic {
    pub(super) root: Path,
    pub(super) name: Ident,
    pub(super) phases: Vec<Named>,
    pub(super) inputs: Vec<Port>,
    pub(super) outputs: Vec<Port>,
    pub(super) methods: Vec<Method>,
    /// Whether every attribute could be read, and named only what exists.
    pub(super) is_whole: bool,
}

/// A method in one role.
pub(super) struct Method {
    pub(super) role: Role,
    pub(super) span: Span,
    pub(super) signature: Signature,
    /// The phases that it serves. For `size` the ports, counting the inputs first.
    pub(super) serves: Vec<usize>,
    /// The phases that it can lead to.
    pub(super) candidates: Vec<usize>,
    /// Whether it can keep the phase and its deadline.
    pub(super) keeps: bool,
    /// The inputs after `on`.
    pub(super) filter: Vec<usize>,
    pub(super) discards: bool,
    /// Whether it selects with `_`.
    is_wildcard: bool,
    pub(super) arguments: Vec<(Argument, Type)>,
    /// Whether it can be called as written.
    pub(super) is_sound: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Argument {
    Input(usize),
    Output(usize),
    Phase,
    Elapsed,
    Remaining,
    Me,
    Context,
}

impl Method {
    pub(super) fn is_fallible(&self) -> bool {
        matches!(&self.signature.output, ReturnType::Type(_, kind) if type_name(kind).is_some_and(|name| name == "Result"))
    }

    fn inputs(&self) -> impl Iterator<Item = usize> {
        self.arguments
            .iter()
            .filter_map(|(argument, _)| if let Argument::Input(at) = *argument { Some(at) } else { None })
    }

    /// The inputs that an `external` method serves where it does not serve all.
    pub(super) fn own_ports(&self) -> Vec<usize> {
        if self.filter.is_empty() { self.inputs().collect() } else { self.filter.clone() }
    }

    /// Whether one phase can have both.
    fn goes_with(&self, other: &Self) -> bool {
        let (own, others) = (self.own_ports(), other.own_ports());
        self.role == Role::External
            && !own.is_empty()
            && !others.is_empty()
            && own.iter().all(|port| !others.contains(port))
    }

    /// Whether its value says which way to go.
    pub(super) fn chooses(&self) -> bool {
        self.role == Role::Initial || self.candidates.len() + usize::from(self.keeps) > 1
    }
}

impl Atomic {
    pub(super) fn new(syntax: Syntax, errors: &mut Errors) -> Self {
        let Syntax { root, name, mut phases, mut inputs, mut outputs, rules } = syntax;
        let mut seen = Vec::new();
        let mut is_new = |name: &Ident| {
            let is_new = !seen.contains(name);
            seen.push(name.clone());
            is_new || {
                errors.at(name.span(), format!("`{name}` is declared twice"));
                false
            }
        };
        phases.retain(|phase| is_new(&phase.name));
        inputs.retain(|port| is_new(&port.named.name));
        outputs.retain(|port| is_new(&port.named.name));
        let mut atomic = Self { root, name, phases, inputs, outputs, methods: Vec::new(), is_whole: true };
        // `_` takes what is left, and for some roles that depends on which phases have a time advance.
        let mut rules = rules;
        rules.sort_by_key(|rule| {
            (rule.role != Role::TimeAdvance, rule.selection.from.iter().any(|name| name == "_"))
        });
        for rule in rules {
            let method = atomic.resolve(rule, errors);
            atomic.methods.push(method);
        }
        atomic.is_whole = errors.is_empty();
        atomic
    }

    pub(super) fn ports(&self) -> impl Iterator<Item = &Port> {
        self.inputs.iter().chain(&self.outputs)
    }

    pub(super) fn methods_of(&self, role: Role, served: usize) -> impl Iterator<Item = &Method> {
        self.methods.iter().filter(move |method| method.role == role && method.serves.contains(&served))
    }

    pub(super) fn method(&self, role: Role, served: usize) -> Option<&Method> {
        self.methods_of(role, served).next()
    }

    /// Whether the phase's `external` methods each serve only their own ports.
    pub(super) fn is_filtered(&self, phase: usize) -> bool {
        self.methods_of(Role::External, phase)
            .enumerate()
            .any(|(at, method)| at > 0 || !method.filter.is_empty())
    }

    pub(super) fn initial(&self) -> Option<&Method> {
        self.methods.iter().find(|method| method.role == Role::Initial)
    }

    fn find(&self, name: &Ident, is_port: bool, errors: &mut Errors) -> Option<usize> {
        let known: Vec<_> = if is_port {
            self.ports().map(|port| &port.named).collect()
        } else {
            self.phases.iter().collect()
        };
        let found = known.iter().position(|one| one.name == *name);
        if found.is_none() {
            let (what, known): (_, Vec<_>) = (
                if is_port { "port" } else { "phase" },
                known.iter().map(|one| one.name.to_string()).collect(),
            );
            errors.at(
                name.span(),
                format!("`{}` has no {what} `{name}`{}", self.name, suggestion(&name.to_string(), &known)),
            );
        }
        found
    }

    fn resolve(&self, rule: Rule, errors: &mut Errors) -> Method {
        let Rule { role, span, selection: Selection { from, to, on, discards }, method: signature } = rule;
        let arguments = self.arguments(role, &signature, errors);
        let mut method = Method {
            role,
            span,
            signature,
            serves: Vec::new(),
            candidates: Vec::new(),
            keeps: role == Role::External && to.is_empty(),
            filter: Vec::new(),
            discards,
            is_wildcard: from.iter().any(|name| name == "_"),
            is_sound: arguments.is_some(),
            arguments: arguments.unwrap_or_default(),
        };
        self.resolve_filter(&mut method, &on, errors);
        // Without all its ports, a method could only seem to clash with others.
        if method.filter.len() == on.len() {
            self.resolve_served(&mut method, &from, errors);
        }
        self.resolve_candidates(&mut method, &to, errors);
        method
    }

    fn resolve_filter(&self, method: &mut Method, on: &[Ident], errors: &mut Errors) {
        for name in on {
            match self.find(name, true, errors) {
                Some(at) if at < self.inputs.len() => method.filter.push(at),
                Some(_) => errors.at(name.span(), format!("`{name}` is an output, and `on` takes inputs")),
                None => {}
            }
        }
        let is_filtered = !on.is_empty() && method.filter.len() == on.len();
        if let Some(at) = method.inputs().find(|at| is_filtered && !method.filter.contains(at)) {
            let (name, port) = (&method.signature.ident, &self.inputs[at].named.name);
            errors
                .at(on[0].span(), format!("`{name}` takes `{port}`, which `on` leaves out; add `| {port}`"));
        }
    }

    fn resolve_served(&self, method: &mut Method, from: &[Ident], errors: &mut Errors) {
        let role = method.role;
        for name in from.iter().filter(|name| *name != "_") {
            let Some(served) = self.find(name, role == Role::Size, errors) else { continue };
            match self.methods_of(role, served).find(|other| !method.goes_with(other)) {
                Some(other) => {
                    let or = if role == Role::External {
                        ", or give each its own ports with `, on port`"
                    } else {
                        ""
                    };
                    let (role, other) = (role.name(), &other.signature.ident);
                    errors.at(
                        name.span(),
                        format!("`{name}` already has the `{role}` method `{other}`; merge the two{or}"),
                    );
                }
                None if !method.serves.contains(&served) => method.serves.push(served),
                None => {}
            }
        }
        if method.is_wildcard {
            // A method that names a phase and has no `on` runs for any input there, which a plain `_` must not change.
            let leaves_room = |other: &Method| {
                method.goes_with(other)
                    && (other.is_wildcard || !other.filter.is_empty() || !method.filter.is_empty())
            };
            let can_have = |&served: &usize| match role {
                Role::Size => self.ports().nth(served).is_some_and(|port| port.is_array),
                Role::TimeAdvance | Role::External => true,
                _ => self.method(Role::TimeAdvance, served).is_some(),
            };
            let count = if role == Role::Size { self.ports().count() } else { self.phases.len() };
            method.serves = (0..count)
                .filter(can_have)
                .filter(|&served| self.methods_of(role, served).all(leaves_room))
                .collect();
        }
    }

    fn resolve_candidates(&self, method: &mut Method, to: &[Ident], errors: &mut Errors) {
        for name in to {
            match &*name.to_string() {
                "_" => method.candidates = (0..self.phases.len()).collect(),
                "keep" if method.role == Role::External => method.keeps = true,
                "keep" => {
                    errors.at(
                        name.span(),
                        "only an `external` transition has a deadline to `keep`; name the next phase",
                    );
                    method.is_sound = false;
                }
                _ => {
                    let found = self.find(name, false, errors);
                    method.is_sound &= found.is_some();
                    method.candidates.extend(found.filter(|phase| !method.candidates.contains(phase)));
                }
            }
        }
    }
}
