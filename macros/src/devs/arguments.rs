//! The arguments of an atomic's methods, which are passed by name.

use syn::ext::IdentExt;
use syn::{FnArg, Pat, Signature, Type};

use super::model::{Argument, Atomic};
use super::syntax::{Port, Role};
use crate::errors::{Errors, suggestion};
use crate::text::text;

/// No port may have one of these names.
pub(super) const RESERVED: [&str; 3] = ["phase", "elapsed", "cx"];

/// A port that has the name of one takes its place.
const OWN: [(&str, Argument); 5] = [
    ("phase", Argument::Phase),
    ("elapsed", Argument::Elapsed),
    ("remaining", Argument::Remaining),
    ("me", Argument::Me),
    ("cx", Argument::Context),
];

impl Atomic {
    /// The type of an argument that is a reference, for a message.
    fn lent_as(&self, argument: Argument) -> Option<String> {
        let (port, one, many) = match argument {
            Argument::Input(at) => {
                (&self.inputs[at], "`&[T]`, the bag of all that arrives in a step", "`&Bags<T>`")
            }
            Argument::Output(at) => (&self.outputs[at], "`&mut Out<T>`", "`&mut Outs<T>`"),
            Argument::Context => return Some("`&AtomicContext`".into()),
            Argument::Phase | Argument::Elapsed | Argument::Remaining | Argument::Me => return None,
        };
        Some(if port.is_array { many } else { one }.replace('T', &text(&port.kind)))
    }

    pub(super) fn arguments(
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
        let (inputs, outputs) =
            (ports(&self.inputs, Argument::Input), ports(&self.outputs, Argument::Output));
        let is_free =
            |name: &str| RESERVED.contains(&name) || inputs.iter().chain(&outputs).all(|port| port.0 != name);
        let every: Vec<_> =
            OWN.iter().filter(|own| is_free(own.0)).map(|own| (own.0.to_owned(), own.1)).collect();
        let own = |wanted: &[Argument]| every.iter().filter(|one| wanted.contains(&one.1)).cloned().collect();
        let offered = match role {
            Role::Size => Vec::new(),
            Role::Initial => own(&[Argument::Me, Argument::Context]),
            Role::TimeAdvance => own(&[Argument::Phase, Argument::Remaining, Argument::Context]),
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
