//! An atomic with every name resolved.

use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;
use syn::{FnArg, Pat, Path, ReturnType, Signature, Type};

use super::syntax::{Named, Port, Role, Rule, Syntax, type_name};
use crate::errors::{Errors, suggestion};
use crate::text::text;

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
    Context,
}

pub(super) const OWN_ARGUMENTS: [&str; 3] = ["phase", "elapsed", "cx"];

impl Method {
    pub(super) fn is_fallible(&self) -> bool {
        matches!(&self.signature.output, ReturnType::Type(_, kind) if type_name(kind).is_some_and(|name| name == "Result"))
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
        rules.sort_by_key(|rule| (rule.role != Role::TimeAdvance, rule.from.iter().any(|name| name == "_")));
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

    pub(super) fn method(&self, role: Role, served: usize) -> Option<&Method> {
        self.methods.iter().find(|method| method.role == role && method.serves.contains(&served))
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
        let Rule { role, span, from, to, method: signature } = rule;
        let (all, mut serves, mut candidates) = (0..self.phases.len(), Vec::new(), Vec::new());
        for name in from.iter().filter(|name| *name != "_") {
            let Some(served) = self.find(name, role == Role::Size, errors) else { continue };
            match self.method(role, served) {
                Some(other) => errors.at(
                    name.span(),
                    format!(
                        "`{name}` already has the `{}` method `{}`; merge the two",
                        role.name(),
                        other.signature.ident
                    ),
                ),
                None if !serves.contains(&served) => serves.push(served),
                None => {}
            }
        }
        if from.iter().any(|name| name == "_") {
            let is_left = |&served: &usize| self.method(role, served).is_none();
            serves = match role {
                Role::Size => self
                    .ports()
                    .enumerate()
                    .filter(|(_, port)| port.is_array)
                    .map(|(at, _)| at)
                    .filter(is_left)
                    .collect(),
                Role::TimeAdvance | Role::External => all.clone().filter(is_left).collect(),
                _ => all
                    .clone()
                    .filter(|&phase| self.method(Role::TimeAdvance, phase).is_some())
                    .filter(is_left)
                    .collect(),
            };
        }
        let (mut keeps, mut is_sound) = (role == Role::External && to.is_empty(), true);
        for name in &to {
            match &*name.to_string() {
                "_" => candidates = all.clone().collect(),
                "keep" if role == Role::External => keeps = true,
                "keep" => {
                    errors.at(
                        name.span(),
                        "only an `external` transition has a deadline to `keep`; name the next phase",
                    );
                    is_sound = false;
                }
                _ => {
                    let found = self.find(name, false, errors);
                    is_sound &= found.is_some();
                    candidates.extend(found.filter(|phase| !candidates.contains(phase)));
                }
            }
        }
        let arguments = self.arguments(role, &signature, errors);
        is_sound &= arguments.is_some();
        Method {
            role,
            span,
            signature,
            serves,
            candidates,
            keeps,
            arguments: arguments.unwrap_or_default(),
            is_sound,
        }
    }

    /// The type of an argument that is a reference, for a message.
    fn lent_as(&self, argument: Argument) -> Option<String> {
        let (port, one, many) = match argument {
            Argument::Input(at) => {
                (&self.inputs[at], "`&[T]`, the bag of all that arrives in a step", "`&Bags<T>`")
            }
            Argument::Output(at) => (&self.outputs[at], "`&mut Out<T>`", "`&mut Outs<T>`"),
            Argument::Context => return Some("`&AtomicContext`".into()),
            Argument::Phase | Argument::Elapsed => return None,
        };
        Some(if port.is_array { many } else { one }.replace('T', &text(&port.kind)))
    }

    fn arguments(
        &self,
        role: Role,
        signature: &Signature,
        errors: &mut Errors,
    ) -> Option<Vec<(Argument, Type)>> {
        let ports = |ports: &[Port], argument: fn(usize) -> Argument| -> Vec<_> {
            ports
                .iter()
                .enumerate()
                .map(|(at, port)| (port.named.name.unraw().to_string(), argument(at)))
                .collect()
        };
        let [phase, elapsed, cx] = [Argument::Phase, Argument::Elapsed, Argument::Context];
        let own = |wanted: &[Argument]| -> Vec<_> {
            OWN_ARGUMENTS
                .map(str::to_owned)
                .into_iter()
                .zip([phase, elapsed, cx])
                .filter(|one| wanted.contains(&one.1))
                .collect()
        };
        let (inputs, outputs, every) = (
            ports(&self.inputs, Argument::Input),
            ports(&self.outputs, Argument::Output),
            own(&[phase, elapsed, cx]),
        );
        let offered = match role {
            Role::Size => Vec::new(),
            Role::Initial => own(&[cx]),
            Role::TimeAdvance => own(&[phase, cx]),
            Role::Internal => every.clone(),
            Role::Output => [&outputs[..], &every].concat(),
            Role::External | Role::Confluent => [&inputs[..], &every].concat(),
        };
        let mut resolve = |typed: &syn::PatType| {
            let Pat::Ident(pattern) = &*typed.pat else {
                errors.over(&typed.pat, "an argument is passed by its name, so it needs one");
                return None;
            };
            let written = pattern.ident.unraw().to_string();
            let find = |list: &[(String, Argument)]| {
                list.iter()
                    .find(|one| one.0 == written || written.strip_prefix('_') == Some(&one.0))
                    .map(|one| one.1)
            };
            let mistake = match (find(&offered), find(&inputs), find(&outputs), find(&every)) {
                (Some(argument), ..) => match self.lent_as(argument).filter(|_| !is_reference(&typed.ty)) {
                    None => return Some((argument, (*typed.ty).clone())),
                    Some(lent) => {
                        errors.over(&typed.ty, format!("take `{written}` as {lent}"));
                        return None;
                    }
                },
                (_, Some(_), ..) => {
                    format!("`{written}` is an input, which only `external` and `confluent` methods see")
                }
                (_, _, Some(_), _) => {
                    format!("`{written}` is an output, on which only an `output` method may send")
                }
                (.., Some(_)) => format!("`{}` methods cannot take `{written}`", role.name()),
                _ => {
                    let known: Vec<_> = offered.iter().map(|one| one.0.clone()).collect();
                    format!("`{}` has no port `{written}`{}", self.name, suggestion(&written, &known))
                }
            };
            errors.at(pattern.ident.span(), mistake);
            None
        };
        let typed = signature
            .inputs
            .iter()
            .filter_map(|input| if let FnArg::Typed(typed) = input { Some(typed) } else { None });
        typed.map(&mut resolve).collect::<Vec<_>>().into_iter().collect()
    }
}

fn is_reference(kind: &Type) -> bool {
    match kind {
        Type::Group(inner) => is_reference(&inner.elem),
        kind => matches!(kind, Type::Reference(_)),
    }
}
