//! What makes a set of methods a DEVS model.

use syn::ReturnType;

use super::arguments::RESERVED;
use super::model::{Atomic, Method};
use super::syntax::Role;
use crate::errors::Errors;
use crate::text::text;

pub(super) fn check(atomic: &Atomic, errors: &mut Errors) {
    atomic.methods.iter().for_each(|method| signature(atomic, method, errors));
    ports(atomic, errors);
    for second in atomic.methods.iter().filter(|method| method.role == Role::Initial).skip(1) {
        errors.at(second.span, "an atomic has one `initial` method");
    }
    // After a mistyped name these would only be echoes of it.
    if atomic.is_whole {
        deadlines(atomic, errors);
    }
    let is_idle = |method: &&Method| method.role != Role::Initial && method.serves.is_empty();
    if let Some(idle) = atomic.methods.iter().find(is_idle).filter(|_| errors.is_empty()) {
        let left = match idle.role {
            Role::Size => "array",
            Role::TimeAdvance | Role::External => "phase",
            _ => "phase with a time advance",
        };
        errors.at(
            idle.span,
            format!("`{}` never runs, since no {left} is left for `_` to select", idle.signature.ident),
        );
    }
    if errors.is_empty() {
        unreachable(atomic, errors);
    }
}

/// The mistake in a method's signature that would keep the emitted call from compiling.
pub(super) fn misfit(atomic: &Atomic, method: &Method) -> Option<String> {
    let (name, signature) = (&method.signature.ident, &method.signature);
    let returned = match &signature.output {
        ReturnType::Default => String::new(),
        ReturnType::Type(_, kind) => text(kind),
    };
    let returns_nothing =
        ["", "()"].contains(&&*returned) || (method.is_fallible() && returned.contains("Result<()"));
    let receiver = signature.receiver().map(text).unwrap_or_default();
    let is_read_only = matches!(method.role, Role::Output | Role::Size);
    let phase = format!("{}Phase", atomic.name);
    Some(match method.role {
        _ if signature.asyncness.is_some() => {
            format!("`{name}` takes no model time, so it cannot be `async`")
        }
        _ if ["self", "mut self"].contains(&&*receiver) => {
            format!("`{name}` must take `&self` or `&mut self`")
        }
        _ if is_read_only && receiver.contains("mut") => {
            format!("`{}` methods take `&self`; change the state in a transition", method.role.name())
        }
        Role::TimeAdvance if returns_nothing => {
            format!("`{name}` must return the time until the internal transition")
        }
        Role::Size if returns_nothing => format!("`{name}` must return the length of the array, a `usize`"),
        Role::TimeAdvance | Role::Size => return None,
        _ if method.chooses() && method.keeps && (returns_nothing || returned == phase) => {
            format!(
                "`{name}` must return an `Option<{phase}>`: the next phase, or `None` to keep the phase and its deadline"
            )
        }
        _ if method.chooses() && returns_nothing => {
            format!("`{name}` must return the `{phase}` that it picks")
        }
        _ if !method.chooses() && !returns_nothing && !method.is_fallible() && method.is_sound => {
            format!(
                "nothing would read what `{name}` returns; to pick a phase, list the candidates: `=> A | B`"
            )
        }
        _ => return None,
    })
}

fn signature(atomic: &Atomic, method: &Method, errors: &mut Errors) {
    if let Some(text) = misfit(atomic, method) {
        errors.at(method.signature.ident.span(), text);
    }
}

fn ports(atomic: &Atomic, errors: &mut Errors) {
    for (at, port) in atomic.ports().enumerate() {
        let name = &port.named.name;
        match (port.is_array, atomic.method(Role::Size, at)) {
            _ if RESERVED.iter().any(|own| name == own) => {
                errors.at(
                    name.span(),
                    format!("a port cannot be named `{name}`, which methods take for something else"),
                );
            }
            (true, None) if atomic.is_whole => errors.at(
                name.span(),
                format!(
                    "the array `{name}` needs a length; add `#[size({name})] fn {name}_count(&self) -> usize`"
                ),
            ),
            (false, Some(method)) => {
                errors.at(method.span, format!("`{name}` is one port; declare an array as `{name}: [Type]`"))
            }
            _ => {}
        }
    }
}

fn deadlines(atomic: &Atomic, errors: &mut Errors) {
    for (at, phase) in atomic.phases.iter().enumerate() {
        let (name, method) = (&phase.name, |role| atomic.method(role, at));
        match (method(Role::TimeAdvance), method(Role::Internal)) {
            (Some(time_advance), None) => errors.at(time_advance.span, format!(
                "`{name}` has a time advance but nowhere to go when it ends; add an `#[internal({name} => Next)]` method"
            )),
            (None, _) => {
                if let Some(idle) = [Role::Internal, Role::Output, Role::Confluent].into_iter().find_map(method) {
                    errors.at(idle.span, format!(
                        "`{name}` is passive, so `{}` never runs in it; add a `#[time_advance({name})]` method", idle.signature.ident
                    ));
                }
            }
            _ => {}
        }
    }
}

fn unreachable(atomic: &Atomic, errors: &mut Errors) {
    let mut open = atomic.initial().map_or_else(|| vec![0], |method| method.candidates.clone());
    let mut is_reached = vec![false; atomic.phases.len()];
    while let Some(phase) = open.pop() {
        if !std::mem::replace(&mut is_reached[phase], true) {
            let ways = [Role::Internal, Role::External, Role::Confluent]
                .into_iter()
                .flat_map(|role| atomic.methods_of(role, phase));
            open.extend(ways.flat_map(|method| &method.candidates));
        }
    }
    for (phase, _) in atomic.phases.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached) {
        errors.at(
            phase.name.span(),
            format!("nothing reaches the phase `{}`; add a transition to it, or remove it", phase.name),
        );
    }
}
